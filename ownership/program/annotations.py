"""Give a linked program what its own source says of it."""

from collections.abc import Sequence

from msgspec.structs import replace

from ownership.ir.types import Field
from ownership.ir.units import Unit
from ownership.program.link import Program
from ownership.spec.annotations.reader import read_annotations


def annotate(program: Program, units: Sequence[Unit], implicit: bool) -> None:
    """A written spec wins over an annotation."""
    specs, marks = program.specs, [unit.annotations for unit in units]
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
