"""The order and selection of warnings."""

from ownership import Kind, Location, Note, Rank, Warning
from ownership.findings.selection import ordered, touches


def warning(file="/project/a.c", line=1, kind=Kind.LEAK, rank=Rank.LIKELY, function="f", message="'p' leaks", **more):
    return Warning(kind=kind, rank=rank, message=message, at=Location(file, line, 1), function=function, **more)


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
