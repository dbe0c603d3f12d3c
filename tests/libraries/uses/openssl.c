// packages: openssl
// headers: openssl/ssl.h openssl/aes.h openssl/cmac.h openssl/cms.h openssl/decoder.h openssl/encoder.h openssl/err.h
// headers: openssl/kdf.h openssl/md4.h openssl/md5.h openssl/ocsp.h openssl/param_build.h openssl/pkcs12.h
// headers: openssl/provider.h openssl/rand.h openssl/ripemd.h openssl/store.h
#include <openssl/evp.h>
#include <openssl/pem.h>
#include <openssl/sha.h>
#include <stdlib.h>

// What a call takes

void right_boolean_takes_no_value(void) {
    ASN1_TYPE *value = ASN1_TYPE_new();
    if (!value) return;
    ASN1_TYPE_set(value, V_ASN1_BOOLEAN, "true");
    ASN1_TYPE_free(value);
}
static void set_new_string(ASN1_TYPE *value, int kind) { ASN1_TYPE_set(value, kind, ASN1_STRING_type_new(kind)); }
void right_string_is_taken(void) {
    ASN1_TYPE *value = ASN1_TYPE_new();
    if (!value) return;
    set_new_string(value, V_ASN1_UTF8STRING);
    ASN1_TYPE_free(value);
}
void right_resize_as_a_release(void) {
    void *block = OPENSSL_malloc(8);
    OPENSSL_realloc(block, 0);
}
void wrong_digest_is_only_filled(void) {
    unsigned char *digest = malloc(SHA256_DIGEST_LENGTH);
    if (!digest) return;
    SHA256((const unsigned char *)"a", 1, digest);
} // expect: leak

// A target that is filled, or made if it is null

void right_failed_read(void) {
    BIO *input = BIO_new_mem_buf("no pem here", -1);
    X509 *target = X509_new();
    PEM_read_bio_X509(input, &target, NULL, NULL);
    X509_free(target);
    BIO_free(input);
}
void wrong_failed_read(void) {
    BIO *input = BIO_new_mem_buf("no pem here", -1);
    X509 *target = X509_new();
    if (PEM_read_bio_X509(input, &target, NULL, NULL)) X509_free(target);
    BIO_free(input);
} // expect: leak
void right_number_is_filled(void) {
    BIGNUM *number = BN_new();
    BN_bin2bn((const unsigned char *)"a", 1, number);
    BN_free(number);
}
void wrong_number_is_made(void) {
    BIGNUM *number = BN_bin2bn((const unsigned char *)"a", 1, NULL);
    if (!number) return;
} // expect: leak
void wrong_name_is_made(void) {
    X509_NAME *name = X509_NAME_new();
    char *text = X509_NAME_oneline(name, NULL, 0);
    X509_NAME_free(name);
} // expect: leak

// What stays its holder's

void wrong_data_of_a_buffer(void) {
    BIO *memory = BIO_new(BIO_s_mem());
    if (!memory) return;
    char *data;
    BIO_write(memory, "a", 2);
    BIO_get_mem_data(memory, &data);
    BIO_free(memory);
    puts(data); // expect: use-after-free
}
void wrong_signing_context(void) {
    EVP_PKEY *key = EVP_PKEY_new_raw_private_key(EVP_PKEY_HMAC, NULL, (const unsigned char *)"k", 1);
    EVP_MD_CTX *digest = EVP_MD_CTX_new();
    EVP_PKEY_CTX *inner = NULL;
    if (EVP_DigestSignInit(digest, &inner, EVP_sha256(), NULL, key) == 1)
        EVP_PKEY_CTX_free(inner); // expect: double-free
    EVP_MD_CTX_free(digest);
    EVP_PKEY_free(key);
}
void wrong_serial_number(void) {
    X509 *certificate = X509_new();
    if (!certificate) return;
    ASN1_INTEGER *serial = X509_get_serialNumber(certificate);
    X509_free(certificate);
    printf("%d", serial->length); // expect: use-after-free
}
void right_serial_number_of_a_shared_certificate(void) {
    X509 *certificate = X509_new();
    if (!certificate) return;
    ASN1_INTEGER *serial = X509_get_serialNumber(certificate);
    X509_up_ref(certificate);
    X509_free(certificate);
    printf("%d", serial->length);
    X509_free(certificate);
}

// Stacks

void right_stack(void) {
    STACK_OF(X509) *chain = sk_X509_new_null();
    X509 *certificate = X509_new();
    if (!chain || !sk_X509_push(chain, certificate)) X509_free(certificate);
    sk_X509_pop_free(chain, X509_free);
}
void wrong_stack(void) {
    STACK_OF(X509) *chain = sk_X509_new_null();
    X509 *certificate = X509_new();
    if (!chain || !sk_X509_push(chain, certificate)) X509_free(certificate);
    sk_X509_free(chain); // expect: leak
}
