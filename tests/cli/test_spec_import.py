"""`ownership spec import`, and programs checked with what it prints."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from ownership.spec.gir.importer import import_gir
from ownership.spec.loader import load

INSTALLED = Path("/usr/share/gir-1.0")
SHOP = Path(__file__).parents[1] / "spec" / "gir" / "Shop-1.0.gir"


def run(*arguments):
    done = subprocess.run([sys.executable, "-m", "ownership", *map(str, arguments)], capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr


def give_up(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def installed(name):
    if not (INSTALLED / name).exists():
        give_up(f"needs {INSTALLED / name}")
    return INSTALLED / name


def flags_of(package):
    try:
        return subprocess.check_output(["pkg-config", "--cflags", package], text=True).split()
    except (OSError, subprocess.CalledProcessError):
        give_up(f"pkg-config cannot find {package}")


def check(folder, gir, package, source):
    """Every warning, those hidden by default included, must be one that a comment on its line names."""
    (folder / "a.c").write_text(source)
    assert run("spec", "import", gir, "-o", folder / "a.own")[:2] == (0, "")
    options = ["--spec", folder / "a.own", "--all", "--no-cache", "--format", "json", "--", *flags_of(package)]
    status, output, _ = run("check", folder / "a.c", *options)
    found = [(each["line"], f"{each['kind']} {each['rank']}") for each in json.loads(output)["warnings"]]
    comments = (re.search(r"// (.*)", line) for line in source.splitlines())
    expected = [(number, comment[1]) for number, comment in enumerate(comments, 1) if comment]
    assert (status, sorted(found)) == (int(bool(expected)), expected)


def test_the_spec_goes_to_standard_output_and_the_count_to_standard_error():
    status, output, errors = run("spec", "import", SHOP)
    assert (status, output) == (0, import_gir(SHOP).text())
    assert re.fullmatch(r"Imported \d+ functions of Shop-1.0; left 1 to the shipped specs.\n", errors)


@pytest.mark.parametrize(("content", "cause"), [(None, "no such file"), ("<repository>", "cut short")])
def test_bad_input_leaves_the_output_alone(tmp_path, content, cause):
    gir, spec = tmp_path / "a.gir", tmp_path / "a.own"
    spec.write_text("before")
    if content:
        gir.write_text(content)
    status, output, errors = run("spec", "import", gir, "-o", spec)
    assert (status, output, spec.read_text()) == (2, "", "before")
    assert errors.startswith(str(gir)) and cause in errors


@pytest.mark.parametrize("output", ["a.xml", "b.gir"])
def test_no_input_is_overwritten(tmp_path, output):
    for name in ("a.xml", "b.gir"):
        (tmp_path / name).write_bytes(SHOP.read_bytes())
    assert run("spec", "import", tmp_path / "a.xml", "-o", tmp_path / output)[0] == 2
    assert (tmp_path / output).read_bytes() == SHOP.read_bytes()


def test_the_files_of_glib_and_gdk_load(tmp_path):
    files, signatures = [], {}
    for gir in sorted({*INSTALLED.glob("G[LOM]*.gir"), *INSTALLED.glob("Gdk*.gir"), installed("Gio-2.0.gir")}):
        imported = import_gir(gir)
        files.append(tmp_path / f"{gir.stem}.own")
        files[-1].write_text(imported.text())
        signatures |= imported.specs.signatures
    loaded = load(files)
    assert {name: loaded.signatures[name] for name in signatures} == signatures
    assert load().families.items() <= loaded.families.items()
    assert load().containers.items() <= loaded.containers.items()


REPOSITORY = """#include <girepository.h>
int count_arguments(const char *name) {
    GError *error = NULL;
    if (!g_irepository_require(NULL, "GLib", NULL, 0, &error)) {
        g_error_free(error);
        return -1;
    }
    GIBaseInfo *info = g_irepository_find_by_name(NULL, "GLib", name);
    if (!info)
        return -1;
    int count = g_callable_info_get_n_args(info);
    GITypeInfo *result = g_callable_info_get_return_type(info);
    g_base_info_unref(result);
    g_base_info_unref(info);
    g_strfreev(g_irepository_get_dependencies(NULL, "Gio"));
    g_list_free_full(g_irepository_enumerate_versions(NULL, "Gio"), g_free);
    return count;
}
"""


def test_a_right_program_is_clean(tmp_path):
    check(tmp_path, installed("GIRepository-2.0.gir"), "gobject-introspection-1.0", REPOSITORY)


def test_leaks_are_found(tmp_path):
    source = REPOSITORY.replace("g_base_info_unref(info);", "").replace("count;", "count; // leak confirmed")
    source = source.replace("g_list_free_full", "g_list_free").replace(", g_free);", "); // leak confirmed")
    check(tmp_path, installed("GIRepository-2.0.gir"), "gobject-introspection-1.0", source)


def test_collections_and_families(tmp_path):
    source = """#include <glib-object.h>
    typedef struct Tag Tag; typedef struct Till Till;
    GPtrArray *shop_tags(void); GHashTable *shop_index(void); GList *shop_carts(void), *shop_names(void);
    Tag *shop_tag_parse(void); void shop_tag_free(Tag *), shop_adopt(GList *), shop_open(GError **);
    Till *shop_till_ref(Till *); void shop_till_unref(Till *); GObject *shop_sign_new(void);
    void right(Till *till) {
        g_ptr_array_unref(shop_tags());
        g_hash_table_unref(shop_index());
        g_list_free_full(shop_carts(), g_object_unref);
        g_list_free(shop_names());
        shop_adopt(shop_carts());
        shop_tag_free(shop_tag_parse());
        shop_till_unref(shop_till_ref(till));
        g_object_unref(shop_sign_new());
        GError *error = NULL;
        shop_open(&error);
        g_clear_error(&error);
    }
    void wrong_family(void) { g_free(shop_tag_parse()); } // mismatched-free confirmed
    void array_kept(void) { shop_tags(); } // leak confirmed
    void elements_kept(void) { g_list_free(shop_carts()); } // leak confirmed
    void error_kept(void) { GError *error = NULL; shop_open(&error); } // leak confirmed
    void names_freed(void) { g_list_free_full(shop_names(), g_free); } // double-free likely
    void elements_freed(void) {
        GPtrArray *tags = shop_tags();
        for (guint i = 0; i < tags->len; i++)
            shop_tag_free(tags->pdata[i]);
        g_ptr_array_unref(tags); // double-free confirmed
    }
    """
    check(tmp_path, SHOP, "gobject-2.0", source)
