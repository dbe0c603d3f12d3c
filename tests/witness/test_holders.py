"""Everyday ways to lose what a record or a container holds. Each has a witness, and its mended twin has no warning."""

import pytest

LIBC = "void *memset(void *, int, __SIZE_TYPE__); typedef __SIZE_TYPE__ size_t;"
ARRAY = """
    struct array { char **at; size_t count; };
    void add(struct array *a) { if (a->count < 8) a->at[a->count++] = malloc(1); }
    void end(struct array *a) { for (size_t i = 0; i < a->count; i++) free(a->at[i]); free(a->at); }"""
SHELF = """
    #include <vector>
    class Shelf {
        std::vector<int *> all;
    public:
        ~Shelf() { for (int *each : all) delete each; }
        void add() { all.push_back(new int); }
        void subject(unsigned n) { %s }
    };"""

# In each source, MEND stands where the release is missing.
CASES = {
    "a variable that a loop overwrites": (
        "char *subject(void) { char *p = 0; while (ask(0)) { MEND p = malloc(1); } return p; }",
        "free(p);",
    ),
    "one member of a tagged union": (
        """
        struct token { int kind; union { struct { char *text; } name; struct { char *key, *value; } pair; } as; };
        void name(struct token *t) { t->kind = 1; t->as.name.text = malloc(1); }
        void pair(struct token *t) { t->kind = 2; t->as.pair.key = malloc(1); t->as.pair.value = malloc(1); }
        void subject(struct token *t) {
            switch (t->kind) {
            case 1: MEND break;
            case 2: free(t->as.pair.key); free(t->as.pair.value); break;
            }
            memset(t, 0, sizeof *t);
        }""",
        "free(t->as.name.text);",
    ),
    "a member that memset wipes": (
        """
        struct conf { char *name, *path; };
        void set_path(struct conf *c) { free(c->path); c->path = malloc(1); }
        void set_name(struct conf *c) { free(c->name); c->name = malloc(1); }
        void subject(struct conf *c) { free(c->name); MEND memset(c, 0, sizeof *c); }""",
        "free(c->path);",
    ),
    "a member of a record that is passed as void *": (
        """
        struct look { char *map, *books; };
        void *look_new(void) { struct look *l = malloc(sizeof *l); if (l) l->map = l->books = 0; return l; }
        void set_map(struct look *l) { free(l->map); l->map = malloc(1); }
        void subject(void *data) { struct look *l = data; free(l->books); MEND free(l); }""",
        "free(l->map);",
    ),
    "a member that is set before a long loop": (
        """
        struct filter { float *window; char *marks; };
        void init(struct filter *f) {
            f->window = malloc(4000);
            for (int i = 0; i < 1000; i++) ask(i);
        }
        void drop(struct filter *f) { free(f->window); f->window = 0; }
        void subject(struct filter *f) { free(f->marks); MEND free(f); }""",
        "free(f->window);",
    ),
    "the element at an index": (
        ARRAY + "void subject(struct array *a, size_t i, char *p) { if (i >= a->count) abort(); MEND a->at[i] = p; }",
        "free(a->at[i]);",
    ),
    "the elements beyond a length": (
        ARRAY + "void subject(struct array *a) { MEND a->count = 0; }",
        "for (size_t i = 0; i < a->count; i++) free(a->at[i]);",
    ),
    "an element of a stack that pointers bound": (
        """
        struct rule { char *from, *to; };
        struct rules { struct rule *start, *top; };
        void init(struct rules *r) { r->start = malloc(64); r->top = r->start; }
        void add(struct rules *r) { struct rule n = {malloc(1), malloc(1)}; *r->top++ = n; }
        void pop(struct rules *r) { struct rule n = *--r->top; free(n.from); free(n.to); }
        void subject(struct rules *r) {
            while (r->top != r->start) { struct rule n = *--r->top; free(n.from); MEND }
            free(r->start);
        }""",
        "free(n.to);",
    ),
    "a block that is read and then replaced": (
        """
        struct table { int *slots; size_t size; };
        static void subject(struct table *t) {
            int *grown = malloc(8 * t->size + 4);
            if (!grown) abort();
            for (size_t i = 0; i < t->size; i++) grown[i] = t->slots[i];
            MEND t->slots = grown;
            t->size = 2 * t->size + 1;
        }
        void put(struct table *t, size_t i) { if (i >= t->size) subject(t); t->slots[i] = 1; }
        void end(struct table *t) { free(t->slots); }""",
        "free(t->slots);",
    ),
    "what a callee took out of a member": (
        """
        struct lexer { char *text; };
        static int scan(struct lexer *l) { free(l->text); l->text = malloc(1); return ask(0); }
        static char *steal(struct lexer *l) { char *text = l->text; l->text = 0; return text; }
        int subject(struct lexer *l) {
            scan(l);
            char *key = steal(l);
            if (scan(l) != ':') { MEND return -1; }
            free(key);
            return 0;
        }""",
        "free(key);",
    ),
}


def ranks(result):
    return {(warning.function, str(warning.rank)) for warning in result.warnings}


@pytest.mark.parametrize("case", CASES)
def test_in_c(check, case):
    source, mend = CASES[case]
    assert ranks(check(LIBC + source.replace("MEND", ""))) == {("subject", "confirmed")}
    assert not check(LIBC + source.replace("MEND", mend)).warnings


@pytest.mark.parametrize(
    "body", ["all[n] = nullptr;", "all.erase(all.begin() + n);", "all.erase(all.begin() + n, all.end());"]
)
def test_the_element_of_a_vector_at_an_index(check, body):
    assert ranks(check(SHELF % body, ".cpp")) == {("Shelf::subject", "confirmed")}


def test_a_function_that_only_sets_a_record_up_is_not_called_on_a_full_one(check):
    source = """
        struct request { char *answer; int status; };
        void work(struct request *r) { r->answer = malloc(1); }
        int start(struct request *r) { r->answer = 0; r->status = 0; return r->status; }
        void finish(struct request *r) { free(r->answer); }"""
    assert not check(source).warnings
