"""How sure it is that a fault can happen.

A path may rest on assumptions that the program's invariants rule out, and no simulation of one function can know. So a
fault is confirmed on one of two grounds:

1. Some branch of the programmer's own is *doomed*: every path that takes it meets the fault. Then the fault is real,
   or that branch is dead code.
2. The path assumes only things of parameters and of results from outside, which any caller can bring about.
"""

from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import Turn
from ownership.simulate.model import Fault


def is_confirmed(run: Run, fault: Fault, safe: int) -> bool:
    """`safe` are the edges after which some path does not meet this fault."""
    if fault.culprit.doubtful:
        return False
    if fault.edges & ~(safe | run.weak | run.calls):
        return True
    return fault.free and all(turn.free and not turn.edge & run.weak for turn in deciding_turns(fault))


def deciding_turns(fault: Fault) -> tuple[Turn, ...]:
    """Those that tell this path from the others that reach the step, or else all that lead there."""
    return fault.use.trail[fault.shared :] or fault.use.trail


def safe_edges(run: Run, fault: Fault) -> int:
    """A path that ends in another defect says nothing against its own edges."""
    safe = run.safe | (run.safe_since_harm if fault.harmed else 0)
    for other in run.faults:
        if other.cause != fault.cause and (fault.harmed or not other.harmed):
            safe |= other.edges
    return safe
