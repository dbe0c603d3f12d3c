"""Code outside a container's routines may use its members. Each such use becomes a call that says what it does."""

from typing import NamedTuple

from msgspec.structs import replace

from ownership.containers.applying.emitter import UNTYPED, Emitter
from ownership.containers.design import Design
from ownership.containers.drafting.habits import Habits
from ownership.containers.fates import Fates, Use
from ownership.containers.source import Source, destination, is_indirect
from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Argument,
    Assign,
    Branch,
    Call,
    Compute,
    Copy,
    Load,
    Local,
    Member,
    Offset,
    Operand,
    Operation,
    Return,
    Store,
)
from ownership.ir.types import Field, Location, Type, TypeKind
from ownership.ir.units import Function
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import (
    RESULT,
    Action,
    Callback,
    Clause,
    Destroyer,
    Effect,
    Elements,
    Escape,
    Named,
    New,
    Outcome,
    Parameter,
    Path,
    Pointer,
    Set,
    Signature,
    SpecType,
    Take,
    Test,
    Variable,
)

_POINTER = Type(TypeKind.POINTER, "void *", Type(TypeKind.VOID, "void"))
_IT = Path(0)


class Anchor(NamedTuple):
    """The outermost pointer in an expression that is the container, or one of its nodes."""

    value: Operand
    record: str


class Place(NamedTuple):
    anchor: Anchor
    field: Field
    loaded: bool = False  # it is the member's value, and not its address
    step: int | None = None  # how the size that indexes it has just moved; 0 if it is the size itself


class MemberUses:
    """Rewrites one function."""

    def __init__(self, source: Source, fates: Fates, design: Design, habits: Habits, emit: Emitter) -> None:
        self._source, self._fates, self._design, self._habits, self._emit = source, fates, design, habits, emit
        self._places: dict[Operand | None, Place] = {}
        self._sizes: dict[Operand, int] = {}  # the registers that hold a counter, or one more or less
        self._fresh: set[Operand | None] = set()
        self._peeked: set[Operand] = set()
        self._out: list[Operation] = []

    def rewrite(self, function: Function) -> None:
        self._function = function
        for number in Flow(function).order:
            block, self._out = function.blocks[number], []
            self._terminator = block.terminator
            for operation in block.operations:
                self._operation(operation)
            if isinstance(end := block.terminator, Return):
                block.terminator = replace(end, value=None if end.value is None else self._let_go(end.at, end.value))
            block.operations = self._out

    def _operation(self, operation: Operation) -> None:
        match operation:
            case Member() if operation.field.record in self._design.records:
                outer = self._places.get(operation.base) if _is_temporary(operation.base) else None
                anchor = outer.anchor if outer else Anchor(operation.base, operation.field.record)
                self._places[operation.result] = Place(anchor, operation.field, step=outer and outer.step)
            case Offset() if place := self._places.get(operation.base):
                self._places[operation.result] = place._replace(step=self._sizes.get(operation.index))
            case Compute(operator="+" | "-", operands=(first, int(amount))) if first in self._sizes:
                self._sizes[operation.result] = amount if operation.operator == "+" else -amount
            case Assign():
                operation = self._assign(operation)
            case Load() if place := self._places.get(operation.address):
                return self._load(operation, place)
            case Store() if place := self._places.get(operation.address):
                return self._store(operation, place)
            case Store():
                operation = replace(operation, source=self._let_go(operation.at, operation.source))
            case Copy(source=None) if operation.type.record in self._design.holders:
                self._disarm(operation)
            case Copy() if operation.type.record in self._design.records and operation.source is not None:
                self._copy(operation)
            case Call():
                operation = self._call(operation)
        self._out.append(operation)
        return None

    def _is_cell(self, place: Place) -> bool:
        return place.field in self._design.variables and place.loaded == is_indirect(self._source.type_of(place.field))

    def _assign(self, operation: Assign) -> Assign:
        if (place := self._places.get(operation.source)) and self._is_cell(place):
            self._places[operation.result] = place
        for marked in (self._fresh, self._peeked):
            marked.update([operation.result] if operation.source in marked else ())
        if operation.source in self._sizes:
            self._sizes[operation.result] = self._sizes[operation.source]
        return replace(operation, source=self._typed(operation.at, operation.source))

    def _load(self, load: Load, place: Place) -> None:
        if not self._is_cell(place):
            if place.field in self._habits.counters:
                self._sizes[load.result] = 0
            elif load.pointer and (place.field in self._design.variables or self._target(place)):
                self._places[load.result] = Place(place.anchor, place.field, loaded=True)
            self._out.append(load)
            self._note_if_empty(load, place)
            return
        name = self._design.variables[place.field]
        call = self._primitive(load.at, place, [Set(RESULT, New(False))], result=Variable(name))
        self._out.append(replace(call, result=load.result, returns=_POINTER))
        self._peeked.add(load.result)

    def _note_if_empty(self, load: Load, place: Place) -> None:
        """A size or a first node is about to be compared with zero."""
        test = self._terminator
        if (
            isinstance(test, Branch)
            and (test.left, test.right) == (load.result, 0)
            and self._habits.is_measure(place.field)
        ):
            outcomes = (
                Outcome((Test(Path(1), "==", 0),), tuple(self._each(Action.EMPTY))),
                Outcome((Test(Path(1), "!=" if load.pointer else ">", 0),)),
            )
            anchor, held = self._anchor(place.anchor)
            signature = Signature("", (Parameter("", held), Parameter("", UNTYPED)), VOID, outcomes)
            self._out.append(
                self._emit.call(load.at, signature, [anchor, Argument(load.result, self._source.type_of(place.field))])
            )

    def _store(self, store: Store, place: Place) -> None:
        at, field, variables = store.at, place.field, self._design.variables
        hooks = {hook: element for element, hook in (self._habits.switches | self._habits.hooks).items()}
        if self._is_cell(place):
            self._put(store, place)
            return
        if field in hooks:
            held = self._source.type_of(field)
            clause = Destroyer(variables[hooks[field]], Path(1))
            declared = Callback((Variable(clause.variable, False),), VOID) if held.target else Named("int")
            self._out.append(self._primitive(at, place, [], (Argument(store.source, held), declared), where=(clause,)))
        elif field in self._habits.counters and self._sizes.get(store.source) != 1 and not self._design.nodes:
            if store.source != 0 and self._sizes.get(store.source) != -1:  # what is left is anyone's guess
                self._act(at, place, *self._each(Action.EMPTY), *self._each(Action.FILL))
            if store.source != 0:
                self._act(at, place, Escape(_IT))
        elif record := self._target(place) if store.pointer and not isinstance(store.source, int) else None:
            value, anchor = Argument(self._typed(at, store.source), _POINTER), self._anchor(place.anchor)
            store = replace(
                store, source=self._emit.retyped(self._out, at, value, (self._type(record), UNTYPED), anchor)
            )
            if store.source in self._fresh:
                self._act(at, place, *self._each(Action.FILL))
        self._out.append(store)

    def _put(self, store: Store, place: Place) -> None:
        name = self._design.variables[place.field]
        is_new = place.step == 0 or place.anchor.value in self._fresh or isinstance(place.anchor.value, Local)
        effects: list[Effect] = [] if is_new else [Elements(Action.DISPLACE, _IT, name)]
        if store.source in self._peeked and not is_new:  # elements change places
            self._act(store.at, place, Escape(_IT))
        elif store.source != 0:
            given = (Argument(store.source, _POINTER), Variable(name))
            self._out.append(self._primitive(store.at, place, [*effects, Take(Path(1), name)], given))
        elif effects:
            self._act(store.at, place, *effects)

    def _disarm(self, wipe: Copy) -> None:
        for field, hook in (self._habits.switches | self._habits.hooks).items():
            place = Place(Anchor(wipe.target, wipe.type.record), hook)
            self._out.append(
                self._primitive(wipe.at, place, [], where=(Destroyer(self._design.variables[field], False),))
            )

    def _copy(self, copy: Copy) -> None:
        """Both records now lead to the same elements, and either may be the one that goes on."""
        assert copy.source is not None
        record = copy.type.record
        target, source = (
            self._anchor(Anchor(self._typed(copy.at, each), record)) for each in (copy.target, copy.source)
        )
        place = Place(Anchor(target[0].value, record), min(self._design.variables))
        self._out.append(self._primitive(copy.at, place, [*self._each(Action.FILL), Escape(Path(1))], source))

    def _call(self, call: Call) -> Call:
        names = self._source.callees(self._function, call)
        if call.returns.is_data_pointer and any(map(self._fates.allocates, names)):
            self._fresh.add(call.result)
        outsiders = [name for name in names if name not in self._design.routines]
        for position, argument in enumerate(call.arguments):
            use = max((self._fates.of(name, position).use for name in outsiders), default=Use.BORROWS)
            if use is Use.RELEASES and not call.returns.is_data_pointer:
                self._free(call, argument, all(self._fates.of(name, position).family for name in outsiders))
            elif (
                (place := self._places.get(argument.value))
                and self._is_cell(place)
                and not all(map(self._source.program.spec, names))
            ):
                self._act(call.at, place, Escape(_IT))
        arguments = (replace(each, value=self._typed(call.at, each.value)) for each in call.arguments)
        return replace(call, arguments=tuple(arguments))

    def _free(self, call: Call, argument: Argument, is_plain: bool) -> None:
        design, place = self._design, self._places.get(argument.value)
        record = argument.type.target.record if argument.type.target else ""
        if not is_plain:
            return
        if place is None and record in design.core:
            place = Place(Anchor(argument.value, record), min(design.variables))
        if place is None or not (place.field in design.variables or self._target(place)):
            return
        if record in design.nodes:
            self._act(call.at, place, *self._each(Action.STEAL))
        elif not design.nodes and place.loaded:
            self._act(call.at, place, *self._each(Action.ABANDON))

    def _let_go(self, at: Location, value: Operand) -> Operand:
        """A value is stored or returned. If it is the array, the elements go with it."""
        if (place := self._places.get(value)) and self._is_cell(place):
            self._act(at, place, *self._each(Action.EMPTY), Escape(_IT))
        return self._typed(at, value)

    def _typed(self, at: Location, value: Operand) -> Operand:
        """A pointer into the container shares its type variables, from where it leaves the expression."""
        place = self._places.get(value) if _is_temporary(value) else None
        record = self._target(place) if place else None
        if place is None or record is None:
            return value
        held = self._source.type_of(place.field)
        is_address = not place.loaded and held.innermost.target is not None
        declared = (
            Pointer(self._type(record))
            if is_address or (place.loaded and is_indirect(held) and False)
            else self._type(record)
        )
        return self._emit.retyped(
            self._out, at, Argument(value, _POINTER), (UNTYPED, declared), self._anchor(place.anchor)
        )

    def _target(self, place: Place) -> str | None:
        """The container's own record to which a member leads."""
        record = destination(self._source.type_of(place.field)).record
        return record if record in self._design.records and place.field not in self._design.variables else None

    def _each(self, action: Action) -> list[Effect]:
        return [Elements(action, _IT, name) for name in self._design.variables.values()]

    def _act(self, at: Location, place: Place, *effects: Effect) -> None:
        self._out.append(self._primitive(at, place, list(effects)))

    def _type(self, record: str) -> SpecType:
        return Pointer(
            Named(self._source.layout.short_name(record), tuple(map(Variable, self._design.variables.values())))
        )

    def _anchor(self, anchor: Anchor) -> tuple[Argument, SpecType]:
        return Argument(anchor.value, _POINTER), self._type(anchor.record)

    def _primitive(
        self,
        at: Location,
        place: Place,
        effects: list[Effect],
        *others: tuple[Argument, SpecType],
        result: SpecType = VOID,
        where: tuple[Clause, ...] = (),
    ) -> Call:
        passed = [self._anchor(place.anchor), *others]
        parameters = tuple(Parameter("", held) for _, held in passed)
        signature = Signature("", parameters, result, (Outcome((), tuple(effects)),), where)
        return self._emit.call(at, signature, [argument for argument, _ in passed])


def _is_temporary(operand: Operand | None) -> bool:
    return isinstance(operand, str) and operand.startswith("%")
