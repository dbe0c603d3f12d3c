/* Contexts and connections, and what they take over. */
#include <openssl/ssl.h>

void one_bio_for_both(SSL_CTX *context)
{
    SSL *ssl = SSL_new(context);
    if (!ssl)
        return;
    BIO *bio = BIO_new(BIO_s_mem());
    SSL_set_bio(ssl, bio, bio);
    SSL_free(ssl);
}

void two_bios(SSL *ssl)
{
    BIO *reading = BIO_new(BIO_s_mem()), *writing = BIO_new(BIO_s_mem());
    SSL_set_bio(ssl, reading, writing);
}

struct pair {
    BIO *reading, *writing;
};

void two_members(SSL *ssl, struct pair *pair)
{
    SSL_set_bio(ssl, pair->reading, pair->writing);
    free(pair); // expect: leak refuted
}

void a_reference_for_each_role(SSL *ssl)
{
    BIO *bio = BIO_new(BIO_s_mem());
    if (!bio)
        return;
    BIO_up_ref(bio);
    SSL_set0_rbio(ssl, bio);
    SSL_set0_wbio(ssl, bio);
}

void frees_the_bio_too(SSL_CTX *context)
{
    SSL *ssl = SSL_new(context);
    if (!ssl)
        return;
    BIO *bio = BIO_new(BIO_s_mem());
    SSL_set_bio(ssl, bio, bio);
    SSL_free(ssl);
    BIO_free(bio); // expect: double-free
}

void wraps_in_a_bio(SSL_CTX *context)
{
    BIO *bio = BIO_new(BIO_f_ssl());
    if (!bio)
        return;
    SSL *ssl = SSL_new(context);
    BIO_set_ssl(bio, ssl, BIO_CLOSE);
    BIO_free_all(bio);
}

int finds_the_connection(SSL_CTX *context)
{
    BIO *bio = BIO_new_ssl_connect(context);
    SSL *ssl = NULL;
    BIO_get_ssl(bio, &ssl);
    if (ssl && !SSL_set_tlsext_host_name(ssl, "name"))
        return 0; // expect: leak
    BIO_free_all(bio);
    return 1;
}

SSL_CTX *configures(const char *path)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());
    if (!context)
        return NULL;
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(path));
    SSL_CTX_set_cert_store(context, X509_STORE_new());
    if (SSL_CTX_use_certificate_chain_file(context, path) != 1)
        return NULL; // expect: leak
    return context;
}

void extends_the_chain(SSL_CTX *context, X509 *model)
{
    X509 *certificate = X509_dup(model);
    if (!SSL_CTX_add_extra_chain_cert(context, certificate))
        X509_free(certificate);
    certificate = X509_dup(model);
    if (!SSL_CTX_add0_chain_cert(context, certificate))
        X509_free(certificate);
    certificate = X509_dup(model);
    SSL_CTX_add1_chain_cert(context, certificate);
    X509_free(certificate);
}

void sets_the_chain(SSL_CTX *context, STACK_OF(X509) *model)
{
    STACK_OF(X509) *chain = X509_chain_up_ref(model);
    if (!SSL_CTX_set0_chain(context, chain))
        sk_X509_pop_free(chain, X509_free);
}

void frees_an_extra_certificate(SSL_CTX *context)
{
    X509 *certificate = X509_new();
    SSL_CTX_add_extra_chain_cert(context, certificate);
    X509_free(certificate); // expect: double-free
}

void takes_add1_for_add0(SSL_CTX *context, X509 *model)
{
    X509 *certificate = X509_dup(model);
    if (!SSL_CTX_add1_chain_cert(context, certificate))
        X509_free(certificate);
} // expect: leak

void sets_a_group(SSL_CTX *context)
{
    EVP_PKEY *parameters = EVP_PKEY_new();
    if (!SSL_CTX_set0_tmp_dh_pkey(context, parameters))
        EVP_PKEY_free(parameters);
}

int has_a_peer(SSL *ssl)
{
    return SSL_get_peer_certificate(ssl) != NULL; // expect: leak
}

int measures_the_key(SSL *ssl)
{
    EVP_PKEY *key;
    if (!SSL_get_peer_tmp_key(ssl, &key))
        return 0;
    return EVP_PKEY_get_bits(key); // expect: leak
}

void resumes(SSL *old, SSL *ssl)
{
    SSL_set_session(ssl, SSL_get0_session(old));
    SSL_set_session(ssl, SSL_get1_session(old)); // expect: leak
}
