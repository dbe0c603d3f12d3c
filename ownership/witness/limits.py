"""The limits of a replay, each with its reason. A claim that needs more is neither witnessed nor refuted."""

# Budgets. A step is one operation on one path, so a verdict is the same on every machine.
SEARCH_STEPS = 12_000  # All the searches for one warning share these.
DOUBTFUL_SHARE = 6  # The budgets are divided by this for doubtful claims, since these are many and few are faults.
RESERVED = 2 / 3  # No search starts on this share until one has had a witness, since a witness is seldom found late.
PROOF_STEPS = 3_500  # All the proofs for one warning share these. A proof that succeeds is usually short.
STEPS_A_SEARCH, STEPS_A_PROOF = 5_000, 3_000  # One attempt gets no more, so that a hopeless one leaves some over.
STEPS_AT_FIRST = 800  # Each claim gets these before any gets more, since nine in ten witnesses take fewer.
STEPS_OUTWARDS = 1_500  # A search from a caller gets these if there is no witness yet, since it seldom finds one.
STEPS_TO_REACH = 1_500  # A witness that needs nothing of its callers gets only these to show that they reach it.
STEPS_FOR_LATENT = 1_500  # A leak with no witness gets these besides, for a path that loses what was there on entry.
STEPS_A_QUESTION = 200  # A path that Z3 rejects costs a search this many, since Z3 takes about as long.
CLAIMS = 12  # Only the first claims of a warning are replayed, since they share one cause.

# Paths. Each one that goes on beside the others costs as much again.
NARROW = 2  # Where a search takes paths side by side, it keeps this many.
WIDE = 10  # A search drops a path with this many repeats, and a proof blends the paths beyond this many.
NOVELTIES = 3  # Every so many paths at one point add a repeat, however they differ, since counters always do.
GROUPS = 24  # A proof gives up where so many meet that all differ in what became of the object.
ACCOUNTS = 6  # One path follows this many objects, where the claim does not say which is meant.

# The order of a search. Each cost is in steps of distance from the fault.
REPEAT_COST = 100  # A path that repeats another waits until the new ones near it have been tried.
DETOUR_COST = 200  # The path of the analysis, or of an earlier witness, is the likeliest, so it is tried twice first.
FAILURE_COST = 30  # Of two ways, the one on which no allocation fails makes the more convincing warning.
PROGRESS_GAIN = 50  # An allocation, or a first release, is worth more than a quick return from a callee.
WAIT_COST = 100  # A callee that may take the object is explored this much further before a path returns from it.
OBJECT_COST = 300  # A path that has its object goes before those that look for another way to allocate it.
ITERATION_COST = 10  # Each branch late in a long loop costs this, so that the loop does not take the whole budget.
STAGE_COST = 1_000  # Each call on the way to the place counts for more than the length of most functions.
LAST_COST = 10_000  # A path with no known way to the fault goes after all others.

# Loops.
ITERATIONS = 4  # A search goes round so often, less one for each enclosing loop, if the loop could have ended.
COUNTED_ITERATIONS = 260  # It goes on while the loop cannot end. This fills a table that is indexed by a byte.
PROVED_ITERATIONS = 12  # A proof goes on for this long, and then takes one iteration that stands for the rest.
WIDENINGS = 3  # A proof gives up if that iteration still changes something new after so many tries.

# Callees. The size of one counts its operations with those of all that it calls.
TINY = 30  # A callee of this size is always entered, since it is often a predicate or an accessor.
SMALL = 250  # One of this size is entered in a proof, and where a witness is checked.
TARGETS = 6  # A virtual call or a function pointer with more targets is passed over, since each one forks the path.
DEPTH = 24  # No deeper call is entered, since each takes a dozen frames of Python's own stack.

# Scenarios, each of which is a replay of its own.
CALLERS = 4  # Only this many callers of a function are tried. With more, nothing is refuted by its callers.
LEVELS = 4  # A replay starts no more calls above the claim's function.
LIVES = 3  # This many lives are put together for one function.

# Lives that start in a filler.
STEPS_FOR_LIVES = 4_000  # All those for one warning share these.
STEPS_TO_FILL = 1_500  # One filler gets no more, and it leaves two fifths of the budget to the others.
STEPS_TO_REFILL = 100  # A filler that has one path gets only these for a second, which may fill in another way.
FILLERS, ROOTS = 8, 8  # So many functions are tried as the filler, and so many as the root after each.
DESTROYERS = 3  # So many functions are tried to end the holder's life, if the root leaves it pointing to the object.
BESIDE = 4  # The root keeps this many paths, to see whether another one releases the object.
REVISIT = 3  # For a filler's path, a block is this many edges further for each earlier visit, so that loops end.
VISITS = 12  # No block of a filler is visited more often, with the object or without it.
STRICT_LEVELS = 2  # Callers up to this level must leave the member alone on every path, and others on one.
USERS = 200  # So many functions are read to see who takes from a slot. Any further one may.
COPIES = 12  # A pointer is followed into so many other slots. It may be released from any further one.

CONDITIONS = 4  # A warning tells only the latest conditions, which are nearest to the fault.

# Executions.
STEPS_FROM_MAIN, STEPS_FROM_ROOT = 20_000, 2_000  # All the executions of `main`, or of another root, share these.
STEPS_WITH_RIVALS = 1_000  # An execution ends once it has had rivals for so long, since it will know little afterwards.
LONGEST_TEXT = 32  # The characters of a longer literal are unknown, since each would take a cell.
EXECUTIONS = 8  # One root is run on this many choices of inputs.
