"""What each annotation becomes, on a small made-up library."""

from pathlib import Path

import pytest

from ownership.spec.gir.importer import import_gir
from ownership.spec.loader import load
from ownership.spec.parser import parse
from ownership.spec.printer import format_signature

SHOP = Path(__file__).with_name("gir") / "Shop-1.0.gir"
FAILS = "take *error; *error = own(gerror); *error is kept;"


@pytest.fixture(scope="module")
def imported():
    return import_gir(SHOP)


EXPECTED = [
    # Results
    "own(gobject) nonnull ShopCart *shop_cart_new(void);",
    "own(heap) char *shop_cart_describe(ShopCart *cart);",
    "borrows shop_cart_get_name;",
    "unknown gpointer shop_cart_get_data(ShopCart *cart);",
    "unknown(ShopTag) ShopTag *shop_unmarked(void);",
    "own(gobject) ShopPayable *shop_find_payable(void);",
    "own ShopPoint *shop_origin(void);",
    "own(gbytes) GBytes *shop_logo(void);",
    # Floating references
    "unknown(gobject) ShopSign *shop_sign_new(void);",
    "unknown(gobject) ShopSign *shop_make_sign(void);",
    "borrows shop_get_sign;",
    "void shop_cart_decorate(ShopCart *cart, ShopSign *sign) { escape sign; }",
    # Collections
    "own(glist) GList<own ShopCart *> *shop_carts(void);",
    "own(glist) GList<ref char *> *shop_names(void);",
    "own(glist) GList<ref void *> *shop_numbers(void);",
    "own(heap) array<own char *> *shop_aisles(void);",
    "own(heap) ShopPoint *shop_corners(void);",
    "own(gptrarray) GPtrArray<T1> *shop_tags(void) where { own_type(T1), destroyer(T1, own) } { fill<T1> return; }",
    "own(ghashtable) GHashTable<T1, T2> *shop_index(void)"
    " where { ref_type(T1), destroyer(T1, ref), ref_type(T2), destroyer(T2, ref) }"
    " { fill<T1> return; fill<T2> return; }",
    "void shop_adopt(own(glist) GList<own ShopCart *> *carts) { carts is kept; }",
    # Releases, which are all marked `none`
    "void shop_tag_free(own(ShopTag) ShopTag *tag);",
    "ShopTill *shop_till_ref(ShopTill *till) { give(ShopTill) till; return = till; }",
    "void shop_till_unref(own(ShopTill) ShopTill *till);",
    "void shop_till_destroy(ShopTill *till) { escape till; }",
    "void shop_coupon_drop(own(ShopCoupon) ShopCoupon *coupon);",
    "void shop_cart_close(ShopCart *cart) { escape cart; }",
    "void shop_cursor_free(ShopCursor *cursor) { escape cursor; }",
    "void shop_free_corners(ShopPoint *corners, int count) { escape corners; }",
    # Callbacks' data
    "borrows shop_cart_each;",
    "void shop_cart_watch(ShopCart *cart, ShopVisit visit, gpointer data) { escape data; }",
    "void shop_keep(gpointer data, GDestroyNotify destroy) { escape data; }",
    # Out-parameters
    "gboolean shop_lookup(char **name) when (return != 0) { *name = own(heap); }"
    " when (return == 0) { *name = unknown(heap); }",
    "void shop_peek(char **name, int *count) { *name = ref; }",
    "borrows shop_locate;",
    "void shop_swap(ShopTag **tag) { take(ShopTag) *tag; *tag = own(ShopTag); *tag is kept; }",
    "void shop_init(char ***argv) { escape *argv; *argv = unknown; }",
    # Errors
    f"own(heap) char *shop_read(GError **error) when (return != 0) {{ }} when (return == 0) {{ {FAILS} }}",
    f"gssize shop_write(GError **error) when (return >= 0) {{ }} when (return < 0) {{ {FAILS} }}",
    "int shop_count(GError **error) { take *error; *error = unknown(gerror); *error is kept; }",
    "void shop_open(GError **error) when () { } when () { take *error; *error = own(gerror) nonnull; *error is kept; }",
    f"gboolean shop_save(GError **error, ...) when (return != 0) {{ }} when (return == 0) {{ {FAILS} }}",
    # Duplicates
    "own(ShopTag) ShopTag *shop_tag_parse(void);",
    "own(heap) char *shop_print(char *format, ...);",
    "own(heap) char *shop_printv(void);",
]


def test_each_function(imported):
    printed = [" ".join(format_signature(each).split()) for each in imported.specs.signatures.values()]
    assert sorted(printed) == sorted(EXPECTED)


def test_new_families(imported):
    counted = {name: family.counted for name, family in imported.specs.families.items()}
    assert counted == {"ShopCoupon": False, "ShopTag": False, "ShopTill": True}


def test_the_text_loads_as_the_same_values(imported):
    assert parse(imported.text(), "shop.own", load()).signatures == imported.specs.signatures


def test_shipped_functions_are_left_out_unless_asked_for(imported):
    assert (imported.covered, imported.notes) == (1, ())
    assert "g_strdup" in import_gir(SHOP, include_shipped=True).specs.signatures
