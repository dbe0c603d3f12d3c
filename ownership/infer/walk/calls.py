"""Calls: each outcome of the callee's signature that can happen gives one state."""

from dataclasses import dataclass

from msgspec.structs import replace

from ownership.infer.knowledge import Summary
from ownership.infer.structure.schemes import Instance, instantiate
from ownership.infer.structure.shapes import CALLBACK, Shape, Slot
from ownership.infer.walk import effects, elements, lifetime, memory
from ownership.infer.walk.effects import Application, Invocation
from ownership.infer.walk.ledger import WEIGHTY, Priority, Reason, Rule
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Value, Verb
from ownership.ir.operations import Call, FunctionAddress, Global, Operand
from ownership.ir.types import Location, plain_name
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.vocabulary import (
    Action,
    Callback,
    Destroyer,
    Elements,
    New,
    Owns,
    Path,
    Pointer,
    SameOwnership,
    SpecType,
    Variable,
)

MOST_TARGETS = 6
"""A call that may behave in more ways than this is treated as unknown."""

Result = tuple[State, Value]


def call(state: State, operation: Call) -> list[Result]:
    invocation = Invocation(
        site=(id(operation),),
        at=operation.at,
        operands=[argument.value for argument in operation.arguments],
        arguments=[state.value(argument.value) for argument in operation.arguments],
        types=[argument.type for argument in operation.arguments],
        shape=state.frame.own.results.get((id(operation),)) or Shape(),
        returns_pointer=operation.returns.is_data_pointer,
        used=operation.result is not None,
        into=None if operation.into is None else state.value(operation.into),
    )
    return _invoke(state, operation.callee, invocation)


def _invoke(state: State, callee: Operand, invocation: Invocation) -> list[Result]:
    frame, pointer = state.frame, state.value(callee)
    if isinstance(pointer, FunctionAddress):
        names = [frame.program.resolve(pointer.name, frame.function)]
    elif isinstance(pointer, Ref) and (slots := pointer.symbol.shape.find().views.get(CALLBACK)):
        return [_call_parameter(state, pointer, slots, invocation)]
    else:
        names = list(frame.own.instances.get(invocation.site, ()))
    behaviours: dict[object, tuple[str, Summary]] = {}
    for name in names:
        if summary := frame.knowledge.summary(name):
            behaviours.setdefault(summary.signature.outcomes, (name, summary))
    if not behaviours or len(behaviours) > MOST_TARGETS:
        known = plain_name(names[0]) if len(names) == 1 else ""
        _forget_written(state, names, invocation)
        return [_call_unknown(state, known, invocation)]
    _forget_written(state, names, invocation)
    results = []
    for position, (name, summary) in enumerate(behaviours.values(), 1):
        results += _apply(state if position == len(behaviours) else state.fork(), name, summary, invocation)
    return results


def _apply(state: State, name: str, summary: Summary, invocation: Invocation) -> list[Result]:
    frame, signature = state.frame, summary.signature
    instances = frame.own.instances.setdefault(invocation.site, {})
    if name not in instances:
        instances[name] = instantiate(signature, frame.shapes)
    application = Application(
        invocation, signature, instances[name], plain_name(name), frame.program.spec(name) is None
    )
    _Types(state, application).require()
    footprint = frame.knowledge.structure.graph.footprints.get(name)
    if footprint and signature.variadic and footprint.reads_variadic_pointers:
        for value in invocation.arguments[len(signature.parameters) :]:
            state.cast_doubt(value, application.event(Verb.PASS_UNKNOWN))
    results = []
    for position, outcome in enumerate(signature.outcomes, 1):
        branch = state if position == len(signature.outcomes) else state.fork()
        if not effects.admits(branch, application, outcome):
            continue
        for effect in outcome.effects:
            if isinstance(effect, Elements) and effect.action is Action.DRAIN and isinstance(effect.by, Path):
                _visit(branch, application, effect, effect.by.root)
        elements.refill(branch, summary.stirred)
        result = effects.apply(branch, application, outcome)
        if result is None:
            continue
        if summary.stirred:
            statics = [Ref(symbol) for symbol in branch.accounts if symbol.origin is Origin.STATIC]
            memory.stir(
                branch, summary.stirred, memory.reachable(branch, [*invocation.arguments, *statics]), invocation.at
            )
        frame.stirred |= summary.stirred
        results.append((branch, result))
    return results


@dataclass
class _Types:
    """The constraints that a signature's types put on one call, whatever the outcome."""

    state: State
    application: Application

    def require(self) -> None:
        frame, application = self.state.frame, self.application
        instance = application.instance
        for slot, owns in instance.demands:
            self._equate(slot, frame.owns(slot), ONE if owns else ZERO)
        for clause in application.signature.where:
            slot = instance.slot(clause.variable)
            match clause:
                case Owns(owns=owns) if owns or not application.drops(clause.variable):
                    self._equate(slot, frame.owns(slot), ONE if owns else ZERO)
                case SameOwnership(other=other):
                    self._equate(slot, frame.owns(slot), frame.owns(instance.slot(other)))
                case Destroyer(by=Path(root)):
                    _run_callback(self.state, application, root, {0: (slot, frame.destroys(slot))})
                case Destroyer(by=bool(releases)):
                    self._equate(slot, frame.destroys(slot), ONE if releases else ZERO)
        for position, parameter in enumerate(application.signature.parameters):
            if isinstance(parameter.type, Callback) and (handed := self._handed(position, parameter.type, instance)):
                _run_callback(self.state, application, position, handed)

    def _handed(self, position: int, callback: Callback, instance: Instance) -> dict[int, tuple[Slot, Linear]]:
        """The callback's arguments that carry ownership, by position. Its result is at -1."""
        if position >= len(instance.parameters):
            return {}
        slots = instance.parameters[position].find().views.get(CALLBACK, [])
        parts = enumerate(zip((callback.result, *callback.parameters), slots, strict=False), -1)
        return {place: (slot.find(), self.state.frame.owns(slot)) for place, (part, slot) in parts if _may_own(part)}

    def _equate(self, slot: Slot, actual: Linear, demanded: Linear) -> None:
        priority = Priority.SIGNATURE if self.application.inferred else Priority.SPEC
        event = self.application.event(Verb.CALL_BACK)._replace(slot=slot.find())
        if self._fills(slot.find()):  # elements that own, put in a container that does not, are lost
            reason, remainder = Reason(Rule.ELEMENTS_ADDED, event), demanded.minus(actual)
        else:
            reason, remainder = Reason(Rule.ELEMENT_TYPE, event), actual.minus(demanded)
        self.state.frame.ledger.require(remainder, priority, reason, WEIGHTY)

    def _fills(self, slot: Slot) -> bool:
        application = self.application
        changes = {
            effect.action
            for outcome in application.signature.outcomes
            for effect in outcome.effects
            if isinstance(effect, Elements) and application.instance.slot(effect.variable) is slot
        }
        views = application.instance.result.find().views
        returned = any(each.find() is slot for slots in views.values() for each in slots)
        return Action.DRAIN not in changes and (returned or Action.FILL in changes)


def _may_own(held: SpecType) -> bool:
    return (isinstance(held, Variable) and held.owns is not False) or (isinstance(held, Pointer) and bool(held.owns))


def _visit(state: State, application: Application, effect: Elements, position: int) -> None:
    """A callback sees every element, and may take them."""
    slot, invocation = application.instance.slot(effect.variable), application.invocation
    container = state.object_of(application.resolve(state, effect.path))
    callback = application.signature.parameters[position].type
    if container is None or not isinstance(callback, Callback):
        return
    places = [place for place, part in enumerate(callback.parameters) if getattr(part, "name", "") == effect.variable]
    taken = state.frame.ledger.variable((invocation.site, effect))
    spent = _run_callback(state, application, position, dict.fromkeys(places[:1] or [0], (slot, taken)))
    elements.take(state, container, slot, taken if spent is None else spent, application.event(Verb.RELEASE), True)


def _run_callback(
    state: State, application: Application, position: int, handed: dict[int, tuple[Slot, Linear]]
) -> Linear | None:
    """Try a callback on stand-ins for the elements, to ask that it take just what they own.

    Returns what it took of the first, if that is the same known amount however it ends.
    """
    invocation, trial = application.invocation, state.fork()
    if position >= len(invocation.operands):
        return None
    site, at, callee = (*invocation.site, position), invocation.at, invocation.operands[position]
    pointer = trial.value(callee)
    name = plain_name(pointer.name) if isinstance(pointer, FunctionAddress) else ""
    event = Event(Verb.CALL_BACK, at, name, application.name)
    arguments: list[Value] = []
    for place in range(max(handed) + 1):
        arguments.append(_stand_in(trial, (site, place), *handed[place], event) if place in handed else 0)
    results: list[Result] = [(trial, 0)]
    if not trial.is_null(pointer):
        shape = handed[-1][0].target if -1 in handed else Shape()
        inner = Invocation(site, at, [], arguments, [], shape, returns_pointer=-1 in handed, used=True)
        results = _invoke(trial, callee, inner)
    spent = set()
    for after, result in results:
        if -1 in handed:
            after.move(result, ZERO.minus(handed[-1][1]), event._replace(verb=Verb.STORE, slot=handed[-1][0]))
        for place, value in enumerate(arguments):
            if isinstance(value, Ref) and place == min(handed):
                spent.add(handed[place][1].minus(after.account(value.symbol).balance))
        for symbol in [symbol for symbol in after.accounts if symbol not in state.accounts]:
            if symbol.origin is not Origin.ENTRY:
                lifetime.settle(after, symbol, at)
    return spent.pop() if len(spent) == 1 and spent <= {ZERO, ONE} else None


def _stand_in(state: State, key: object, slot: Slot, owned: Linear, event: Event) -> Ref:
    symbol = state.fresh((key, slot), Origin.HANDED, event.at, slot.target)
    symbol.family = state.frame.knowledge.family_in(slot)
    state.amend(symbol, balance=owned, lost=event._replace(slot=slot))
    state.facts[symbol] = effects.NOT_NULL
    return Ref(symbol)


def _call_parameter(state: State, callback: Ref, slots: list[Slot], invocation: Invocation) -> Result:
    """A callback takes what the type of its parameter says, which each caller settles for itself."""
    frame, event = state.frame, Event(Verb.OFFER, invocation.at, callee=callback.symbol.label)
    for position, (value, slot) in enumerate(zip(invocation.arguments, slots[1:], strict=False)):
        pointee = invocation.pointee(position)
        if isinstance(value, Ref) and value.symbol.pointer and not value.steps and not (pointee and pointee.const):
            if value.symbol.origin not in (Origin.STACK, Origin.STATIC):
                _pass_to_callback(state, value, slot.find(), event)
    _forget_written(state, [], invocation)
    amount = frame.owns(slots[0]) if invocation.returns_pointer else ZERO
    return state, effects.create(state, invocation, "result", New(False), amount, invocation.shape, event.callee)


def _pass_to_callback(state: State, value: Ref, slot: Slot, event: Event) -> None:
    """A callback that is given the same pointer twice cannot be one that takes it."""
    frame, taken = state.frame, state.frame.owns(slot)
    if (slot.variable, -1) in state.account(value.symbol).balance.terms:
        frame.ledger.require(taken, Priority.SPEC, Reason(Rule.ELEMENT_TYPE, event._replace(slot=slot)))
        frame.ruled_out.add(slot.variable)
        state.amend(value.symbol, balance=state.account(value.symbol).balance.plus(Linear.of(slot.variable)))
    else:
        state.move(value, ZERO.minus(taken), event)


def _call_unknown(state: State, name: str, invocation: Invocation) -> Result:
    """It may keep anything that it could write to, and the caller may have to release whatever comes out."""
    event = Event(Verb.PASS_UNKNOWN, invocation.at, callee=name)
    for position, value in enumerate(invocation.arguments):
        pointee = invocation.pointee(position)
        if not isinstance(value, Ref) or (pointee and pointee.const) or _is_declared_const(state, name, position):
            continue
        if pointee and pointee.is_data_pointer and not state.frame.is_element(state.frame.normal(value)):
            _replace_unknown(state, value, pointee.target is not None and pointee.target.const, invocation, event)
            continue
        for symbol in memory.reachable(state, [value]):
            state.cast_doubt(Ref(symbol), event)
    unsure = New(None if invocation.returns_pointer and not _returns_const(state, name) else False)
    return state, effects.create(state, invocation, "result", unsure, ZERO, invocation.shape, name)


def _replace_unknown(state: State, address: Ref, const: bool, invocation: Invocation, event: Event) -> None:
    """An out-parameter of an unknown function."""
    if (old := state.cells.get(address)) is not None:
        state.cast_doubt(old, event)
    shape = state.frame.slot_at(address).target
    pointers = replace(invocation, returns_pointer=True)
    new = effects.create(state, pointers, address, New(False if const else None), ZERO, shape, event.callee)
    memory.store(state, address, new, True, event._replace(verb=Verb.OVERWRITE))


def _is_declared_const(state: State, name: str, position: int) -> bool:
    declared = state.frame.program.declarations.get(name)
    target = declared.parameters[position].target if declared and position < len(declared.parameters) else None
    return target is not None and target.const


def _returns_const(state: State, name: str) -> bool:
    declared = state.frame.program.declarations.get(name)
    return declared is not None and declared.returns.target is not None and declared.returns.target.const


def _forget_written(state: State, names: list[str], invocation: Invocation) -> None:
    """Forget the memory that does not own, and that any of these callees may have changed."""
    frame = state.frame
    footprints = [frame.knowledge.structure.graph.footprints.get(name) for name in names]
    foreign = not footprints or None in footprints
    given = [
        value
        for position, value in enumerate(invocation.arguments)
        if isinstance(value, Ref)
        and value.symbol.pointer
        and not ((pointee := invocation.pointee(position)) and pointee.const)
    ]
    if foreign:
        _forget_null_outputs(state, names, given, invocation.at)
    writes = [footprint.writes for footprint in footprints if footprint]
    for cell, value in list(state.cells.items()):
        if cell.field and any(cell.field in written for written in writes) and frame.held_at(cell, True) == ZERO:
            if not isinstance(value, Ref) or state.account(value.symbol).balance == ZERO:
                del state.cells[cell]
    opaque = foreign and not (names and all(map(frame.program.spec, names)))
    reached = memory.reachable(state, list(given)) if opaque else set()
    for cell in list(state.recalled):
        place = cell.field or frame.global_of(cell.symbol)
        if (
            cell.symbol in reached
            or (opaque and isinstance(place, Global))
            or any(place in written for written in writes)
            or (
                (foreign or not cell.steps or any(None in written for written in writes))
                and _is_given(cell, given, foreign)
            )
        ):
            del state.recalled[cell]


def _is_given(cell: Ref, given: list[Ref], foreign: bool) -> bool:
    """A function of the program that writes through a bare pointer changes that cell, not the members of a record."""
    if foreign:
        return any(cell.symbol is value.symbol and cell.fields[: len(value.fields)] == value.fields for value in given)
    return any(cell.symbol is value.symbol and cell.fields == value.fields for value in given)


def _forget_null_outputs(state: State, names: list[str], given: list[Ref], at: Location) -> None:
    """A function that only borrows may still set a pointer through its argument, as parsers set `end`."""
    specs = [state.frame.program.spec(name) for name in names]
    if all(spec and not any(outcome.effects for outcome in spec.outcomes) for spec in specs):
        for address in given:
            for cell in state.cells_in(address):
                if isinstance(state.cells[cell], int):
                    slot = state.frame.slot_at(cell)
                    state.cells[cell] = Ref(state.fresh((at, cell), Origin.NOTHING, at, slot.target))
