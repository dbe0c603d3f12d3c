"""A warning as a story to step through."""

from ownership.findings.warning import Note, Warning


def steps_of(warning: Warning) -> list[Note]:
    """From the allocation to the warning itself. A path that passes the allocation says when it does."""
    last = Note(warning.at, warning.message)
    first = [warning.origin] if warning.origin and warning.origin not in warning.path else []
    earlier = [step for step in (*first, *warning.path) if step != last]
    if warning.evidence.constraints:  # inference lists its notes by sort, and only a simulated path is in order
        earlier.sort(key=lambda step: _turn(step, warning))
    return [*earlier, last]


def _turn(step: Note, warning: Warning) -> int:
    """What stands above the warning is read downwards. Of the rest, the allocation is first and the others last."""
    if step.at.file == warning.at.file and step.at.line <= warning.at.line:
        return step.at.line
    return 0 if step == warning.origin else warning.at.line + 1
