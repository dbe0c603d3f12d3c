"""Sort a function's exits into the few *cases* that a caller can tell apart. Each case becomes an outcome.

Within a case, every exit must do the same to ownership. So the fewer the cases, the more is checked here rather than
left to callers: they are told apart by the sign of the result, and by flags where those matter.
"""

from ownership.infer.boundary import commands, result_codes
from ownership.infer.boundary.exit_case import ExitCase
from ownership.infer.limits import MOST_CODES, MOST_FLAGS, MOST_STATUS_MEMBERS
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory.handles import NO_HANDLE
from ownership.infer.walk.memory.stores import may_own
from ownership.infer.walk.merging import partition
from ownership.infer.walk.state import UNTOUCHED
from ownership.infer.walk.values import Ref, Symbol, Value
from ownership.infer.walk.walker import Exit
from ownership.ir.operations import NEGATED, Comparison
from ownership.ir.types import TypeKind
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import RETURN, New, Path, Set, Step, Test
from ownership.symbolic.ranges import ALL, NULL, POSITIVE

_OUT = (Step.LOAD,)  # the steps from an out-parameter to its content
_NEW_AND_OWNED = (None, ONE)  # what `_result_owner` says of a result that callers cannot name, and the function owns


def cases(frame: Frame, exits: list[Exit]) -> list[ExitCase]:
    """The cases of the exits that return, and then of those that throw, which only flags can tell apart."""
    thrown = [exit for exit in exits if exit.raised]
    returning = _returning(frame, [exit for exit in exits if not exit.raised])
    return returning + (_by_flags(frame, ExitCase(thrown, ALL)) if thrown else [])


def _returning(frame: Frame, exits: list[Exit]) -> list[ExitCase]:
    """Split the exits that return into cases, by each thing in turn that a caller can see."""
    signs = _by_member(frame, exits) or result_codes.by_sign(frame, exits)
    found = commands.by_command(frame, [case for sign in signs for case in result_codes.by_code(sign)])
    found = [part for case in found for part in _by_flags(frame, case)]
    found = _with_member_guards(frame, [part for case in found for part in _by_identity(frame, case)])
    found = [part for case in found for part in _by_emptiness(case)]
    flags = {test.left.root for case in found for test in case.guard if not test.left.steps and test.right == 0}
    flags |= _flags_of_base_case(frame, exits)
    return [piece for case in found for piece in _by_missing_argument(frame, _with_flags(frame, case, flags))]


def _flags_of_base_case(frame: Frame, exits: list[Exit]) -> set[int]:
    """The positions of the flags that select a recursion's base case, while only that case is known to return.

    What the base case does for one value must not be assumed for the other. The functions that call each other would
    pass that assumption round, and so keep it after its source is gone.
    """
    if frame.function.name not in frame.knowledge.structure.graph.recursive:
        return set()
    if all(account.balance == ZERO for exit in exits for account in exit.state.accounts.values()):
        return set()
    numbers = ((position, parameter) for position, parameter in enumerate(frame.parameters) if not parameter.pointer)
    case = ExitCase(exits, ALL)
    return {position for position, parameter in numbers if len(_by_argument(case, position, parameter)) == 1}


def _with_member_guards(frame: Frame, found: list[ExitCase]) -> list[ExitCase]:
    """Guard two cases by whether an argument's member is null, if the result follows from that.

    This is only for a class with a destructor (a *tidy* one), such as a smart pointer with its `operator bool`.
    """
    tested = (symbol for case in found for symbol in case.exits[0].state.ranges)
    members = dict.fromkeys(symbol for symbol in tested if symbol.path and symbol.depth == 1)
    for member in members if len(found) == 2 else ():
        tidy = member.address and member.address.field and frame.layout.is_tidy(member.address.field.record)
        nulls = [{exit.state.range_of(Ref(member)) for exit in case.exits} for case in found]
        if tidy and member.path and nulls in ([{NULL}, {POSITIVE}], [{POSITIVE}, {NULL}]):
            tests = (Test(member.path, "==" if known == {NULL} else "!=", 0) for known in nulls)
            return [case._replace(guard=(*case.guard, test)) for case, test in zip(found, tests, strict=True)]
    return found


def _by_emptiness(case: ExitCase) -> list[ExitCase]:
    """Split a case where an out-parameter is filled only if it is null: `if (!*out) *out = make();`.

    A descriptor is null in that sense if it is negative: `if (*fd < 0) *fd = open(path, 0);`.
    """
    for old in dict.fromkeys(symbol for exit in case.exits for symbol in exit.state.ranges):
        if not (old.path and old.path.steps == _OUT and old.address):
            continue
        is_none: Comparison = "==" if old.pointer else "<"
        is_some = NEGATED[is_none]
        empty = [exit for exit in case.exits if not exit.state.range_of(Ref(old)).where(is_some, 0)]
        rest = [exit for exit in case.exits if exit.state.range_of(Ref(old)).where(is_some, 0)]
        present = (exit for exit in rest if not exit.state.is_absent(old))
        untested = [exit for exit in present if exit.state.range_of(Ref(old)).has(0 if old.pointer else -1)]
        kept = all(exit.state.cells.get(old.address, Ref(old)) == Ref(old) for exit in rest)
        if rest and kept and any(exit.state.object_of(exit.state.cells.get(old.address)) for exit in empty):
            empty += (_with_null(exit, old) for exit in untested)  # such as one that fails before it looks
            return [
                case._replace(exits=empty, guard=(*case.guard, Test(old.path, is_none, 0))),
                case._replace(exits=rest, guard=(*case.guard, Test(old.path, is_some, 0))),
            ]
    return [case]


def _with_null(original: Exit, pointer: Symbol) -> Exit:
    """A copy of an exit in which `pointer` is null."""
    state = original.state.fork()
    state.accounts.setdefault(pointer, UNTOUCHED)
    state.ranges[pointer] = NULL if pointer.pointer else NO_HANDLE
    return original._replace(state=state)


def _by_identity(frame: Frame, case: ExitCase) -> list[ExitCase]:
    """Split a case that returns either its argument or a new copy. Callers tell which by comparing the two."""
    for parameter in frame.parameters if frame.has_callers else ():
        same = [exit for exit in case.exits if exit.value == Ref(parameter)]
        copied = [exit for exit in case.exits if exit.value != Ref(parameter)]
        kept = all(exit.state.account(parameter).balance == ZERO for exit in case.exits)
        if parameter.pointer and same and kept and _results(copied) == {_NEW_AND_OWNED}:
            return [case._replace(exits=same), case._replace(exits=copied)]
    return [case]


def _with_flags(frame: Frame, case: ExitCase, flags: set[int]) -> ExitCase:
    """Add a guard to a case for each of the `flags` on which all of its exits agree."""
    for position in sorted(flags):
        if len(parts := _by_argument(case, position, frame.parameters[position])) == 1:
            case = parts[0]
    return case


def _by_member(frame: Frame, exits: list[Exit]) -> list[ExitCase]:
    """Split exits by one member of a small returned record, such as `status.ok`. Empty if none tells them apart."""
    leaves = frame.layout.leaves(frame.function.returns.record)
    if not 0 < len(leaves) <= MOST_STATUS_MEMBERS or len(_behaviours(exits)) < 2 or frame.result is None:
        return []
    # A status is a number or a smart pointer (`tidy`) that is in no array or union (`always`).
    for leaf in (leaf for leaf in leaves if leaf.always and (leaf.tidy or leaf.type.kind is TypeKind.NUMBER)):
        cell, target = Ref(frame.result, leaf.fields), Path(RETURN, (*leaf.fields, Step.LOAD))
        codes: dict[Value | None, list[Exit]] = {}
        for exit in exits:
            codes.setdefault(exit.state.cached.get(cell), []).append(exit)
        constants = [code for code in codes if isinstance(code, int)]
        if 1 < len(codes) == len(constants) <= MOST_CODES:
            return [ExitCase(codes[code], ALL, flags=(Set(target, code),)) for code in constants]
        zero, other = (
            [narrowed for exit in exits if (narrowed := _with_member(exit, cell, sign))] for sign in ("==", "!=")
        )
        if zero and other and _behaviours(zero) != _behaviours(other):
            is_number = leaf.type.kind is TypeKind.NUMBER
            flags = [(Set(target, 0),), (Set(target, New(False, nonnull=True)),)] if is_number else [(), ()]
            return [ExitCase(zero, ALL, flags=flags[0]), ExitCase(other, ALL, flags=flags[1])]
    return []


def _with_member(original: Exit, cell: Ref, sign: Comparison) -> Exit | None:
    """An exit, narrowed to the paths on which `*cell <sign> 0` holds. None if there are none."""
    value = original.state.cells.get(cell, original.state.cached.get(cell))
    if value is None:
        return original
    narrowed = result_codes.narrowed(original._replace(value=value), sign)
    return narrowed and narrowed._replace(value=None)


def _results(exits: list[Exit]) -> set[object]:
    return set(map(_result_owner, exits))


def _result_owner(exit: Exit) -> object:
    """Who owns an exit's result: its access path, if it has one, and its balance. None for null or a plain number."""
    state, result = exit.state, exit.state.object_of(exit.value)
    followed = result and (result.pointer or may_own(state, Ref(result)))
    if result is None or not followed:
        return None
    account = state.account(result)
    return result.path, ONE if account.freed else account.balance  # a freed result does not count as borrowed


def _behaviours(exits: list[Exit]) -> set[object]:
    """The distinct things that these exits do to ownership."""
    return {(frozenset(partition.ownership_map(exit.state).items()), _result_owner(exit)) for exit in exits}


def _by_flags(frame: Frame, case: ExitCase) -> list[ExitCase]:
    """Split a case, again and again, by each argument or output flag whose two values differ in ownership."""
    if len({test.left for test in case.guard}) + len(case.flags) < MOST_FLAGS and len(_behaviours(case.exits)) > 1:
        for position, parameter in enumerate(frame.parameters):
            parts = _by_argument(case, position, parameter) or _by_output(case, position, parameter)
            if len(parts) == 2 and _behaviours(parts[0].exits) != _behaviours(parts[1].exits):
                return [piece for part in parts for piece in _by_flags(frame, part)]
    return [case]


def _by_argument(case: ExitCase, position: int, parameter: Symbol) -> list[ExitCase]:
    """Split a case by whether a flag argument is zero. An exit that did not test it goes into both parts."""
    if not _is_flag(parameter, case) or any(test.left == Path(position) for test in case.guard):
        return []
    # A size is as often tested with `> 0`.
    by_size = any(exit.state.range_of(Ref(parameter)) == ALL.where("<=", 0) for exit in case.exits)
    signs: tuple[Comparison, ...] = ("<=", ">") if by_size else ("==", "!=")
    return [
        case._replace(exits=exits, guard=(*case.guard, Test(Path(position), sign, 0)))
        for sign in signs
        if (exits := [exit for exit in case.exits if exit.state.range_of(Ref(parameter)).where(sign, 0)])
    ]


def _is_flag(parameter: Symbol, case: ExitCase) -> bool:
    """Whether a parameter can split a case: a number, a callback, or a pointer that decides who owns the result."""
    if not parameter.pointer:  # a number that may be released is a handle, and no flag
        return all(exit.state.account(parameter).balance.lowest == 0 for exit in case.exits)
    given = [exit for exit in case.exits if not exit.state.is_absent(parameter)]
    missing = [exit for exit in case.exits if exit.state.is_absent(parameter)]
    return bool(given and missing) and _results(given).isdisjoint(_results(missing))


def _by_output(case: ExitCase, position: int, parameter: Symbol) -> list[ExitCase]:
    """Split a case by the constant that it leaves in an out-parameter, as when `*copied` says who owns the result."""
    groups: dict[int, list[Exit]] = {}
    for exit in case.exits:
        if not isinstance(number := exit.state.cached.get(Ref(parameter)), int):
            return []
        groups.setdefault(number, []).append(exit)
    return [
        case._replace(exits=exits, flags=(*case.flags, Set(Path(position, (Step.LOAD,)), number)))
        for number, exits in groups.items()
    ]


def _by_missing_argument(frame: Frame, case: ExitCase) -> list[ExitCase]:
    """Guard a case that only a null argument leads to, so that callers whose arguments are not null never see it.

    Each path of an exit has passed one of its `null_tests`. None stands for a test in a callee, which gives no guard.
    """
    if frame.function.returns.kind is TypeKind.VOID or not all(exit.state.null_tests - {None} for exit in case.exits):
        return [case]
    tests = sorted({test for exit in case.exits for test in exit.state.null_tests if test}, key=repr)
    return [
        case._replace(
            exits=[exit for exit in case.exits if test in exit.state.null_tests],
            guard=tuple(dict.fromkeys((*case.guard, test))),
        )
        for test in tests
    ]
