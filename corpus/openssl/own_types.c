/* Stacks and hash tables of the program's own types. */
#include <openssl/crypto.h>
#include <openssl/lhash.h>

typedef struct { int id; } ITEM;
typedef struct { int id; } UNDECLARED;

DEFINE_STACK_OF(ITEM)
DEFINE_STACK_OF(UNDECLARED)
DEFINE_LHASH_OF(ITEM);

unsigned long item_hash(const ITEM *item);
int item_compare(const ITEM *one, const ITEM *other);

static void item_free(ITEM *item)
{
    OPENSSL_free(item);
}

void stack(void)
{
    STACK_OF(ITEM) *items = sk_ITEM_new_null();
    ITEM *item = OPENSSL_zalloc(sizeof *item);
    if (!sk_ITEM_push(items, item))
        item_free(item);
    sk_ITEM_pop_free(items, item_free);
}

void stack_loses_its_elements(void)
{
    STACK_OF(ITEM) *items = sk_ITEM_new_null();
    ITEM *item = OPENSSL_zalloc(sizeof *item);
    if (!sk_ITEM_push(items, item))
        item_free(item);
    sk_ITEM_free(items); // expect: leak
}

void table(const ITEM *sought)
{
    LHASH_OF(ITEM) *items = lh_ITEM_new(item_hash, item_compare);
    if (!items)
        return;
    ITEM *item = OPENSSL_zalloc(sizeof *item);
    if (item) {
        item_free(lh_ITEM_insert(items, item));
        if (lh_ITEM_error(items))
            item_free(item);
    }
    item_free(lh_ITEM_delete(items, sought));
    lh_ITEM_doall(items, item_free);
    lh_ITEM_free(items);
}

void table_loses_its_elements(void)
{
    LHASH_OF(ITEM) *items = lh_ITEM_new(item_hash, item_compare);
    if (!items)
        return;
    ITEM *item = OPENSSL_zalloc(sizeof *item);
    if (item)
        item_free(lh_ITEM_insert(items, item));
    lh_ITEM_free(items); // expect: leak
}

static void undeclared_free(UNDECLARED *item)
{
    OPENSSL_free(item);
}

void undeclared_stack(void)
{
    STACK_OF(UNDECLARED) *items = sk_UNDECLARED_new_null();
    UNDECLARED *item = OPENSSL_zalloc(sizeof *item);
    if (!sk_UNDECLARED_push(items, item))
        undeclared_free(item);
    sk_UNDECLARED_pop_free(items, undeclared_free);
}
