"""The limits that change what value flow finds."""

# A value that is passed through more nested calls counts as hidden, which means that it may be released. Each call
# is followed by recursion, so this also bounds Python's stack.
CALL_DEPTH = 40
