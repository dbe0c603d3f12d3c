"""The simulation of one function: the faults that its paths meet, and the demands that they leave to callers."""

from functools import partial

from ownership.ir.operations import Operation
from ownership.ir.units import Function
from ownership.simulate.model import Demand, Fault, Guard, Premise
from ownership.simulate.world import SimulationWorld
from ownership.symbolic.faults import Culprit, Use
from ownership.symbolic.ranges import Range
from ownership.symbolic.run import Run
from ownership.symbolic.state import Need, State
from ownership.symbolic.steps import take_step
from ownership.symbolic.terms import Term

_MOST_GUARDS = 3  # under which one need is recorded


class Recording(Run):
    world: SimulationWorld

    def __init__(self, world: SimulationWorld, function: Function) -> None:
        super().__init__(world, function)
        self.demands: dict[tuple[Term, Need], list[Demand]] = {}
        self.faults: list[Fault] = []
        self.premises: list[Premise] = []
        self.safe = 0  # the edges after which some path came to no harm
        self.safe_since_harm = 0  # or to no further harm
        self.warned = 0  # the outcomes of calls that release something, and let the caller know
        self.null_results = 0  # the outcomes of calls that give null, though no argument is

    def perform(self, states: list[State], operation: Operation) -> list[State]:
        return take_step(self, states, operation)

    def always_frees(self, name: str) -> bool:
        model = self.world.models.get(name)
        return model is not None and model.always_frees(0)

    def credit(self, state: State, but: int = 0) -> None:
        """A path is followed no further, and has come to no harm, or to no more."""
        if state.harmed:
            self.safe_since_harm |= state.edges & ~but
        else:
            self.safe |= state.edges & ~but

    def defer(self, state: State, subject: Term, need: Need, use: Use, certain: bool = True) -> None:
        if not self.is_settled(state, subject, need):
            certain = certain and not state.vague and all(each.of_inputs for each in state.assumptions)
            self.demands.setdefault((subject, need), []).append(Demand(guard_of(state), use, certain))

    def is_settled(self, state: State, subject: Term, need: Need) -> bool:
        """Whether the callers are told enough of a need already."""
        demands = self.demands.get((subject, need), ())
        return len(demands) == _MOST_GUARDS or any(map(partial(_implies, state.facts), demands))

    def report(self, state: State, culprit: Culprit, need: Need | None, use: Use, free: bool = True) -> None:
        if culprit.birth.cause is None:  # nothing says that the path is ever taken
            self.credit(state)
        elif not self.is_trial:
            shared, free = self._shared_assumptions(state), free and not state.vague
            self.faults.append(
                Fault(culprit, need, use, state.edges, state.last_edge, guard_of(state), shared, free, state.harmed)
            )

    def _shared_assumptions(self, state: State) -> int:
        """How many of a path's first assumptions were made by every path that is at this step."""
        for count, assumption in enumerate(state.assumptions):
            if any(other.assumptions[count : count + 1] != (assumption,) for other in self.batch):
                return count
        return len(state.assumptions)


def guard_of(state: State) -> Guard:
    """What a path has assumed of the function's inputs."""
    return {term: known for term, known in state.facts.items() if not term.atoms}


def _implies(facts: Guard, demand: Demand) -> bool:
    guard = demand.guard
    return guard.keys() <= facts.keys() and all(map(Range.is_within, map(facts.__getitem__, guard), guard.values()))
