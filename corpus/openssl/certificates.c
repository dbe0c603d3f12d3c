/* Certificates, their parts and their encodings. */
#include <openssl/pem.h>
#include <openssl/ocsp.h>
#include <openssl/pkcs12.h>
#include <openssl/x509v3.h>

void reads_in_three_ways(BIO *input)
{
    X509_free(PEM_read_bio_X509(input, NULL, NULL, NULL));
    X509 *certificate = NULL;
    if (PEM_read_bio_X509(input, &certificate, NULL, NULL))
        X509_free(certificate);
    certificate = X509_new();
    d2i_X509_bio(input, &certificate);
    X509_free(certificate);
}

void frees_the_result_and_the_output(const unsigned char *der, long size)
{
    X509 *output = NULL;
    X509 *result = d2i_X509(&output, &der, size);
    X509_free(result);
    X509_free(output); // expect: double-free
}

void adds_each_to_a_store(BIO *input, X509_STORE *store)
{
    X509 *certificate;
    while ((certificate = PEM_read_bio_X509(input, NULL, NULL, NULL))) // expect: leak
        X509_STORE_add_cert(store, certificate);
}

void encodes_in_its_own_buffer(X509 *certificate)
{
    int size = i2d_X509(certificate, NULL);
    unsigned char *der = size > 0 ? malloc(size) : NULL, *end = der;
    if (!der)
        return;
    i2d_X509(certificate, &end);
    free(der);
}

void encodes_in_a_given_buffer(X509 *certificate, unsigned char *buffer)
{
    i2d_X509(certificate, &buffer); // expect: leak escape
}

int forgets_the_encoding(X509 *certificate)
{
    unsigned char *der = NULL;
    return i2d_X509(certificate, &der); // expect: leak
}

void sets_the_dates(X509 *certificate)
{
    X509_gmtime_adj(X509_getm_notBefore(certificate), 0);
    ASN1_TIME *end = X509_gmtime_adj(NULL, 60);
    X509_set1_notAfter(certificate, end);
    ASN1_TIME_free(end);
}

void prints_names(X509 *certificate)
{
    char line[80];
    puts(X509_NAME_oneline(X509_get_issuer_name(certificate), line, sizeof line));
    puts(X509_NAME_oneline(X509_get_subject_name(certificate), NULL, 0)); // expect: leak
}

int forgets_the_public_key(X509 *certificate)
{
    X509_verify(certificate, X509_get0_pubkey(certificate));
    return X509_verify(certificate, X509_get_pubkey(certificate)); // expect: leak
}

void reads_extensions(X509 *certificate)
{
    GENERAL_NAMES_free(X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL));
    GENERAL_NAMES *names = X509_get_ext_d2i(certificate, NID_issuer_alt_name, NULL, NULL);
    sk_GENERAL_NAME_pop_free(names, GENERAL_NAME_free);
    BASIC_CONSTRAINTS_free(X509_get_ext_d2i(certificate, NID_basic_constraints, NULL, NULL));
}

void frees_only_the_stack_of_names(X509 *certificate)
{
    GENERAL_NAMES *names = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
    sk_GENERAL_NAME_free(names); // expect: leak
}

void adds_a_name(X509 *certificate)
{
    GENERAL_NAMES *names = GENERAL_NAMES_new();
    GENERAL_NAME *name = GENERAL_NAME_new();
    if (!names || !name)
        abort();
    GENERAL_NAME_set0_value(name, GEN_DNS, ASN1_IA5STRING_new());
    if (!sk_GENERAL_NAME_push(names, name))
        GENERAL_NAME_free(name);
    X509_add1_ext_i2d(certificate, NID_subject_alt_name, names, 0, 0);
    GENERAL_NAMES_free(names);
}

void fills_public_members(void)
{
    GENERAL_NAME *name = GENERAL_NAME_new();
    BASIC_CONSTRAINTS *limits = BASIC_CONSTRAINTS_new();
    if (!name || !limits)
        abort();
    name->type = GEN_DNS;
    name->d.dNSName = ASN1_IA5STRING_new(); // known false: leak escape a new object may have members already
    limits->pathlen = ASN1_INTEGER_new(); // known false: leak escape the same
    GENERAL_NAME_free(name);
    BASIC_CONSTRAINTS_free(limits);
}

X509 *steals_the_first(BIO *input)
{
    STACK_OF(X509_INFO) *all = PEM_X509_INFO_read_bio(input, NULL, NULL, NULL);
    X509 *first = NULL;
    if (sk_X509_INFO_num(all) > 0) {
        X509_INFO *info = sk_X509_INFO_value(all, 0);
        first = info->x509;
        info->x509 = NULL;
    }
    sk_X509_INFO_pop_free(all, X509_INFO_free);
    return first;
}

void unpacks(PKCS12 *archive)
{
    EVP_PKEY *key;
    X509 *leaf;
    STACK_OF(X509) *others = NULL;
    if (!PKCS12_parse(archive, "", &key, &leaf, &others))
        return;
    EVP_PKEY_free(key);
    X509_free(leaf);
    sk_X509_free(others); // expect: leak
}

void lists_signers(PKCS7 *message)
{
    sk_X509_free(PKCS7_get0_signers(message, NULL, 0));
    sk_X509_pop_free(PKCS7_get0_signers(message, NULL, 0), X509_free); // expect: double-free
}

int asks_about(OCSP_REQUEST *request, X509 *subject, X509 *issuer)
{
    OCSP_CERTID *id = OCSP_cert_to_id(NULL, subject, issuer);
    if (!id || !OCSP_request_add0_id(request, id))
        return 0; // expect: leak
    return 1;
}
