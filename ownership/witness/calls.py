"""Enter the body of a callee that bears on the claim, or is small. Pass over any other."""

from collections import defaultdict

from msgspec.structs import replace

from ownership.findings.warning import Kind
from ownership.ir.operations import Call
from ownership.ir.types import TypeKind
from ownership.ir.units import RESULT, Duty, Function
from ownership.symbolic import memory
from ownership.symbolic.calls.dispatch import call, call_named, callees, site_of
from ownership.symbolic.calls.site import Site
from ownership.symbolic.contracts.entry import entry_state
from ownership.symbolic.rules import zero_of
from ownership.symbolic.state import RAISED, RETURNED, Blank, State
from ownership.symbolic.terms import ANYTHING, BARE, NO_BIRTH, Sort, Term, Value
from ownership.witness import limits, narration
from ownership.witness.goal import SPENT_TWICE
from ownership.witness.references import holders
from ownership.witness.replay import FinishedError, Frame, Replay
from ownership.witness.world import ALLOCATES, RELEASES

SUSPENDED = "^"
"""The registers of the callers stay in a path's state, with this and their depth before their names."""


class CallingReplay(Replay):
    small = limits.SMALL
    """A callee of this size is entered whatever it does."""

    def attempt(self) -> bool:
        """Replay the scenario, and say whether it ran to its end."""
        try:
            self.run_body([entry_state(self)])
        except FinishedError:
            return False
        return True

    def call(self, states: list[State], step: Call) -> list[State]:
        claim = self.claim
        is_origin = (self.is_in_claim and step.at in claim.made_at) or (not claim.made_at and step.at == claim.origin)
        is_waypoint = step.at in claim.waypoints
        old = {value for state in states for value in self._outputs(state, step)} if is_origin else set()
        if is_origin and claim.made_at and step.result is None:
            step = replace(step, result="%ignored")  # which may be the object
        self.origins += is_origin
        self.waypoints += is_waypoint
        going = self._call(states, step)
        self.origins -= is_origin
        self.waypoints -= is_waypoint
        if is_origin and claim.made_at and not self.origins:
            for state in going:
                self._receive(state, step, old)
        return going

    def _outputs(self, state: State, step: Call) -> list[Value]:
        """What the arguments that may be out-parameters point to."""
        is_resource = self.claim.kind in (Kind.RESOURCE_LEAK, Kind.RESOURCE_STATE)
        targets = ((each.value, each.type.target) for each in step.arguments if each.type.target)
        addresses = (
            self.value(state, operand)
            for operand, held in targets
            if not held.const and (held.is_data_pointer or (is_resource and held.kind is TypeKind.NUMBER))
        )
        values = (memory.load(self, state, address) for address in addresses if isinstance(address, Term))
        return [value for value in values if isinstance(value, Term) and value.sort is not Sort.UNDEFINED]

    def _receive(self, state: State, step: Call, old: set[Value]) -> None:
        """Of all that a call has allocated, follow what it hands back as its result or through an argument."""
        is_void = step.returns.kind is TypeKind.VOID or state.registers.get(step.raised or "")
        result = 0 if is_void else state.registers.get(step.result or "", 0)
        outputs = [value for value in self._outputs(state, step) if value not in old]
        handed = [*outputs, result] if step.returns.target or not outputs else outputs
        for value in [each for each in (*outputs, result) if state.ledger.account_of(each)] or handed:
            self.follow(state, value, is_handle=value is result and not step.returns.target)
        self.goal.keep(state, lambda account: account.object in self.subjects)

    def _call(self, states: list[State], step: Call) -> list[State]:
        self.begin(step, states)
        going: list[State] = []
        entering: dict[str, list[tuple[State, Site]]] = defaultdict(list)
        for state in states:
            site = site_of(self, state, step)
            names = callees(self, state, site) or []
            bodies = {name: body for name in names if (body := self.world.body(name))}
            is_method = any(body.duty is not Duty.NONE for body in bodies.values())
            is_on_null = is_method and zero_of(state, site.arguments[0]) is not None
            if not bodies or is_on_null or any(map(self.world.program.contract, bodies)):
                going += call(self, state, step)
            elif len(names) > limits.TARGETS or not any(self._enters(state, site, name) for name in bodies):
                going += self._pass_over(state, site, names)
            else:
                leading = [name for name in names if name in self.scenario.chain and not self.covers_all]
                for name in (names := leading or names):
                    taken, named = state if name is names[-1] else state.fork(), replace(site, callee=name)
                    if name in bodies and self._can_enter(name, site):
                        entering[name].append((taken, named))
                    else:
                        going += call_named(self, taken, named)
        for name, entries in entering.items():
            going += self._enter(self.world.program.functions[name], entries)
        return going

    def call_body(self, state: State, site: Site) -> list[State] | None:
        if not self.world.body(site.callee):
            return None
        if self._can_enter(site.callee, site) and self._enters(state, site, site.callee):
            return self._enter(self.world.program.functions[site.callee], [(state, site)])
        return self._pass_over(state, site, [site.callee])

    def _can_enter(self, name: str, site: Site) -> bool:
        """A function may call itself once."""
        fits = len(site.arguments) >= len(self.world.program.functions[name].parameters)
        recursions = sum(frame.function.name == name for frame in self.frames)
        return fits and len(self.frames) < limits.DEPTH and recursions < 2

    def _enters(self, state: State, site: Site, name: str) -> bool:
        world, claim = self.world, self.claim
        if name in self.scenario.through or world.size[name] <= self.small or self._exposed(state, site, name):
            return True
        if site.step.at in claim.waypoints or site.step.at in claim.made_at or self.is_place(site.step):
            return True
        if self.origins and world.effects[name] & ALLOCATES and _can_hand_back(site):
            return True
        if (self.places or self.waypoints) and claim.kind in SPENT_TWICE and world.effects[name] & RELEASES:
            return not self.goal.names_object
        return False

    def _exposed(self, state: State, site: Site, name: str) -> list[Term]:
        """The objects that the path follows and that a callee could store, return or release."""
        accounts = [account.object for account in state.ledger.accounts if account.in_sight]
        if not accounts:
            return []
        given = [value for value in (*site.arguments, site.into) if isinstance(value, Term)]
        if not self.world.body(name):
            return [each for each in memory.reachable(state, given) if each in accounts]
        return [
            each for each in accounts if self._may_take(site, name, each) or self._may_find(state, given, name, each)
        ]

    def _may_take(self, site: Site, name: str, target: Term) -> bool:
        positions = (n for n, value in enumerate(site.arguments) if isinstance(value, Term) and value.base is target)
        return any(self.world.may_take(name, position) for position in positions)

    def _may_find(self, state: State, given: list[Term], name: str, target: Term) -> bool:
        """Whether a callee may load a pointer to an object, or free a block that holds one."""
        mentions, pending = self.world.mentions[name], [target]
        for block in pending:
            for cell in holders(state, block):
                is_given = any(value.base is cell.base for value in given)
                if any(value.array is cell.array for value in given) or (is_given and cell.mask & BARE):
                    return True
                if cell.mask & BARE or not cell.mask & mentions:
                    continue
                if is_given or not cell.private:
                    return True
                pending += [cell.base] if cell.base not in pending else []
            for cell in holders(state, block):
                if cell.mask & BARE and cell.base not in pending:
                    if not cell.private:
                        return True
                    pending.append(cell.base)
        return False

    def _pass_over(self, state: State, site: Site, names: list[str]) -> list[State]:
        """The callee may write all that its code mentions, and may return anything."""
        mask = 0
        if any(self.world.body(name) and self.world.size[name] <= limits.SMALL for name in names):
            state.ledger = replace(state.ledger, is_unchecked=True)
        for name in names:
            mask |= self.world.writes(name) & ~ANYTHING
            memory.lose_sight(state, self._exposed(state, site, name))
        given = [value for value in site.arguments if isinstance(value, Term)]
        memory.clobber(state, mask, also=given)
        for address in given:
            if state.fills.get(address.base, Blank.UNDEFINED) is Blank.UNDEFINED and address.private:
                state.fills[address.base] = Blank.UNKNOWN
        if isinstance(site.into, Term):
            memory.forget(self, state, site.into)
        site.finish(state, result := self.fresh(Sort.UNKNOWN, NO_BIRTH))
        if not site.step.raised:
            return [state]
        site.finish(thrown := state.fork(), result, raises=True)
        return [state, thrown]

    def _enter(self, function: Function, entries: list[tuple[State, Site]]) -> list[State]:
        """Take the paths through a body together, so that their number stays bounded however deep the calls go."""
        site, prefix = entries[0][1], f"{SUSPENDED}{len(self.frames)}{SUSPENDED}"
        outer = self.function, self.flow, self.contract, self.locals, self.activation, self.batch
        live = self.flow.live_after.get(id(site.step)) if not self.origins else None  # outputs are read after
        marker = narration.entering(self, function, site.step)
        for state, each in entries:
            state.registers = {
                name if name[0] == SUSPENDED else prefix + name: value
                for name, value in state.registers.items()
                if live is None or name in live or name[0] == SUSPENDED
            }
            state.registers |= {RESULT: each.into or 0, **dict(zip(function.parameters, each.arguments, strict=False))}
            state.assumptions += (marker,)
            memory.lose_sight(state, each.arguments[len(function.parameters) :])
        self.frames.append(Frame(function, site.step, tuple(v for _, each in entries for v in each.arguments)))
        self.function, self.contract, self.locals, self.activation = function, None, {}, (self.tick,)
        self.flow = self.world.flow(function)
        exits = self.run_body([state for state, _ in entries])
        frame = self.frames.pop()
        self.function, self.flow, self.contract, self.locals, self.activation, self.batch = outer
        self.step = site.step
        narration.returned(self, frame, marker, exits)
        for state in exits:
            result, raises = state.registers.get(RETURNED), RAISED in state.registers
            suspended = [(name, value) for name, value in state.registers.items() if name[0] == SUSPENDED]
            state.registers = {name.removeprefix(prefix): value for name, value in suspended}
            if site.step.raised or not raises:
                site.finish(state, self.unknown() if result is None else result, raises)
                self.check(state, is_tidy=False)
            else:
                state.registers[RAISED] = 1
        return [state for state in exits if RAISED not in state.registers]

    def run_body(self, states: list[State]) -> list[State]:
        """The paths that return from the function of the innermost frame."""
        function, position = self.function, self.claim.parameter
        is_claimed = self.is_in_claim and sum(frame.function is function for frame in self.frames) == 1
        for state in states if is_claimed else ():
            if self.scenario.any_arguments and len(self.frames) > 1:
                state.registers |= {name: self.unknown(name) for name in function.parameters}
            if position is not None:
                is_handle = function.parameter_types[position].kind is TypeKind.NUMBER
                self.follow(state, state.registers[function.parameters[position]], is_handle)
        exits = self.explorer().explore(states)
        for state in exits if is_claimed and len(self.frames) > 1 else ():
            state.ledger = replace(state.ledger, strayed=False)
            if self.claim.made_at or (self.claim.is_leak and not self.goal.names_object):
                self.goal.keep(state, lambda account: account.is_suspect == bool(self.claim.made_at))
        return exits


def _can_hand_back(site: Site) -> bool:
    """Whether a callee has a way to give its caller an object."""
    targets = (argument.type.target for argument in site.step.arguments)
    return site.step.returns.kind is not TypeKind.VOID or any(each and not each.const for each in targets)
