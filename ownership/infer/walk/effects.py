"""One outcome of a signature, played out in the caller."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from msgspec import Struct

from ownership.infer.structure.inference import Site
from ownership.infer.structure.schemes import Instance
from ownership.infer.structure.shapes import ARRAY, Shape, Slot
from ownership.infer.walk import elements, lifetime, memory
from ownership.infer.walk.conditions import assume, offset
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.ranges import ANY, NULL, POINTER, POSITIVE
from ownership.infer.walk.state import Account, State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import Operand
from ownership.ir.types import Field, Location, Type, TypeKind
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Action,
    Elements,
    Escape,
    Give,
    Named,
    New,
    Outcome,
    Overwrite,
    Owns,
    Path,
    Pointer,
    Set,
    Share,
    Signature,
    SpecType,
    Step,
    Take,
    Variable,
)

NOT_NULL = POSITIVE


class Invocation(Struct):
    """One call, with its arguments evaluated."""

    site: Site
    at: Location
    operands: list[Operand]
    arguments: list[Value]
    types: list[Type]
    shape: Shape  # of the result
    returns_pointer: bool
    used: bool
    into: Value | None = None

    def pointee(self, position: int) -> Type | None:
        if not 0 <= position < len(self.types):
            return None
        held = self.types[position]
        return held if held.kind is TypeKind.RECORD else held.target


@dataclass
class Application:
    """A signature at a call."""

    invocation: Invocation
    signature: Signature
    instance: Instance
    name: str
    inferred: bool

    def event(self, verb: Verb, subject: str = "") -> Event:
        return Event(verb, self.invocation.at, subject, self.name)

    def amount(self, state: State, share: Share | None) -> Linear:
        if isinstance(share, str):
            return state.frame.owns(self.instance.slot(share))
        return ONE if share else ZERO

    def resolve(self, state: State, path: Path, result: Value = 0) -> Value:
        """The value that a path names; null if the way there is."""
        invocation, layout = self.invocation, state.frame.layout
        arguments = invocation.arguments
        value = result if path.root == RETURN else arguments[path.root] if path.root < len(arguments) else 0
        held = invocation.pointee(path.root)  # the type of the memory at `value`
        for step in path.steps:
            if not isinstance(value, Ref) or state.is_null(value):
                return 0
            if step is Step.LOAD:
                value = memory.load(state, value, held is None or _is_pointer(held), invocation.at)
                held = held.innermost.target if held else None
            elif step is Step.INSIDE:
                index = state.fresh((invocation.site, path), Origin.COMPUTED, invocation.at, pointer=False)
                value = offset(state, value, Ref(index))
            else:
                record = step.record or (held.innermost.record if held else "") or value.symbol.shape.record or ""
                field = Field(layout.record_named(record) or record, step.name)
                value, held = value.member(field), layout.type_of(field)
        return value

    def containers(self, variable: str) -> Iterator[int]:
        """The parameters that are containers of `variable`, and RETURN if the result is one."""
        types = enumerate((self.signature.result, *(parameter.type for parameter in self.signature.parameters)), -1)
        return (position for position, held in types if variable in _element_variables(held))

    def drops(self, variable: str) -> bool:
        """Whether `ref_type` of this variable means that a container's elements are dropped with it."""
        holders = set(self.containers(variable))
        effects = (effect for outcome in self.signature.outcomes for effect in outcome.effects)
        taken = {effect.path.root for effect in effects if isinstance(effect, Take) and not effect.path.steps}
        return not self.inferred and RETURN not in holders and bool(holders & taken)


def _is_pointer(held: Type) -> bool:
    return held.innermost.is_data_pointer or held.innermost.kind in (TypeKind.VOID, TypeKind.RECORD)


def _element_variables(held: SpecType) -> list[str]:
    match held:
        case Pointer(Named(arguments=arguments)):
            return [argument.name for argument in arguments if isinstance(argument, Variable) and argument.owns is None]
    return []


def admits(state: State, application: Application, outcome: Outcome) -> bool:
    """Narrow the state to the arguments that lead to this outcome, and say whether there are any."""
    for test in outcome.guard:
        if test.left.root != RETURN:
            left = application.resolve(state, test.left)
            right = test.right if isinstance(test.right, int) else application.resolve(state, test.right)
            guessed = (
                test.comparison == "==" and isinstance(left, Ref) and left.symbol.pointer and not state.is_null(left)
            )
            if not assume(state, left, test.comparison, right):
                return False
            if guessed and not any(
                isinstance(effect, Set) and isinstance(effect.source, New) for effect in outcome.effects
            ):
                state.nulls |= set() if test.left.steps else {None}
    return True


def apply(state: State, application: Application, outcome: Outcome) -> Value | None:
    """Every path is read before anything is changed, as a signature speaks of the values at the call."""
    effects = outcome.effects
    before = {path: application.resolve(state, path) for path in _paths(outcome) if path.root != RETURN}
    _change_elements(state, application, outcome, before)
    for effect in effects:
        match effect:
            case Give(path) if path in before:
                event = application.event(Verb.RETAIN)._replace(family=effect.family)
                state.move(before[path], application.amount(state, effect.share), event)
            case Escape(path) if path in before:
                for symbol in memory.reachable(state, [before[path]]):
                    state.cast_doubt(Ref(symbol), application.event(Verb.PASS_UNKNOWN))
            case Overwrite():
                _overwrite(state, application, effect, before)
    # A member goes before its holder, which would otherwise seem to leak it.
    for effect in sorted((each for each in effects if isinstance(each, Take)), key=lambda take: -len(take.path.steps)):
        _take(state, application, effect, before)
    result = _result(state, application, outcome, before)
    if result is None:
        return None
    for effect in effects:
        if isinstance(effect, Set) and effect.target != RESULT:
            _set(state, application, effect, before, result)
    for effect in effects:
        if isinstance(effect, Elements) and effect.action is Action.FILL:
            container = before[effect.path] if effect.path in before else result
            if filled := state.object_of(container):
                elements.fill(state, filled, application.instance.slot(effect.variable))
    return result


def _paths(outcome: Outcome) -> Iterator[Path]:
    for effect in outcome.effects:
        if isinstance(effect, Set):
            yield _address(effect.target)
        else:
            yield effect.target if isinstance(effect, Overwrite) else effect.path
        if isinstance(effect, Set | Overwrite) and isinstance(effect.source, Path):
            yield effect.source


def _address(cell: Path) -> Path:
    return Path(cell.root, cell.steps[:-1])


def _arguments_holding(state: State, application: Application, variable: str) -> list[Ref]:
    arguments = application.invocation.arguments
    values = (arguments[position] for position in application.containers(variable) if 0 <= position < len(arguments))
    return [value for value in values if isinstance(value, Ref) and state.object_of(value)]


def _change_elements(state: State, application: Application, outcome: Outcome, before: dict[Path, Value]) -> None:
    instance = application.instance
    changes = [effect for effect in outcome.effects if isinstance(effect, Elements) and effect.path in before]
    for effect in sorted(changes, key=lambda effect: effect.action is not Action.DRAIN):
        container, slot = before[effect.path], instance.slot(effect.variable)
        if not isinstance(container, Ref) or not state.object_of(container):
            continue
        subject = container.label if container.steps else container.symbol.label
        destroyed = effect.action is not Action.STEAL and elements.has_destroyer(state.frame, container, slot)
        if effect.action is Action.DRAIN and not isinstance(effect.by, Path):
            event = application.event(Verb.RELEASE, subject)
            _flush(state, slot)
            elements.take(state, container.symbol, slot, application.amount(state, effect.by), event, every=True)
        elif effect.action in (Action.REMOVE, Action.STEAL):
            elements.remove(state, container, slot, destroyed, application.event(Verb.REMOVE, subject))
        elif effect.action is Action.CLEAR:
            _flush(state, slot)
            elements.clear(state, container, slot, destroyed, application.event(Verb.FREE_HOLDER, subject))
    for clause in application.signature.where:
        if isinstance(clause, Owns) and not clause.owns and application.drops(clause.variable):
            for container in _arguments_holding(state, application, clause.variable):
                event = application.event(Verb.FREE_HOLDER, container.symbol.label)
                _flush(state, instance.slot(clause.variable))
                elements.clear(state, container, instance.slot(clause.variable), False, event)


def _flush(state: State, slot: Slot) -> None:
    """A callee deals with all the elements, so those tracked one by one rejoin the rest."""
    for cell in [cell for cell in state.cells if state.frame.is_element(cell) and state.frame.slot_at(cell) is slot]:
        memory.forget(state, cell)
    for symbol, account in list(state.accounts.items()):
        if account.element_of and account.element_of[1] is slot:
            lifetime.settle_element(state, symbol)


def _take(state: State, application: Application, effect: Take, before: dict[Path, Value]) -> None:
    path, invocation = effect.path, application.invocation
    value = before.get(path, 0)
    event = application.event(Verb.FREE_BLOCK if effect.shallow else Verb.RELEASE)._replace(family=effect.family)
    if isinstance(effect.share, str):
        slot = application.instance.slot(effect.share)
        containers = _arguments_holding(state, application, effect.share)
        if containers or RETURN in application.containers(effect.share) or slot.name:
            subject = containers[0].symbol.label if containers else slot.label
            event = event._replace(verb=Verb.STORE, subject=subject, slot=slot)
            memory.note_allocation(state, slot, value)
        else:
            event = event._replace(verb=Verb.OFFER)
        for container in containers:
            elements.fill(state, container.symbol, slot)
    if (symbol := state.object_of(value)) and not path.steps and not effect.shallow and effect.share is True:
        _hand_over(state, application, Ref(symbol), path.root)
    lifetime.release(
        state,
        value,
        application.amount(state, effect.share),
        event,
        None if path.steps else invocation.pointee(path.root),
    )


def _hand_over(state: State, application: Application, container: Ref, position: int) -> None:
    """A container is taken whole. Unless it comes back as the result, its elements go with it."""
    if position >= len(application.instance.parameters) or application.invocation.returns_pointer:
        return
    for kind, slots in application.instance.parameters[position].find().views.items():
        for slot in slots if kind != ARRAY or not application.inferred else ():
            _flush(state, slot.find())
            elements.hand_over(
                state, container.symbol, slot.find(), application.event(Verb.RELEASE, container.symbol.label)
            )


def _overwrite(state: State, application: Application, effect: Overwrite, before: dict[Path, Value]) -> None:
    target, source = before[effect.target], before[effect.source] if effect.source else None
    held = application.invocation.pointee(effect.target.root)
    if not isinstance(target, Ref) or held is None or effect.target.steps:
        return
    event, frame = application.event(Verb.OVERWRITE), state.frame
    alike = effect.source is None or application.invocation.pointee(effect.source.root)
    many = held.kind is TypeKind.ARRAY or (frame.normal(target).indexed and target.symbol.origin is not Origin.ENTRY)
    if held.kind is TypeKind.RECORD and not (source and (many or frame.normal(target).indexed)):
        same = alike is True or (isinstance(alike, Type) and alike.record == held.record)
        if same and not (many and not target.indexed):
            memory.copy_record(state, target, source, held, event)
        elif source is not None:
            state.amend(
                target.symbol, blank=target.symbol.origin is Origin.STACK and state.account(target.symbol).blank
            )
    elif isinstance(source, Ref) and held.innermost.kind is TypeKind.RECORD:
        for leaf in frame.layout.leaves(held.innermost.record):
            if leaf.type.is_data_pointer:
                elements.copy_all(state, memory.leaf_address(source, leaf), memory.leaf_address(target, leaf), event)
    elif isinstance(source, Ref) and held.innermost.is_data_pointer:
        elements.copy_all(state, source, target, event)
    elif isinstance(source, Ref) and isinstance(alike, Type) and alike.kind is not TypeKind.NUMBER:
        for symbol in memory.reachable(state, [source]) - {source.symbol}:  # pointers are copied as plain bytes
            state.cast_doubt(Ref(symbol), event._replace(verb=Verb.HIDE))


def _result(state: State, application: Application, outcome: Outcome, before: dict[Path, Value]) -> Value | None:
    """None if the result is one of the caller's own values, and the outcome does not fit it."""
    invocation = application.invocation
    if invocation.into is not None:
        return invocation.into
    known = POINTER if invocation.returns_pointer else ANY
    for test in outcome.guard:
        if test.left == RESULT and isinstance(test.right, int):
            known = known.where(test.comparison, test.right) or known
    source = next((each.source for each in outcome.effects if isinstance(each, Set) and each.target == RESULT), None)
    if isinstance(source, int):
        return source
    if isinstance(source, Path):
        value = before.get(source, 0)
        decided = known == NULL or not known.admits(0)
        return value if not decided or assume(state, value, "==" if known == NULL else "!=", 0) else None
    if known.low == known.high and source is None:
        return int(known.low)
    value = _new_result(state, application, source or New(False))
    if isinstance(value, Ref) and known != (POINTER if invocation.returns_pointer else ANY):
        state.facts[value.symbol] = known
    return value


def _new_result(state: State, application: Application, new: New) -> Value:
    invocation, held = application.invocation, application.signature.result
    variable = new.share if isinstance(new.share, str) else held.name if isinstance(held, Variable) else ""
    containers = _arguments_holding(state, application, variable)
    slot = application.instance.slot(variable) if containers else None
    if slot and isinstance(new.share, str):
        event = application.event(Verb.REMOVE, containers[0].symbol.label)
        if not invocation.used:
            elements.remove(state, containers[0], slot, False, event)
            return 0
        elements.note_removed(state, containers[0].symbol, slot, event)
    variables = _element_variables(held)
    if (
        variables
        and not application.inferred
        and all(list(application.containers(name)) == [RETURN] for name in variables)
    ):
        new = New(new.share, new.family, blank=not _is_filled(application, variables))
    value = create(
        state, invocation, "result", new, application.amount(state, new.share), invocation.shape, application.name
    )
    if slot and invocation.returns_pointer:
        _came_from(state, value.symbol, containers[0], slot, peeked=new.share is False)
    return value


def _came_from(state: State, element: Symbol, container: Ref, slot: Slot, peeked: bool) -> None:
    element.slot, element.family = slot, state.frame.knowledge.family_in(slot)
    if peeked:
        state.amend(element, element_of=(container.symbol, slot))


def _is_filled(application: Application, variables: list[str]) -> bool:
    effects = (effect for outcome in application.signature.outcomes for effect in outcome.effects)
    return any(isinstance(effect, Take) and effect.share in variables for effect in effects)


def create(
    state: State, invocation: Invocation, key: Hashable, new: New, amount: Linear, shape: Shape, maker: str
) -> Ref:
    """An object or a number that a call makes known."""
    origin = Origin.UNKNOWN if new.share is None else Origin.BORROWED if amount == ZERO else Origin.ALLOCATED
    at, pointer, ledger = invocation.at, invocation.returns_pointer, state.frame.ledger
    identity = (invocation.site, key, new.family)
    symbol = state.fresh(identity, origin, at, shape, pointer=pointer, maker=maker, family=new.family)
    if new.share is None:
        amount = ledger.variable(identity)
        ledger.require(
            ONE.minus(amount), Priority.UNKNOWN, Reason(Rule.RESULT_OWNED, Event(Verb.IGNORE, at, callee=maker), symbol)
        )
    if amount != ZERO or new.blank:
        state.accounts[symbol] = Account(amount, blank=new.blank, lost=Event(Verb.IGNORE, at, callee=maker))
    return Ref(symbol)


def _set(state: State, application: Application, effect: Set, before: dict[Path, Value], result: Value) -> None:
    cell, source, frame = _address(effect.target), effect.source, state.frame
    address = before[cell] if cell in before else application.resolve(state, cell, result)
    if not isinstance(address, Ref) or state.is_null(address):
        return
    invocation = application.invocation
    held = frame.layout.type_of(field) if cell.steps and (field := address.field) else None
    held = held or (None if cell.steps else invocation.pointee(cell.root))
    pointer = held is None or _is_pointer(held)
    if isinstance(source, New):
        shape = frame.slot_at(address).target
        kind = Invocation(invocation.site, invocation.at, [], [], [], shape, pointer, True)
        value: Value = create(
            state, kind, cell, source, application.amount(state, source.share), shape, application.name
        )
        if isinstance(value, Ref) and value.symbol.address is None:
            value.symbol.locate(address)
        if source.share is False and address.field and frame.held_at(address, pointer) == ONE and application.inferred:
            state.note(value.symbol, application.event(Verb.RELEASE))  # it was left dangling
        match application.signature.parameters[cell.root].type if cell.root >= 0 and not cell.steps else None:
            case Pointer(Variable(name)) if isinstance(value, Ref) and (
                holders := _arguments_holding(state, application, name)
            ):
                _came_from(state, value.symbol, holders[0], application.instance.slot(name), source.share is False)
    elif isinstance(source, Path):
        value = before[source] if source in before else application.resolve(state, source, result)
    else:
        value = source
    memory.store(state, address, value, pointer, application.event(Verb.OVERWRITE))
