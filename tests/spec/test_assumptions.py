"""An assumption overrules one fact about a function, whose body is still checked."""

import pytest

import ownership

SOURCE = """
void *malloc(__SIZE_TYPE__); void free(void *); int rand(void);
void look(char *text, char *other) { *text = *other; }
void drop(char *text) { free(text); }
char *make(void) { char *lost = malloc(1); *lost = 0; return malloc(1); }
int fill(char **out) { if (rand()) return 1; *out = malloc(1); return 0; }
void looks(void) { char c; look(malloc(1), &c); }
void looks_and_frees(void) { char c, *p = malloc(1); look(p, &c); free(p); }
void makes(void) { char *p = make(); *p = 0; }
void fills(void) { char *p; if (!fill(&p)) *p = 0; }
"""


@pytest.fixture
def check(tmp_path):
    def check(spec):
        (tmp_path / "a.c").write_text(SOURCE)
        (tmp_path / "a.own").write_text(spec)
        result = ownership.check(tmp_path / "a.c", specs=tmp_path / "a.own", jobs=1)
        return {each.function for each in result.warnings}

    return check


@pytest.mark.parametrize(
    ("spec", "gone"),
    [
        ("assume look may_take text;", "looks"),
        ("assume look takes #1;", "looks"),
        ("assume look takes text; assume look borrows #1;", ""),
        ("assume `make@a.c` lends return; assume absent takes p;", "makes"),
        ("assume fill lends *out;", "fills"),
        ("assume stop(assume *); assume *start(void);", ""),
    ],
)
def test_callers_go_by_it(check, spec, gone):
    assert check(spec) - {"looks_and_frees"} == {"make", "looks", "makes", "fills"} - {gone}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("assume look take text;", "unknown assumption 'take'; did you mean 'takes'?"),
        ("assume look takes return;", "expected a parameter after 'takes'"),
        ("assume fill gives out;", "expected 'return' or '*' and a parameter after 'gives'"),
        ("assume look takes txet;", "'look' has no pointer 'txet'; did you mean 'text'?"),
        ("assume look gives return;", "'look' has no pointer 'return'"),
    ],
)
def test_a_mistake_is_an_error_at_its_line(check, spec, message):
    with pytest.raises(ownership.Error) as caught:
        check(f"\n{spec}")
    assert caught.value.message == message and "a.own:2:" in caught.value.place


def test_spec_check_names_a_function_that_is_not_defined(write, run):
    write("a.c", SOURCE)
    write("a.own", "assume look takes text;\nassume lok takes text;\n")
    status, output, _ = run("spec check a.own a.c")
    assert status == 1 and "a.own:2:8" in output and "a.own:1" not in output
