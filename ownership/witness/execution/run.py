"""One execution: a root function on one choice of inputs, with every callee entered and every allocation succeeding."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from msgspec.structs import replace

from ownership.findings.warning import Kind, Note
from ownership.ir import operations as ir
from ownership.ir.types import SIZE, Field, Location, TypeKind
from ownership.ir.units import RESULT, Function
from ownership.program.layout import Role
from ownership.program.spelling import spelled_test
from ownership.spec.vocabulary import Outcome, Path, Take
from ownership.symbolic import memory
from ownership.symbolic.calls.dispatch import call, callees, site_of
from ownership.symbolic.calls.site import Site
from ownership.symbolic.calls.spec_summary import summary_of
from ownership.symbolic.conditions import assume, resolved
from ownership.symbolic.containers.rows import position
from ownership.symbolic.contracts.entry import entry_state
from ownership.symbolic.faults import KINDS, Breach, Culprit, Use
from ownership.symbolic.ledger import Account, Ledger
from ownership.symbolic.paths.blending import blend
from ownership.symbolic.ranges import NATURAL, NONZERO, Range
from ownership.symbolic.rules import require
from ownership.symbolic.state import LIVE, RAISED, RETURNED, VALID, Need, State
from ownership.symbolic.steps import take_step
from ownership.symbolic.terms import ANYTHING, BARE, Sort, Term, Value
from ownership.witness import frames, limits
from ownership.witness.execution import library, rows, texts
from ownership.witness.execution.explorer import Executing, StoppedError
from ownership.witness.execution.machine import Machine
from ownership.witness.execution.routines import Routine, row_at
from ownership.witness.execution.sharing import Sharing
from ownership.witness.feasibility import is_feasible
from ownership.witness.frames import Frame
from ownership.witness.world import ReplayWorld

_DANGLING = frozenset({Breach.FREED, Breach.FREED_AGAIN, Breach.ENDED})
_CLOSURE = "%closure"  # the register in which a closure's entry finds its object


Taken = tuple[Location, bool | None]
"""A step that an execution has taken and, if it is a test, whether that held."""


class Moment(NamedTuple):
    """A step, and the calls under way at it."""

    at: Location
    frames: tuple[Frame, ...]


class Fault(NamedTuple):
    """What an execution has run into. A dangling pointer has a `culprit`, and a leak has no `use`."""

    kind: Kind
    culprit: Culprit | None
    use: Use | None
    moment: Moment
    allocation: Moment | None
    release: Moment | None
    conditions: tuple[Note, ...]
    families: tuple[str, str] = ("", "")  # of the allocation and of the release


class Execution(Machine):
    """`script` gives the sides of the first free branches. `is_reversed` gives every open order the other way round."""

    world: ReplayWorld
    spares_dangling = False
    max_operator_depth = 12

    def __init__(
        self, world: ReplayWorld, root: Function, script: Sequence[int], is_reversed: bool, budget: int
    ) -> None:
        super().__init__(world, root)
        self.choices, self.has_guessed_order = list[int](), False
        self.fault: Fault | None = None
        self.places: set[Taken] = set()
        self.is_clean = False  # it has seen the root return, and each object released once
        self._is_blind = False  # it may have missed a second release
        self._owed: dict[Term, Moment | None] = {}  # the blocks that are surely allocated, and where each was lost
        self._script, self._is_reversed, self._budget, self._idle = script, is_reversed, budget, 0
        self._frames, self._explorers = [Frame(root)], list[Executing]()
        self._crowds = 0  # how many of the steps under way are being taken by several paths
        self._visits = Counter[int]()
        self._allocations: dict[Term, Moment] = {}
        self._releases: dict[Term, Moment] = {}
        self._closures: dict[str, Value] = {}  # by the name of their entry, the latest that was made
        self._changed: tuple[Location, Term] | None = None  # the latest position where a row gained or lost an element
        self._sharing = Sharing(self)
        self._hooks = 0  # the places that callbacks may write, which a library has been given

    def attempt(self) -> "Execution":
        root, state = self.function, entry_state(self)
        # With an account in its ledger, a path keeps track of which objects unknown pointers may reach.
        state.ledger = Ledger((Account(self.unknown(), 0, is_real=False),))
        try:
            if root.name == "main":
                self._initialise(state)
            self._conclude(self.blended(self._explore([state], is_root=True), RAISED))
        except StoppedError:
            pass
        return self

    def _conclude(self, exits: list[State]) -> None:
        """If `main` succeeds, report a block that no path has released, and that no unknown pointer can reach."""
        for state in exits if len(exits) == 1 and RAISED not in exits[0].registers else ():
            is_success = self.function.name == "main" and state.registers.get(RETURNED, 0) == 0
            is_whole = not self._is_blind and not state.stray & ANYTHING
            self.is_clean = is_whole and all(map(state.is_released, self._allocations))
            kept = {*self._releases, *state.escaped}
            for block, lost in self._owed.items() if is_success else ():
                if block not in kept:
                    self._fail(state, Kind.LEAK, block, moment=lost)

    def _note_losses(self, state: State, arguments: list[Value]) -> None:
        """Remember the call after which nothing points to a block."""
        pending = [block for block, lost in self._owed.items() if lost is None and block not in self._releases]
        if pending and self.is_sure:
            held: dict[Term, list[Value]] = defaultdict(list)
            for cell, value in state.cells.items():
                held[cell.base].append(value)
            found = [*arguments, *state.registers.values(), *(base for base in held if base.sort is not Sort.NEW)]
            for value in found:  # it grows
                found += held.pop(value.base, ()) if type(value) is Term and not state.is_released(value) else ()
            reached = {value.base for value in found if type(value) is Term}
            self._owed |= {block: self._now for block in pending if block not in reached}

    def _initialise(self, state: State) -> None:
        """Give the globals their first values, and `main` at least one argument."""
        assume(state, (self.terms.symbol(Sort.PARAMETER, 0), Range(low=1)))
        for function in self.world.initialisers():
            call_ = ir.Call(function.at, None, ir.FunctionAddress(function.name), (), function.returns)
            self._become(state, self._enter(state, Site(call_, function.name, []), function))

    # Rivals and choices

    @property
    def is_sure(self) -> bool:
        """Whether the path at the current step is the only one."""
        return not self._crowds and len(self.batch) < 2 and not any(each.has_rivals for each in self._explorers)

    def choose_side(self, step: ir.Branch) -> int:
        """Choose the side of a free branch. Beyond the script, one is taken once and then not, so that loops end."""
        number = len(self.choices)
        self.choices.append(self._script[number] if number < len(self._script) else min(self._visits[id(step)], 1))
        self._visits[id(step)] += 1
        return self.choices[-1]

    def cursors(self) -> list[str]:
        names = (
            (depth, name)
            for depth, each in enumerate(self._explorers, 1)
            for loop in each.loops
            for name in loop.rising
        )
        return [name if depth == len(self._explorers) else frames.suspended_name(name, depth) for depth, name in names]

    def choose_place(self, count: int) -> int:
        self.has_guessed_order |= count > 1
        return max(count - 1, 0) if self._is_reversed else 0

    def blended(self, states: list[State], flag: str | None) -> list[State]:
        """One path for all, or two if they differ in a register that says whether an exception is under way."""
        self.tick += 1
        groups = [
            [each for each in states if bool(each.registers.get(flag or "")) is raises] for raises in (False, True)
        ]
        return [reduce(partial(blend, self), group) for group in groups if group]

    def _become(self, state: State, going: list[State]) -> None:
        """Make a path into the blend of what has come of it."""
        if not going:
            raise StoppedError
        (result,) = self.blended(going, None)
        for name in State.__struct_fields__:
            setattr(state, name, getattr(result, name))

    # Steps

    def perform(self, states: list[State], operation: ir.Operation) -> list[State]:
        self._idle = 0 if self.is_sure else self._idle + len(states)
        if self.work > self._budget or self._idle > limits.STEPS_WITH_RIVALS:
            raise StoppedError
        self._crowds += (is_crowd := len(states) > 1)
        going = [after for state in states for after in self._take(state, operation) if not after.exhausted]
        self._crowds -= is_crowd
        self.step = operation
        return going

    def run_steps(self, state: State, steps: Sequence[ir.Operation], registers: Mapping[str, Value]) -> None:
        step, going = self.step, [state]
        # The steps may come from another function, whose temporaries have the same names as this one's.
        written = {*registers, *map(ir.result_of, steps)}
        shadowed = {name: value for name, value in state.registers.items() if name in written}
        state.registers |= registers
        for operation in steps:
            going = self.perform(going, replace(operation, at=step.at))
        self._become(state, going)
        state.registers |= shadowed
        self.step = step

    def _take(self, state: State, step: ir.Operation) -> list[State]:
        self.begin(step, [state])
        self.places.add((step.at, None))
        if type(step) is ir.Call and step.timing is ir.Timing.NOW:
            return self._call(state, step)
        if self._intercept(state, step):
            return [state]
        return take_step(self, [state], step)

    def _intercept(self, state: State, step: ir.Operation) -> bool:
        """Take a step of which an execution knows more than other runs do. Return whether nothing remains to do."""
        match step:
            case ir.Load(result=result):
                return self._set(state, result, self._loaded(state, step))
            case ir.Store():
                cell = self.value(state, step.address)
                if isinstance(cell, Term) and isinstance(cell.step, Field) and cell.step.name == SIZE:
                    require(self, state, cell, LIVE, step.address)
                    memory.store(
                        self,
                        state,
                        cell,
                        rows.size_to_store(self, state, cell, self.value(state, step.source), step.source == 0),
                    )
                    return True
            case ir.Offset(result=result, index=str(index)) if self._changed and self._changed[0] == step.at:
                # The open position that `erase` or `insert` returns is the one at which it has just made its change.
                is_open = isinstance(number := self.value(state, index), Term) and number.sort is Sort.UNKNOWN
                is_same = self.value(state, step.base) is rows.row_of(self._changed[1])
                return self._set(state, result, self._changed[1] if is_open and is_same else None)
            case ir.Items():
                return self._change(state, step)
            case ir.Remark():
                return self._remark(state, step)
            case ir.Opaque(result=str(result), operands=()):
                return self._set(state, result, state.registers.pop(_CLOSURE, None))
            case ir.End(names=names):
                for name in filter(self.has_local, names):
                    rows.end_containers(self, state, self.local(name))
        return False

    def _set(self, state: State, register: str, value: Value | None) -> bool:
        if value is not None:
            state.registers[register] = value
        return value is not None

    def _loaded(self, state: State, step: ir.Load) -> Value | None:
        """A character of a known text, or the row that a container's member points to."""
        address = self.value(state, step.address)
        if not isinstance(address, Term) or state.is_released(address):
            return None
        if isinstance(field := address.step, Field) and (role := self.layout.role(field)) and role[0] is Role.ELEMENTS:
            return row_at(address.parent, field.record, role[1])
        text = None if step.pointer else texts.text_of(state, address)
        return None if text is None else ord(text[0]) if text else 0

    def _change(self, state: State, step: ir.Items) -> bool:
        address, operands = self.value(state, step.items), [self.value(state, each) for each in step.operands]
        items = address.array if isinstance(address, Term) else None
        if step.change is ir.Change.RESERVE:
            return False
        if step.change is not ir.Change.IDENTIFY:
            require(self, state, address, VALID, step.items)
        result = None
        if items is not None and rows.row_of(items) is items and step.change is ir.Change.IDENTIFY:
            assert isinstance(address, Term)
            rows.Row(self, state, items).identify(address, operands[0])
        elif items is not None and rows.row_of(items) is items:
            result = (row := rows.Row(self, state, items)).change(step, operands)
            self._changed = row.changed and (step.at, row.changed)
        elif step.change is not ir.Change.IDENTIFY:  # it may be any container
            memory.clobber(self, state, ANYTHING, also=[*operands, *rows.containers_in(state)])
        if step.result and result is None and items is not None and step.change is not ir.Change.LACKS:
            result = position(self, items, self.unknown())
        return not step.result or self._set(state, step.result, self.unknown() if result is None else result)

    def _remark(self, state: State, step: ir.Remark) -> bool:
        address = self.value(state, step.address)
        source = None if step.source is None else self.value(state, step.source)
        match step.access:
            case ir.Access.READS | ir.Access.WRITES:
                return False
            case ir.Access.VIEWS:
                require(self, state, address, LIVE, step.address, step.name)
                return self._set(state, step.result or "", None if texts.text_of(state, address) is None else address)
            case ir.Access.COPIES:
                if source is not None:
                    require(self, state, source, LIVE, step.source)
                texts.set_text(self, state, address, texts.text_of(state, source))
            case ir.Access.COMPARES:
                one, other = texts.text_of(state, address), texts.text_of(state, source)
                self._set(state, step.result or "", None if one is None or other is None else int(one == other))
            case ir.Access.BINDS:
                self._closures[step.name] = address
            case _ if isinstance(address, Term) and rows.row_of(address.array) is address.array:
                rows.Row(self, state, address.array).remark(step)
            case ir.Access.REORDERS if isinstance(address, Term):
                memory.forget(self, state, address)
        return True

    def value(self, state: State, operand: ir.Operand) -> Value:
        if type(operand) is ir.Text and operand.text is not None and len(operand.text) <= limits.LONGEST_TEXT:
            return texts.literal(self, operand.text)
        if type(operand) is ir.FunctionAddress and operand.name in self._closures:
            return self.terms.symbol(Sort.FUNCTION, operand.name, (self._closures[operand.name],))
        return super().value(state, operand)

    # Calls

    def _call(self, state: State, step: ir.Call) -> list[State]:
        site = site_of(self, state, step)
        if (names := callees(self, state, site)) is None:
            return []
        for name in names:
            self.world.facts.interfaces.consult(name)
        signature = self.world.program.spec(names[0]) if len(names) == 1 else None
        if signature is None:  # a body says what really happens, where an annotation says only what should
            is_annotated = len(names) == 1 and self.world.program.contract(names[0])
            going = self.call_body(state, replace(site, callee=names[0])) if is_annotated else None
            return call(self, state, step) if going is None else going
        site = replace(site, callee=names[0])
        if site.arguments and site.arguments[0] in self._closures.values():  # a function keeps its closure alive
            memory.expose(state, site.arguments)
            return [state]
        if summary_of(self.world, signature).has_containers:
            Routine(self, state, site, signature).apply()
            return [state]
        if self._sharing.apply(state, site, signature):
            return [state]
        finish = library.before_call(self, state, site, signature)
        for value in site.arguments:
            self._hooks |= self.writes(str(value.name)) if type(value) is Term and value.sort is Sort.FUNCTION else 0
        going = call(self, state, step)
        for after in going:
            finish(after)
            if self._hooks and not summary_of(self.world, signature).released:
                memory.clobber(self, after, self._hooks & ~ANYTHING)
        return going

    def call_body(self, state: State, site: Site) -> list[State] | None:
        body = self.world.body(site.callee)
        if body is None or len(site.arguments) < len(body.parameters):
            return None
        if len(self._frames) > limits.DEPTH:
            raise StoppedError
        recursions = sum(frame.function is body for frame in self._frames)
        return None if recursions > 1 and not self.is_sure else self._enter(state, site, body)

    def _enter(self, state: State, site: Site, function: Function) -> list[State]:
        depth, caller = len(self._frames), (self.function, self.locals, self.activation, self.step, self.contract)
        pointer = self.value(state, site.step.callee) if isinstance(site.step.callee, str) else None
        if (live := self.world.flow(self.function).live_after.get(id(site.step))) is not None:
            frames.keep_live(state, live)
        frames.suspend(state, depth)
        state.registers |= {RESULT: site.into or 0, **dict(zip(function.parameters, site.arguments, strict=False))}
        state.registers |= {_CLOSURE: pointer.parts[0]} if isinstance(pointer, Term) and pointer.parts else {}
        memory.lose_sight(state, site.arguments[len(function.parameters) :])  # `va_arg` is not followed
        self._frames.append(Frame(function, site.step))
        self.function, self.locals, self.activation, self.contract = function, {}, (self.tick,), None
        exits = self.blended(self._explore([state], is_root=False), RAISED)
        if len(exits) == 1:
            self._note_losses(exits[0], site.arguments)
        self._frames.pop()
        self.function, self.locals, self.activation, self.step, self.contract = caller
        going = [each for each in exits if site.step.raised or RAISED not in each.registers]
        for each in going:
            result, raises = each.registers.get(RETURNED), RAISED in each.registers
            frames.resume(each, depth)
            site.finish(each, self.unknown() if result is None else result, raises)
        return going

    def _explore(self, states: list[State], is_root: bool) -> list[State]:
        self._explorers.append(Executing(self, self.world.flow(self.function), is_root))
        exits = self._explorers[-1].explore(states)
        self._explorers.pop()
        return exits

    def always_frees(self, name: str) -> bool:
        return False

    # Objects and faults

    @property
    def _now(self) -> Moment:
        return Moment(self.step.at, tuple(self._frames))

    def acquire(self, state: State, value: Value, family: str | None) -> None:
        if isinstance(value, Term) and value.sort is Sort.NEW and type(step := self.step) is ir.Call:
            self._allocations[value.base] = self._now
            known = self.world.program.specs.families.get(family or "")
            if self.is_sure and not (known and (known.resource or known.floating)):
                self._owed[value.base] = None
            assume(state, (value, NATURAL if step.returns.kind is TypeKind.NUMBER and step.result else NONZERO))

    def transfer(self, state: State, site: Site, outcome: Outcome, value_of: Callable[[Path], Value]) -> None:
        """End the containers in an object that is freed. Of one that is only handed over, anything may become."""
        signature = self.world.program.spec(site.callee)
        summary = summary_of(self.world, signature) if signature and outcome in signature.outcomes else None
        released = dict(summary.releases[signature.outcomes.index(outcome)]) if signature and summary else {}
        for take in (effect for effect in outcome.effects if isinstance(effect, Take)):
            if not isinstance(value := value_of(take.path), Term) or resolved(state, value) == 0:
                continue
            self._is_blind |= value.sort is not Sort.NEW or take.path not in released
            if take.path not in released:
                memory.clobber(self, state, BARE | self._destructor_writes(value), also=[value])
            elif self._sharing.is_shared(value):  # a model's stand-in for a release that is yet to come
                raise StoppedError
            elif not state.is_released(value):
                if take.family and value.birth.family not in (None, take.family) and value.sort is Sort.NEW:
                    use = Use(self.function, site.step.at, site.operand(take.path.root), callee=site.title)
                    families = value.birth.family or "", take.family
                    self._fail(state, Kind.MISMATCHED_FREE, value, use=use, families=families)
                if not (summary and summary.allocates):
                    rows.end_containers(self, state, value.base)
                self.release(state, value, take.family)

    def release(self, state: State, value: Value, family: str | None) -> None:
        if isinstance(value, Term) and not state.is_released(value):
            self._releases[value.base] = self._now

    def _destructor_writes(self, value: Term) -> int:
        hierarchy, records = self.world.program.hierarchy, self.layout.lineage(value.birth.record)
        return reduce(
            or_, (self.writes(hierarchy.destructors[each].name) for each in records if each in hierarchy.destructors), 0
        )

    def defer(self, state: State, subject: Term, need: Need, use: Use) -> None:
        """An execution has no callers."""

    def report(self, state: State, culprit: Culprit, need: Need | None, use: Use) -> None:
        if culprit.breach in _DANGLING and not (culprit.doubtful or culprit.premise):
            freed = (term for term, typestate in state.typestates.items() if typestate.birth is culprit.birth)
            self._fail(state, KINDS[culprit.breach], next(freed, None), culprit, use)

    def _fail(
        self,
        state: State,
        kind: Kind,
        target: Term | None,
        culprit: Culprit | None = None,
        use: Use | None = None,
        families: tuple[str, str] = ("", ""),
        moment: Moment | None = None,
    ) -> None:
        """End the execution at a fault, if every run on the chosen inputs comes to it."""
        self._is_blind = True
        if not self.is_sure:
            return
        if is_feasible(state, self.world.answers):
            made = (each for each in state.assumptions if each.block is not None and each.about_inputs)
            conditions = filter(None, (spelled_test(each.function, each.block or 0, each.holds) for each in made))
            allocation, release = (
                target and moments.get(target.base) for moments in (self._allocations, self._releases)
            )
            self.fault = Fault(
                kind, culprit, use, moment or self._now, allocation, release, tuple(dict.fromkeys(conditions)), families
            )
        raise StoppedError
