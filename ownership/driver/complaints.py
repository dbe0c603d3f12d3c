"""Annotations that conflict, are misplaced or are misspelt, as warnings."""

from ownership.findings.warning import Kind, Note, Rank, Warning
from ownership.program.link import Program


def complaints(program: Program) -> list[Warning]:
    return [
        Warning(
            kind=Kind.ANNOTATION,
            rank=Rank.CONFIRMED,
            message=each.message,
            at=each.at,
            function=each.function,
            violations=(Note(each.at, each.message),),
            path=tuple(Note(*note) for note in each.notes),
        )
        for each in program.annotated.complaints
    ]
