"""What a confirmed warning says of its path, and where it stands in the list."""

import pytest

from ownership.witness import limits


def steps(warning):
    return [note.message for note in warning.path if note.message.startswith("when")]


def test_only_the_branches_that_matter_are_shown(check):
    [warning] = check("""
        struct job { int state; char *name; };
        void f(struct job *job, int noisy, int n) {
            char *p = malloc(1);
            if (!p) return;
            if (noisy) ask(0);
            if (n > 99) abort();
            if (job->state < 0 && !job->name) return;
            free(p);
        }""").warnings
    assert (warning.rank, warning.origin.at.line) == ("confirmed", 4)
    assert steps(warning) == ["when 'job->state < 0'", "when 'job->name' is null"]


@pytest.mark.parametrize(
    ("test", "spelled"),
    [
        ("ask(n) == 2", "ask(...) == 2"),
        ("!(n & 4)", "(n & 4) == 0"),
        ("v[n] >= *v", "v[n] >= *v"),
        ("limit.high != n", "limit.high != n"),
    ],
)
def test_conditions_are_in_the_words_of_the_source(check, test, spelled):
    source = f"""
        extern struct {{ int high; }} limit;
        void f(int n, int *v) {{ char *p = malloc(1); if ({test}) return; free(p); }}"""
    assert steps(*check(source).warnings) == [f"when '{spelled}'"]


def test_a_callee_that_declines_is_a_step(check):
    [warning] = check("""
        int offer(char *p) { if (ask(0)) return 0; free(p); return 1; }
        void f(void) { offer(malloc(1)); }""").warnings
    assert steps(warning) == ["when 'offer' returns 0, and so does not take it"]


def test_a_refuted_warning_is_hidden_and_counted(check):
    source = "\nstatic int off; void f(void) { char *p = malloc(1); if (off) return; free(p); }"
    assert (check(source).warnings, check(source).hidden) == ([], 1)
    assert [each.rank for each in check(source, all=True).warnings] == ["refuted"]


def test_past_a_limit_a_warning_stays_likely(check, monkeypatch):
    monkeypatch.setattr(limits, "PROOF_STEPS", -1)
    source = "\nstatic int off; void f(void) { char *p = malloc(1); if (off) return; free(p); }"
    assert [each.rank for each in check(source).warnings] == ["likely"]


def test_order(check):
    warnings = check("""
        int main(void) { char *p = malloc(1); return 0; }
        void unsure(int n) { char *p = malloc(1); for (int i = 0; i < 9999; i++) ask(i); }
        void sometimes(int a) { char *p = malloc(1); if (ask(a)) return; free(p); }
        void always(void) { malloc(1); }
        void severe(void) { char *p = malloc(1); free(p); if (ask(0) && ask(1)) free(p); }""").warnings
    assert [each.function for each in warnings] == ["severe", "always", "sometimes", "unsure", "main"]
    assert [each.at_exit for each in warnings] == [False, False, False, False, True]


def test_a_leak_in_a_loop_of_main_is_not_at_exit(check):
    [warning] = check("\nint main(void) { while (ask(0)) malloc(1); }").warnings
    assert not warning.at_exit


def test_a_fault_in_the_replay_costs_no_warning(check, monkeypatch):
    monkeypatch.delenv("OWNERSHIP_DEBUG", raising=False)
    monkeypatch.setattr("ownership.witness.goals.Leak.arrive", lambda *arguments: 1 // 0)
    assert [each.rank for each in check("\nvoid f(void) { malloc(1); }").warnings] == ["likely"]
