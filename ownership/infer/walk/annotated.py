"""What annotations say of a function's parameters and result. These amounts are given, and not solved for."""

from ownership.infer.walk.frame import Frame
from ownership.infer.walk.values import Ref, Symbol
from ownership.ir.operations import Global
from ownership.ir.units import Duty
from ownership.spec.annotations.words import NOTHING, Said, Terms, Word
from ownership.spec.vocabulary import Path


def output(frame: Frame, target: Path) -> Said | None:
    """The annotation that says whether the result owns, or what is left in an `out` parameter."""
    return frame.contract.stance(target) if frame.contract else None


def applies_to(frame: Frame, annotation: Said, family: str | None) -> bool:
    """Whether an annotation counts for an object of this family.

    `dependent`, which says that a pointer does not own, is ignored for resources such as files: Splint's library puts
    it on the result of `fopen`, which must be closed all the same.
    """
    known = frame.program.specs.families.get(family or "")
    return not (annotation.word is Word.DEPENDENT and known and known.resource)


def argument(frame: Frame, symbol: Symbol) -> Terms:
    """The annotations on `symbol`, if it is a parameter."""
    return frame.contract.on(symbol.path) if frame.contract and symbol.path and symbol in frame.parameters else NOTHING


def is_taken(frame: Frame, symbol: Symbol) -> bool:
    """Whether `symbol` is a parameter whose annotation says that the function takes ownership of it."""
    annotation = argument(frame, symbol).stance
    return annotation is not None and annotation.owns


def undefined_globals(frame: Frame) -> list[Symbol]:
    """The globals that the function's annotation marks `undef`, as having no value on entry."""
    return [frame.variable(Global(name)) for name in frame.program.undefined_globals(frame.function)]


def is_occupied(frame: Frame, cell: Ref) -> bool:
    """Whether an annotation or a convention lets a member or a global be taken to hold something on entry."""
    if frame.contract and frame.contract.is_in_use and cell.symbol in frame.parameters[:1] and not cell.indexed:
        return True
    annotation = frame.knowledge.stated.annotations.get(frame.slot_at(cell).find())
    if annotation is None or not annotation.owns or cell.indexed or frame.function.duty is Duty.CONSTRUCT:
        return False
    if (variable := frame.global_of(cell.symbol)) is None:
        # `in` and `temp` promise a fully defined argument, and `out`, `partial` and `reldef` withdraw that.
        terms = argument(frame, cell.symbol)
        return bool(terms.find(Word.IN, Word.TEMP)) and not terms.find(Word.OUT, Word.PARTIAL, Word.RELDEF)
    name, graph = frame.function.name, frame.knowledge.structure.graph
    if name == "main":  # nothing has filled the global yet
        return False
    # No signature tells of a global, so a callee that writes it may have emptied it.
    return (cell.field or variable) not in graph.footprints.writes(*graph.callees[name])
