"""The simulation of one function, which records the faults of its paths and their constraints on callers."""

from functools import partial

from ownership.ir.operations import Operation
from ownership.ir.units import Function
from ownership.simulate import limits
from ownership.simulate.model import Constraint, Fault, Guard, LatentFault
from ownership.simulate.world import SimulationWorld
from ownership.symbolic.faults import Culprit, Use
from ownership.symbolic.ranges import Range
from ownership.symbolic.run import Run
from ownership.symbolic.state import Need, State
from ownership.symbolic.steps import take_step
from ownership.symbolic.terms import Term


class SimulationRun(Run):
    world: SimulationWorld

    trusts_keys = True

    def __init__(self, world: SimulationWorld, function: Function) -> None:
        super().__init__(world, function)
        self.constraints: dict[tuple[Term, Need], list[Constraint]] = {}
        self.faults: list[Fault] = []
        self.latent_faults: list[LatentFault] = []
        self.safe = 0  # the edges of the paths that met no fault
        self.safe_since_harm = 0  # the edges of the paths that met a fault and went on
        self.announced_releases = 0  # the edges of call outcomes that release an argument and tell the caller so
        self.null_results = 0  # the edges of call outcomes that return null, though no argument is null

    def perform(self, states: list[State], operation: Operation) -> list[State]:
        return take_step(self, states, operation)

    def always_frees(self, name: str) -> bool:
        model = self.world.models.get(name)
        return model is not None and model.always_frees(0)

    def record_safe(self, state: State, but: int = 0) -> None:
        """Record the edges of a path that is followed no further, except those in `but`, as safe."""
        if state.harmed:
            self.safe_since_harm |= state.edges & ~but
        else:
            self.safe |= state.edges & ~but

    def defer(self, state: State, subject: Term, need: Need, use: Use, certain: bool = True) -> None:
        """Leave a need on an input to the callers, under the guard of what this path has assumed."""
        if not self.is_settled(state, subject, need):
            certain = certain and not state.vague and all(assumption.about_inputs for assumption in state.assumptions)
            self.constraints.setdefault((subject, need), []).append(Constraint(guard_of(state), use, certain))

    def is_settled(self, state: State, subject: Term, need: Need) -> bool:
        """Whether a need takes no further constraint, because one covers this path or the limit is reached."""
        constraints = self.constraints.get((subject, need), ())
        return len(constraints) == limits.MAX_GUARDS or any(map(partial(_implies, state.facts), constraints))

    def report(self, state: State, culprit: Culprit, need: Need | None, use: Use, exact: bool = True) -> None:
        """Record a fault, unless the steps are only being tried out."""
        if culprit.birth.cause is None:  # no step is to blame, as when only a callee tested the value for null
            self.record_safe(state)
        elif not self.is_trial:
            shared, exact = self._shared_assumptions(state), exact and not state.vague
            guard = guard_of(state)
            fault = Fault(culprit, need, use, state.edges, state.last_edge, guard, shared, exact, state.harmed)
            self.faults.append(fault)

    def _shared_assumptions(self, state: State) -> int:
        """How many of a path's first assumptions were made by every path that is at this step."""
        for count, assumption in enumerate(state.assumptions):
            if any(other.assumptions[count : count + 1] != (assumption,) for other in self.batch):
                return count
        return len(state.assumptions)


def guard_of(state: State) -> Guard:
    """What a path has assumed of the function's inputs."""
    return {term: known for term, known in state.facts.items() if not term.atoms}


def _implies(facts: Guard, constraint: Constraint) -> bool:
    """Whether a path with these facts is sure to meet the constraint's guard."""
    guard = constraint.guard
    return guard.keys() <= facts.keys() and all(map(Range.is_within, map(facts.__getitem__, guard), guard.values()))
