"""The beliefs that the most warnings rest on, and how to settle each."""

import json
from collections.abc import Iterator, Sequence

from ownership.findings.causes import Cause
from ownership.report.display import Style, counted, harmless, shown_place, styled
from ownership.report.json import cause_fields


def as_text(causes: Sequence[Cause], colour: bool) -> str:
    return "\n".join("".join(f"{line}\n" for line in lines_of(each, colour)) for each in causes)


def as_json(causes: Sequence[Cause]) -> str:
    return json.dumps({"version": 1, "causes": list(map(cause_fields, causes))}, indent=2) + "\n"


def lines_of(cause: Cause, colour: bool) -> Iterator[str]:
    yield styled(harmless(cause.belief), Style.STRONG, colour)
    if cause.count:
        yield f"  {resting_on(cause)}:  ownership report --cause {cause.id}"
    yield from (f"  {shown_place(each.at)}: {harmless(each.message)}" for each in cause.support)
    for each in cause.settlements:
        yield f"  If {each.meaning}:  ownership settle {cause.id} {each.answer}"
        yield from (f"      {harmless(line)}" for line in each.spec.expandtabs(4).splitlines())


def resting_on(cause: Cause) -> str:
    shown = [counted(len(cause.warnings), "warning")] * bool(cause.warnings)
    hidden = [f"{cause.hidden:,} hidden" if shown else counted(cause.hidden, "hidden warning")] * bool(cause.hidden)
    return f"{' and '.join([*shown, *hidden])} rest{'s' * (cause.count == 1)} on this"
