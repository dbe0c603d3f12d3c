"""Lower a piece of C for a test."""

from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import dedent

from wellformed import check_unit

from ownership.frontend.commands import CompileCommand
from ownership.frontend.unit import FailedFile, lower
from ownership.ir.printer import format_function

PRELUDE = """\
typedef struct node { struct node *next; int count; } Node;
typedef struct { char *text; int sizes[2]; } Pair;
void use(const void *); int test(int); void *make(void); Pair pair(void); void take(Pair);
"""


def lower_file(path, *flags):
    unit = lower(CompileCommand(str(path), str(path.parent), flags))
    if not isinstance(unit, FailedFile):
        check_unit(unit)
    return unit


def lower_source(source, *flags):
    """The source starts on line 1 of `t.c`, and may use what the prelude declares."""
    with TemporaryDirectory() as name:
        folder = Path(name).resolve()
        (folder / "prelude.h").write_text(PRELUDE)
        (folder / "t.c").write_text(dedent(source).lstrip("\n"))
        unit = lower_file(folder / "t.c", "-include", "prelude.h", *flags)
    assert not isinstance(unit, FailedFile), unit
    return unit


def printed(source):
    """The last function, or else the unit's initialiser."""
    unit = lower_source(source)
    assert not unit.skipped
    own = [function for function in unit.functions if not function.system]
    return format_function(own[-1] if own else unit.initialiser)


def assert_ir(source, expected):
    assert printed(source) == dedent(expected).strip()


def steps(function, kind):
    every = (step for block in function.blocks for step in (*block.operations, block.terminator))
    return [step for step in every if isinstance(step, kind)]
