"""The summary names the unknown functions that ownership flows through, and `spec suggest` drafts their specs."""

import json
import re
from pathlib import Path

import pytest

import ownership

GUIDE = (Path(__file__).parents[2] / "docs" / "libraries.md").read_text()
DECLARATIONS = """
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef struct db db; typedef struct row Row; typedef struct node node; typedef struct failure failure;
int db_open(const char *, db **); void db_close(db *); void db_sync(db *, failure **); void db_lock(db *, failure **);
void failure_free(failure *);
Row *DBexec(db *); void DBclear(Row *); char *DBgetvalue(Row *); char *prompt(void); void *lookup_any(int);
node *node_new(void); void node_free(node *); void node_clear(node *); void node_add(node *, node *);
node *node_ref(node *); void node_unref(node *); int node_set_text(node *, char *); void node_draw(node *, char *);
void on_idle(void (*)(void *), void *); void buffer_free(char **); size_t get_free_space(db *); void *peer(void);
struct app { node *root; };
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("void f(void) { char *p = prompt(); free(p); }", ["own(heap) char *prompt(void);"]),
        (
            "void f(db *d) { Row *r = DBexec(d); puts(DBgetvalue(r)); DBclear(r); }",
            ["own(Row) row *DBexec(db *);", "void DBclear(own(Row) row *);", "DBgetvalue(row *) { return = ref; }"],
        ),
        (
            'void f(void) { db *d; if (db_open("", &d) != 0) return; get_free_space(d); db_close(d); }',
            ["when (return == 0) { *#2 = own(db); } when (return != 0) { }", "borrows get_free_space;"],
        ),
        (
            "void f(db *d) { failure *e = 0; db_sync(d, &e); if (e) failure_free(e); db_lock(d, 0); }",
            ["void db_lock(db *, failure **) { *#2 = own(failure); }"],
        ),
        (
            "void start(struct app *a) { a->root = node_new(); } void stop(struct app *a) { node_free(a->root); }",
            ["// a.c:13: 'node_free' releases the result own(node) node *node_new(void);"],
        ),
        (
            "void f(void) { node *n = node_new(); node_clear(n); node_add(n, node_new()); node_free(n); }",
            ["void node_add(node *, own(node) node *);", "borrows node_clear;"],
        ),
        (
            'void f(node *n) { char *t = strdup(""); if (node_set_text(n, t) < 0) free(t); }',
            ["when (return >= 0) { take(heap) #2; } when (return < 0) { }"],
        ),
        ('void f(node *n) { char *t = strdup(""); node_draw(n, t); free(t); }', ["borrows node_draw;"]),
        (
            "void f(node *n) { node_unref(node_ref(n)); }",
            ["family node counted;", "node *node_ref(node *) { give(node) #1; return = #1; }"],
        ),
        ("void f(void) { on_idle(free, malloc(1)); }", ["void on_idle(void *, void *) { escape #2; }"]),
        ("void f(node *n) { node_free(n); node_draw(n, 0); }", ["borrows node_free;"]),
        ("void f(void) { on_idle(0, peer()); }", ["unknown void *peer(void);"]),
    ],
)
def test_drafts(run, code, expected):
    Path("a.c").write_text(DECLARATIONS + code)
    assert run("spec", "suggest", "a.c", "-o", "a.own")[0] == 0
    drafted = " ".join(Path("a.own").read_text().split())
    assert [each for each in expected if each not in drafted] == [], drafted
    assert run("spec", "check", "a.own", "a.c")[0] == 0


def test_drafts_for_methods_and_overloads(run):
    Path("a.cpp").write_text("""
        namespace ui { struct Item {}; struct Menu { void add(Item *); void add(int, const Item *); Item *take(); }; }
        void fill(ui::Menu &menu) { menu.add(new ui::Item); ui::Item item; menu.add(1, &item); delete menu.take(); }
        void drop(ui::Menu &menu) { ui::Item *first = menu.take(); if (menu.take() == first) return; delete first; }
    """)
    assert run("spec", "suggest", "a.cpp", "-o", "a.own")[0] == 0
    assert {each.function for each in ownership.check("a.cpp", specs="a.own", jobs=1).warnings} == {"drop"}
    assert ownership.check("a.cpp", specs="a.own", jobs=1).coverage.functions_unknown == ()


def test_the_most_calls_come_first_and_borrowers_are_left_out(run):
    uses = "void f(void) { node *a = node_new(), *b = node_new(); node_draw(a, 0); node_add(a, b); node_free(a); }"
    Path("a.c").write_text(DECLARATIONS + uses)
    listed = json.loads(run("check", "a.c", "--format", "json")[1])["coverage"]["ownership_unknown"]
    assert [tuple(each.values()) for each in listed] == [("node_new", 2), ("node_add", 1), ("node_free", 1)]


def test_the_guide(run):
    source, summary, spec = re.findall(r"^```\w*\n(.*?)^```", GUIDE.partition("## Any other")[2], re.S | re.M)[:3]
    Path("shop.c").write_text(source.partition("\n")[2])
    assert run("check", "shop.c")[2].startswith(summary.partition("\n")[2])
    run("spec", "suggest", "shop.c", "-o", "shop.own")
    assert Path("shop.own").read_text().endswith(spec)
    assert run("spec", "check", "shop.own", "shop.c")[0] == 0
    status, output, _ = run("check", "shop.c", "--spec", "shop.own")
    assert status == 1
    assert "shop.c:10:9: warning: 'cart' leaks" in output
