"""The limits of the simulation. A change to one changes which faults are found, or how they are told."""

# Exploring one function. Work is counted in steps of paths, and not in time, so that results are repeatable.
WORK_PER_PATH = 30  # The budget is this times `--max-paths`. The path limit halves each time that it is used up.
MIN_PATHS = 2  # The path limit halves no further, so that the two sides of a test can still stay apart.
MAX_WORK = 2_000_000  # A function that needs more is skipped, so that it cannot stall the run.
MAX_FORCED_ITERATIONS = 12  # A loop that no path has left, such as a counted one, has fewer exact iterations.
MAX_ITERATIONS = 3  # This bounds the exact iterations of other loops, less one for each enclosing loop.
MAX_LOOP_SIZE = 400  # A loop with more operations is widened at once, since each iteration repeats them all.
MAX_LOOP_DEPTH = 3  # A loop that is nested deeper is widened at once, since nested iterations multiply.
NESTED_LOOP_BUDGETS = 4  # Once a function has used this many budgets, every nested loop is widened at once.
MAX_CYCLE = 6  # A cycle of calls with more functions is simulated only once, since a second round doubles its cost.

# The size of a model, which its callers pay for at every call on every path.
MAX_CELLS = 16  # An outcome keeps this many cells and this many fills. It records other writes as unknown.
MAX_CELL_DEPTH = 2  # An outcome keeps no deeper cells, and no facts that are deeper than their contents.
MAX_FACTS = 8  # An outcome that needs more facts about inputs keeps the shallowest, and becomes vague.
MAX_NEEDS = 24  # A model keeps the constraints of this many needs, the shallowest first.
MAX_GUARDS = 3  # One need is recorded under this many guards.
MAX_LATENT_FAULTS = 4  # A model keeps the first ones that were found.
MAX_TRANSLATED_DEPTH = 5  # A callee's operator on so deep a term of the caller gives an unknown value.

# The length of a warning, which a person has to read.
MAX_VIOLATIONS = 8  # A warning lists this many violations, and offers this many claims for replay.
MAX_CONDITIONS = 6  # A path tells this many of a function's assumptions, those nearest to the fault.
MAX_INNER_CONDITIONS = 3  # It tells this many of a callee's, and one fewer at each further level.
MAX_CALL_CHAIN = 12  # A longer chain of calls to a use is told without its middle.
