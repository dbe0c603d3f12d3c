"""How sure it is that a fault can happen.

A path may rest on assumptions that the program's invariants rule out, and no simulation of one function can know. So a
fault is confirmed on one of two grounds:

1. Some branch of the programmer's own is *doomed*: every path that takes it meets the fault. Then the fault is real,
   or that branch is dead code.
2. The path assumes only things of results from outside, and of inputs. If the program has calls to the function, one of
   them must be seen to bring those about. If it has none, any caller can choose the parameters.
   An annotation holds for every input.
"""

from ownership.simulate.machine.ranges import NONZERO
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import Turn
from ownership.simulate.model import Fault, Premise


def is_confirmed(run: Run, fault: Fault, safe: int) -> bool:
    """As far as the function alone can tell. `safe` are the edges after which some path does not meet this fault."""
    culprit, turns = fault.culprit, deciding_turns(fault)
    if culprit.doubtful:
        return False
    doomed = bool(fault.edges & ~(safe | run.weak | run.calls))
    if culprit.premise:
        run.premises += [Premise(fault.cause, {culprit.premise: NONZERO})] * doomed
        return False
    if doomed or not fault.free:
        return doomed
    free = all(turn.free and not turn.edge & run.weak for turn in turns)
    if free and not (run.world.is_called(run.function.name) and any(map(_is_of_inputs, turns))):
        return True
    if culprit.birth.annotated and all(_is_of_inputs(turn) or turn.free for turn in turns):
        return True
    if all(_is_of_inputs(turn) or (turn.free and not turn.edge & run.weak) for turn in turns):
        run.premises.append(Premise(fault.cause, fault.guard, strict=any(turn.edge & run.weak for turn in turns)))
    return False


def _is_of_inputs(turn: Turn) -> bool:
    return turn.subject is not None and not turn.subject.atoms


def deciding_turns(fault: Fault) -> tuple[Turn, ...]:
    """Those that tell this path from the others that reach the step, or else all that lead there."""
    return fault.use.trail[fault.shared :] or fault.use.trail


def safe_edges(run: Run, fault: Fault) -> int:
    """A path that ends in another defect says nothing against its own edges.

    Nor does one that never returns, if it got as far as the fault. If not, it is a failed assertion on the way.
    To run out of memory first is no way to avoid a fault.
    """
    safe = 0
    for (harmed, exhausted), edges in run.safe.items():
        safe |= edges if harmed <= fault.harmed and exhausted <= fault.exhausted else 0
    for edges in run.stopped:
        safe |= edges if edges & fault.last_edge else 0
    for other in run.faults:
        if other.cause != fault.cause and (fault.harmed or not other.harmed):
            safe |= other.edges
    return safe
