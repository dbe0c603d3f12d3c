"""What it takes to confirm a warning, and how its witness is told."""

from pathlib import Path

import pytest

import ownership
from ownership.witness import limits

CORPUS = Path(__file__).resolve().parents[2] / "corpus" / "replay"
BOX = """
    struct box { char *item; int filled; };
    struct box *box_new(void) { struct box *b = malloc(sizeof *b); if (!b) abort(); b->item = 0; return b; }
    void box_free(struct box *b) { free(b->item); free(b); }"""


def ranks(result):
    return {warning.function: str(warning.rank) for warning in result.warnings}


def story(warning):
    first = [] if warning.origin in warning.path else [warning.origin]
    return [(note.at.line, note.message) for note in (*first, *warning.path)]


@pytest.mark.parametrize("enable", [None, "double-free", "leak,double-free", "use-after-free,double-free"])
def test_one_meaning_whatever_is_enabled(enable):
    result = ownership.check(CORPUS / "one_meaning.c", jobs=1, **({"enable": enable} if enable else {}))
    assert ranks(result) == {"loop_bad": "confirmed", "alias": "confirmed"}


def test_a_signature_is_not_taken_on_trust(check):
    source = """
        char *make(int a, int b) { return a * b == 6 ? malloc(1) : 0; }
        char *wrap(int a, int b) { return make(a, b); }
        void gets_none(void) { wrap(1, 2); }
        void gets_one(void) { wrap(3, 2); }"""
    assert ranks(check(source, all=True)) == {"gets_one": "confirmed", "gets_none": "refuted"}


def test_a_mode_is_followed_through_a_wrapper():
    result = ownership.check(CORPUS / "through_a_wrapper.c", jobs=1, all=True)
    assert ranks(result) == {"gives_and_frees": "confirmed"}


def test_a_leak_needs_a_real_allocation(check):
    source = "\nint take(char *p) { if (ask(0)) return 0; free(p); return 0; }"
    assert ranks(check(source)) == {"take": "likely"}
    assert ranks(check(source + "\nvoid f(void) { take(malloc(1)); }")) == {"take": "confirmed"}


def test_a_leak_needs_nothing_to_refer_to_the_object(check):
    source = """
        static int take(char *p) { if (ask(0)) return 0; free(p); return 0; }
        char *kept;
        void f(void) { take(kept = malloc(1)); }"""
    assert ranks(check(source, all=True))["take"] != "confirmed"


def test_a_life_is_put_together_for_a_member(check):
    source = """
    void box_fill(struct box *b) { free(b->item); b->item = malloc(1); }
    void box_drop(struct box *b) { free(b); }"""
    [warning] = check(BOX + source).warnings
    assert (warning.function, warning.rank) == ("box_drop", "confirmed")
    assert [message for _, message in story(warning)][:2] == [
        "suppose that 'box_fill' is called",
        "it is allocated here, by 'malloc'",
    ]


def test_no_life_repeats_a_call_that_the_program_makes_once(check):
    source = (
        BOX
        + """
    static void load(struct box *b) { if (b->filled) free(b->item); b->item = malloc(1); }
    struct box *box_open(void) { struct box *b = box_new(); b->filled = 0; load(b); return b; }"""
    )
    assert "confirmed" not in ranks(check(source, all=True)).values()


def test_an_iteration_that_stands_for_many_is_no_witness(check):
    source = "\nvoid f(void) {{ for (int i = 0; i < 9999; i++) {{ char *p = malloc(1); if (i != {}) free(p); }} }}"
    assert ranks(check(source.format(5))) == {"f": "confirmed"}
    assert ranks(check(source.format(limits.COUNTED_ITERATIONS + 1))) == {"f": "likely"}


def test_a_callee_that_cannot_fail_gives_no_witness(check):
    source = """
        static int total(int n) { int sum = 1; for (int i = 0; i < 3; i++) sum += (n & 1) + i * (n & 2) + (n & 4);
            if (n & 8) sum += ask(0) & 1; if (n & 16) sum += ask(1) & 1; if (n & 32) sum += ask(2) & 1; return sum; }
        void f(int n) { char *p = malloc(1); if (total(n) <= 0) return; free(p); }"""
    assert ranks(check(source, all=True))["f"] != "confirmed"


def test_steps_are_in_the_order_of_execution_across_calls(check):
    [warning] = check("""
        static void drop(char *p) {
            free(p);
        }
        static char *make(void) { return malloc(1); }
        void f(void) {
            char *p = make();
            drop(p);
            free(p);
        }""").warnings
    assert story(warning) == [
        (7, "it is allocated here, by 'make'"),
        (8, "'drop' is called here"),
        (3, "'free' releases it here"),
    ]


def test_the_return_that_made_the_difference_is_a_step(check):
    [warning] = check("""
        static int parse(int n) {
            if (ask(n))
                return -2;
            return 0;
        }
        void f(int n) { char *p = malloc(1); if (parse(n) < 0) return; free(p); }""").warnings
    assert story(warning)[1:] == [(4, "'parse' returns -2 here"), (7, "when 'parse(...) < 0'")]


def test_a_destructor_that_the_source_does_not_show_is_a_step(check):
    source = """
        struct Holder { int *value = new int; ~Holder() { delete value; } };
        void f() {
            Holder holder;
            delete holder.value;
        }"""
    [warning] = check(source, suffix=".cpp").warnings
    assert warning.rank == "confirmed"
    assert (6, "the destructor 'Holder::~Holder' runs here") in story(warning)


def test_a_warning_keeps_its_id_when_a_witness_puts_another_violation_first(check):
    source = """
        void f(int n) {{
            char *p = malloc(1);
            for (int i = 0; i < 9999; i++) {{
                if (i == {})
                    return;
                if (ask(n))
                    return;
            }}
            free(p);
        }}"""
    [early], [late] = (check(source.format(number)).warnings for number in (1, 5000))
    assert (early.at.line, late.at.line) == (6, 8)
    assert late.named_after.at.line == 6


def test_a_double_free_whose_second_release_is_in_a_caller_names_that_release(check):
    warnings = check("""
        static char *kept;
        static void drop(int n) {
            for (int i = 0; i < n; i++)
                free(kept);
        }
        void f(void) {
            char *p = kept = malloc(1);
            drop(1);
            free(p);
        }""").warnings
    [inner] = (each for each in warnings if each.at.line == 5)
    assert inner.rank == "confirmed"
    assert 10 in [note.at.line for note in inner.path]


def test_calls_that_ignore_one_wrapper_are_one_warning(check):
    callers = "".join(f"void f{n}(struct list *l) {{ add(l, malloc(sizeof(struct node))); }}\n" for n in range(3))
    [warning] = check(
        """
        struct node { struct node *next; };
        struct list { struct node *head; };
        static int put(struct list *l, struct node *n) {
            if (!n || ask(1)) return 0;
            n->next = l->head;
            l->head = n;
            return 1;
        }
        int add(struct list *l, struct node *n) { return put(l, n); }
        void clear(struct list *l) { while (l->head) { struct node *n = l->head; l->head = n->next; free(n); } }
        """
        + callers
    ).warnings
    assert len(warning.members) == 3
