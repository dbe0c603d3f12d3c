"""How the simulation goes through a function: by its callees' models, with few iterations, and with blending.

A set of edges is a bit mask. An edge is *safe* if some path that took it met no fault. `reporting/grounds.py` believes
a fault whose path took a branch that is not safe, so each path is recorded where it ends.
"""

from ownership.ir.flow import Flow
from ownership.ir.operations import Branch, Return
from ownership.ir.types import ITEMS, Field
from ownership.program.skipping import TooComplexError
from ownership.simulate import limits
from ownership.simulate.calls.modelled import apply_model
from ownership.simulate.run import SimulationRun
from ownership.simulate.zero_tests import ZeroTests
from ownership.symbolic.calls.site import Site
from ownership.symbolic.loops import Loop, is_loop_test
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.paths.merging import join, tidy
from ownership.symbolic.paths.returns import leave
from ownership.symbolic.paths.widening import carries_hazard
from ownership.symbolic.state import VALID, State
from ownership.symbolic.terms import Sort, Term


class ModelledRun(SimulationRun):
    """A run in which each callee's model stands in for its body."""

    def call_body(self, state: State, site: Site) -> list[State] | None:
        model = self.world.models.get(site.callee)
        return apply_model(self, state, site, model) if model else None


class BlendingExplorer(Explorer):
    run: SimulationRun

    def __init__(self, run: SimulationRun) -> None:
        super().__init__(run, Flow(run.function))
        self._options = run.world.options
        self._zero_tests = ZeroTests(run.function, self.flow)
        self._budget = limits.WORK_PER_PATH * self._options.max_paths

    @property
    def limit(self) -> int:
        """How many paths may stay apart. It halves for each budget of work that is spent, down to `MIN_PATHS`."""
        most = self._options.max_paths
        halvings = min(self.run.work // self._budget, most.bit_length())
        return max(most >> halvings, min(most, limits.MIN_PATHS))

    def join(self, states: list[State], live: frozenset[str] | None) -> list[State]:
        for state in states:
            tidy(state, live, self.run.variables)
        self.run.work += len(states)
        return join(self.run, states, self.limit, self._options.few)

    def iterate(self, loop: Loop) -> None:
        """Follow a few iterations exactly, and then a widened one that stands for the rest."""
        run = self.run
        is_large = loop.depth > limits.MAX_LOOP_DEPTH or loop.size > limits.MAX_LOOP_SIZE
        if is_large or (loop.depth > 1 and run.work > limits.NESTED_LOOP_BUDGETS * self._budget):
            self.widened_iteration(loop, blindly=True)
            return
        self._exact_iterations(loop)
        written = {address.mask for address in run.written}  # the places that the loop has been seen to write
        self.widened_iteration(loop, blindly=False)
        if written != {address.mask for address in run.written}:  # a new place, which widening has yet to forget
            self.widened_iteration(loop, blindly=False)

    def _exact_iterations(self, loop: Loop) -> None:
        """Iterate once, and again while no path leaves the loop or the next iteration may show a new fault.

        It may if this one gave an object a typestate, left a *hazard* (a null or dangling register, which widening
        would forget), or dereferenced a further element of a caller's array.
        """
        run, head = self.run, loop.blocks[0]
        for iterations in range(1, limits.MAX_FORCED_ITERATIONS):
            entering = self.waiting.get(head, [])
            departures, known, count = self.departures, _with_typestate(entering), len(entering)
            reached = self._dereferenced_elements()
            self.visit_all(loop.blocks, head)
            going = self.waiting.get(head, [])
            # No path left the loop and the paths did not multiply, as in `for (i = 0; i < 4; i++)`.
            forced = departures == self.departures and len(going) <= max(count, self._options.few)
            matters = bool(_with_typestate(going) - known) or any(carries_hazard(state, loop) for state in going)
            matters |= self._dereferenced_elements() > reached
            is_wanted = forced or (matters and iterations + loop.depth <= limits.MAX_ITERATIONS)
            if not going or run.work > self._budget or not is_wanted:
                break

    def _dereferenced_elements(self) -> int:
        """How many pointers that it loads from its callers' arrays the function is known to dereference."""
        loaded = (term.parts[0] for term, need in self.run.constraints if term.sort is Sort.INITIAL and need is VALID)
        return sum(
            isinstance(address, Term) and (not isinstance(address.step, Field) or address.step.name == ITEMS)
            for address in loaded
        )

    def widened_iteration(self, loop: Loop, blindly: bool) -> None:
        """Go round once for all the remaining iterations. `blindly` forgets all that the loop might write.

        A path that comes back to the head is dropped, and never reaches `leave`. So the edges that it took in this
        iteration are recorded as safe here, or a fault after the loop would seem to follow from them.
        """
        earlier = 0
        for state in self.inside(loop):
            earlier |= state.edges
        super().widened_iteration(loop, blindly)
        for state in self.waiting.get(loop.blocks[0], ()):
            self.run.record_safe(state, but=earlier)

    def leave(self, state: State, step: Return) -> None:
        leave(self.run, state, step)
        self.run.record_safe(state)
        self.exits.append(state)

    def go(self, source: int, target: int, state: State, holds: bool | None) -> None:
        """Send a path along an edge, and keep track of the zeros that it has tested for and will still use."""
        run, loops = self.run, self.flow.loops_of[source]
        if run.work > limits.MAX_WORK:
            raise TooComplexError("it has too many steps to simulate")
        if type(run.step) is Branch:
            self._zero_tests.note(run, state, run.step, target)
        leaves = loops and loops[-1] not in self.flow.loops_of[target]
        if leaves and holds is not None and is_loop_test(self.function, self.flow, source, loops[-1]):
            # The programmer may know that the loop never runs out, as in a search that always succeeds. So this edge is
            # *weak*: that it always leads to a fault is no ground to believe the fault.
            run.weak_edges |= run.edge((source, holds))
        self._zero_tests.expire(state, target)
        super().go(source, target, state, holds)


def _with_typestate(states: list[State]) -> set[Term]:
    return {term for state in states for term in state.typestates}
