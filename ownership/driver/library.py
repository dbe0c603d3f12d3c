"""Inferred signatures as a spec file, with which a library's users need not have its source."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import astuple, replace

from ownership.driver.listings import chosen
from ownership.driver.pipeline import Analysis
from ownership.infer.export.library import interface
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Duty, Function
from ownership.program.link import Program
from ownership.spec.loader import load
from ownership.spec.printer import format_specs
from ownership.spec.vocabulary import Specs

_T = TypeVar("_T")
_FOLDERS = re.compile(r"(?<=[@ ])/.*/")


def signatures(analysis: Analysis, name: str | None) -> str:
    """It repeats the user's specs of the library, so that it loads without them."""
    program, inference, shipped = analysis.program, analysis.inference, load()
    specs = Specs(
        containers=_beyond(program.specs.containers, shipped.containers),
        families=_beyond(program.specs.families, shipped.families),
    )
    if name is not None:
        functions, inferred = chosen(analysis, inference.signatures, name), inference.signatures
    else:
        assert inference.knowledge is not None
        everything = chosen(analysis, [*inference.signatures, *inference.specified], None)
        functions = [each for each in everything if _is_exported(each, program)]
        inferred, fields = interface(inference.knowledge, [each.name for each in functions])
        specs.fields = {each.name: each for each in _portable(tuple(fields.values()))}
    bearers = Counter(map(plain_name, program.functions.keys() | program.declarations.keys()))
    for function in functions:
        if signature := program.spec(function.name) or inferred.get(function.name):
            title = _title(function.name, bearers)
            specs.signatures[title] = replace(_portable(signature), name=title)
            if name is None and function.name in inferred:  # one that is asked for by name is there to be edited
                specs.inferred |= {title}
    return format_specs(specs)


def _is_exported(function: Function, program: Program) -> bool:
    """A name with several definitions is not the library's, but that of the programs in its build."""
    is_private = "@/" in function.name or function.name in program.rivals or function.name == "main"
    return not is_private and function.duty is not Duty.DISPATCH


def _title(name: str, bearers: Counter[str]) -> str:
    """A plain name reads best, but a spec under it would apply to every function that shares it."""
    return plain_name(name) if bearers[plain_name(name)] == 1 else _FOLDERS.sub("", name)


def _portable(value: Any) -> Any:
    """With every file named without its folder, so that the text is the same wherever the library was built."""
    if isinstance(value, Struct):
        return type(value)(*map(_portable, astuple(value)))
    if isinstance(value, tuple):
        return Field(*map(_portable, value)) if isinstance(value, Field) else tuple(map(_portable, value))
    return _FOLDERS.sub("", value) if type(value) is str else value


def _beyond(declared: Mapping[str, _T], shipped: Mapping[str, _T]) -> dict[str, _T]:
    return {name: value for name, value in declared.items() if shipped.get(name) != value}
