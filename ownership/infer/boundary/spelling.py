"""An inferred signature as a person would write it, without the qualifiers that its types make needless."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import Function
from ownership.program.layout import Layout
from ownership.spec.vocabulary import RETURN, Named, Path, Signature, Step


def as_written(signature: Signature, function: Function, layout: Layout, for_export: bool = False) -> Signature:
    """Shorten a signature's names. With `for_export`, private records stay qualified, as a user's may share a name."""
    short_name: Callable[[str], str] = str if for_export else layout.short_name

    def respell(value: Any) -> Any:
        if isinstance(value, Path):
            root = function.returns if value.root == RETURN else function.parameter_types[value.root]
            return _unqualified(value, root if root.kind is TypeKind.RECORD else root.target, layout, short_name)
        if isinstance(value, Named) and not value.arguments:
            return Named(short_name(value.name))
        if isinstance(value, Struct):
            return type(value)(**{name: respell(part) for name, part in asdict(value).items()})
        return tuple(map(respell, value)) if isinstance(value, tuple) else value

    written: Signature = respell(signature)
    # A name that several parameters share is left out, as for a C++ parameter pack or for unnamed parameters.
    names = Counter(parameter.name for parameter in written.parameters)
    parameters = (
        parameter if names[parameter.name] == 1 else replace(parameter, name="") for parameter in written.parameters
    )
    return replace(written, parameters=tuple(parameters))


def _unqualified(path: Path, type_: Type | None, layout: Layout, short_name: Callable[[str], str]) -> Path:
    """An access path without the record names that follow from the types, where `type_` is that of its root."""
    steps: list[Field | Step | int] = []
    for step in path.steps:
        if isinstance(step, Field):
            implied = type_ is not None and type_.innermost.record == step.record
            steps.append(Field("" if implied else short_name(step.record), step.name))
            type_ = layout.type_of(step)
        else:
            steps.append(step)
            type_ = type_.innermost.target if type_ and step is Step.LOAD else type_
    return Path(path.root, tuple(steps))
