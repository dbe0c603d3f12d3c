"""How sure it is that a fault can happen.

A path may rest on assumptions that the program's invariants rule out, and no simulation of one function can know. So a
fault is confirmed only on one of these grounds:

1. A branch of the programmer's own is *doomed*: every path that takes it meets the fault. Then the fault is real, or
   that branch is dead code.
2. A way for a call to end is doomed, and the caller was told: it frees an argument and says so by its result, it moves
   a block, or it returns a null that most other callers test for.
3. The path assumes only things of results from outside, and of inputs. If the program has calls to the function, one of
   them must be seen to bring those about. If it has none, any caller can choose the parameters. An annotation holds for
   every input.
"""

from ownership.simulate.model import Fault, Premise
from ownership.simulate.run import Recording
from ownership.symbolic.faults import Breach
from ownership.symbolic.ranges import NONZERO
from ownership.symbolic.state import Assumption
from ownership.symbolic.terms import Source


def grounds(run: Recording, fault: Fault, safe: int) -> bool | Premise:
    """Whether it is confirmed, or what a caller must bring about. After the `safe` edges, some path avoids it."""
    culprit, doomed = fault.culprit, fault.edges & ~safe
    if culprit.doubtful:
        return False
    is_doomed = bool(doomed & ~(run.weak | run.calls))
    if culprit.premise:
        return is_doomed and Premise(fault.cause, {culprit.premise: NONZERO}, frozenset([culprit.premise]))
    if is_doomed or (doomed & run.warned and culprit.breach in (Breach.FREED, Breach.FREED_AGAIN, Breach.CLOSED)):
        return True
    if culprit.source is Source.RETURNED and culprit.breach is Breach.NULL and not culprit.birth.annotated:
        results, statistics = doomed & run.null_results, run.world.statistics
        run.world.facts.interfaces.consult(culprit.birth.name)
        if results and statistics.is_mostly_tested(culprit.birth.name):
            return True
        if results and statistics.is_often_trusted(culprit.birth.name):
            return _for_callers(run, fault, strictly=True)
    return _for_callers(run, fault, strictly=False)


def _for_callers(run: Recording, fault: Fault, strictly: bool) -> bool | Premise:
    deciding = deciding_assumptions(fault)
    weak = [each for each in deciding if strictly or each.edge & run.weak]
    if not fault.free or not all(each.of_inputs or (each.free and each not in weak) for each in deciding):
        return fault.free and fault.culprit.birth.annotated and all(each.of_inputs or each.free for each in deciding)
    is_open = not run.world.is_called(run.function.name) and not weak and all(each.free for each in deciding)
    if is_open or fault.culprit.birth.annotated or not any(each.of_inputs for each in deciding):
        return True
    return Premise(fault.cause, fault.guard, frozenset(each.subject for each in weak if each.subject))


def deciding_assumptions(fault: Fault) -> tuple[Assumption, ...]:
    """Those that tell this path from the others that reach the step, or else all that lead there."""
    return fault.use.assumptions[fault.shared :] or fault.use.assumptions


def safe_edges(run: Recording, fault: Fault) -> int:
    """A path that ends in another defect says nothing against its own edges.

    Nor does one that never returns, if it got as far as the fault. If not, it is a failed assertion on the way.
    """
    safe = run.safe | (run.safe_since_harm if fault.harmed else 0)
    for edges in run.stopped:
        safe |= edges if edges & fault.last_edge else 0
    for other in run.faults:
        if other.cause != fault.cause and (fault.harmed or not other.harmed):
            safe |= other.edges
    return safe
