"""Decide whether a fault has *grounds*. Only a replay confirms a fault, and only one that has grounds.

A path may rest on assumptions that the program's invariants rule out, which no simulation of one function can know.
Each of these is a ground to believe that it does not:

1. A branch of the programmer's own is *doomed*: every path that takes it meets the fault. Then the fault is real, or
   that branch is dead code.
2. An outcome of a call is doomed, and the caller was told: it frees an argument and says so by its result, it moves
   a block, or it returns a null that most other callers test for.
3. The path assumes things only about inputs and external results. If the program calls the function, some call must
   trigger the fault. If not, any caller can choose the parameters. An annotation holds for every input.

An edge is *weak* if the programmer may know that it is never taken, such as a missing `default`. An assumption is
*independent* if no invariant of the program can rule it out. A path is *harmed* once it has met a fault.
"""

from ownership.simulate.model import Fault, LatentFault
from ownership.simulate.run import SimulationRun
from ownership.symbolic.faults import Breach
from ownership.symbolic.ranges import NONZERO
from ownership.symbolic.state import Assumption
from ownership.symbolic.terms import Source

_AFTER_RELEASE = frozenset({Breach.FREED, Breach.FREED_AGAIN, Breach.CLOSED})


def grounds(run: SimulationRun, fault: Fault, safe: int) -> bool | LatentFault:
    """Whether a fault has grounds, or the latent fault that a caller must trigger. `safe` is from `safe_edges`."""
    culprit, doomed = fault.culprit, fault.edges & ~safe
    if culprit.doubtful:  # it may be harmless even if the path is feasible
        return False
    is_doomed = bool(doomed & ~(run.weak_edges | run.call_edges))
    if culprit.premise:  # the value is bad only if a caller makes this input other than zero
        return is_doomed and LatentFault(fault.cause, {culprit.premise: NONZERO}, frozenset([culprit.premise]))
    if is_doomed or (doomed & run.announced_releases and culprit.breach in _AFTER_RELEASE):
        return True
    if culprit.source is Source.RETURNED and culprit.breach is Breach.NULL and not culprit.birth.annotated:
        results, statistics = doomed & run.null_results, run.world.statistics
        run.world.facts.interfaces.consult(culprit.birth.name)  # the cached task depends on that callee's statistics
        if results and statistics.is_mostly_tested(culprit.birth.name):
            return True
        if results and statistics.is_often_trusted(culprit.birth.name):
            return _grounds_from_inputs(run, fault, strictly=True)
    return _grounds_from_inputs(run, fault, strictly=False)


def _grounds_from_inputs(run: SimulationRun, fault: Fault, strictly: bool) -> bool | LatentFault:
    """The third ground. With `strictly`, every assumption counts as weak: a caller must be seen to make it true."""
    deciding = deciding_assumptions(fault)
    internal = [assumption for assumption in deciding if not assumption.about_inputs]
    if not fault.is_exact or not all(assumption.independent for assumption in internal):
        return False
    if fault.culprit.birth.annotated:
        return True
    weak = [assumption for assumption in deciding if strictly or assumption.edge & run.weak_edges]
    if any(assumption in weak for assumption in internal):
        return False
    is_unconstrained = not weak and all(assumption.independent for assumption in deciding)
    if (not run.world.is_called(run.function.name) and is_unconstrained) or len(internal) == len(deciding):
        return True
    strict = frozenset(assumption.subject for assumption in weak if assumption.subject)
    return LatentFault(fault.cause, fault.guard, strict)


def deciding_assumptions(fault: Fault) -> tuple[Assumption, ...]:
    """The assumptions that set a fault's path apart from the others at its step, or all of them if none does."""
    return fault.use.assumptions[fault.shared :] or fault.use.assumptions


def safe_edges(run: SimulationRun, fault: Fault) -> int:
    """The edges after which some path avoids a fault, including paths that end in a different defect.

    A path that never returns counts only if it got as far as the fault. If not, it is a failed assertion before it.
    """
    safe = run.safe | (run.safe_since_harm if fault.harmed else 0)
    for edges in run.stopped:
        safe |= edges if edges & fault.last_edge else 0
    for other in run.faults:
        if other.cause != fault.cause and (fault.harmed or not other.harmed):
            safe |= other.edges
    return safe
