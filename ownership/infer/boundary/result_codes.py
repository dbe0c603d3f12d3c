"""Tell exits apart by the number that they return: its sign, and its exact value where that goes with an output."""

from collections.abc import Iterator
from functools import reduce
from math import inf

from ownership.infer.boundary.exit_case import ExitCase
from ownership.infer.walk.conditions import assume
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.merging import partition
from ownership.infer.walk.values import Origin, Ref, Symbol, Verb
from ownership.infer.walk.walker import Exit
from ownership.ir.operations import Comparison
from ownership.spec.vocabulary import Path, Test
from ownership.symbolic.limits import WIDEST_EXACT
from ownership.symbolic.ranges import ALL, NATURAL, NULL, Range


def by_sign(frame: Frame, exits: list[Exit]) -> Iterator[ExitCase]:
    """Split exits by the sign of the result. One whose sign is unknown goes into each case that it fits."""
    if exits and all(exit.value is None for exit in exits):
        yield ExitCase(exits, ALL)
        return
    returns_pointer = frame.function.returns.is_data_pointer
    possible, exits = (NATURAL, exits) if returns_pointer else (ALL, _with_quantities(exits))
    signs: tuple[Comparison, ...] = ("<", "==", ">")
    for sign in signs:
        part = possible.where(sign, 0)
        if part and (members := [fitting for exit in exits if (fitting := narrowed(exit, sign))]):
            ranges = [part if exit.value is None else _result(exit) for exit in members]
            yield ExitCase(members, reduce(Range.join, ranges))


def by_code(case: ExitCase) -> list[ExitCase]:
    """Split a case by the exact result, if status codes of one sign differ in what they hand out.

    A status that is only passed on is taken not to be a code to which the function gives an output of its own:
    `if (rc < 0) return rc; *out = packet; return TOO_SHORT;`.
    """
    groups: dict[Range, list[Exit]] = {}
    for exit in case.exits:
        groups.setdefault(_result(exit), []).append(exit)
    outputs = {known: _output_cells(exits) for known, exits in groups.items()} if len(groups) > 1 else {}
    if len(set(outputs.values())) < 2:
        return [case]
    wide = [known for known in groups if known.high - known.low > WIDEST_EXACT]
    usual = frozenset[Ref]().union(*(outputs[known] for known in wide)) if wide else min(outputs.values(), key=len)
    codes = [known for known in groups if known not in wide and not outputs[known] <= usual]
    rest = [exit for exit in case.exits if _result(exit) not in codes]
    others = reduce(Range.join, map(_result, rest))
    for code in (known for known in codes if known.low == known.high):
        others = others.where("!=", int(code.low)) or others
    return [*(ExitCase(groups[code], code) for code in codes), ExitCase(rest, others)]


def narrowed(original: Exit, sign: Comparison) -> Exit | None:
    """An exit, narrowed to the paths on which `result <sign> 0` holds. None if there are none."""
    if original.value is None:
        return original
    known = _result(original)
    part = known.where(sign, 0)
    if part is None or part == known:
        return original if part else None
    state = original.state.fork()
    state.frame.seen.outputs.unknown_sign.add(original.at)
    assume(state, original.value, sign, 0)
    return original._replace(state=state)


def tests_for(path: Path, known: Range, whole: Range) -> list[Test]:
    """The tests that confine a value to a range, given that it is within `whole`."""
    if known.low == known.high:
        return [Test(path, "==", int(known.low))]
    if whole == NATURAL:
        return [] if known.has(0) else [Test(path, "!=", 0)]
    tests = [Test(path, ">=", int(known.low))] if known.low > -inf else []
    tests += [Test(path, "<=", int(known.high))] if known.high < inf else []
    return tests + [Test(path, "!=", hole) for hole in sorted(known.holes)]


def _result(exit: Exit) -> Range:
    return ALL if exit.value is None else exit.state.range_of(exit.value)


def _output_cells(exits: list[Exit]) -> frozenset[Ref]:
    """The cells in which some of these exits leave an object that the function has a balance of."""
    places = (place for exit in exits for place in partition.ownership_map(exit.state))
    return frozenset(place for place in places if isinstance(place, Ref))


def _with_quantities(exits: list[Exit]) -> list[Exit]:
    """Assume that a length or an index does not look like a failure, where it comes with a transfer that none has.

    In `*out = buffer; return length;` and `table[i] = item; return i;` the sign of the result is unknown, which would
    put the exit among the failures too. Those return a negative number or, if no exit does, zero. A difference may
    well be negative, so it gives an escape.
    """
    quantities = {index: moved for index, exit in enumerate(exits) if _is_quantity(exit) and (moved := _moved(exit))}
    if not quantities:
        return exits
    negative = [exit for exit in exits if _result(exit).high < 0]
    failures = negative or [exit for exit in exits if _result(exit) == NULL]
    on_failure = set[Symbol]().union(*map(_moved, failures))
    succeeding = {index for index, moved in quantities.items() if failures and not moved <= on_failure}
    success: Comparison = ">=" if negative else "!="
    for exit in (exits[index] for index in sorted(succeeding)):
        frame, number = exit.state.frame, exit.state.object_of(exit.value)
        if negative and number in frame.reductions and _result(exit).low < 0 and not frame.function.returns.unsigned:
            exit.state.doubt(exit.at, "a caller that takes a negative result for a failure loses what comes with it")
    return [(index in succeeding and narrowed(exit, success)) or exit for index, exit in enumerate(exits)]


def _is_quantity(exit: Exit) -> bool:
    """Whether an exit's result may be a length or an index, as opposed to a callee's status that is passed on."""
    statuses = exit.state.frame.seen.uses.statuses
    return isinstance(exit.value, Ref) and not statuses.issuperset(exit.value.symbol.alternatives)


def _moved(exit: Exit) -> set[Symbol]:
    """The parameters that an exit stores where they are owned, or through which it hands out a new object.

    A release does not count, as it is no sign of success: `free(request); return -errno;`.
    """
    state, moved = exit.state, set()
    for parameter in state.frame.parameters:
        output, account = state.object_of(state.cells.get(Ref(parameter))), state.account(parameter)
        hands_out = output and any(source.origin is Origin.ALLOCATED for source in output.alternatives)
        if hands_out or (account.balance.lowest < 0 and any(event.verb is Verb.STORE for event in account.history)):
            moved.add(parameter)
    return moved
