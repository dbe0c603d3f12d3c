"""The C++ part of the spec language: namespaces, overloads and models."""

import random
import re

import pytest

from ownership.ir.models import Formal, Part, Pattern
from ownership.spec.errors import SpecError
from ownership.spec.loader import load
from ownership.spec.parser import parse


def test_namespaces_qualify_what_they_declare():
    specs = parse(
        "namespace a { namespace b { borrows f; } void Cat::m(Cat *this); model g(x) { } class L { } }", "t.own"
    )
    assert list(specs.signatures) == ["a::b::f", "a::Cat::m"]
    assert (list(specs.library.functions), list(specs.library.classes)) == (["a::g"], ["a::L"])


def test_only_qualified_names_have_overloads():
    specs = parse("void ::put(int a); void ::put(own char *a);", "t.own")
    assert [each.name for each in specs.signatures.values()] == ["put", "put"]
    with pytest.raises(SpecError, match="already declared"):
        parse("void put(int a); void put(own char *a);", "t.own")


def test_a_class_model():
    text = "class {Box, Bag}<T[], A<U>, R...> { own T *one; U many[]; {put, add}(self &&other, rest...) { } }"
    classes = parse(text, "t.own").library.classes
    [model] = classes["Box"]
    assert classes["Bag"] == (model,)
    assert model.patterns == (Pattern("T", array=True), Pattern("A", (Pattern("U"),)), Pattern("R", pack=True))
    assert model.parts == (Part("one", "T", stars=1, owns=True), Part("many", "U", many=True))
    assert model.methods["put"] == model.methods["add"]
    assert model.methods["put"][0].formals == (Formal("other", "self", movable=True), Formal("rest", pack=True))


def test_a_shared_model_comes_after_the_own_ones():
    text = "namespace b { class {L, M} = a::L; model f = a::f; class L { g() { p; } } } "
    library = parse(text + "class a::L<T> { T *p; } model a::f(x) { }", "t.own").library
    own, shared = library.classes["b::L"]
    assert (list(own.methods), (shared,)) == (["g"], library.classes["a::L"])
    assert (library.classes["b::M"], library.functions["b::f"]) == ((shared,), library.functions["a::f"])


def test_a_later_file_is_tried_first(tmp_path):
    (tmp_path / "mine.own").write_text("model std::sort(only) { }")
    mine, *shipped = load([tmp_path / "mine.own"]).library.functions["std::sort"]
    assert mine.formals == (Formal("only"),)
    assert tuple(shipped) == load().library.functions["std::sort"]


# `@` marks the place that the error must point at.
@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("model f(value) { delete @valeu; }", "unknown name 'valeu'; did you mean 'value'?"),
        ("model f(a) { @mvoe(a); }", "did you mean 'move'?"),
        ("model f(a) { @move(a, a); }", "'move' takes 1 argument, not 2"),
        ("model f(a) { return @this; }", "unknown name 'this'"),
        ("model f(a) { return new @T(a); }", "unknown name 'T'"),
        ("model f(@rest..., a) { }", "only the last parameter"),
        ("class L<T> { T items[]; f() { items.@claer(); } }", "did you mean 'clear'?"),
        ("class L<T> { T items[]; f() { items.@remove(); } }", "'remove' takes 1 argument, not 0"),
        ("class L<T> { @own T items[]; }", "only a pointer"),
        ("class L<T> { @ref T *items[]; }", "only a single pointer"),
        ("class L { } class M = @N;", "no class named 'N' has a model"),
        ("model swap(one) { } model trade = @swop;", "no function named 'swop' has a model; did you mean 'swap'"),
        ("namespace a { borrows f;@", "the end of the file"),
    ],
)
def test_errors_say_where_and_what(marked, message):
    with pytest.raises(SpecError) as caught:
        parse(marked.replace("@", ""), "bad.own")
    assert message in caught.value.message
    assert caught.value.column == marked.index("@") + 1


def test_damaged_text_parses_or_gives_a_spec_error():
    text = """library k; namespace k { class {L, M}<T, A<U>...> { own T *p; T items[]; borrows *;
        put(self &&o, rest...) { if (p == 0) { items.add(move(o.p), rest); } else { delete[] p; } return {?, 1}; } }
        model each<T>(a, b) { auto c = new T(a); for (x : a, b + 1) { *c = &x[0]; } throws E; } }"""
    parse(text, "good.own")
    words = re.findall(r"\w+|==|&&|\.\.\.|\S", text)
    generator = random.Random(1)
    for _ in range(500):
        damaged = list(words)
        start = generator.randrange(len(words))
        damaged[start : start + generator.randrange(3)] = generator.choices(words, k=generator.randrange(3))
        try:
            parse(" ".join(damaged), "bad.own")
        except SpecError as error:
            assert not re.search(r"ANON|[A-Z]{4}", error.message.replace("NULL", ""))
