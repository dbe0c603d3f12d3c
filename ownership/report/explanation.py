"""One warning, with everything that is known of it."""

from collections.abc import Iterable, Iterator, Mapping

from ownership.findings.catalogue import described
from ownership.findings.evidence import Action, Constraint, Move, Premise, Source
from ownership.findings.review import State
from ownership.findings.warning import Note, Warning
from ownership.report.causes import lines_of
from ownership.report.display import Style, harmless, shown_place, styled
from ownership.report.excerpt import Sources
from ownership.report.steps import path_of
from ownership.report.text import headline, quotation

_SOURCES = {
    Source.SHIPPED: "from a shipped spec",
    Source.USER: "from your spec",
    Source.ANNOTATED: "from its annotations",
    Source.DRAFTED: "drafted from its body",
    Source.INFERRED: "inferred from its body",
}
_PREPOSITIONS = {
    Action.BORROWED: "from",
    Action.ACQUIRED: "from",
    Action.REMOVED: "from",
    Action.PASSED: "to",
    Action.ESCAPED: "to",
    Action.LOST: "at",
}


def render(warning: Warning, texts: Mapping[str, bytes], colour: bool = False) -> str:
    sources, evidence = Sources(texts), warning.evidence

    def steps(notes: Iterable[Note | None]) -> Iterator[str]:
        for note in filter(None, notes):
            yield f"{shown_place(note.at)}: {harmless(note.message)}"
            yield from quotation(note.at, sources.excerpt(note.at), colour)

    sections = {
        "About it": _facts(warning),
        f"Why it is ranked '{warning.rank}'": map(harmless, evidence.reasons),
        "How it comes about": steps(path_of(warning)),
        "Related statements": steps(note for note in warning.violations[1:] if note.is_aside),
        "Where else it shows": steps(note for note in warning.violations[1:] if not note.is_aside),
        "How ownership flowed": map(_move, evidence.flow),
        "Signatures that it rests on": (line for each in evidence.signatures for line in _premise(each)),
        "The belief in doubt": lines_of(evidence.cause, colour) if evidence.cause else (),
        "Constraints that cannot all hold": map(_constraint, evidence.constraints),
        "What to do": _advice(warning),
    }
    lines = [headline(warning, colour), *quotation(warning.at, sources.excerpt(warning.at), colour)]
    for title, section in sections.items():
        if body := [f"  {line}" for line in section]:
            lines += ["", styled(title, Style.STRONG, colour), *body]
    return "".join(f"{line}\n" for line in lines)


def _facts(warning: Warning) -> Iterator[str]:
    kind, review = described(warning.kind), warning.review
    weaknesses = "".join(f", CWE-{number}" for number in kind.weaknesses)
    facts = {
        "id": warning.id,
        "kind": f"{warning.kind}{weaknesses}: {kind.title}",
        "rank": warning.rank,
        "function": warning.function,
        "container": warning.evidence.container,
        "group": " ".join(each.id for each in warning.members),
        "state": review and review.state,
        "verdict": review and review.verdict,
        "note": review and review.note,
    }
    return (f"{name:10} {harmless(value)}" for name, value in facts.items() if value)


def _move(move: Move) -> str:
    party = f" {_PREPOSITIONS.get(move.action, 'by')} {harmless(move.party)}" if move.party else ""
    return f"{shown_place(move.at)}: {move.action}{party}"


def _premise(premise: Premise) -> Iterator[str]:
    place = f", at {shown_place(premise.at)}" if premise.at else ""
    yield f"{harmless(premise.name)}: {_SOURCES[premise.source]}{place}"
    yield from (f"    {harmless(line)}" for line in premise.text.expandtabs(4).splitlines())


def _constraint(each: Constraint) -> str:
    fate = "broken" if each.dropped else "holds"
    return f"{fate:6}  {shown_place(each.at)}: {harmless(each.reason)} ({each.grounds})"


def _advice(warning: Warning) -> Iterator[str]:
    if warning.review and warning.review.state is State.KNOWN and warning.review.verdict:
        return
    yield f"Record a verdict:  ownership triage {warning.id} --as false-positive|intended|bug --note TEXT"
    yield f"Or silence it:     // ownership-ignore[{warning.kind}] REASON"
