"""The identity, order and selection of warnings."""

import re

from ownership import Kind, Location, Note, Rank, Warning
from ownership.findings.identity import identified
from ownership.findings.selection import ordered, touches


def warning(file="/project/a.c", line=1, kind=Kind.LEAK, rank=Rank.LIKELY, function="f", message="'p' leaks", **more):
    return Warning(kind=kind, rank=rank, message=message, at=Location(file, line, 1), function=function, **more)


def ids(*warnings):
    return [each.id for each in identified(warnings)]


def test_ids_survive_moved_lines_and_a_moved_checkout():
    assert ids(warning(line=3), warning(line=9)) == ids(warning("/moved/a.c", 90), warning("/moved/a.c", 30))


def test_ids_tell_warnings_apart():
    variants = [{}, {"line": 2}, {"file": "/other/a.c"}, {"kind": Kind.DOUBLE_FREE}, {"function": "g"}, {"message": ""}]
    found = ids(*(warning(**variant) for variant in variants))
    assert len(set(found)) == len(variants)
    assert all(re.fullmatch("[0-9a-f]{12}", each) for each in found)


def test_order_is_by_rank_then_severity_then_place():
    expected = [
        warning("/z.c", kind=Kind.DOUBLE_FREE),
        warning("/a.c", 9),
        warning("/a.c", 10),
        warning("/a.c", kind=Kind.DOUBLE_FREE, rank=Rank.ESCAPE),
    ]
    assert ordered(reversed(expected)) == expected


def test_any_place_keeps_a_warning():
    leak = warning("/project/app/a.c", origin=Note(Location("/project/lib/b.c", 1, 1), "allocated here"))
    assert touches(leak, [])
    assert touches(leak, ["/project/lib"])
    assert touches(leak, ["/project/app/a.c"])
    assert not touches(leak, ["/project/li"])
