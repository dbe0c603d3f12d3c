"""What is drafted from the bodies of a container's routines, and how the commands show it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ownership

CORPUS = Path(__file__).resolve().parents[2] / "corpus" / "drafts"

ARRAY = """
#include <stdlib.h>
#include <string.h>
struct vec { void **at; int size; void (*drop)(void *); };
struct vec *vec_new(void) { struct vec *v = calloc(1, sizeof *v); if (v) v->at = calloc(99, sizeof(void *)); return v; }
int vec_add(struct vec *v, void *x) { if (v->size == 99) return -1; v->at[v->size++] = x; return 0; }
"""
USER = """
void lost(void) {
    struct vec *owner = vec_new(), *view = vec_new();
    if (!owner || !view) abort();
    char *text = strdup("");
    if (vec_add(owner, text)) free(text);
    vec_add(view, "literal");
    vec_free(view);
    vec_free(owner);
}
"""
FREE = "void vec_free(struct vec *v) { free(v->at); free(v); }\n"

ROUTINES = {
    "void *f(struct vec *v, int i) { return i < v->size ? v->at[i] : 0; }": (
        "ref T f(vec<T> *v, int i) { return = ref; }"
    ),
    "void *f(struct vec *v, int i) { void *x = v->at[i]; v->at[i] = v->at[--v->size]; return x; }": (
        "T f(vec<T> *v, int i);"
    ),
    "void *f(struct vec *v, int i, void *x) { void *old = v->at[i]; v->at[i] = x; return old; }": (
        "T f(vec<T> *v, int i, T x) { fill<T> v; }"
    ),
    "void *f(struct vec *v, int i, void *x) { v->at[i] = x; return v->at[i]; }": (
        "ref T f(vec<T> *v, int i, T x) { remove<T> v; return = x; }"
    ),
    "void f(struct vec *v, void *x) { for (int i = 0; i < v->size; i++) if (v->at[i] == x) { v->size--; return; } }": (
        "void f(vec<T> *v, ref T x) { give<T> x; }"
    ),
    "void f(struct vec *v) { v->size = 0; }": "void f(vec<T> *v) { clear<T> v; }",
    "void f(struct vec *v, void (*g)(void *)) { for (int i = 0; i < v->size; i++) g(v->at[i]); }": (
        "void f(vec<T> *v, void (*g)(ref T)) { drain<T> v by g; }"
    ),
    "void f(struct vec *v, int all) { while (v->size--) if (all) free(v->at[v->size]); free(v->at); free(v); }": (
        "void f(own(heap) vec<T> *v, int all) where { freed(T, heap) } "
        "when (all == 0) { clear<T> v; } when (all != 0) { drain<T> v; clear<T> v; }"
    ),
    "void f(struct vec *v, int n, void (*g)(void *)) { while (v->size > n) g(v->at[--v->size]); }": (
        "void f(vec<T> *v, int n, void (*g)(T)) when (n == 0) { empty<T> v; } when (n != 0) { }"
    ),
    "void f(struct vec *v, void (*g)(void *)) { v->drop = g; } void g(struct vec *v) { v->drop(v->at[--v->size]); }": (
        "void f(vec<T> *v, void (*g)(ref T)) where { destroyer(T, g) };"
    ),
    "int f(struct vec *v) { return v->size; } void g(struct vec *v) { v->size--; } "
    "int h(struct vec *v) { return !v->at[f(v) - 1]; }": (
        "int f(vec<T> *v) when (return > 0) { } when (return == 0) { empty<T> v; }"
    ),
    "void f(struct vec *to, struct vec *v) { for (int i = 0; i < v->size; i++) to->at[to->size++] = v->at[i]; }": (
        "void f(vec<T> *to, vec<T_2> *v) where { T == T_2 } { drain<T_2> v by T; fill<T> to; }"
    ),
    "void keep(void *); void f(struct vec *v) { keep(v->at[0]); }": "void f(vec<T> *v) { escape v; }",
}


def declarations(printed):
    return " ".join(word for line in printed.splitlines() if not line.startswith("//") for word in line.split())


@pytest.mark.parametrize("body", ROUTINES, ids=range(len(ROUTINES)))
def test_a_routine_is_drafted_from_its_body(body, write, run):
    write("vec.c", ARRAY + body)
    status, out, _ = run("spec show f vec.c")
    assert status == 0
    assert out.startswith("// f: drafted from the body at vec.c:7\n")
    assert declarations(out) == ROUTINES[body]


def test_check_applies_a_draft_and_says_so(write, run):
    write("vec.c", ARRAY + FREE + USER)
    _, out, err = run("check vec.c --format json")
    report = json.loads(out)
    assert [(each["kind"], each["line"]) for each in report["warnings"]] == [("leak", 16)]
    assert report["coverage"]["containers_drafted"] == ["vec"]
    assert "Used a drafted spec for 1 container: vec." in err


def test_drafts_can_be_turned_off(write, run):
    write("vec.c", ARRAY + FREE + USER)
    _, out, err = run("check vec.c --no-drafts --format json")
    assert json.loads(out)["coverage"]["containers_drafted"] == []
    assert "draft" not in err
    assert ownership.check("vec.c", drafts=False).coverage.containers_drafted == ()


def test_a_written_spec_wins(write):
    write("vec.c", ARRAY + FREE + USER)
    write(
        "vec.own",
        """
        type T;
        container vec<T> { T *at; };
        own vec<T> *vec_new(void);
        int vec_add(vec<T> *v, T x) when (return == 0);
        void vec_free(own vec<T> *v);
        """,
    )
    result = ownership.check("vec.c", specs="vec.own")
    assert (result.warnings, result.coverage.containers_drafted) == ([], ())


def test_a_routine_is_still_checked_for_the_containers_own_memory(write):
    write("vec.c", ARRAY + FREE + "void vec_reset(struct vec *v) { v->size = 0; v->at = calloc(99, sizeof(void *)); }")
    result = ownership.check("vec.c")
    assert [(each.kind, each.function) for each in result.warnings] == [("leak", "vec_reset")]
    assert result.coverage.containers_drafted == ("vec",)


def test_a_library_that_implements_a_shipped_container_gets_its_own_draft(write):
    names = "new new_null new_reserve dup deep_copy zero set value delete_ptr num shift delete unshift insert"
    write(
        "stack.c",
        """
        typedef struct stack_st { void *data[9]; int num; } OPENSSL_STACK;
        int OPENSSL_sk_push(OPENSSL_STACK *s, void *x) { s->data[s->num++] = x; return 1; }
        """
        + "".join(f"void OPENSSL_sk_{name}(void) {{}}\n" for name in names.split()),
    )
    assert ownership.check("stack.c").coverage.containers_drafted == ("stack_st",)


def test_the_container_that_most_warnings_turn_on_comes_first(write, run):
    write("vec.c", ARRAY + FREE + USER + "struct bag { void *at[9]; int n; };\n")
    write("bag.c", "struct bag { void *at[9]; int n; }; void bag_add(struct bag *b, void *x) { b->at[b->n++] = x; }")
    _, out, err = run("spec suggest .")
    assert out.index("// vec: ") < out.index("// bag: 0 warnings, 1 routine; check applies this draft")
    assert "Found 2 containers:" in err


def test_a_routine_that_several_files_define_is_printed_once(write, run):
    write("bag.h", "void CHECK(); struct Bag { void *at[9]; int n; void add(void *x) { CHECK(); at[n++] = x; } };")
    for name in "ab":
        write(f"{name}.cpp", f'#define CHECK check_{name}\n#include "bag.h"\nvoid {name}(Bag &b) {{ b.add(&b); }}')
    assert run("spec suggest .")[1].count("Bag::add") == 1


def test_a_draft_that_is_not_trusted_says_why(write, run):
    _, out, err = run(f"spec suggest {CORPUS / 'untrusted.c'}")
    assert out.count("// --spec applies it all the same") == 2
    assert "--spec applies every draft in the file" in err
    assert out.count("check does not apply this draft") == 2
    assert "// because each element has a function of its own, in 'fire'" in out
    assert "// because 'owned' decides whether an element is released" in out


def test_a_container_of_one_type_is_suggested_but_not_applied(write, run):
    write(
        "names.c",
        """
        #include <stdlib.h>
        struct name { struct name *next; char *text; };
        struct names { struct name *first; };
        void add(struct names *l, char *text) {
            struct name *n = malloc(sizeof *n);
            if (!n) abort();
            n->text = text; n->next = l->first; l->first = n;
        }
        """,
    )
    _, out, _ = run("spec suggest names.c")
    assert "void add(names<T> *l, T text);" in out
    assert ownership.check("names.c").coverage.containers_drafted == ()


def test_a_program_with_no_container(write, run):
    write("a.c", "int main(void) { return 0; }")
    status, out, err = run("spec suggest a.c")
    assert (status, out) == (0, "version 1;\n")
    assert "Found no container" in err


@pytest.mark.parametrize("program", ["ring.c", "table.c"])
def test_a_saved_draft_gives_the_same_warnings(program, write, run):
    source = CORPUS / program
    assert run(f"spec suggest {source} -o saved.own")[0] == 0
    drafted, saved = ownership.check(source), ownership.check(source, specs="saved.own")
    assert {(each.kind, each.at) for each in saved.warnings} == {(each.kind, each.at) for each in drafted.warnings}
    assert run(f"spec check saved.own {source}")[:2] == (0, "")


def test_drafts_are_the_same_in_every_run():
    command = [sys.executable, "-m", "ownership", "spec", "suggest", "-j1", CORPUS / "list.c"]
    outputs = {subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"}
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("int vec_add(vec<T> *v, ref T x);", "borrows 'x', but its body stores it in the container"),
        ("T vec_at(vec<T> *v, int i);", "takes its result out of the container, but its body leaves it there"),
        ("ref T vec_at(vec<T> *v, int i) { clear<T> v; }", "drops elements, but its body keeps them all"),
        ("void vec_free(own vec<T> *v);", "keeps every element, but its body drops some"),
    ],
)
def test_spec_check_compares_elements_with_the_body(spec, message, write, run):
    write("vec.c", ARRAY + FREE + "void *vec_at(struct vec *v, int i) { return v->at[i]; }")
    write("vec.own", f"type T; container vec<T> {{ T *at; }}; {spec}")
    status, out, _ = run("spec check vec.own vec.c")
    assert status == 1
    assert message in out
