"""Inferred signatures as a spec file, with which a library's users need not have its source."""

from collections.abc import Mapping
from typing import TypeVar

from msgspec.structs import replace

from ownership.driver.listings import chosen
from ownership.driver.pipeline import Analysis, analyse
from ownership.driver.settings import Drafting, Progress, Settings
from ownership.driver.spec_suggest import drafts_as_specs
from ownership.infer.export.library import interface
from ownership.ir.units import Duty, Function
from ownership.program.link import Program
from ownership.spec.loader import shipped_with
from ownership.spec.printer import format_specs
from ownership.spec.vocabulary import Specs

_T = TypeVar("_T")


def analysed(settings: Settings, progress: Progress) -> Analysis:
    """A library's users have no bodies to draft from, so its drafts are taken as if they had been written."""
    analysis = analyse(settings._replace(drafting=Drafting.FIND), progress)
    trusted = [each for each in analysis.containers if each.is_confident]
    if not trusted:
        return analysis
    specs, drafts = analysis.program.specs, drafts_as_specs(analysis, trusted)
    specs = replace(
        specs,
        signatures=specs.signatures | drafts.signatures,
        containers=specs.containers | drafts.containers,
        shipped=specs.shipped - drafts.signatures.keys(),
    )
    return analyse(settings._replace(drafting=Drafting.OFF), progress, specs=specs)


def signatures(analysis: Analysis, name: str | None) -> str:
    """It repeats the user's specs of the library, so that it loads without them."""
    program, inference = analysis.program, analysis.inference
    shipped = shipped_with(program.specs.libraries)
    specs = Specs(
        containers=_beyond(program.specs.containers, shipped.containers),
        families=_beyond(program.specs.families, shipped.families),
    )
    if name is not None:
        functions, inferred = chosen(analysis, inference.signatures, name), inference.signatures
    else:
        assert inference.inferrer is not None
        everything = chosen(analysis, [*inference.signatures, *inference.specified], None)
        functions = [each for each in everything if _is_exported(each, program)]
        inferred, fields = interface(inference.inferrer, [each.name for each in functions])
        specs.fields = {each.name: each for each in program.data_titles.titled(tuple(fields.values()), for_export=True)}
    known = {each.name: found for each in functions if (found := program.spec(each.name) or inferred.get(each.name))}
    for linked, found in known.items():
        signature = program.titled(linked, found, for_export=name is None)
        specs.signatures[signature.name] = signature
        if name is None and linked in inferred:  # one that is asked for by name is there to be edited
            specs.inferred |= {signature.name}
    return format_specs(specs)


def _is_exported(function: Function, program: Program) -> bool:
    """A name with several definitions is not the library's, but that of the programs in its build."""
    is_private = "@/" in function.name or function.name in program.rivals or function.name == "main"
    return not is_private and function.duty is not Duty.DISPATCH


def _beyond(declared: Mapping[str, _T], shipped: Mapping[str, _T]) -> dict[str, _T]:
    return {name: value for name, value in declared.items() if shipped.get(name) != value}
