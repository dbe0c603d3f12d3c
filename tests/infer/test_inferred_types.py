"""The types and the grouping that Heine and Lam (2006) give for their examples."""

from pathlib import Path

from inferred import analysed, signature

PAPER = Path(__file__).resolve().parents[2] / "corpus" / "paper"
SPEC = (PAPER / "polymorphic_stack.own").read_text()
PILE = """
typedef struct pile pile;
pile *pile_alloc(void);
void pile_push(pile *p, void *e);
void pile_free(pile *p);
void pile_free_all(pile *p, void (*f)(void *));
"""


def test_the_types_of_figure_3(tmp_path):
    source = (PAPER / "polymorphic_stack.c").read_text().replace("../support.h", str(PAPER.parent / "support.h"))
    inference = analysed(tmp_path, source, SPEC)
    assert [line for line in inference.constraints["balanced"] if line.startswith("type of")] == [
        "type of 'price': own void *",
        "type of 'shelf': own pile<ref void *> *",
        "type of 'shop': own pile<own pile<ref void *> *> *",
    ]
    assert not any("DROPPED" in line for line in inference.constraints["balanced"])


def test_the_inner_pile_owns_only_until_it_is_pushed(tmp_path):
    source = PILE + "void stock(pile *shop, pile *shelf) { pile_push(shop, shelf); }"
    assert signature(analysed(tmp_path, source, SPEC), "stock") == (
        "void stock(pile<T1> *shop, own<T1> pile<T2> *shelf) where { T1 == pile<T2> * } { fill<T1> shop; }"
    )


def test_the_callback_takes_a_pile_and_drops_its_elements(tmp_path):
    source = PILE + "void drop(void *shelf) { pile_free(shelf); }"
    assert signature(analysed(tmp_path, source, SPEC), "drop") == "void drop(own pile<T1> *shelf) { clear<T1> shelf; }"


def test_a_container_that_holds_itself_is_folded(tmp_path):
    source = PILE + "void knot(pile *p) { pile_push(p, p); }"
    assert "T1 == pile<T1> *" in signature(analysed(tmp_path, source, SPEC), "knot")


def test_one_variable_may_hold_containers_of_both_kinds_in_turn(tmp_path):
    source = """
        void both(char *borrowed) {
            pile *p = pile_alloc();
            pile_push(p, borrowed);
            pile_free(p);
            p = pile_alloc();
            pile_push(p, strdup(borrowed));
            pile_free_all(p, free);
        }"""
    assert analysed(tmp_path, PILE + source, SPEC).suspects == []
