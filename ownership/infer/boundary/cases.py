"""Sort a function's exits into the few cases that a caller can tell apart.

Within a case, every exit must do the same to ownership. So the fewer the cases, the more is checked here
rather than left to callers: they are told apart by the sign of the result, and by flags where those matter.
"""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from ownership.infer.boundary import commands
from ownership.infer.limits import MOST_CODES, MOST_FLAGS, MOST_STATUS_MEMBERS
from ownership.infer.walk.conditions import assume
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory.stores import is_tracked
from ownership.infer.walk.merging import partition
from ownership.infer.walk.state import PLAIN
from ownership.infer.walk.values import Origin, Ref, Symbol, Value
from ownership.infer.walk.walker import Exit
from ownership.ir.operations import Comparison
from ownership.ir.types import TypeKind
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import RETURN, New, Path, Set, Step, Test
from ownership.symbolic.ranges import ALL, NATURAL, NULL, POSITIVE, WIDEST_EXACT, Range

_OUT = (Step.LOAD,)


class Case(NamedTuple):
    exits: list[Exit]
    result: Range
    guard: tuple[Test, ...] = ()  # on the arguments
    flags: tuple[Set, ...] = ()  # the numbers that it leaves in out-parameters, where those tell it apart

    @property
    def throws(self) -> bool:
        return self.exits[0].raised


def cases(frame: Frame, exits: list[Exit]) -> list[Case]:
    thrown = [each for each in exits if each.raised]
    returning = _returning(frame, [each for each in exits if not each.raised])
    return returning + (_by_flags(frame, Case(thrown, ALL)) if thrown else [])


def _returning(frame: Frame, exits: list[Exit]) -> list[Case]:
    signs = _by_member(frame, exits) or _by_result(frame, _with_lengths(exits))
    found = [part for sign in signs for case in _by_code(sign) for part in _by_command(frame, case)]
    found = [part for case in found for part in _by_flags(frame, case)]
    found = _with_statuses(frame, [part for case in found for part in _by_identity(frame, case)])
    found = [part for case in found for part in _by_emptiness(frame, case)]
    flags = {test.left.root for case in found for test in case.guard if not test.left.steps}
    flags |= _flags_of_base_case(frame, exits)
    return [piece for case in found for piece in _by_missing_argument(frame, _with_flags(frame, case, flags))]


def _flags_of_base_case(frame: Frame, exits: list[Exit]) -> set[int]:
    """At first only the base case of a recursion returns. What it does for one flag must not be believed of the other.

    The functions that call each other would pass that belief round, and so keep it after its source is gone.
    """
    if frame.function.name not in frame.knowledge.structure.graph.recursive:
        return set()
    if all(account.balance == ZERO for each in exits for account in each.state.accounts.values()):
        return set()
    numbers = ((position, each) for position, each in enumerate(frame.parameters) if not each.pointer)
    return {position for position, each in numbers if len(_by_argument(Case(exits, ALL), position, each)) == 1}


def _with_statuses(frame: Frame, found: list[Case]) -> list[Case]:
    """Where the result follows from whether an argument's owning member is null, callers can tell their case."""
    members = {each: None for case in found for each in case.exits[0].state.facts if each.path and each.depth == 1}
    for member in members if len(found) == 2 else ():
        tidy = member.address and member.address.field and frame.layout.is_tidy(member.address.field.record)
        nulls = [{each.state.range_of(Ref(member)) for each in case.exits} for case in found]
        if tidy and member.path and nulls in ([{NULL}, {POSITIVE}], [{POSITIVE}, {NULL}]):
            tests = (Test(member.path, "==" if known == {NULL} else "!=", 0) for known in nulls)
            return [case._replace(guard=(*case.guard, test)) for case, test in zip(found, tests, strict=True)]
    return found


def _by_emptiness(frame: Frame, case: Case) -> list[Case]:
    """A function may fill the pointer that it is given the address of only if that is null, and else leave it."""
    for old in {each: None for end in case.exits for each in end.state.facts if each.path and each.path.steps == _OUT}:
        if not (old.path and old.address and old.pointer):
            continue
        empty = [each for each in case.exits if each.state.is_null(Ref(old))]
        rest = [each for each in case.exits if not each.state.is_null(Ref(old))]
        untested = [each for each in rest if each.state.range_of(Ref(old)) != POSITIVE and not each.state.is_void(old)]
        kept = all(each.state.cells.get(old.address, Ref(old)) == Ref(old) for each in rest)
        if rest and kept and any(each.state.object_of(each.state.cells.get(old.address)) for each in empty):
            empty += (_with_null(each, old) for each in untested)  # such as one that fails before it looks
            return [
                case._replace(exits=empty, guard=(*case.guard, Test(old.path, "==", 0))),
                case._replace(exits=rest, guard=(*case.guard, Test(old.path, "!=", 0))),
            ]
    return [case]


def _with_null(whole: Exit, pointer: Symbol) -> Exit:
    state = whole.state.fork()
    state.accounts.setdefault(pointer, PLAIN)
    state.facts[pointer] = NULL
    return whole._replace(state=state)


def _by_identity(frame: Frame, case: Case) -> list[Case]:
    """A function may return its argument or a copy, which callers tell apart by comparing the two."""
    for parameter in frame.parameters if frame.function.name in frame.knowledge.structure.graph.called else ():
        same = [each for each in case.exits if each.value == Ref(parameter)]
        copied = [each for each in case.exits if each.value != Ref(parameter)]
        kept = all(each.state.account(parameter).balance == ZERO for each in case.exits)
        if parameter.pointer and same and kept and _results(copied) == {(None, ONE)}:
            return [case._replace(exits=same), case._replace(exits=copied)]
    return [case]


def _with_flags(frame: Frame, case: Case, flags: set[int]) -> Case:
    """A flag that tells two cases apart may also rule out a third."""
    for position in sorted(flags):
        if len(parts := _by_argument(case, position, frame.parameters[position])) == 1:
            case = parts[0]
    return case


def _with_lengths(exits: list[Exit]) -> list[Exit]:
    """Where a negative result means that nothing was handed out, the length of what is handed out is not negative."""
    failures = [each for each in exits if each.value is not None and each.state.range_of(each.value).high < 0]
    if not failures or any(map(_hands_out, failures)):
        return exits
    return [(_is_length(each) and _hands_out(each) and _narrowed(each, ">=")) or each for each in exits]


def _is_length(end: Exit) -> bool:
    """As opposed to a callee's status, which is passed on."""
    return isinstance(end.value, Ref) and end.state.frame.seen.uses.statuses.isdisjoint(end.value.symbol.alternatives)


def _hands_out(end: Exit) -> bool:
    """Whether it leaves a new object in an out-parameter."""
    state = end.state
    outputs = (state.object_of(state.cells.get(Ref(each))) for each in state.frame.parameters)
    return any(each.origin is Origin.ALLOCATED for output in outputs if output for each in output.alternatives)


def _by_result(frame: Frame, exits: list[Exit]) -> Iterator[Case]:
    if exits and all(each.value is None for each in exits):
        yield Case(exits, ALL)
        return
    whole = NATURAL if frame.function.returns.is_data_pointer else ALL
    signs: tuple[Comparison, ...] = ("<", "==", ">")
    for sign in signs:
        part = whole.where(sign, 0)
        if part and (members := [narrowed for each in exits if (narrowed := _narrowed(each, sign))]):
            ranges = [part if each.value is None else each.state.range_of(each.value) for each in members]
            yield Case(members, reduce(Range.join, ranges))


def _by_member(frame: Frame, exits: list[Exit]) -> list[Case]:
    """A small record that is returned may be a status: one of its members is zero or not, as a result would be."""
    leaves = frame.layout.leaves(frame.function.returns.record)
    if not 0 < len(leaves) <= MOST_STATUS_MEMBERS or len(_behaviours(exits)) < 2 or frame.result is None:
        return []
    for leaf in (leaf for leaf in leaves if leaf.always and (leaf.tidy or leaf.type.kind is TypeKind.NUMBER)):
        cell, target = Ref(frame.result, leaf.fields), Path(RETURN, (*leaf.fields, Step.LOAD))
        codes: dict[Value | None, list[Exit]] = {}
        for each in exits:
            codes.setdefault(each.state.recalled.get(cell), []).append(each)
        if 1 < len(codes) <= MOST_CODES and all(isinstance(code, int) for code in codes):
            return [
                Case(group, ALL, flags=(Set(target, code),)) for code, group in codes.items() if isinstance(code, int)
            ]
        zero, other = (
            [narrowed for each in exits if (narrowed := _with_member(each, cell, sign))] for sign in ("==", "!=")
        )
        if zero and other and _behaviours(zero) != _behaviours(other):
            is_number = leaf.type.kind is TypeKind.NUMBER
            flags = [(Set(target, 0),), (Set(target, New(False, nonnull=True)),)] if is_number else [(), ()]
            return [Case(zero, ALL, flags=flags[0]), Case(other, ALL, flags=flags[1])]
    return []


def _with_member(whole: Exit, cell: Ref, sign: Comparison) -> Exit | None:
    value = whole.state.cells.get(cell, whole.state.recalled.get(cell))
    if value is None:
        return whole
    narrowed = _narrowed(whole._replace(value=value), sign)
    return narrowed and narrowed._replace(value=None)


def _by_code(case: Case) -> list[Case]:
    """Status codes of one sign may differ in what they hand out, though not in what they take."""
    groups: dict[Range, list[Exit]] = {}
    for each in case.exits:
        groups.setdefault(ALL if each.value is None else each.state.range_of(each.value), []).append(each)
    outputs = {
        frozenset(place for each in exits for place in partition.view(each.state) if isinstance(place, Ref))
        for exits in groups.values()
    }
    if len(outputs) < 2 or any(known.high - known.low > WIDEST_EXACT for known in groups):
        return [case]
    return [Case(exits, known) for known, exits in groups.items()]


def _narrowed(whole: Exit, sign: Comparison) -> Exit | None:
    if whole.value is None:
        return whole
    known = whole.state.range_of(whole.value)
    part = known.where(sign, 0)
    if part is None or part == known:
        return whole if part else None
    state = whole.state.fork()
    state.frame.seen.outputs.unknown_sign.add(whole.at)
    assume(state, whole.value, sign, 0)
    return whole._replace(state=state)


def _results(exits: list[Exit]) -> set[object]:
    return set(map(_result, exits))


def _result(end: Exit) -> object:
    """Whose the result is."""
    state, result = end.state, end.state.object_of(end.value)
    followed = result and (result.pointer or is_tracked(state, Ref(result)))
    if result is None or not followed:
        return None
    account = state.account(result)
    return result.path, ONE if account.freed else account.balance  # to return what was freed is no way of lending it


def _behaviours(exits: list[Exit]) -> set[object]:
    """The distinct things that these exits do to ownership."""
    return {(frozenset(partition.view(each.state).items()), _result(each)) for each in exits}


def _by_command(frame: Frame, case: Case) -> list[Case]:
    """An exit that may be another command's is left to the others, as merged paths forget which commands they had."""
    if (found := commands.taking(frame, case.exits)) is None:
        return [case]
    position, codes = found
    own: dict[int, list[Exit]] = {code: [] for code in codes}
    rest = []
    for each in case.exits:
        possible = commands.codes_in(each.state.range_of(Ref(frame.parameters[position])))
        if possible and possible <= own.keys():
            for code in possible:
                own[code].append(each)
        else:
            rest.append(each)
    parts = [(exits, [Test(Path(position), "==", code)]) for code, exits in own.items()]
    parts.append((rest, [Test(Path(position), "!=", code) for code in codes]))
    return [case._replace(exits=exits, guard=(*case.guard, *tests)) for exits, tests in parts if exits]


def _by_flags(frame: Frame, case: Case) -> list[Case]:
    if len({test.left for test in case.guard}) + len(case.flags) < MOST_FLAGS and len(_behaviours(case.exits)) > 1:
        for position, parameter in enumerate(frame.parameters):
            parts = _by_argument(case, position, parameter) or _by_output(case, position, parameter)
            if len(parts) == 2 and _behaviours(parts[0].exits) != _behaviours(parts[1].exits):
                return [piece for part in parts for piece in _by_flags(frame, part)]
    return [case]


def _by_argument(case: Case, position: int, parameter: Symbol) -> list[Case]:
    if not _is_flag(parameter, case) or any(test.left == Path(position) for test in case.guard):
        return []
    # A size is as often tested with `> 0`.
    by_size = any(each.state.range_of(Ref(parameter)) == ALL.where("<=", 0) for each in case.exits)
    signs: tuple[Comparison, ...] = ("<=", ">") if by_size else ("==", "!=")
    return [
        case._replace(exits=exits, guard=(*case.guard, Test(Path(position), sign, 0)))
        for sign in signs
        if (exits := [each for each in case.exits if each.state.range_of(Ref(parameter)).where(sign, 0)])
    ]


def _is_flag(parameter: Symbol, case: Case) -> bool:
    """A number or a callback is one. So is a pointer that decides who owns the result, like a buffer or a parent."""
    if not parameter.pointer:
        return all(each.state.account(parameter).balance.lowest == 0 for each in case.exits)
    given = [each for each in case.exits if not each.state.is_void(parameter)]
    missing = [each for each in case.exits if each.state.is_void(parameter)]
    return bool(given and missing) and _results(given).isdisjoint(_results(missing))


def _by_output(case: Case, position: int, parameter: Symbol) -> list[Case]:
    """As when `*copied` says whether the result must be released."""
    groups: dict[int, list[Exit]] = {}
    for each in case.exits:
        if not isinstance(number := each.state.recalled.get(Ref(parameter)), int):
            return []
        groups.setdefault(number, []).append(each)
    return [
        case._replace(exits=exits, flags=(*case.flags, Set(Path(position, (Step.LOAD,)), number)))
        for number, exits in groups.items()
    ]


def _by_missing_argument(frame: Frame, case: Case) -> list[Case]:
    """A result that only a null argument leads to is none of the business of callers who pass none."""
    if frame.function.returns.kind is TypeKind.VOID or not all(each.state.nulls - {None} for each in case.exits):
        return [case]
    tests = sorted({test for each in case.exits for test in each.state.nulls if test}, key=repr)
    return [
        case._replace(
            exits=[each for each in case.exits if test in each.state.nulls],
            guard=tuple(dict.fromkeys((*case.guard, test))),
        )
        for test in tests
    ]
