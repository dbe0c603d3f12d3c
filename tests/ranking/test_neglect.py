"""A leak is likely, in a program that the model does not fit, if no code would release its object."""

import pytest

import ownership
from ownership.ranking.rank import MOST_ESCAPES
from ownership.witness import limits

PRELUDE = "void *malloc(__SIZE_TYPE__); void free(void *); int ask(int); void mystery(void *);\n"
MISFITS = "".join(f"void hides{n}(void) {{ mystery(malloc(1)); }}\n" for n in range(MOST_ESCAPES + 1))
BOX = """struct box { char *text, *view, **lines; };
struct box *box_new(void) { struct box *b = malloc(sizeof *b); if (b) b->text = malloc(1); return b; }
"""
FREE = "void box_free(struct box *b) { free(b); }\n"
SETTER = "void box_set(struct box *b) { free(b->text); b->text = malloc(2); }\n"


@pytest.fixture
def likely(tmp_path, monkeypatch):
    """The functions with a likely warning, when every search runs out of steps."""
    for name in ("SEARCH_STEPS", "STEPS_FOR_LIVES", "STEPS_FOR_LATENT"):
        monkeypatch.setattr(limits, name, 0)

    def run(source):
        (file := tmp_path / "t.c").write_text(PRELUDE + MISFITS + source)
        return {each.function for each in ownership.check(file, jobs=1).warnings if str(each.rank) == "likely"}

    return run


@pytest.mark.parametrize(
    "others",
    [
        "",
        SETTER,
        "void box_peek(struct box *b) { b->view = b->text; ask(*b->view); }",
    ],
)
def test_a_destroyer_forgets_a_member(likely, others):
    assert likely(BOX + FREE + others) == {"box_free"}


@pytest.mark.parametrize(
    "others",
    [
        "void box_clear(struct box *b) { free(b->text); b->text = 0; }",  # callers may be meant to call this first
        "static char *text_of(struct box *b) { return b->text; } void box_end(struct box *b) { free(text_of(b)); }",
        "void box_lend(struct box *b) { mystery(b->text); }",
    ],
)
def test_other_code_may_release_it(likely, others):
    assert "box_free" not in likely(BOX + FREE + others)


def test_a_destroyer_may_release_an_equal_key(likely):
    source = """static char *pool;
    void forget(const char *key) { if (ask(*key)) { free(pool); pool = 0; } }
    void box_free(struct box *b) { forget(b->text); free(b); }"""
    assert "box_free" not in likely(BOX + source)


def test_the_elements_are_forgotten_though_their_array_is_freed(likely):
    source = """void box_add(struct box *b, int i) { b->lines[i] = malloc(1); }
    void box_free(struct box *b) { free(b->text); free(b->lines); free(b); }"""
    assert likely(BOX + source) == {"box_free"}


@pytest.mark.parametrize(("freeing", "shown"), [(6, {"drops0", "drops1"}), (5, set())])
def test_three_callers_to_each_dissent_show_that_a_function_gives(likely, monkeypatch, freeing, shown):
    monkeypatch.setattr("ownership.infer.analysis._evident", lambda *_: frozenset())
    source = "char *make(void) { char *p = malloc(1); return p; }\n"
    source += "".join(f"void frees{n}(void) {{ free(make()); }}\n" for n in range(freeing))
    source += "".join(f"void drops{n}(void) {{ char *p = make(); ask(p != 0); }}\n" for n in range(2))
    assert likely(source) == shown
