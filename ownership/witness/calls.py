"""Enter the body of a callee that bears on the claim, or is small. Pass over any other.

A claim's `made_at` are the calls in its own function that hand over its object. Its `origin` is a call, in any
function, that allocates such an object, and its `waypoints` are the other steps that the warning speaks of.
"""

from collections import defaultdict
from collections.abc import Callable

from msgspec.structs import replace

from ownership.findings.claims import Claim, Edge
from ownership.findings.warning import Kind
from ownership.ir.operations import Call, Method, Timing
from ownership.ir.types import TypeKind, is_constructor
from ownership.ir.units import RESULT, Duty, Function
from ownership.symbolic import memory
from ownership.symbolic.calls.dispatch import call, call_named, callees, site_of
from ownership.symbolic.calls.site import Site
from ownership.symbolic.conditions import range_of
from ownership.symbolic.contracts.entry import entry_state
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.rules import zero_of
from ownership.symbolic.state import RAISED, RETURNED, State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness import frames, guesses, limits
from ownership.witness.frames import Context
from ownership.witness.goals import DoubleRelease
from ownership.witness.passing import pass_over
from ownership.witness.receivers import Receivers
from ownership.witness.references import holders, is_due, objects_of
from ownership.witness.relevance import exposed, precedes_output, suppliers
from ownership.witness.replay import FinishedError, Replay
from ownership.witness.scenarios import Scenario
from ownership.witness.world import ALLOCATES, RELEASES, ReplayWorld

Resume = Callable[[list[State], list[State]], list[State]]
"""Takes paths that have left a callee back to its caller. It is also given all that have left that call so far."""
Receive = Callable[[list[State]], list[State]]
"""Finishes a call for the paths that have come back from it."""


class CallingReplay(Replay):
    small = limits.SMALL  # a callee of this size is entered whatever it does
    is_cut_short = False  # a path was dropped in a loop that it had no way to leave
    _waypoints = 0  # how many of the calls under way are ones that the warning speaks of

    def __init__(self, world: ReplayWorld, claim: Claim, scenario: Scenario, avoided: set[Edge], budget: int) -> None:
        super().__init__(world, claim, scenario, avoided, budget)
        self._root_contract, self._receivers = self.contract, Receivers(self)
        self._suppliers: dict[str, set[int] | None] = {}

    def attempt(self) -> bool:
        """Replay the scenario, and say whether it ran to its end."""
        try:
            self.explore(*self._open_body([entry_state(self)]))
        except FinishedError:
            return False
        return True

    def explore(self, entry: State) -> None:
        self.explorer().explore([entry])

    def call(self, states: list[State], step: Call) -> list[State]:
        """Take paths through a call. If it hands over the claim's object, start to follow that."""
        claim = self.claim
        makes_subject = step.at in claim.made_at and self.function.name == claim.function and not self.origins
        is_origin = makes_subject or (not claim.made_at and step.at == claim.origin)
        is_waypoint = step.at in claim.waypoints
        old = {value for state in states for value in self._outputs(state, step)} if makes_subject else set()
        if makes_subject and step.result is None:
            step = replace(step, result="%ignored")  # which may be the object
        pointers = guesses.trusted_pointers(self, states, step, old, makes_subject)
        before = self.context()

        def receive(going: list[State]) -> list[State]:
            self.restore(before)
            going = [state for state in going if all(range_of(state, each) != ZERO for each in pointers)]
            for state in going if makes_subject else ():
                self._receive(state, step, old)
            return going

        origins = self.origins + is_origin if is_origin or self._may_supply(step) else 0
        during = before._replace(origins=origins, waypoints=self._waypoints + is_waypoint)
        self.restore(during)
        # The caller goes on even if a callee that runs at another time never returns, as a thread may not.
        spare = [state.fork() for state in states] if self.covers_all and step.timing is not Timing.NOW else []
        going, entering = self._dispatch(states, step)
        going = receive(going)
        for name, entries in entering.items():
            self.restore(during)
            going += self.enter(self.world.program.functions[name], entries, receive)
        self.restore(before)
        return going or [after for state in spare for after in call(self, state, step)]

    def _may_supply(self, step: Call) -> bool:
        """Whether the object that an allocating function hands over may come from one of its calls."""
        if not self.origins or self.covers_all:
            return True
        name = self.function.name
        if name not in self._suppliers:
            self._suppliers[name] = suppliers(self.function)
        calls = self._suppliers[name]
        return calls is None or id(step) in calls

    def _outputs(self, state: State, step: Call) -> list[Value]:
        """What the arguments that may be out-parameters point to."""
        is_resource = self.claim.kind in (Kind.RESOURCE_LEAK, Kind.RESOURCE_STATE)
        targets = ((argument.value, argument.type.target) for argument in step.arguments if argument.type.target)
        addresses = (
            self.value(state, operand)
            for operand, held in targets
            if not held.const and (held.is_data_pointer or (is_resource and held.kind is TypeKind.NUMBER))
        )
        values = (memory.load(self, state, address) for address in addresses if isinstance(address, Term))
        return [value for value in values if isinstance(value, Term) and value.sort is not Sort.UNDEFINED]

    def _receive(self, state: State, step: Call, old: set[Value]) -> None:
        """Of all that a call has allocated, follow only what it hands back as its result or through an argument."""
        is_void = step.returns.kind is TypeKind.VOID or state.registers.get(step.raised or "")
        result = 0 if is_void else state.registers.get(step.result or "", 0)
        outputs = [value for value in self._outputs(state, step) if value not in old]
        allocated = [value for value in (*outputs, result) if state.ledger.account_of(value)]
        if self.claim.is_counted and not allocated:  # the call may only add a reference to an argument
            given = (self.value(state, argument.value) for argument in step.arguments)
            allocated = [value for value in given if (account := state.ledger.account_of(value)) and account.is_real]
        if not (allocated or outputs or step.returns.target):  # a closure may have assigned a captured variable
            made = (each.object for each in state.ledger.accounts if each.is_real)
            allocated = [each for each in made if _is_in_variable(state, each)]
        for value in allocated or ([*outputs, result] if step.returns.target or not outputs else outputs):
            self.goal.follow(state, value, is_handle=value is result and not step.returns.target)
        others = (each for each in state.ledger.accounts if each.object not in self.goal.subjects)
        if self.claim.overwrites and self.is_place(step) and any(is_due(state, each) for each in others):
            self.goal.possible(state)  # the call may have overwritten one of its own outputs
        self.goal.keep(state, lambda account: account.object in self.goal.subjects)

    def _dispatch(self, states: list[State], step: Call) -> tuple[list[State], dict[str, list[tuple[State, Site]]]]:
        """Return the paths that have got past a call, and those that are to enter each callee's body.

        Paths enter a body together, so that their number stays bounded however deep the calls go.
        """
        self.begin(step, states)
        going: list[State] = []
        entering: dict[str, list[tuple[State, Site]]] = defaultdict(list)
        for state in states:
            site = site_of(self, state, step)
            names = callees(self, state, site) or []
            if type(step.callee) is Method and not self.covers_all:
                names = self._receivers.possible(state, site.arguments[0], names)
            names = names if self.covers_all else [*filter(None, names)] or names  # one path will do
            bodies = {name: body for name in names if (body := self.world.body(name))}
            is_method = any(body.duty is not Duty.NONE for body in bodies.values())  # its first argument is `this`
            is_on_null = is_method and any(zero_of(state, this) is not None for this in site.arguments[:1])
            if not bodies or is_on_null or any(map(self.world.program.contract, bodies)):
                going += call(self, state, step)  # which comes back to `call_body` where annotations allow
                continue
            # Of several targets, a search takes those that lead to the claim's function. A proof takes all.
            names = [name for name in names if name in self.scenario.chain and not self.covers_all] or names
            worth = [name for name in names if name in bodies and self._is_worth_entering(state, site, name)]
            if self.origins and worth and len(names) > limits.TARGETS and not self.covers_all:  # any factory will do
                names = worth = sorted(worth, key=self.world.size.__getitem__)[: limits.NARROW]
            if self._only_sets_up(state, site, names):
                going += pass_over(self, state, site, names, lent=site.arguments[0])
                continue
            if not worth or len(names) > limits.TARGETS:
                going += pass_over(self, state, site, names)
                continue
            # A search need not enter the other targets just because one of them is worth it.
            if not self.covers_all and (passed := [name for name in names if name in bodies and name not in worth]):
                going += pass_over(self, state.fork(), site, passed)
                names = [name for name in names if name not in passed]
            for name in names:
                taken, named = state if name is names[-1] else state.fork(), replace(site, callee=name)
                if name in bodies and self._can_enter(bodies[name], site):
                    entering[name].append((taken, named))
                else:
                    going += call_named(self, taken, named)
        return going, entering

    def _only_sets_up(self, state: State, site: Site, names: list[str]) -> bool:
        """Whether a large callee works on a new object, which the function may then still hand to its caller.

        So it does not take that, as in `if (!made->load(path)) return NULL; return made;`. A constructor, or a callee
        in the function that supplies the claim's object, must be given nothing that could adopt it.
        """
        claim, world, arguments = self.claim, self.world, site.step.arguments
        is_claimed = self.function.name == claim.function and bool(claim.offers)
        if self.covers_all or not (claim.is_leak and claim.made_at and (is_claimed or self.origins) and arguments):
            return False
        account = state.ledger.account_of(site.arguments[0])
        if not (account and account.object is site.arguments[0] and all(map(world.body, names))):
            return False
        others = (each.type.target for each in arguments[1:])
        may_adopt = any(held and not held.const and held.kind is not TypeKind.NUMBER for held in others)
        if may_adopt and (self.origins or any(map(is_constructor, names))):
            return False
        is_large = any(world.size[name] > limits.SMALL for name in names)
        return is_large and precedes_output(self.function, self.flow, site.step)

    def call_body(self, state: State, site: Site) -> list[State] | None:
        body = self.world.body(site.callee)
        if body and self._can_enter(body, site) and self._is_worth_entering(state, site, site.callee):
            return CallingReplay.enter(self, body, [(state, site)], list)
        return pass_over(self, state, site, [site.callee]) if body else None

    def _can_enter(self, function: Function, site: Site) -> bool:
        """Whether a call has enough arguments and is not too deep. A function may call itself once."""
        recursions = sum(frame.function is function for frame in self.frames)
        return len(site.arguments) >= len(function.parameters) and len(self.frames) < limits.DEPTH and recursions < 2

    def _is_worth_entering(self, state: State, site: Site, name: str) -> bool:
        """Whether a callee is small, is part of the warning, or may touch, allocate or release the claim's object."""
        world, claim, at = self.world, self.claim, site.step.at
        if name in self.scenario.through or world.size[name] <= self.small:
            return True
        if at in claim.waypoints or at in claim.made_at or self.is_place(site.step):
            return True
        held = site.step.returns.target  # an accessor such as `operator[]` says which cell an element is in
        if claim.slot and held and held.is_data_pointer and world.size[name] <= limits.SMALL:
            return True
        if exposed(world, state, site, name, self.covers_all):
            return True
        if self.origins and world.effects[name] & ALLOCATES and _can_hand_back(site.step):
            return True
        seeks_release = isinstance(self.goal, DoubleRelease) and not claim.names_object
        return seeks_release and self.places + self._waypoints > 0 and bool(world.effects[name] & RELEASES)

    def context(self) -> Context:
        """The calls under way, to `restore` later."""
        return Context(
            tuple(self.frames), self.flow, self.locals, self.activation, self.places, self.origins, self._waypoints
        )

    def restore(self, context: Context) -> None:
        self.frames[:], self.flow, self.locals, self.activation, self.places, self.origins, self._waypoints = context
        self.function = self.frames[-1].function
        self.contract = None if len(self.frames) > 1 else self._root_contract

    def enter(self, function: Function, entries: list[tuple[State, Site]], receive: Receive) -> list[State]:
        """Run a callee's body on all these paths together, and return those that come back."""
        states, resume = self.push_frame(function, entries)
        exits = self.explorer().explore(states)
        return receive(resume(exits, exits))

    def push_frame(self, function: Function, entries: list[tuple[State, Site]]) -> tuple[list[State], Resume]:
        """Take paths into a callee. Return them, and a function that takes those that leave it back to the caller."""
        site, depth, caller, step, batch = entries[0][1], len(self.frames), self.context(), self.step, self.batch
        frame = frames.Frame(function, site.step, tuple(value for _, each in entries for value in each.arguments))
        opening, live = self.narrator.entering(frame), self.flow.live_after.get(id(site.step))
        is_unasked, first = guesses.is_unasked(self, function, site.step), entries[0][0]
        known, was_exhausted = dict(first.facts) if is_unasked else {}, first.exhausted
        for state, each in entries:
            if live is not None and not self.origins:  # the outputs of an origin are read after it
                frames.keep_live(state, live)
            frames.suspend(state, depth)
            state.registers |= {RESULT: each.into or 0, **dict(zip(function.parameters, each.arguments, strict=False))}
            state.assumptions += (opening,)
            memory.lose_sight(state, each.arguments[len(function.parameters) :])  # `va_arg` is not followed
        self.restore(
            caller._replace(
                frames=(*caller.frames, frame), flow=self.world.flow(function), locals={}, activation=(self.tick,)
            )
        )

        def resume(exits: list[State], others: list[State]) -> list[State]:
            self._close_body(exits)
            self.restore(caller)
            self.step, self.batch = step, batch
            for state in exits if is_unasked else ():
                has_failed = state.exhausted != was_exhausted or RAISED in state.registers
                if not has_failed and guesses.has_guessed(self, state, known):
                    due = [each for each in frame.arguments if self._is_still_due(state, each)]
                    memory.lose_sight(state, objects_of(state) if self.claim.overlaid else due)
            self.narrator.returned(frame, opening, exits, others, is_whole=function.name in self.scenario.chain)
            going = [state for state in exits if site.step.raised or RAISED not in state.registers]
            for state in going:
                result, raises = state.registers.get(RETURNED), RAISED in state.registers
                frames.resume(state, depth)
                site.finish(state, self.unknown() if result is None else result, raises)
                self.check(state, is_tidy=False)
            return going

        return self._open_body([state for state, _ in entries]), resume

    def _is_still_due(self, state: State, value: Value) -> bool:
        """Whether a value is the claim's own object, and has yet to be released."""
        account = state.ledger.account_of(value) if value in self.goal.subjects else None
        return account is not None and is_due(state, account)

    @property
    def _is_in_claimed(self) -> bool:
        """Whether the innermost frame is the outermost call of the claim's function."""
        function = self.function
        return function.name == self.claim.function and sum(frame.function is function for frame in self.frames) == 1

    def _open_body(self, states: list[State]) -> list[State]:
        """Prepare the paths that enter the innermost frame. In the claim's function, follow its claimed parameter."""
        function, claim = self.function, self.claim
        for state in states if not self.covers_all else ():
            self._receivers.note(state, function)
        for state in states if self._is_in_claimed else ():
            if self.scenario.any_arguments and len(self.frames) > 1:
                state.registers |= {name: self.unknown(name) for name in function.parameters}
            if claim.parameter is not None:
                is_handle = function.parameter_types[claim.parameter].kind is TypeKind.NUMBER
                self.goal.follow(state, state.registers[function.parameters[claim.parameter]], is_handle)
        return states

    def _close_body(self, exits: list[State]) -> None:
        """Reset the paths that leave the claim's function, so that a later call of it starts afresh."""
        for state in exits if self._is_in_claimed else ():
            state.ledger = replace(state.ledger, is_off_path=False)
            if self.claim.made_at:
                self.goal.keep(state, lambda account: account.is_suspect)


def _is_in_variable(state: State, allocated: Term) -> bool:
    return any(cell.sort is Sort.LOCAL and not cell.steps for cell in holders(state, allocated))


def _can_hand_back(step: Call) -> bool:
    """Whether a callee has a way to give its caller an object."""
    targets = (argument.type.target for argument in step.arguments)
    return step.returns.kind is not TypeKind.VOID or any(target and not target.const for target in targets)
