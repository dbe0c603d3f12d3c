import random
import re
from pathlib import Path as FilePath
from typing import get_args

import pytest

from ownership.ir.operations import Comparison
from ownership.ir.types import Field
from ownership.spec import vocabulary as v
from ownership.spec.loader import load
from ownership.spec.mentions import families_in, parts_of
from ownership.spec.parser import parse
from ownership.spec.printer import format_signature, format_specs, format_type
from ownership.spec.shorthand import borrower, canonical

WORDS = ["p", "void", "own", "ref", "unknown", "blank", "free", "type", "when", "where", "by", "from", "return", "NULL"]
WORDS += ["array", "const", "struct", "int", "unsigned long", "destroyer", "version", "noreturn", "T", "U", "é", "9"]
WORDS += ["$1", "$node.next", "outer.member", "helper@/a b/x.c", "back`quote", "C:\\x", "/* x", "#1"]
WORDS += [
    "throws",
    "nonnull",
    "class",
    "model",
    "namespace",
    "library",
    "a::b",
    "a::~a",
    "a::operator()",
    "operator new[]",
    "operator()",
    "operator<",
    "a::operator bool",
    "~a",
    "a<int *>::b",
    "a::b@0badf00d",
    "fields",
    "inferred",
    "union",
    "a:b",
    " ",
    "...",
    "is",
    "requires",
    "states",
]
REQUIRED = ["defined", "undefined", "nullable", "unique"]
RESULTING = list(v.Quality)


class Generator(random.Random):
    """Random canonical values. Every kind of name comes from one awkward list, so that they collide."""

    def name(self):
        return self.choice(WORDS)

    def some(self, make, most=3):
        return tuple(make() for _ in range(self.randint(0, most)))

    def any_of(self, *makers):
        return self.choice(makers)()

    def type(self, depth=3, nested=True):
        owns = self.choice([None, True, False]) if nested else None
        simple = [lambda: v.Named(self.name()), lambda: v.Variable(self.name(), owns)]
        compound = [
            lambda: v.Pointer(self.type(depth - 1), owns),
            lambda: v.Named(self.box, (self.type(depth - 1), self.type(depth - 1))),
            lambda: v.Callback(self.some(lambda: self.type(depth - 1), 2), self.type(depth - 1)),
        ]
        return self.any_of(*simple, *compound * (depth > 0))

    def step(self):
        return self.choice([*v.Step, self.randint(-1, 2), Field("", self.name()), Field(self.name(), self.name())])

    def path(self):
        return v.Path(self.randrange(v.RETURN, self.arity), self.some(self.step, self.choice([0, 4])))

    def share(self):
        return self.choice([True, True, False, self.name()])

    def family(self):
        return self.choice([None, self.name()])

    def operand(self):
        return self.choice([0, -1, 2**64, self.path()])

    def new(self):
        return v.New(self.choice([None, self.share()]), self.family(), self.random() < 0.2, self.random() < 0.2)

    def target(self):
        path = self.path()
        return self.choice([v.Path(v.RETURN), v.Path(path.root, (*path.steps, v.Step.LOAD))])

    def effect(self):
        return self.any_of(
            lambda: v.Take(self.path(), self.share(), self.family(), self.random() < 0.3),
            lambda: v.Take(self.path(), self.share(), self.family(), self.random() < 0.3, maybe=True),
            lambda: v.Give(self.path(), self.share(), self.family()),
            lambda: v.Set(self.target(), self.any_of(self.operand, self.new)),
            lambda: v.Escape(self.path()),
            lambda: v.Overwrite(self.path(), self.choice([None, self.path()])),
            lambda: v.Elements(self.choice([*v.Action]), self.path(), self.name(), self.any_of(self.share, self.path)),
        )

    def clause(self):
        return self.any_of(
            lambda: v.Owns(self.name(), self.random() < 0.5),
            lambda: v.SameOwnership(self.name(), self.name()),
            lambda: v.Freed(self.name(), family) if (family := self.family()) else v.Owns(self.name(), True),
            lambda: v.SameType(self.name(), self.type()),
            lambda: v.Destroyer(self.name(), self.choice([True, False, self.path()])),
        )

    def test(self):
        any_test = v.Test(self.path(), self.choice(get_args(Comparison)), self.operand())
        return self.choice([any_test, v.Test(v.Path(v.RETURN), "==", 0)])

    def state(self, path, effects, qualities, most):
        """Of the family in which the effects make or take the path. `most` is how many names it may have."""
        moves = [each for each in effects if isinstance(each, v.Take | v.Give) and each.path == path]
        moves += [each.source for each in effects if isinstance(each, v.Set) and each.target == path]
        families = sorted(families_in(moves)) or WORDS
        declared = self.families[self.choice(families)].states
        return v.State(path, tuple(self.choices([*qualities, *declared * 3], k=self.randint(1, most))))

    def outcome(self, common):
        effects, paths = common + self.some(self.effect, 2), dict.fromkeys(self.some(self.path, 2))
        states = tuple(self.state(path, effects, RESULTING, 1) for path in paths)
        return v.Outcome(self.some(self.test, 2), effects, self.random() < 0.25, states, self.some(self.loan, 1))

    def loan(self):
        static = v.Path(v.STATIC, (Field("", "$$rest"), v.Step.LOAD))
        return v.Loan(self.choice([self.path(), static]), self.choice([None, self.target(), static]))

    def requires(self, outcomes):
        effects = [each for outcome in outcomes for each in outcome.effects if not isinstance(each, v.Set)]
        found = self.some(lambda: self.choice([self.test(), self.state(self.path(), effects, REQUIRED, 3)]), 4)
        return tuple(each for each in found if all(getattr(part, "root", 0) != v.RETURN for part in parts_of(each)))

    def signature(self, name):
        names = [self.choice([name, name, ""]) for name in self.sample(WORDS, self.randint(0, 3))]
        self.arity = len(names)
        parameters = tuple(v.Parameter(name, self.type(nested=False)) for name in names)
        common = self.some(self.effect, 4)  # what modes can abbreviate
        outcomes = self.some(lambda: self.outcome(common))
        result, where = self.type(nested=False), self.some(self.clause, 2)
        variadic, rest_escapes = self.choice([(False, False)] * 4 + [(True, False), (True, True)])
        requires = self.requires(outcomes)
        return canonical(v.Signature(name, parameters, result, outcomes, where, variadic, rest_escapes, requires))

    def overloads(self, name):
        keys = [name, f"{name}@2", f"{name}@3"][: self.choice([1, 1, 2, 3])]
        return {key: self.signature(name) if self.random() < 0.9 else borrower(name) for key in keys}

    def member(self, name):
        type_, traits = self.type(nested=False), tuple(self.sample([*v.Trait], self.randint(0, 2)))
        if isinstance(type_, v.Callback):
            return v.Member(name, type_, traits=traits)
        mode = self.choice([None, v.New(None), v.New(False), v.New(True, self.family())])
        return v.Member(name, type_, mode, self.random() < 0.2, traits)

    def fields(self, name):
        return v.Fields(name, tuple(map(self.member, self.sample(WORDS, self.randint(0, 3)))), self.random() < 0.2)

    def specs(self):
        self.box = self.name()
        self.families = {
            name: v.Family(name, self.random() < 0.5, self.random() < 0.5, tuple(self.sample(WORDS, self.randrange(3))))
            for name in WORDS
        }
        variables = tuple(self.sample(WORDS, 2))
        members = tuple(v.Parameter(name, self.type()) for name in self.sample(WORDS, self.randint(0, 3)))
        names = self.sample(WORDS, 4)
        return v.Specs(
            {key: each for name in names for key, each in self.overloads(name).items()},
            {self.box: v.Container(self.box, variables, members, variables[: self.randint(0, 2)])},
            self.families,
            fields={name: self.fields(name) for name in self.sample([*WORDS, "", ""], 2)},
            inferred=frozenset(names[: self.randint(0, 4)]),
        )


def declared(specs):
    return specs.signatures, specs.containers, specs.families, specs.fields, specs.inferred


def test_random_specs_parse_back():
    for seed in range(150):
        specs = Generator(seed).specs()
        assert declared(parse(format_specs(specs), f"seed {seed}")) == declared(specs)


def test_shipped_specs_parse_back():
    assert declared(parse(format_specs(load()), "shipped")) == declared(load())


@pytest.mark.parametrize(
    "text",
    [
        "borrows f;",
        "noreturn void f(int status);",
        "own(heap) blank void *f(size_t size) when (return != 0);",
        "int f(char *format, ...) requires (format != 0 && format is defined | nullable);",
        "noreturn void f(int n) requires (n >= 0);",
        "own(heap) blank void *f(size_t size) { return is undefined; }",
        "void free(void *p) { free(heap) p; }",
        "ref T f(GList<T> *list, T, void (*type)(ref T), ...) where { ref_type(T) };",
        "own array<own char *> *`f@a.c`(own(descriptor) int fd, node *) { *#2 = &(*#2)->a.b; }",
        "own T f(ref T p)\n    when (return != 0) { take p; }\n    when (return == 0) { }",
    ],
)
def test_what_is_printed_is_what_one_would_write(text):
    (signature,) = parse(f"type T; {text}", "test.own", load()).signatures.values()
    assert format_signature(signature) == text


def test_the_words_of_states_are_names_elsewhere():
    text = """family states states(is, requires);
        requires *is(int *is, int *requires) requires (is is is | requires && is->is != 0)
        { take is; requires is is; }"""
    signature = parse(text, "test.own").signatures["is"]
    assert signature.requires[0] == v.State(v.Path(0), ("is", "requires"))
    assert signature.outcomes == (v.Outcome((), (v.Take(v.Path(0)),), states=(v.State(v.Path(1), ("is",)),)),)


def test_types_print_alone():
    strings = v.Named("list", (v.Pointer(v.Named("char"), owns=True),))
    assert format_type(v.Callback((v.Pointer(strings),), v.Named("void"))) == "void (*)(list<own char *> *)"


def test_a_printed_file_declares_what_it_uses():
    known = parse("family mine; container box<T>;", "known.own")
    known.families |= load().families
    known.containers |= load().containers
    specs = parse("own(mine) box<own GQueue<char *> *> *f(own(stream) FILE *f);", "test.own", known)
    again = parse(format_specs(specs), "printed.own")
    assert again.signatures == specs.signatures
    assert again.families["stream"] == load().families["stream"]
    assert again.containers["GQueue"] == load().containers["GQueue"]


@pytest.mark.parametrize("page", ["spec-language.md", "spec-models.md", "spec-commands.md"])
def test_the_examples_in_the_manual_parse(page):
    manual = (FilePath(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    examples = re.findall(r"```own\n(.*?)```", manual, re.DOTALL)
    assert examples
    for example in examples:
        specs = parse(example, page, load())
        assert specs.signatures or specs.library.classes or specs.assumptions
