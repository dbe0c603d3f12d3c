"""What the search finds within its budget, and what it does not take for a witness."""

import pytest

from ownership.findings.claims import Answer
from ownership.witness import limits
from ownership.witness.analysis import Replayer


@pytest.fixture
def answers(check, monkeypatch):
    """The answers to the claims in one function of a source."""
    found = {}
    verdicts = Replayer._verdicts

    def recorded(self, batch):
        result = verdicts(self, batch)
        found.setdefault(batch[0].function.partition("@")[0], set()).update(each.answer for each in result)
        return result

    monkeypatch.setattr(Replayer, "_verdicts", recorded)

    def run(function, source, suffix=".c"):
        found.clear()
        check(source, suffix, all=True)
        return found.get(function, set())

    return run


def test_an_allocator_needs_only_one_good_path(answers):
    cases = "".join(f"case {n}: {'if (ask(n)) n += ask(1); ' * 40} break;" for n in range(40))
    source = f"""
        char *make(int n) {{ switch (n) {{ {cases} }} return malloc(n); }}
        void f(int n) {{ char *p = make(n); if (ask(0)) return; free(p); }}"""
    assert answers("f", source) == {Answer.WITNESSED}


def test_an_early_choice_is_taken_back(answers):
    source = """
        static int mode(void) { switch (ask(0)) { case 0: return 1; case 1: return 2; case 2: return 3; } return 4; }
        void f(void) { int m = mode(); char *p = malloc(1); if (ask(1)) ask(2); if (m * 2 == 6) return; free(p); }"""
    assert answers("f", source) == {Answer.WITNESSED}


def test_a_number_that_is_put_together_from_bytes(answers):
    source = """
        void f(const unsigned char *b) {
            char *p = malloc(1);
            if (((b[6] << 8 | b[7]) & 0xffff) + ((b[8] << 8 | b[9]) & 0xffff) > 300) return;
            free(p);
        }"""
    assert answers("f", source) == {Answer.WITNESSED}


FAR_CALLER = """
    struct s { int on, again; char *p; };
    static void f(struct s *s) { if (s->on) { free(s->p); %s free(s->p); } }
    void g(struct s *s) { for (int i = 0; i < 100000; i++) ask(i); f(s); }"""


def test_a_caller_that_is_out_of_reach_is_no_evidence(answers):
    assert Answer.WITNESSED in answers("f", FAR_CALLER % "")


def test_a_second_release_that_rests_on_a_guess_is_latent(answers):
    assert answers("f", FAR_CALLER % "if (s->again)") - {Answer.UNDECIDED} == {Answer.LATENT}


def test_an_argument_that_no_caller_supplies_is_latent(answers):
    source = "\nvoid f(char **out) { char *p = malloc(1); if (out) *out = p; }"
    assert answers("f", source) == {Answer.WITNESSED}
    assert answers("f", source + "\nvoid g(void) { char *p; f(&p); free(p); }") == {Answer.LATENT}
    assert answers("f", source + "\nvoid g(void) { f(0); }") == {Answer.WITNESSED}


def test_the_loss_of_what_was_there_on_entry_is_latent(answers):
    assert answers("take", "\nint take(char *p) { if (ask(0)) return 0; free(p); return 0; }") == {Answer.LATENT}


def test_one_object_is_of_one_class(answers):
    source = """
        struct Base { virtual bool opens() = 0; virtual bool closes() = 0; };
        struct Both : Base { bool opens() override { return true; } bool closes() override { return true; } };
        struct None : Base { bool opens() override { return false; } bool closes() override { return false; } };
        void f(Base *b) { int *p = b->opens() ? new int : nullptr; if (b->closes()) delete p; }"""
    assert Answer.WITNESSED not in answers("f", source, ".cpp")
    assert Answer.WITNESSED in answers("f", source.replace("if (b->closes())", "if (!b->closes())"), ".cpp")


def test_delete_frees_whichever_destructor_it_runs(answers):
    classes = "".join(f"struct D{n} : Base {{ ~D{n}() override {{ ask({n}); }} }};" for n in range(limits.TARGETS + 1))
    source = f"""
        struct Base {{ virtual ~Base() {{}} }}; {classes}
        struct Box {{ Base *item; }};
        void f(Box *box) {{ delete box->item; delete box->item; }}"""
    assert Answer.WITNESSED in answers("f", source, ".cpp")


def test_a_hook_is_not_taken_to_be_missing(answers):
    source = """
        struct ops { void (*free)(void *); int frees; };
        void f(struct ops *ops) { char *p = malloc(1); if (ops->%s) free(p); }"""
    assert Answer.WITNESSED in answers("f", source % "frees")
    assert answers("f", source % "free") - {Answer.LATENT} == {Answer.UNDECIDED}
    assert Answer.WITNESSED not in answers("f", source.replace("free(p)", "ops->free(p)") % "free")


def test_two_equal_comparisons_of_text_agree(answers):
    source = """
        int strcmp(const char *, const char *);
        void f(const char *name) {
            char *p = 0;
            if (strcmp(name, "-")) p = malloc(1);
            ask(0);
            if (strcmp(name, "%s")) free(p);
        }"""
    assert Answer.WITNESSED not in answers("f", source % "-")
    assert Answer.WITNESSED in answers("f", source % "+")


def test_a_zeroed_record_with_an_array_in_it_is_known(answers):
    source = """
        struct s { int counts[64]; int keep; };
        void f(void) { struct s x = {0}; char *p = malloc(1); if (%s) return; free(p); }"""
    assert Answer.WITNESSED not in answers("f", source % "x.keep")
    assert Answer.WITNESSED in answers("f", source % "!x.keep")


@pytest.mark.parametrize(("is_static", "rank"), [("model->is_static", "likely"), ("1", "confirmed")])
def test_a_destroyer_declines_for_no_guessed_reason(check, is_static, rank):
    [warning] = check(f"""
        struct context {{ int is_static; }};
        static int context_free(struct context *c) {{ if (c->is_static) return -1; free(c); return 0; }}
        void f(struct context *model) {{
            struct context *c = malloc(sizeof *c);
            if (!c) return;
            c->is_static = {is_static};
            context_free(c);
        }}""").warnings
    assert warning.rank == rank
