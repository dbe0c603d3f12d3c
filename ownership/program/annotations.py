"""Give a linked program what its own source says of it."""

from collections.abc import Sequence

from msgspec.structs import replace

from ownership.ir.annotations import Annotations
from ownership.ir.types import Field
from ownership.ir.units import Unit
from ownership.program.link import Program
from ownership.spec.annotations.reader import read_annotations


def annotate(program: Program, units: Sequence[Unit], implicit: bool) -> None:
    """A written spec wins over an annotation."""
    specs, marks = program.specs, [_as_linked(unit, program) for unit in units]
    annotated = program.annotated = read_annotations(marks, program.declarations, specs, implicit)
    fields = dict(annotated.fields)
    for name, written in specs.fields.items():
        record = name and (program.layout.record_named(name) or name)
        fields[name] = written.over(fields.pop(record, None))
        for member in written.members:
            annotated.members.pop(Field(record, member.name), None)
    program.specs = replace(specs, fields=fields, families=annotated.families | specs.families)
    for name, function in program.functions.items():
        inherited = next(filter(None, map(annotated.contracts.get, function.overrides)), None)
        if inherited and (name not in annotated.contracts or _is_all_implicit(program, name)):
            annotated.contracts[name] = inherited


def _is_all_implicit(program: Program, name: str) -> bool:
    return all(said.implicit for terms in program.annotated.contracts[name].terms.values() for said in terms.said)


def _as_linked(unit: Unit, program: Program) -> Annotations:
    """Where several programs define one name, each definition goes by the declarations that its own file sees."""
    if not program.rivals:
        return unit.annotations
    own = {each.name.removesuffix(f"@{each.at.file}"): each.name for each in unit.functions}
    prototypes = [
        replace(each, name=own[each.name]) if each.name in program.rivals else each
        for each in unit.annotations.functions
        if each.name in own or each.name not in program.rivals
    ]
    return replace(unit.annotations, functions=prototypes)
