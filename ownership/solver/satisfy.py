"""Decide conditions on integers, by Z3."""

from ownership.isolation.calls import isolated

MOST_EFFORT = 500_000
"""In Z3's own units of work. Unlike a timeout, that gives the same answer on every machine."""


def is_satisfiable(script: str) -> bool | None:
    """Whether the assertions of an SMT-LIB script can all hold, or None if that takes too much effort to tell.

    Z3 reads text far faster than its Python interface builds terms. Raises `WorkerError` if it crashes or hangs.
    """
    return isolated(_ask_z3, script)


def _ask_z3(script: str) -> bool | None:
    import z3  # slow to import, and only a worker needs it

    solver = z3.SimpleSolver(z3.Context())  # a shared context would let earlier questions sway the effort
    solver.set("rlimit", MOST_EFFORT)
    solver.from_string(script)
    answer = solver.check()
    return None if answer == z3.unknown else bool(answer == z3.sat)
