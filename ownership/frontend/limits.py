"""How large the input may be. Each is far above what people write, and refuses what would take hours."""

MOST_FILE_BYTES = 64 << 20
MOST_NESTING = 20_000
"""Statements and expressions within each other. Each `else if`, and each `+` of a long sum, is one level."""
MOST_NODES = 500_000
"""Statements and expressions in one function."""
MOST_BLOCKS = 30_000
"""Basic blocks in one function. A branch makes about two."""


class TooLargeError(Exception):
    """A function, or a variable's initialiser, is past a limit."""
