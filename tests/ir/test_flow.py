from ownership.ir.flow import Flow
from ownership.ir.operations import Assign, Branch, Jump, Return
from ownership.ir.types import Location, Type, TypeKind
from ownership.ir.units import Block, Function

AT = Location("a.c", 1, 1)


def flow(*blocks):
    return Flow(Function("f", AT, [], {}, Type(TypeKind.VOID, "void"), list(blocks)))


def jump(*targets):
    return Block([], Jump(AT, targets))


def test_a_loop_is_one_run_with_its_exits_after_it():
    nested = flow(jump(1), jump(5, 2), jump(3), jump(3, 4), jump(1), jump())
    assert nested.order == [0, 1, 2, 3, 4, 5]
    assert nested.loops_of == [(), (1,), (1,), (1, 3), (1,), ()]
    assert nested.loop_end == {1: 4, 3: 3}


def test_a_loop_with_two_ways_in_has_one_head():
    tangled = flow(jump(1, 2), jump(2), jump(1, 3), jump())
    assert tangled.loops_of == [(), (1,), (1,), ()]


def test_a_register_is_live_round_a_loop_until_it_is_assigned():
    looping = flow(
        Block([Assign(AT, "a", 0), Assign(AT, "b", 0)], Jump(AT, (1,))),
        Block([], Branch(AT, "a", "==", 0, 2, 3)),
        Block([Assign(AT, "a", "b")], Jump(AT, (1,))),
        Block([], Return(AT, "a")),
    )
    assert looping.live == [set(), {"a", "b"}, {"b"}, {"a"}]
