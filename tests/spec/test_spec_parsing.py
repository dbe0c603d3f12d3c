import pytest

from ownership.ir.types import Field
from ownership.spec import vocabulary
from ownership.spec.parser import parse
from ownership.spec.vocabulary import (
    RETURN,
    Action,
    Callback,
    Container,
    Destroyer,
    Elements,
    Escape,
    Family,
    Give,
    Named,
    New,
    Outcome,
    Overwrite,
    Owns,
    Parameter,
    Path,
    Pointer,
    SameOwnership,
    SameType,
    Set,
    Signature,
    Step,
    Take,
    Variable,
)
from ownership.spec.vocabulary import Test as Comparison

PRELUDE = "type T, U; family heap; container bag<T> { own T * item; };"
P, Q, RESULT = Path(0), Path(1), Path(RETURN)
A, B, LOAD, INSIDE = Field("", "a"), Field("", "b"), Step.LOAD, Step.INSIDE
VOID, CHAR, T = Named("void"), Named("char"), Variable("T")
BAG = Pointer(Named("bag", (T,)))


def signature(text):
    (only,) = parse(PRELUDE + text, "test.own").signatures.values()
    return only


def effects(text):
    return [list(outcome.effects) for outcome in signature(text).outcomes]


def test_a_container_in_the_syntax_of_the_paper():
    specs = parse(
        """
        type T;
        container bag<T> {
          own T * item;
        };
        own bag<T> *bag_new();
        void bag_add(ref bag<T> *b, T e);
        T bag_draw(ref bag<T> *b);
        void bag_drop(own bag<T> *b)
          where { ref_type(T) };
        void bag_empty(own bag<T> *b,
          void (*f)(T));
        """,
        "bag.own",
    )
    bag, release = Parameter("b", BAG), Parameter("f", Callback((T,), VOID))
    assert specs.containers == {"bag": Container("bag", ("T",), (Parameter("item", Pointer(T, True)),))}
    assert list(specs.signatures.values()) == [
        Signature("bag_new", (), BAG, (Outcome((), (Set(RESULT, New(True)),)),)),
        Signature("bag_add", (bag, Parameter("e", T)), VOID, (Outcome((), (Take(Q, "T"),)),)),
        Signature("bag_draw", (bag,), T, (Outcome((), (Set(RESULT, New("T")),)),)),
        Signature("bag_drop", (bag,), VOID, (Outcome((), (Take(P),)),), (Owns("T", False),)),
        Signature("bag_empty", (bag, release), VOID, (Outcome((), (Take(P),)),)),
    ]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("const char *const restrict p", Pointer(CHAR)),
        ("unsigned long int", Named("unsigned long int")),
        ("struct T *p", Pointer(Named("T"))),
        ("char *p[]", Pointer(Pointer(CHAR))),
        ("char p[16]", Pointer(CHAR)),
        ("array<T> *p", Pointer(T)),
        ("own array<own char *> *p", Pointer(Pointer(CHAR, True))),
        ("bag<own bag<ref T>*>*p", Pointer(Named("bag", (Pointer(Named("bag", (Variable("T", False),)), True),)))),
        ("own char *(*p)(ref T name, ...)", Callback((Variable("T", False),), Pointer(CHAR, True))),
        ("void (*)(void)", Callback((), VOID)),
        ("ref `$node.next` p", Variable("$node.next")),
    ],
)
def test_types(written, expected):
    assert signature(f"void f({written});").parameters[0].type == expected


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("*p", Path(0, (LOAD,))),
        ("(p)", P),
        ("#2", Q),
        ("p->a.b", Path(0, (A, B, LOAD))),
        ("p->a->b", Path(0, (A, LOAD, B, LOAD))),
        ("p.a", Path(0, (A, LOAD))),
        ("&p->a", Path(0, (A,))),
        ("(*p)->a", Path(0, (LOAD, A, LOAD))),
        ("*p->a", Path(0, (A, LOAD, LOAD))),
        ("&p[]", Path(0, (INSIDE,))),
        ("p[]", Path(0, (INSIDE, LOAD))),
        ("return->node::`$1`", Path(RETURN, (Field("node", "$1"), LOAD))),
    ],
)
def test_paths(written, expected):
    assert effects(f"void *f(void *p, int) {{ take {written}; }}") == [[Take(expected)]]
    assert effects(f"void *f(void *p, int) {{ take(heap) {written}; }}") == [[Take(expected, family="heap")]]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("free(heap) p", Take(P, True, "heap", shallow=True)),
        ("give<T>(heap) p", Give(P, "T", "heap")),
        ("escape p", Escape(P)),
        ("overwrite p from q", Overwrite(P, Q)),
        ("*p = own<T>(heap) blank", Set(Path(0, (LOAD,)), New("T", "heap", blank=True))),
        ("return = unknown", Set(RESULT, New(None))),
        ("return = ref", Set(RESULT, New(False))),
        ("return = -0x10", Set(RESULT, -16)),
        ("return = NULL", Set(RESULT, 0)),
        ("return = q", Set(RESULT, Q)),
        ("clear<T> p", Elements(Action.CLEAR, P, "T")),
        ("drain<T> p by q", Elements(Action.DRAIN, P, "T", Q)),
        ("drain<T> p by U", Elements(Action.DRAIN, P, "T", "U")),
    ],
)
def test_effects(written, expected):
    assert effects(f"void *f(void *p, void *q) {{ {written}; }}") == [[expected]]


def test_clauses():
    where = "own_type(T), same_ownership(T, U), U == bag<T> *, destroyer(T, p), destroyer(U, ref)"
    assert signature(f"void f(void *p) where {{ {where} }};").where == (
        Owns("T", True),
        SameOwnership("T", "U"),
        SameType("U", BAG),
        Destroyer("T", P),
        Destroyer("U", False),
    )


def test_a_guard_needs_no_block():
    guard = (vocabulary.Test(RESULT, ">=", 0), vocabulary.Test(P, "!=", Q))
    assert signature("int f(int p, int q) when (return >= 0 && p != q);").outcomes == (Outcome(guard),)


def test_a_parameters_mode_yields_to_a_take_in_the_outcome():
    written = "int f(T p) when (return == 0) { free p; } when (return != 0) { }"
    assert effects(written) == [[Take(P, shallow=True)], [Take(P, "T")]]


def test_a_results_mode_skips_null_and_assigned_results():
    outcomes = "when (return == 0) { } when (p != 0) { return = p; } when () { }"
    assert effects(f"own char *f(char *p) {outcomes}") == [[], [Set(RESULT, P)], [Set(RESULT, New(True))]]
    assert effects("own int f(void) when (return == 0);") == [[Set(RESULT, New(True))]]


def test_effects_are_put_in_one_order():
    assert signature("char *f(char *p, char *q) { return = own; take q; take p; }") == signature(
        "own char *f(own char *p, own char *q);"
    )


def test_short_declarations():
    specs = parse(
        "version 1; family f resource counted; borrows a, b; noreturn void c(void); own int {d, e}(...);", "test.own"
    )
    assert specs.families == {"f": Family("f", resource=True, counted=True)}
    assert specs.signatures["b"] == Signature("b", (), VOID, (Outcome(),), variadic=True)
    assert specs.signatures["c"] == Signature("c", (), VOID, ())
    assert specs.signatures["e"].name == "e"
    assert specs.signatures["d"].outcomes == specs.signatures["e"].outcomes


@pytest.mark.parametrize(
    "word", ["free", "remove", "type", "own", "ref", "blank", "when", "where", "by", "from", "family", "version"]
)
def test_keywords_are_contextual(word):
    found = signature(f"own int {word}(own char *{word}) when ({word} != 0) {{ give(heap) {word}; {word}->a = 0; }}")
    assert (found.name, found.parameters[0].name) == (word, word)
    assert found.outcomes[0].effects[0] == Give(P, family="heap")


def test_declarations_may_follow_their_use():
    assert "f" in parse("own(a) box<V> *f(void); family a; container box<V>; type V;", "test.own").signatures


def test_a_take_that_the_caller_may_not_be_sure_of():
    text = "void f(char *p, char *q) { may_free(heap) q->a; take p if (q->b & 0x4 != 0 && q->a > 1); }"
    tests = (Comparison(Path(1, (B, LOAD)), "!=", 0, mask=4), Comparison(Path(1, (A, LOAD)), ">", 1))
    assert effects(text) == [[Take(Path(1, (A, LOAD)), True, "heap", True, True), Take(P, maybe=True, when=tests)]]
