"""The limits that change what inference finds or reports, each with its reason."""

# The walk over one function.

# How many states may stay apart where paths meet, since each branch can double them. A function that exceeds its
# budget is walked again with the next limit. Gathering field evidence needs less precision, and starts at the second.
STATE_LIMITS = (16, 4, 1)
LEAST_BUDGET = 40_000  # the work that one walk may cost, counted in states and their symbols, so that results repeat
BUDGET_PER_OPERATION = 30  # added to that, so that a function does not run out merely by being long
LAST_BUDGET_FACTOR = 10  # the last walk gets this many budgets, because the function is skipped if it fails
LONGEST_HISTORY = 8  # the earlier events that the walk remembers of one object; warnings tell only the latest
MOST_CACHED_CELLS = 128  # the remembered cells that do not bear on ownership; every store searches them all
MOST_COPIED = 16  # the pointers of an array that a copy follows one by one; a longer one escapes
LARGEST_FOLDED = 127  # constant folding ignores integer types, so it stops where the smallest would overflow
LARGEST_ADDEND = 1 << 30  # a larger constant in a sum or a product may be meant to wrap round to zero
MOST_TARGETS = 6  # each behaviour of a function pointer's targets forks the state; with more, the callee is unknown
MOST_OVERRIDERS = 24  # the same for a virtual call, whose targets are surer, and for a factory that is given no pointer

# Joining two states.

DEEPEST_MERGE = 2  # a merged object keeps its cells only this many loads from a variable, or a list would never end
DEEPEST_WIDENED = 1  # the same depth for any object at the head of a loop, so that the heap stops growing
MOST_ALTERNATIVES = 6  # the symbols that a merged symbol remembers; each join could otherwise add more

# Signatures. Every outcome forks the state of every caller, so there must be few.

DEEPEST_PATH = 2  # the pointers that a signature follows from a parameter; the fields' invariants cover the rest
DEEPEST_RELEASE = 2  # how far from a parameter a function may release a member, and leave its caller to replace it
MOST_FLAGS = 3  # the flags that may split one case, each of which can double the outcomes
MOST_STATUS_MEMBERS = 3  # a returned record with more members is taken to be data, and not a status
MOST_CODES = 4  # the values of such a status that get an outcome each; with more, only zero is told from the rest
MOST_COMMANDS = 8  # the request codes, as of `ioctl`, that get an outcome each; with more, a `void *` argument escapes
MOST_RETAINER_PARAMETERS = 2  # a function with more is not like `ref(object)`, so a reference that it adds is a leak
DEEPEST_EXPORTED_TYPE = 4  # the containers within containers in an exported member's type, which may be recursive

# The whole program.

MOST_RECORD_KINDS = 40  # a shape that casts have made of more unrelated records stands for any pointer at all
MOST_EVIDENCE_SWEEPS = 3  # supposing that one field owns can reveal a release from another; each try is a sweep
MOST_REPEATS = 3  # how often equal field evidence counts, so that many weak hints do not outweigh a destroyer

# Functions that call each other. Their signatures need not converge, and every visit is a whole walk.

MOST_VISITS = 5  # to one function in one sweep; its latest signature is then taken as final
LARGE_FUNCTION = 400  # a function with more blocks is costly to walk, so it waits for the smaller ones to settle
LARGE_VISIT_COST = 3  # each visit to it counts as this many
LARGE_GROUP = 20  # from this many functions, field evidence is gathered with fewer visits, as it needs less precision
LARGE_GROUP_VISITS = 2
HUGE_GROUP = 1000  # from this many, a sweep starts from the last sweep's signatures, and visits each function once

# What one warning shows. More would bury the defect.

MOST_OPPOSING_NOTES = 2  # the notes on its path for constraints that conflict with the dropped one
MOST_RELEASE_NOTES = 4  # a slot that is released in more places says little of any one object, so none is shown
MOST_DROPPED_SHOWN, MOST_KEPT_SHOWN = 6, 10  # the constraints in its evidence
MOST_SIGNATURES_SHOWN = 8  # the signatures in its evidence
