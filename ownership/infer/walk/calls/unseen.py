"""What code that is not read may do with the functions and the containers that it is given. Each is an escape."""

from collections.abc import Sequence

from msgspec.structs import replace

from ownership.infer.summary import Summary
from ownership.infer.walk.calls.application import Invocation
from ownership.infer.walk.calls.order import in_order
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import aliasing, lifetime
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Value, Verb
from ownership.ir.operations import FunctionAddress, Local, Operand
from ownership.ir.types import Location, Type, TypeKind, plain_name
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import RESULT, New, Path, Set, Take


def passing(state: State, at: Location, callee: str) -> Event:
    """The event of giving an object to unread code. A library's templates keep it, or hand it back under a new name."""
    keeps = state.frame.program.specs.library.has(callee) and "~" not in callee
    return Event(Verb.KEEP if keeps else Verb.PASS_UNKNOWN, at, callee=callee)


def lose_sight(state: State, values: list[Value], event: Event) -> None:
    """Let all that the values lead to escape. A new object that is kept a second time may get two owners."""
    for symbol in aliasing.exposed(state, values):
        earlier = state.account(symbol).escape
        is_kept_twice = earlier and earlier.verb is event.verb is Verb.KEEP and earlier.at != event.at
        if is_kept_twice and symbol.origin is Origin.ALLOCATED:
            reason = Reason(Rule.FREED_ONCE, event, symbol, escape=earlier)
            state.frame.ledger.require(ZERO.minus(ONE), Priority.UNKNOWN, reason)
        state.note_escape(Ref(symbol), event)


def doubt_contracts(state: State, operands: Sequence[Operand], event: Event, *, may_take: bool = False) -> None:
    """Require that no function among `operands` moves ownership, since nothing is seen to call it properly.

    With `may_take`, a spec has said what becomes of the arguments, so only what the functions give counts. That
    includes what they store through a parameter, if a library template calls them or a local record goes along.
    """
    frame = state.frame
    names = [name for each in operands for name in frame.knowledge.structure.graph.targets.of(frame.function, each)]
    for name in names:
        if (summary := frame.knowledge.summary(name)) is None:
            continue
        reason = Reason(Rule.CONTRACT_KEPT, replace(event, subject=plain_name(name)))
        outputs = _new_outputs(summary)
        has_context = event.verb is Verb.KEEP or any(_is_local_record(state, each) for each in operands)
        if RESULT in outputs or (outputs and has_context):
            frame.ledger.require(ONE, Priority.UNKNOWN, reason)
        elif not may_take and any(type(each) is Take and each.share is True for each in summary.effects):
            frame.ledger.require(ZERO.minus(ONE), Priority.UNKNOWN, reason)


def doubt_foreign(state: State, targets: list[Summary], at: Location) -> None:
    """Report an escape if a pointer's known targets take something, since one from outside the program may not."""
    if any(type(each) is Take and each.share is True for summary in targets for each in summary.effects):
        state.doubt(at, "this call may reach a function from outside the program, which may not release what it gets")


def doubt_jump(state: State, at: Location, name: str) -> None:
    """Report escapes at a call like `longjmp`, which skips the releases of some frames, and may repeat others."""
    accounts = state.accounts.values()
    if state.frame.has_callers or any(account.balance.highest > 0 for account in accounts):
        state.doubt(at, f"what the functions that '{name}' leaves still own leaks")
    if any(account.freed for symbol, account in state.accounts.items() if symbol.origin is Origin.ALLOCATED):
        state.doubt(at, f"what was released before this '{name}' may be released again after it", is_leak=False)


def doubt_data(state: State, invocation: Invocation, position: int, *, is_filled: bool = False) -> None:
    """Report an escape if the callback at `position` releases or fills the next argument. Its calls are uncounted.

    If that argument `is_filled`, it is known to hold an unknown pointer afterwards.
    """
    frame = state.frame
    if position + 1 >= len(invocation.operands) or not state.object_of(invocation.arguments[position + 1]):
        return
    is_local = _is_local_record(state, invocation.operands[position + 1])  # `doubt_contracts` reports that
    for name in frame.knowledge.structure.graph.targets.of(frame.function, invocation.operands[position]):
        if (summary := frame.knowledge.summary(name)) is None:
            continue
        last = len(summary.signature.parameters) - 1
        takes = (take for outcome in summary.signature.outcomes for take in in_order(outcome).takes)
        if last > 0 and any(take.path.root == last and take.share is True and not refills for take, refills in takes):
            message = f"'{plain_name(name)}' releases its data, and may be called more than once"
            state.doubt(invocation.at, message, is_leak=False)
        outputs = [target for target in _new_outputs(summary) if target.root == last > 0]
        if outputs and not is_local and not (is_filled and _are_read(summary, outputs)):
            state.doubt(invocation.at, f"what '{plain_name(name)}' stores through its data is not followed")


def _are_read(summary: Summary, outputs: list[Path]) -> bool:
    """Whether a function takes or tests what these outputs held, so that a second call loses nothing."""
    tested = {test.left for outcome in summary.signature.outcomes for test in outcome.guard}
    return set(outputs) <= tested | {each.path for each in summary.effects if type(each) is Take}


def _new_outputs(summary: Summary) -> list[Path]:
    """Where a function puts objects that are the caller's to release."""
    stores = (each for each in summary.effects if type(each) is Set)
    return [each.target for each in stores if type(each.source) is New and each.source.share is True]


def _is_local_record(state: State, operand: Operand) -> bool:
    return type(operand) is Local and state.frame.function.variables[operand.name].kind is TypeKind.RECORD


def doubt_borrower(state: State, invocation: Invocation, name: str) -> None:
    """A function that only borrows may still call its callbacks, and move a pointer whose address it is given."""
    event = Event(Verb.PASS_UNKNOWN, invocation.at, callee=name)
    doubt_contracts(state, invocation.operands, event, may_take=True)
    calls_back = any(type(each) is FunctionAddress for each in invocation.arguments)
    for position, address in enumerate(invocation.arguments):
        doubt_data(state, invocation, position)
        pointee = invocation.pointee(position)
        if not (pointee and pointee.is_data_pointer and not pointee.const and isinstance(address, Ref)):
            continue
        if calls_back and state.frame.normalised(address).indexed:  # it may reorder them, as a sort does
            lifetime.untrack_elements(state, Ref(address.symbol, address.fields))
        symbol = state.object_of(state.cells.get(address)) if state.frame.is_plain_local(address) else None
        if symbol and state.account(symbol).balance == ONE and symbol.name == address.label:  # it first held it
            reason = Reason(Rule.SLOT_EMPTY, replace(event, verb=Verb.OVERWRITE, subject=address.label))
            state.frame.ledger.require(ONE, Priority.UNKNOWN, reason)


def doubt_elements(state: State, value: Value, pointee: Type | None, event: Event) -> None:
    """Require that a modelled container has no plain pointers that own, since any may be dropped or repeated.

    `value` is the address of the container, or a position in it.
    """
    if not isinstance(value, Ref) or pointee is None:
        return
    frame = state.frame
    cells = [value.leaf(leaf) for leaf in frame.layout.leaves(pointee.record or "") if leaf.type.is_data_pointer]
    if value.container:
        is_position = value.steps[:-1] == value.container.steps and pointee.is_data_pointer
        cells = [value] if is_position else []
    for cell in cells:
        if cell.container and frame.layout.is_modelled(cell.field) and not (slot := frame.slot_at(cell)).always_owns:
            reason = Reason(Rule.ELEMENTS_KEPT, replace(event, subject=cell.container.label, slot=slot))
            aliasing.note_modified(state, {slot}, [value.symbol], event.at)
            for remainder in (frame.owns(slot), ZERO.minus(frame.owns(slot))):  # a leak, and a double free
                frame.ledger.require(remainder, Priority.UNKNOWN, reason)
