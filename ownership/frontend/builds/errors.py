"""What can go wrong before any file is parsed."""


class InputError(Exception):
    """The paths, flags or compilation database cannot be used. The message says why."""
