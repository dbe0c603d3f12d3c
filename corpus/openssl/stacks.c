/* STACK_OF, through the sk_TYPE_* macros. */
#include <openssl/x509v3.h>

struct bundle {
    STACK_OF(X509) *certificates;
};

STACK_OF(X509) *make_chain(int count)
{
    STACK_OF(X509) *chain = sk_X509_new_null();
    if (!chain)
        return NULL;
    for (int i = 0; i < count; i++) {
        X509 *certificate = X509_new();
        if (!certificate || !sk_X509_push(chain, certificate)) {
            X509_free(certificate);
            sk_X509_pop_free(chain, X509_free);
            return NULL;
        }
    }
    return chain;
}

void frees_with_the_elements(void)
{
    sk_X509_pop_free(make_chain(2), X509_free);
}

void frees_only_the_stack(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    sk_X509_free(chain); // expect: leak
}

void ignores_a_failed_push(STACK_OF(X509) *chain)
{
    X509 *certificate = X509_new();
    sk_X509_push(chain, certificate);
} // expect: leak

void frees_what_it_pushed(void)
{
    STACK_OF(X509) *chain = make_chain(1);
    X509 *certificate = X509_new();
    sk_X509_push(chain, certificate);
    X509_free(certificate); // expect: double-free
    sk_X509_pop_free(chain, X509_free);
}

void lends_to_a_stack(X509 *certificate)
{
    STACK_OF(X509) *view = sk_X509_new_null();
    sk_X509_push(view, certificate);
    sk_X509_free(view);
}

void frees_by_index(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    for (int i = 0; i < sk_X509_num(chain); i++)
        X509_free(sk_X509_value(chain, i));
    sk_X509_free(chain);
}

void pops_until_null(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    X509 *certificate;
    while ((certificate = sk_X509_pop(chain)))
        X509_free(certificate);
    sk_X509_free(chain);
}

void shifts_until_empty(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    while (sk_X509_num(chain) > 0)
        X509_free(sk_X509_shift(chain));
    sk_X509_free(chain);
}

void deletes(void)
{
    STACK_OF(X509) *chain = make_chain(3);
    X509_free(sk_X509_delete(chain, 0));
    X509 *certificate = sk_X509_value(chain, 0);
    (void)sk_X509_delete(chain, 0);
    X509_free(certificate);
    certificate = sk_X509_value(chain, 0);
    (void)sk_X509_delete_ptr(chain, certificate);
    X509_free(certificate);
    sk_X509_pop_free(chain, X509_free);
}

void drops_what_it_deletes(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    (void)sk_X509_delete(chain, 0); // expect: leak
    sk_X509_pop_free(chain, X509_free);
}

void replaces(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    X509_free(sk_X509_value(chain, 0));
    (void)sk_X509_set(chain, 0, X509_new());
    sk_X509_pop_free(chain, X509_free);
}

void overwrites(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    (void)sk_X509_set(chain, 0, X509_new()); // expect: leak
    sk_X509_pop_free(chain, X509_free);
}

void zeroes(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    sk_X509_zero(chain); // expect: leak
    sk_X509_pop_free(chain, X509_free);
}

void copies(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    sk_X509_free(sk_X509_dup(chain));
    sk_X509_pop_free(sk_X509_deep_copy(chain, X509_dup, X509_free), X509_free);
    sk_X509_pop_free(X509_chain_up_ref(chain), X509_free);
    sk_X509_pop_free(chain, X509_free);
}

void takes_a_shallow_copy_for_deep(void)
{
    STACK_OF(X509) *chain = make_chain(2);
    STACK_OF(X509) *copy = sk_X509_dup(chain);
    sk_X509_pop_free(chain, X509_free);
    sk_X509_pop_free(copy, X509_free); // expect: double-free
}

void takes_a_deep_copy_for_shallow(STACK_OF(X509) *chain)
{
    STACK_OF(X509) *copy = sk_X509_deep_copy(chain, X509_dup, X509_free);
    sk_X509_free(copy); // expect: leak
}

int bundle_share(struct bundle *bundle, X509 *certificate)
{
    if (!X509_up_ref(certificate))
        return 0;
    if (sk_X509_push(bundle->certificates, certificate) <= 0) {
        X509_free(certificate);
        return 0;
    }
    return 1;
}

void bundle_free(struct bundle *bundle)
{
    sk_X509_pop_free(bundle->certificates, X509_free);
    OPENSSL_free(bundle);
}

static void free_string(char *text)
{
    OPENSSL_free(text);
}

void strings(const char *text)
{
    STACK_OF(OPENSSL_STRING) *all = sk_OPENSSL_STRING_new_null();
    char *copy = OPENSSL_strdup(text);
    if (!sk_OPENSSL_STRING_push(all, copy))
        OPENSSL_free(copy);
    sk_OPENSSL_STRING_pop_free(all, free_string);
}
