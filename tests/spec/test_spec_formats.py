"""Formats, and the specs of members that point to functions."""

import pytest

from ownership.spec.errors import SpecError
from ownership.spec.parser import parse
from ownership.spec.printer import format_specs

ROW = """
family cell;
format row { void c(own(cell) struct cell *taken); void `s*`(char *text); void `#`(...); }
int apply(const char *text, ...) where { format(row, text) };
own(cell) struct cell *`cell_class.copy`(struct cell *self);
"""


def test_what_is_printed_reads_the_same():
    specs = parse(ROW, "a.own")
    assert specs.signatures["apply"].format == ("row", 0)
    assert parse(format_specs(specs), "b.own").signatures == specs.signatures


def test_a_type_may_be_called_format():
    assert parse("format *make(void); format kind(int format);", "a.own").signatures.keys() == {"make", "kind"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("int f(char *text, ...) where { format(rows, text) };", "unknown format 'rows'; did you mean 'row'"),
        ("int f(char *text, ...) where { format(row, test) };", "unknown parameter 'test'"),
        ("int f(char *text, ...) where { format(row) };", r"expected the form 'format\(name, parameter\)'"),
        ("int f(char *text) where { format(row, text) };", "if its parameters end in '...'"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(SpecError, match=message):
        parse(ROW + text, "a.own")
