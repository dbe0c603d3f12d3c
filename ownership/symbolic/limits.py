"""The limits of the machine. Each trades precision for time or memory, so a change to one changes results."""

MAX_OPERATOR_DEPTH = 4  # A deeper result is unknown, so that terms stay small. A `Run` may override this.
MAX_LOAD_DEPTH = 5  # What takes more loads to reach is unknown, since a linked structure has no end.
MAX_DEFERRED_DEPTH = 2  # No need is deferred for a deeper term, or models would grow with the depth of calls.
MAX_DEFINITION_DEPTH = 3  # The check for complete definition follows this many pointers, which may form a cycle.
MAX_COPIED_MEMBERS = 24  # The other members of a copied record are unknown, since each would cost a cell.
MAX_ZEROED_MEMBERS = 16  # A larger record that a spec zeroes is unknown instead, since each member would cost a cell.
MAX_TYPE_VARIABLES = 2  # This covers a map's keys and values. A container with more variables is not followed.
MAX_DESTROYED_ELEMENTS = 4  # A container runs the destructor on this many elements, since each run forks the path.
MAX_CLEARED_CONTAINERS = 4  # A path tells callers of this many `v.clear()`s, since each call repeats them.
MAX_BIRTH_NOTES = 16  # A longer history of a value skips to its last call, so that it does not grow with call depth.
MAX_HOLES = 256  # A test adds no further holes to a range, or the cost of a long `switch` would be quadratic.
WIDEST_EXACT = 16  # A join leaves out up to this many numbers between two ranges, so status codes stay distinct.
PLACE_BITS = 1021  # Places are hashed to this many bits. Two that share a bit only make a path forget more.
