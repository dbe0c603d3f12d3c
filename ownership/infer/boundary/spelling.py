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


def as_written(signature: Signature, function: Function, layout: Layout, abroad: bool = False) -> Signature:
    """One that is to be read `abroad` keeps the marks of private records, which another program may have too."""
    short_name: Callable[[str], str] = str if abroad else layout.short_name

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
    # The members of a pack share one name, and so do unnamed parameters.
    names = Counter(each.name for each in written.parameters)
    parameters = (each if names[each.name] == 1 else replace(each, name="") for each in written.parameters)
    return replace(written, parameters=tuple(parameters))


def _unqualified(path: Path, held: Type | None, layout: Layout, short_name: Callable[[str], str]) -> Path:
    steps: list[Field | Step | int] = []
    for step in path.steps:
        if isinstance(step, Field):
            implied = held is not None and held.innermost.record == step.record
            steps.append(Field("" if implied else short_name(step.record), step.name))
            held = layout.type_of(step)
        else:
            steps.append(step)
            held = held.innermost.target if held and step is Step.LOAD else held
    return Path(path.root, tuple(steps))
