"""The numbers that a function leaves for its callers, where they may say who owns something: `*must_free = 1;`."""

from collections.abc import Iterator

from ownership.infer.boundary.outcome import OutcomeBuilder
from ownership.infer.walk.conditions import masked
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.values import Origin, Ref, Symbol, Value
from ownership.infer.walk.walker import Exit
from ownership.ir.types import TypeKind
from ownership.ir.units import Duty
from ownership.spec.vocabulary import RETURN, Path, Set, Step


def flags_set(builder: OutcomeBuilder) -> list[Set]:
    """The effects that set flags in one outcome."""
    frame, found = builder.frame, list(builder.case.flags)
    # A thunk tells callers nothing of members, and a destructor leaves none.
    if not builder.case.throws and frame.function.duty not in (Duty.DISPATCH, Duty.DESTROY):
        found += (*_of_this(builder), *_out_flags(builder), *_deciders(builder))
    return list(dict.fromkeys(found))


def _of_this(builder: OutcomeBuilder) -> Iterator[Set]:
    """The flags that a method leaves in its object, such as `this->owns = true`, if every exit agrees on them."""
    frame = builder.frame
    if frame.function.duty is Duty.NONE or not frame.parameters:
        return
    # A count's later changes are in the balances, so callers need only the value that it starts with.
    contents = [frame.seen.writes.initial_counts | exit.state.cached for exit in builder.all_exits if not exit.raised]
    for cell, value in contents[0].items():
        type_ = frame.layout.type_of(cell.field) if cell.field and cell.symbol is frame.parameters[0] else None
        if type_ is None or type_.kind is not TypeKind.NUMBER or cell.indexed:
            continue
        if any(other.get(cell) != value for other in contents):
            continue
        target = Path(0, (*cell.fields, Step.LOAD))
        if isinstance(value, int) and value in (0, 1):
            yield Set(target, value)
        elif isinstance(value, Ref) and value.symbol in frame.parameters and type_.spelling.endswith("bool"):
            assert value.symbol.path is not None
            yield Set(target, value.symbol.path)


def _out_flags(builder: OutcomeBuilder) -> Iterator[Set]:
    """The out-parameters that every exit of the case sets to true, or every exit to false."""
    frame = builder.frame
    for position, (parameter, type_) in enumerate(zip(frame.parameters, frame.function.parameter_types, strict=False)):
        # A length is unsigned, and says nothing of who owns.
        target = type_.target if type_.is_data_pointer else None
        if (
            target
            and target.kind is TypeKind.NUMBER
            and (not target.unsigned or target.spelling.lower().endswith("bool"))
        ):
            present = (exit.state for exit in builder.exits if not exit.state.is_absent(parameter))
            values = {state.cached.get(Ref(parameter)) for state in present}
            if values in ({0}, {1}):
                yield Set(Path(position, (Step.LOAD,)), int(values == {1}))


def _deciders(builder: OutcomeBuilder) -> Iterator[Set]:
    """The deciders that the function sets in an argument or in a new result, and the counts that it resets."""
    frame, first = builder.frame, builder.exits[0]
    for cell, value in first.state.cached.items():
        root = _root(frame, first, cell.symbol) if cell.steps and not cell.indexed else None
        source = None if root is None else _source(frame, value)
        if root is None or source is None or cell.field is None:
            continue
        is_reset = root != RETURN and source in (0, 1) and cell.field in frame.knowledge.numbers.refcounts
        if not (is_reset or cell.field in frame.knowledge.numbers.deciders):
            continue
        holders = (
            exit.state.object_of(exit.value if cell.symbol.path is None else Ref(cell.symbol)) for exit in builder.exits
        )
        pairs = zip(builder.exits, holders, strict=True)
        if all(exit.state.cached.get(Ref(holder, cell.steps)) == value for exit, holder in pairs if holder):
            yield Set(Path(root, (*cell.fields, Step.LOAD)), source)


def _root(frame: Frame, exit: Exit, holder: Symbol) -> int | None:
    """The position of the parameter that points to `holder`, or RETURN if it is the result."""
    if holder.path:
        return None if holder.path.steps or frame.is_passed_by_value(holder) else holder.path.root
    return RETURN if exit.value == Ref(holder) and holder.origin is Origin.ALLOCATED else None


def _source(frame: Frame, value: Value) -> int | Path | None:
    """A number as callers know it: a constant or an argument. One that is cut short is taken to fit: `mode & 3`."""
    if not isinstance(value, Ref):
        return value if isinstance(value, int) else None
    number, mask = masked(frame, value.symbol)
    return number.path if number in frame.parameters and not number.pointer and not mask & (mask + 1) else None
