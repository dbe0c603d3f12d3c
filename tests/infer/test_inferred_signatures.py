"""What is inferred of functions and fields, as the spec language says it."""

import pytest
from inferred import analysed, signature, warnings

from ownership.spec.loader import load
from ownership.spec.parser import parse
from ownership.spec.printer import format_specs
from ownership.spec.shorthand import canonical
from ownership.spec.vocabulary import Specs

BUFFER = """
struct buffer { char *data; const char *name; };
void buffer_close(struct buffer *b) { free(b->data); }
"""

CASES = {
    "allocator": ("char *f(void) { return malloc(1); }", "own(heap) blank char *f(void);"),
    "never null": (
        'char *f(void) { char *p = strdup(""); if (!p) abort(); return p; }',
        "own(heap) char *f(void) when (return != 0);",
    ),
    "borrower": ("void f(char *p) { puts(p); }", "void f(char *p);"),
    "identity": ("char *f(char *p) { return p; }", "char *f(char *p) { return = p; }"),
    "untyped release": ("void f(char *p) { free(p); }", "void f(char *p) { free(heap) p; }"),
    "resource": ("void f(FILE *file) { fclose(file); }", "void f(own(stream) _IO_FILE *file);"),
    "never returns": ("void f(void) { exit(1); }", "noreturn void f(void);"),
    "takes on success": (
        "int f(FILE *file) { if (ferror(file)) return -1; fclose(file); return 0; }",
        "int f(_IO_FILE *file) when (return == -1) { } when (return == 0) { take(stream) file; }",
    ),
    "takes on a flag": (
        "void f(FILE *file, int last) { if (last) fclose(file); }",
        "void f(_IO_FILE *file, int last) when (last == 0) { } when (last != 0) { take(stream) file; }",
    ),
    "takes on a bit": (
        "void f(FILE *file, int options) { if (options & 4) fclose(file); }",
        "void f(_IO_FILE *file, int options) { take(stream) file if (options & 4 != 0); }",
    ),
    "takes on a member, through a wrapper": (
        "struct sink { int mode; }; void g(struct sink *s, FILE *file) { if (s->mode == 2) fclose(file); }"
        "void f(FILE *file, struct sink *to) { g(to, file); }",
        "void f(_IO_FILE *file, sink *to) { take(stream) file if (to->mode == 2); }",
    ),
    "out-flag": ("void f(int *done) { *done = 1; }", "void f(int *done) { *done = 1; }"),
    "out-parameter": ('void f(char **out) { *out = strdup(""); }', "void f(T1 *out) { *out = own(heap); }"),
    "initialiser": (
        BUFFER + 'void f(struct buffer *b) { b->data = strdup(""); }',
        "void f(buffer *b) { b->data = own(heap); }",
    ),
    "stealer": (
        BUFFER + "char *f(struct buffer *b) { char *data = b->data; b->data = NULL; return data; }",
        "char *f(buffer *b) { return = b->data; b->data = 0; }",
    ),
    "callback": (
        "void f(void (*use)(void *), void *p) { use(p); }",
        "void f(T1 (*use)(T2), T2 p);",
    ),
    "recursive destroyer": (
        "struct tree { int key; struct tree *left; };void f(struct tree *t) { if (t) { f(t->left); free(t); } }",
        "void f(own(heap) tree *t);",
    ),
    "reference count": (
        "struct object { int references; };"
        "void release(struct object *o) { if (--o->references == 0) free(o); }"
        "void f(struct object *o) { o->references++; }",
        "void f(object *o) { give o; }",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_signature(tmp_path, case):
    source, expected = CASES[case]
    assert signature(analysed(tmp_path, source), "f") == expected


@pytest.mark.parametrize("case", CASES)
def test_what_is_printed_is_a_spec_that_says_the_same(tmp_path, case):
    inferred = {name: canonical(each) for name, each in analysed(tmp_path, CASES[case][0]).signatures.items()}
    assert parse(format_specs(Specs(inferred)), "printed.own", load()).signatures == inferred


def test_fields_own_by_the_evidence_of_all_functions(tmp_path):
    source = """
        struct node { char *text; const char *kind; struct node *next, *previous; };
        void append(struct node *last, const char *text) {
            struct node *node = calloc(1, sizeof *node);
            if (!node) abort();
            node->text = strdup(text);
            node->kind = "word";
            node->previous = last;
            last->next = node;
        }
        void destroy(struct node *node) {
            while (node) { struct node *next = node->next; free(node->text); free(node); node = next; }
        }"""
    assert analysed(tmp_path, source).owning == ["node.next", "node.text"]


def test_a_faulty_function_keeps_its_best_signature(tmp_path):
    source = """
        void finish(FILE *file) { if (ferror(file)) return; fclose(file); }
        void caller(void) { finish(fopen("a", "r")); }"""
    inference = analysed(tmp_path, source)
    assert signature(inference, "finish") == "void finish(_IO_FILE *file) { may_take(stream) file; }"
    assert [warning.function for warning in warnings(inference)] == ["finish"]
