"""Where a replay starts: the claim's own function, one of its callers, or a *life*.

A life is a made-up function that constructs an object and calls real functions on it, as unseen code might. A *filler*
is a function that leads to the claim's `origin`, the call that allocates its object. The lives that start in a
filler, with no constructor, are in `lives.py`.
"""

from collections.abc import Iterator
from itertools import count, islice, product
from typing import NamedTuple

from ownership.findings.claims import Claim
from ownership.ir.operations import Argument, Branch, Call, FunctionAddress, Jump, Opaque, Return
from ownership.ir.types import Type, TypeKind, plain_name
from ownership.ir.units import Block, Duty, Function
from ownership.witness import limits
from ownership.witness.world import ReplayWorld

LIFE, HOLDER = "$life", "$holder"
"""The names of a function that is put together, and of the object whose life it is."""
_RAISED = "$raised"


class Scenario(NamedTuple):
    root: Function
    chain: tuple[str, ...]  # the functions from the root down to the claim's
    through: frozenset[str]  # those that are entered wherever they are called: the chain, and the way to the origin
    any_arguments: bool = False  # unseen callers may pass the claim's function anything

    @property
    def is_life(self) -> bool:
        return self.root.name == LIFE


def alone(world: ReplayWorld, claim: Claim) -> Scenario:
    """The scenario that starts in the claim's own function."""
    fillers = world.functions_at(claim.origin) if claim.origin and not claim.made_at else []
    through = frozenset([claim.function, *world.above(fillers, limits.LEVELS)])
    return Scenario(world.program.functions[claim.function], (claim.function,), through)


def is_open(world: ReplayWorld, name: str) -> bool:
    """Whether code that the replay cannot see may call a function."""
    function = world.program.functions[name]
    is_indirect = name in world.calls.targets.address_taken or bool(function.overrides)
    return is_indirect or world.program.is_public(name) or plain_name(name) == "main"


def callers(world: ReplayWorld, inner: Scenario) -> list[Scenario]:
    """The scenarios that begin one call earlier. The callers on the way to the origin come first."""
    names = [name for name in world.callers[inner.root.name] if name not in inner.chain]
    names.sort(key=lambda name: name not in inner.through)
    bodies = filter(None, map(world.body, names))
    return [
        inner._replace(root=body, chain=(body.name, *inner.chain), through=inner.through | {body.name})
        for body in bodies
    ]


def lives(world: ReplayWorld, claim: Claim, inner: Scenario, must_throw: bool = False) -> Iterator[Scenario]:
    """Construct an object, fill it, and hand it to the scenario's root, all by real functions.

    With `must_throw`, the life goes on from the root only if that throws.
    """
    root = inner.root
    records = dict.fromkeys(held.target.record for held in root.parameter_types if held.target and held.target.record)
    found = (steps for record in records for steps in _steps(world, claim, root, record))
    for record, steps in islice(found, limits.LIVES):
        life = _life(world, record, steps, root, must_throw)
        yield Scenario(life, (LIFE, *inner.chain), inner.through | {step.name for step in steps})


def _steps(world: ReplayWorld, claim: Claim, root: Function, record: str) -> Iterator[tuple[str, list[Function]]]:
    """The calls of each life: a constructor, a function that allocates the object, the root, and one that releases."""
    places = [claim.origin] if claim.origin else []
    fillers = world.above([name for at in places for name in world.functions_at(at)], limits.LEVELS)
    endings = world.above([name for at in claim.waypoints for name in world.functions_at(at)], 1)
    constructors = world.constructors[record]
    if root.name in constructors:  # it is meant for a new holder
        return
    ending = _taking(world, record, [each for each in endings if each not in fillers])[:1]
    if ending in ([], [root]) and root.duty in (Duty.KEEP, Duty.ASSIGN):  # a destructor follows any method
        ending = [each for each in _taking(world, record, world.destroyers[record]) if each.duty is Duty.DESTROY][:1]
    after = [root, *(each for each in ending if each is not root and not claim.is_leak)]
    for body in filter(None, (world.body(name) for name in constructors if name in fillers)):
        yield record, [body, *after]
    first = filter(None, map(world.body, constructors[:2]))
    for filler, constructor in product([[body] for body in _taking(world, record, fillers)] or [[]], first):
        yield record, [constructor, *filler, *after]


def _taking(world: ReplayWorld, record: str, names: list[str]) -> list[Function]:
    """Those of these functions that can be called on an existing object of a record."""
    bodies = filter(None, map(world.body, names))
    return [body for body in bodies if body.duty is not Duty.CONSTRUCT and _position(world, body, record) is not None]


def _position(world: ReplayWorld, function: Function, record: str) -> int | None:
    """The position of a function's first parameter that points to a record or to a base of it, if there is one."""
    lineage = world.program.layout.lineage(record)
    types = enumerate(function.parameter_types)
    return next((position for position, held in types if held.target and held.target.record in lineage), None)


def _life(world: ReplayWorld, record: str, steps: list[Function], root: Function, must_throw: bool) -> Function:
    """A function that makes these calls in turn on one object. It supplies their arguments and keeps their results."""
    holder = Type(TypeKind.POINTER, record, Type(TypeKind.RECORD, record, record=record))
    variables, numbers, calls = {HOLDER: holder}, count(), list[Call]()
    for step in steps:  # one that does not take the object returns it
        position, arguments = _position(world, step, record), []
        for number, held in enumerate(step.parameter_types):
            name = HOLDER if number == position else f"${next(numbers)}"
            arguments.append(Argument(name, variables.setdefault(name, held)))
        result, into = HOLDER if position is None else f"%{next(numbers)}", f"${next(numbers)}"
        variables[into] = step.returns
        raised = _RAISED if step is root and step is not steps[-1] else None  # the holder outlives an exception
        callee = FunctionAddress(step.name)
        calls.append(Call(step.at, result, callee, tuple(arguments), step.returns, into, raised=raised))
    kept = tuple(call.result for call in calls if call.result and call.result != HOLDER)
    rest = max(number for number, step in enumerate(steps, 1) if step is root)
    test = Branch(root.at, _RAISED, "!=", 0, 1, 2) if must_throw and rest < len(steps) else Jump(root.at, (1,))
    ending = Block([*calls[rest:], Opaque(root.at, None, kept, "")], Return(root.at, HOLDER))
    body = [Block([*calls[:rest]], test), ending, Block([], Jump(root.at, ()))]
    return Function(LIFE, root.at, list(variables), variables, holder, body)
