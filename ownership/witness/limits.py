"""The limits of a replay. Past any of them, a claim is neither witnessed nor refuted."""

SEARCH_STEPS, PROOF_STEPS = 12_000, 4_000
"""For all the searches and all the proofs of one warning. A step is one operation on one path, so the limits are the
same on every machine."""
ESCAPE_STEPS = 4_000
"""For the searches of an escape, since escapes are many and few of them are faults."""
STEPS_A_SEARCH, STEPS_A_PROOF = 5_000, 3_000
"""For any one of them, so that a hopeless attempt leaves some steps for the others."""
STEPS_TO_REACH = 1_500
"""For showing that callers reach a function, where its witness needs nothing of them."""
STEPS_TO_WIDEN = 1_000
"""A narrow search that fails is repeated with more paths only if it took fewer steps than this."""
CLAIMS = 12
"""Of one warning. Further ones are seldom of another cause."""

NARROW, WIDE = 2, 10
"""The paths that go on side by side: along the first path that the analysis found, and along any of its paths."""
GROUPS = 24
"""A proof gives up where this many paths meet that all differ in what became of the object."""
ACCOUNTS = 6
"""The objects that one path follows, where the claim does not say which is meant."""

ITERATIONS = 3
"""Of a loop that could have ended. Most faults need one to set something up, and one to trip over it."""
COUNTED_ITERATIONS = 260
"""Of a loop that cannot end yet. This is enough to fill a table that is indexed by a byte."""
PROVED_ITERATIONS = 12
"""Likewise in a proof, which goes on with one iteration that stands for the rest."""

DEPTH = 24
"""Of calls. Each takes a dozen frames of Python's own stack."""
TINY, SMALL = 30, 250
"""A callee with so few operations, counting all that it calls, is entered even if it does not touch the object: a tiny
one always, and a small one in a proof and where a witness is checked."""
TARGETS = 6
"""Of a virtual call or a function pointer, that are each entered."""

CALLERS = 4
"""Of one function. With more, only these are tried, and nothing is refuted by its callers."""
LEVELS = 4
"""Of callers above the claim's function."""
LIVES = 3
"""That are put together for one function."""
CONDITIONS = 4
"""That a warning tells. The latest are kept, since they are nearest to the fault."""
