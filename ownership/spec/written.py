"""A source type as a spec would write it."""

from ownership.ir.types import Type, TypeKind
from ownership.spec.vocabulary import Named, Pointer, SpecType

_NOISE = {"const", "volatile", "restrict", "enum"}


def as_written(declared: Type) -> SpecType:
    if declared.kind is TypeKind.RECORD:
        return Named(declared.record)
    if declared.target is None:
        return Named(" ".join(word for word in declared.spelling.split() if word not in _NOISE) or "int")
    if declared.target.kind is TypeKind.FUNCTION:
        return Pointer(Named("void"))
    return Pointer(as_written(declared.target))
