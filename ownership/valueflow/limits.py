"""The limits that change what value flow finds."""

# A value that is passed through more nested calls counts as hidden, which means that it may be released. Each call
# is followed by recursion, so this also bounds Python's stack.
CALL_DEPTH = 40

# What an unknown function hands back is followed through so many members, globals and returns in turn.
HOPS = 2

# A function whose name suggests a release is drafted as one if this share of its calls is the argument's last use. The
# others may be faults, or may only test the pointer.
LAST_USES = 0.7
