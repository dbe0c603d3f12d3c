"""How the simulation goes through a function: by its callees' models, with few iterations, and with blending."""

from ownership.ir.flow import Flow
from ownership.ir.operations import Branch, Return
from ownership.ir.types import ITEMS, Field
from ownership.program.skipping import TooComplexError
from ownership.simulate.calls.modelled import apply_model
from ownership.simulate.run import Recording
from ownership.simulate.suspicion import Suspicion
from ownership.symbolic.calls.site import Site
from ownership.symbolic.loops import Loop, is_loop_test
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.paths.merging import join, tidy
from ownership.symbolic.paths.returns import leave
from ownership.symbolic.paths.widening import carries_hazard
from ownership.symbolic.state import VALID, State
from ownership.symbolic.terms import Sort, Term

_WORK_A_PATH = 30  # steps. Each time that a function has used up so many, it keeps half as many paths.
_FEWEST_PATHS = 2
_MOST_WORK = 2_000_000
_MOST_FORCED_ITERATIONS = 12
_MOST_ITERATIONS = 3
_LARGE_LOOP = 400  # operations
_DEEPEST_LOOP = 3


class ModelledRun(Recording):
    """A callee's model stands in for its body."""

    def call_body(self, state: State, site: Site) -> list[State] | None:
        model = self.world.models.get(site.callee)
        return apply_model(self, state, site, model) if model else None


class BlendingExplorer(Explorer):
    run: Recording

    def __init__(self, run: Recording) -> None:
        super().__init__(run, Flow(run.function))
        self._options = run.world.options
        self._suspicion = Suspicion(run.function, self.flow)
        self._budget = _WORK_A_PATH * self._options.max_paths

    @property
    def limit(self) -> int:
        most = self._options.max_paths
        return max(most >> min(self.run.work // self._budget, most.bit_length()), min(most, _FEWEST_PATHS))

    def join(self, states: list[State], live: frozenset[str] | None) -> list[State]:
        for state in states:
            tidy(state, live, self.run.variables)
        self.run.work += len(states)
        return join(self.run, states, self.limit, self._options.few)

    def iterate(self, loop: Loop) -> None:
        """A few iterations as they are, and then one that stands for the rest."""
        run = self.run
        if loop.depth > _DEEPEST_LOOP or loop.size > _LARGE_LOOP or (loop.depth > 1 and run.work > 4 * self._budget):
            self.widened_iteration(loop, blindly=True)
            return
        self._exact_iterations(loop)
        written = {address.mask for address in run.written}
        self.widened_iteration(loop, blindly=False)
        if written != {address.mask for address in run.written}:  # such as in the last iteration of a counted loop
            self.widened_iteration(loop, blindly=False)

    def _exact_iterations(self, loop: Loop) -> None:
        """Take more than one only while there is no way out, or while they leave something to trip over."""
        run, head = self.run, loop.blocks[0]
        for iterations in range(1, _MOST_FORCED_ITERATIONS):
            entering = self.waiting.get(head, [])
            departures, marked, count = self.departures, _marked(entering), len(entering)
            reached = self._reached()
            self.visit_all(loop.blocks, head)
            going = self.waiting.get(head, [])
            forced = departures == self.departures and len(going) <= max(count, self._options.few)
            matters = bool(_marked(going) - marked) or any(carries_hazard(each, loop) for each in going)
            matters |= self._reached() > reached
            if (
                not going
                or run.work > self._budget
                or not (forced or (matters and iterations + loop.depth <= _MOST_ITERATIONS))
            ):
                break

    def _reached(self) -> int:
        """How many of the pointers in its callers' arrays the function is known to follow."""
        loaded = (term.parts[0] for term, need in self.run.demands if term.sort is Sort.INITIAL and need is VALID)
        return sum(
            isinstance(each, Term) and (not isinstance(each.step, Field) or each.step.name == ITEMS) for each in loaded
        )

    def widened_iteration(self, loop: Loop, blindly: bool) -> None:
        """A path that comes round again is one of those that it began with. Only its new edges count as safe."""
        earlier = 0
        for state in self.inside(loop):
            earlier |= state.edges
        super().widened_iteration(loop, blindly)
        for state in self.waiting.get(loop.blocks[0], ()):
            self.run.credit(state, but=earlier)

    def leave(self, state: State, step: Return) -> None:
        leave(self.run, state, step)
        self.run.credit(state)
        self.exits.append(state)

    def go(self, source: int, target: int, state: State, holds: bool | None) -> None:
        run, loops = self.run, self.flow.loops_of[source]
        if run.work > _MOST_WORK:
            raise TooComplexError("it has too many steps to simulate")
        if type(run.step) is Branch:
            self._suspicion.note(run, state, run.step, target)
        leaves = loops and loops[-1] not in self.flow.loops_of[target]
        if leaves and holds is not None and is_loop_test(self.function, self.flow, source, loops[-1]):
            run.weak |= run.edge((source, holds))
        self._suspicion.expire(state, target)
        super().go(source, target, state, holds)


def _marked(states: list[State]) -> set[Term]:
    return {term for state in states for term in state.marks}
