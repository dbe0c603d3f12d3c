"""A warning as a story to step through."""

from ownership.findings.warning import Note, Warning


def path_of(warning: Warning) -> list[Note]:
    """The allocation and the other steps, in order. A path that passes the allocation says when it does."""
    first = [warning.origin] if warning.origin and warning.origin not in warning.path else []
    return [*first, *warning.path]


def steps_of(warning: Warning) -> list[Note]:
    """The path, ending with the warning itself."""
    last = Note(warning.at, warning.message)
    return [*(step for step in path_of(warning) if step != last), last]
