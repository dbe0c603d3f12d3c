/* Big numbers, keys and digests. */
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/pem.h>

struct secret {
    BIGNUM *value;
};

int fills_a_given_number(BIGNUM *target, const unsigned char *bytes)
{
    return BN_bin2bn(bytes, 4, target) != NULL; // expect: leak escape
}

void fills_a_member(struct secret *secret, const unsigned char *bytes)
{
    BN_bin2bn(bytes, 4, secret->value); // expect: leak escape
}

void fills_a_new_number(const unsigned char *bytes)
{
    BIGNUM *number = BN_new();
    BN_bin2bn(bytes, 4, number); // expect: leak escape
    BN_free(number);
}

void fills_temporaries(BN_CTX *context, const unsigned char *bytes)
{
    BN_CTX_start(context);
    BIGNUM *one = BN_CTX_get(context), *other = BN_CTX_get(context);
    if (other && BN_bin2bn(bytes, 4, one))
        BN_mod_inverse(other, one, one, context);
    BN_CTX_end(context);
}

int forgets_a_new_number(const unsigned char *bytes)
{
    BIGNUM *number = BN_bin2bn(bytes, 4, NULL);
    return number ? BN_num_bits(number) : 0; // expect: leak
}

void forgets_the_text(void)
{
    BIGNUM *number = NULL;
    if (!BN_hex2bn(&number, "ff"))
        return;
    puts(BN_bn2dec(number)); // expect: leak
    BN_free(number);
}

RSA *public_key(const unsigned char *modulus, const unsigned char *exponent)
{
    RSA *rsa = RSA_new();
    BIGNUM *n = BN_bin2bn(modulus, 4, NULL), *e = BN_bin2bn(exponent, 3, NULL);
    if (rsa && RSA_set0_key(rsa, n, e, NULL))
        return rsa;
    BN_free(n);
    BN_free(e);
    RSA_free(rsa);
    return NULL;
}

void frees_what_the_key_took(void)
{
    RSA *rsa = RSA_new();
    BIGNUM *n = BN_new(), *e = BN_new();
    if (!rsa || !n || !e)
        abort();
    RSA_set0_key(rsa, n, e, NULL);
    RSA_free(rsa);
    BN_free(n); // expect: double-free
}

int forgets_what_the_key_refused(RSA *rsa)
{
    BIGNUM *n = BN_new(), *e = BN_new();
    if (!RSA_set0_key(rsa, n, e, NULL))
        return 0; // expect: leak escape, leak escape
    return 1;
}

EVP_PKEY *wraps(void)
{
    EVP_PKEY *key = EVP_PKEY_new();
    RSA *rsa = RSA_new();
    if (EVP_PKEY_assign_RSA(key, rsa))
        return key;
    RSA_free(rsa);
    EVP_PKEY_free(key);
    return NULL;
}

void frees_what_it_assigned(EVP_PKEY *key)
{
    RSA *rsa = RSA_new();
    EVP_PKEY_assign_RSA(key, rsa);
    RSA_free(rsa); // expect: double-free
}

void keeps_its_reference_after_set1(EVP_PKEY *key)
{
    RSA *rsa = RSA_new();
    EVP_PKEY_set1_RSA(key, rsa);
} // expect: leak

int takes_get1_for_get0(EVP_PKEY *key)
{
    RSA *rsa = EVP_PKEY_get1_RSA(key);
    return rsa ? RSA_size(rsa) : 0; // expect: leak
}

EVP_PKEY *generates(void)
{
    EVP_PKEY *key = NULL;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "ED25519", NULL);
    if (context && EVP_PKEY_keygen_init(context) > 0)
        EVP_PKEY_keygen(context, &key);
    EVP_PKEY_CTX_free(context);
    return key;
}

void forgets_a_generated_key(void)
{
    EVP_PKEY *key = generates();
    PEM_write_PUBKEY(stdout, key);
} // expect: leak

int digests(const char *text, unsigned char *digest)
{
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    if (!context)
        return 0;
    if (!EVP_DigestInit_ex(context, EVP_sha256(), NULL) || !EVP_DigestUpdate(context, text, 1))
        return 0; // expect: leak
    int done = EVP_DigestFinal_ex(context, digest, NULL);
    EVP_MD_CTX_free(context);
    return done;
}
