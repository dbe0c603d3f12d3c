import random

import pytest

from ownership.driver.pipeline import linked
from ownership.driver.settings import Settings, quiet
from ownership.ir.operations import Global
from ownership.ir.types import plain_name
from ownership.program.calls import CallGraph
from ownership.program.footprints import Footprint

SOURCE = """
#include <stdarg.h>
struct point { int x, y; };
int calls;
int scan(int *into);
void odd(struct point *p, int n);
void set_x(struct point *p) { p->x = 1; }
void even(struct point *p, int n) { calls++; if (n) odd(p, n - 1); }
void odd(struct point *p, int n) { set_x(p); if (n) even(p, n - 1); }
void read_y(struct point *p) { scan(&p->y); }
void through(int *number) { *number = 0; }
int only_reads(struct point *p) { int copy[1]; copy[0] = p->x; return copy[0]; }
char *next(va_list rest) { return va_arg(rest, char *); }
char *first(int n, ...) { va_list rest; va_start(rest, n); char *s = next(rest); va_end(rest); return s; }
"""


@pytest.fixture(scope="module")
def footprints(tmp_path_factory):
    file = tmp_path_factory.mktemp("footprints") / "a.c"
    file.write_text(SOURCE)
    return CallGraph(linked(Settings([file], jobs=1), quiet).program).footprints


@pytest.mark.parametrize(
    ("functions", "written"),
    [
        (["set_x"], {"x"}),
        (["even"], {"x", "calls"}),
        (["odd"], {"x", "calls"}),
        (["read_y"], {"y"}),
        (["through"], {None}),
        (["only_reads"], set()),
        (["scan"], set()),
        (["set_x", "read_y"], {"x", "y"}),
    ],
)
def test_a_footprint_has_what_callees_write(footprints, functions, written):
    assert {place and plain_name(place.name) for place in footprints.writes(*functions)} == written


def test_masks_are_gathered_as_writes_are(footprints):
    masks = footprints.masks(lambda place: 1 if isinstance(place, Global) else 2)
    assert [masks[name] for name in ("only_reads", "set_x", "odd")] == [0, 2, 3]


def test_a_callee_may_read_the_variadic_pointers(footprints):
    assert footprints.reads_variadic_pointers("first")
    assert not footprints.reads_variadic_pointers("odd")


@pytest.mark.parametrize("seed", range(5))
def test_a_footprint_agrees_with_a_set(seed):
    choices, places = random.Random(seed), [Global(f"g{number}") for number in range(500)]
    numbers = {place: number for number, place in enumerate(places[:400])}
    expected = sorted(set(choices.choices(range(300), k=choices.randrange(200))))
    footprint = Footprint(numbers, sum(1 << number for number in expected))
    assert list(footprint) == [place for place in places if place in footprint] == [places[n] for n in expected]
    assert not list(Footprint(numbers, 0))
