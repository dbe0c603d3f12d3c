"""The limits that decide which containers are found and what their drafts say."""

# A record with more members is taken for an object that has a container, and not for a container.
RECORD_MEMBERS = 16
# Likewise for a node of a class that is no template.
NODE_MEMBERS = 5
# An indirect call with more targets is treated as unknown, since little is true of them all.
INDIRECT_CALLEES = 6
# Bounds the escape analysis. A callee that lies deeper is assumed to keep its argument and to allocate nothing.
ESCAPE_CALL_DEPTH = 6

# These bound the time to trace one function with its inlined callees. A function that exceeds either gets no draft.
TRACED_BLOCKS = 6_000  # a block counts once for each state that reaches it
TRACED_CALL_DEPTH = 8

# Each flag parameter doubles a draft's cases. Tests of further flags are ignored, which merges their effects.
FLAG_PARAMETERS = 2
# Keeps drafts short: with more constant results, those that have the commonest effects share one case.
RESULT_CODES = 6
