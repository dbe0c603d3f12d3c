import pickle
import random
import re

import pytest

from ownership.spec.errors import SpecError
from ownership.spec.parser import parse

PRELUDE = "type T, Item; family heap; container bag<T>; family txn states(open, done); family lock states(held);\n"


def error_of(text):
    with pytest.raises(SpecError) as caught:
        parse(text, "bad.own")
    return caught.value


# `@` marks the place that the error must point at.
@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("void f(int a)@", "found the end of the file"),
        ("void f(int a) @void g();", "expected '{', 'where', 'when', 'throws', 'requires', 'if' or ';', found 'void'"),
        ("void f(int a) @wher { };", "did you mean 'where'?"),
        ("void f(int a) if (@a == 0) { }", "expected one with 'when' for other calls"),
        ("family f @standard(input);", "expected the form 'standard(2)'"),
        ("void f(int a,@);", "expected a type or '...', found ')'"),
        ("void f(onw char @*p);", "found '*'; did you mean 'own'?"),
        ("contianer box@<T>;", "did you mean 'container'?"),
        ("void f(int a) { take @; }", "expected a path, found ';'"),
        ("@#include <stdio.h>", "not preprocessed"),
        ("@/* open", "never closed"),
        ("void @`f(int a);", "never closed"),
        ("own(@heep) char *f();", "unknown family 'heep'; did you mean 'heap'?"),
        ("void f(@bga<T> *b);", "unknown container 'bga'; did you mean 'bag'?"),
        ("void f(@bag<T, T> *b);", "expected 1 element type for 'bag', found 2"),
        ("void f(bag<@U> *b);", "declare it with 'type U;'"),
        ("void f(int a) { take<@Itme> a; }", "did you mean 'Item'?"),
        ("void f(int size) { take @sise; }", "unknown parameter 'sise'; did you mean 'size'?"),
        ("void f(int a) { take @#2; }", "there is no parameter #2"),
        ("void f(int a) { give a if (@a != 0); }", "can have a condition"),
        ("void f(int a) { take a if (a & @0 != 0); }", "expected a mask that is positive"),
        ("int f(int a) { take a if (@return != 0); }", "expected an argument, or a member of one"),
        ("void f(int a) { @tkae a; }", "did you mean 'take'?"),
        ("void f(int a) { take a @take a; }", "expected ';', found 'take'"),
        ("void f(int a) { @clear a; }", "as in 'clear<T>'"),
        ("void f(int a) { escape(@heap) a; }", "takes no family"),
        ("void f(int a) { @a = 0; }", "a place that the caller can see"),
        ("void f(int a) { take &@a; }", "expected a place after '&'"),
        ("void f(int a) where { @reftype(T) };", "did you mean 'ref_type'?"),
        ("void f(int a) where { @destroyer(T) };", "expected the form 'destroyer(T, f)'"),
        ("void f(int a, @int a);", "already a parameter named 'a'"),
        ("void f(@unknown char *p);", "describe results"),
        ("void f(bag<@own int> *b);", "expected a pointer"),
        ("void f(bag<@own(heap) char *> *b);", "expected a plain 'own' or 'ref'"),
        ("void f(@array<T> a);", "and a '*'"),
        ("@own void f();", "did you mean 'void *'?"),
        ("@noreturn void f() { }", "has no outcomes"),
        ("borrows f; void @f();", "function 'f' is already declared on line 2"),
        ("family @heap;", "family 'heap' is already declared on line 1"),
        ("family file @resorce;", "did you mean 'resource'?"),
        ("family f @stats(a);", "did you mean 'states'?"),
        ("family f @states;", "expected the form 'states(first, second)'"),
        ("family f @counted(a);", "only 'states' is followed by names"),
        ("family f states(a, @a);", "already a state named 'a'"),
        ("family f states(@freed);", "'freed' is a built-in state"),
        ("void f(int a) @require (a > 0);", "did you mean 'requires'?"),
        ("void f(int a) requires (@);", "expected a path, found ')'"),
        ("void f(int a) requires (a > 0) @where { };", "found 'where'"),
        ("void f(int *p) requires (p@);", "'is'"),
        ("void f(int *p) requires (p is @opne);", "unknown state 'opne'; did you mean 'open'?"),
        ("void f(int *p) { p is @zerod; }", "did you mean 'zeroed'?"),
        ("void f(int *p) { p is @busy; }", "declare it in a family, with 'states(busy)'"),
        ("void f(int *p) { p is open | @done; }", "'|' is only for 'requires'"),
        ("int *f(int a) requires (@return is defined);", "cannot name 'return'"),
        ("int *f(int a) requires (a < *@return);", "cannot name 'return'"),
        ("void f(int *p) requires (p is @zeroed);", "'zeroed' cannot be required"),
        ("char *f(int *p) { @borrow return; }", "expected what it is borrowed from"),
        ("char *f(int *p) { borrow @p from return; }", "expected 'return' or a place"),
        ("char *f(int *p) { return = @$$rest; }", "unknown parameter '$$rest'"),
        ("void f(own int *p) { p is freed; p is @kept; }", "cannot be both 'freed' and 'kept'"),
        ("void f(int *p) { p is open; p is @done; }", "cannot be both 'open' and 'done'"),
        ("own(txn) int *f() { return is @held; }", "'held' is a state of the family 'lock', but this is in 'txn'"),
        ("void f(own(heap) int *p) requires (p is defined | @open);", "but this is in 'heap'"),
        ("container box<T> { destroyer(@Item); };", "not an element type of 'box'"),
    ],
)
def test_errors_say_where_and_what(marked, message):
    error = error_of(PRELUDE + marked.replace("@", ""))
    assert message in error.message
    assert str(error) == f"bad.own:2:{marked.index('@') + 1}: error: {error.message}"


def test_a_later_version_is_refused_before_its_syntax():
    error = error_of("// new\nversion 2;\n%% anything")
    assert (error.line, error.column) == (2, 9)
    assert "version 2" in error.message
    assert "upgrade" in error.message


def test_deep_nesting_is_an_error():
    assert "too deeply" in error_of("void f(int p) { take " + "*" * 5000 + "p; }").message


def test_errors_cross_processes():
    error = error_of("?")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_damaged_text_parses_or_gives_a_spec_error():
    text = """version 1; type T; family heap counted states(s, t);
        container bag<T> { T a[2]; ref bag<T> *b; destroyer(T); };
        own(heap) blank bag<own char *> *{f, g}(T p, void (*q)(ref T), ...) where { destroyer(T, q), T == int * }
        requires (p is s | t && *q > 0)
        when (return != 0 && *p == q) { take<T>(heap) (*p)->a.b; drain<T> p by q; *p = own<T>; overwrite p from &q[]; }
        when () { return is zeroed; }
        noreturn void h(void); borrows i, `j k`;"""
    parse(text, "good.own")
    words = re.findall(r"`[^`]*`|\w+|[=!]=|->|&&|\.\.\.|\S", text)
    generator = random.Random(1)
    for _ in range(500):
        damaged = list(words)
        start = generator.randrange(len(words))
        damaged[start : start + generator.randrange(3)] = generator.choices(words, k=generator.randrange(3))
        try:
            parse(" ".join(damaged), "bad.own")
        except SpecError as error:
            assert not re.search(r"ANON|[A-Z]{4}", error.message.replace("NULL", ""))
