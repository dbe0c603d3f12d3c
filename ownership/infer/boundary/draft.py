"""The effects of one case, with their amounts still to be solved for, and the constraints that tie them to its exits."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ownership.infer.boundary.cases import Case
from ownership.infer.walk import lifetime, memory
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.state import State, releases
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value, Verb
from ownership.infer.walk.walker import Exit
from ownership.ir.types import Field, Location
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.vocabulary import RETURN, Action, Effect, Elements, Escape, Give, New, Path, Set, Step, Take, Test

RESULT = Path(RETURN)

Final = tuple[int, Value]
"""What a cell or the result holds at one exit, given by its number."""


class Pending(NamedTuple):
    """An effect whose share is whatever `amount` comes to."""

    effect: Effect
    amount: Linear | None = None


@dataclass
class Draft:
    frame: Frame
    case: Case
    number: int
    all_exits: list[Exit]
    guard: list[Test] = field(default_factory=list)  # what it takes for granted, beyond its case's guard
    effects: list[Pending] = field(default_factory=list)
    # What the signature does to each balance, exit by exit.
    adjustments: dict[tuple[int, Symbol], Linear] = field(default_factory=lambda: defaultdict(lambda: ZERO))
    handed: set[tuple[int, Symbol]] = field(default_factory=set)  # leaves the function, as a result or in a cell
    unchecked: set[tuple[int, Symbol]] = field(default_factory=set)
    aliased: set[Symbol] = field(default_factory=set)  # callers get it under its own name
    replaced: dict[Symbol, Linear] = field(default_factory=dict)  # a written member's old content, and its share

    def build(self) -> "Draft":
        self._result()
        written = self._written_cells()
        for cell, pointer in sorted(written.items(), key=lambda each: each[0].symbol.depth * 100 + _root(each[0])):
            self._cell(cell, pointer)
        self._entry_values()
        self._other_values()
        return self

    @property
    def exits(self) -> list[Exit]:
        return self.case.exits

    def _adjust(self, index: int, symbol: Symbol, amount: Linear) -> None:
        self.adjustments[index, symbol] = self.adjustments[index, symbol].plus(amount)

    def _objects(self, finals: list[Final]) -> list[tuple[int, Ref]]:
        return [
            (index, value)
            for index, value in finals
            if isinstance(value, Ref)
            and self.exits[index].state.object_of(value)
            and value.symbol.origin is not Origin.NOTHING
        ]

    def _result(self) -> None:
        finals = [(index, each.value) for index, each in enumerate(self.exits) if each.value is not None]
        objects = self._objects(finals)
        if not self.frame.function.returns.is_data_pointer:
            objects = [(index, value) for index, value in objects if memory.is_tracked(self.exits[index].state, value)]
            objects = [(index, value) for index, value in objects if value.symbol.origin is not Origin.ENTRY]
            finals = list(objects)
        if not objects:
            if finals and (alias := self._null_alias(finals)):
                self.effects.append(Pending(Set(RESULT, alias)))
            return
        described = self._describe(RESULT, finals, objects, ZERO, None, inside=True)
        if isinstance(described, New) and described.blank:
            self._result_members(objects)

    @staticmethod
    def _null_alias(finals: list[Final]) -> Path | None:
        """If the result is null because something of the caller's was, the caller learns that."""
        paths = {value.symbol.path if isinstance(value, Ref) and not value.steps else None for _, value in finals}
        return paths.pop() if len(paths) == 1 else None

    def _result_members(self, objects: list[tuple[int, Ref]]) -> None:
        states = [(index, self.exits[index].state, value.symbol) for index, value in objects]
        for steps in dict.fromkeys(cell.steps for _, state, symbol in states for cell in state.cells_in(Ref(symbol))):
            finals = [(index, state.cells.get(Ref(symbol, steps), 0)) for index, state, symbol in states]
            if members := self._objects(finals):
                cell = Ref(states[0][2], steps)
                held = self.frame.held_at(cell, members[0][1].symbol.pointer)
                self._describe(Path(RETURN, (*cell.fields, Step.LOAD)), finals, members, held, held)
        filled = {slot for _, state, symbol in states for slot in state.account(symbol).filled}
        for name in sorted(name for slot in filled if (name := self.frame.own.scheme.name_of(slot))):
            self.effects.append(Pending(Elements(Action.FILL, RESULT, name)))

    def _written_cells(self) -> dict[Ref, bool]:
        """The cells that a caller can name and that some exit has changed, each with whether it holds a pointer."""
        written: dict[Ref, bool] = {}
        freed = {symbol for each in self.exits for symbol, account in each.state.accounts.items() if account.freed}
        for state, _, _ in self.exits:
            for cell, value in state.cells.items():
                path = cell.symbol.path
                if not path or cell.symbol in freed or state.is_void(cell.symbol) or not _is_changed(cell, value):
                    continue
                if memory.is_visible(state, cell) and (path.root != RETURN or state.object_of(value)):
                    handle = isinstance(value, Ref) and not value.symbol.pointer
                    written[cell] = self._is_pointer_cell(cell) if cell.field else written.get(cell, True) and not handle
        return written

    def _is_pointer_cell(self, cell: Ref) -> bool:
        held = self.frame.layout.type_of(cell.field) if cell.field else None
        return held is not None and held.innermost.is_data_pointer

    def _cell(self, cell: Ref, pointer: bool) -> None:
        """A caller replays the store, so it is taken back here: the cell's share goes from the new content to the old."""
        frame, holder = self.frame, cell.symbol
        assert holder.path is not None
        held, old = frame.held_at(cell, pointer), frame.symbols.get((cell, pointer))
        standing = [index for index, each in enumerate(self.exits) if _stands(each.state, holder)]
        contents = {index: self.exits[index].state.cells.get(cell) for index in standing}
        changed = {index: value for index, value in contents.items() if value is not None and _is_changed(cell, value)}
        finals = list(changed.items())
        unchanged = [index for index in standing if index not in changed]
        if old and old.read:
            for index in standing:
                self._adjust(index, old, ZERO.minus(held))
            if cell.field and held != ZERO:
                self.replaced[old] = held
            if old.path and all(self.exits[index].state.is_void(old) for index in standing) and not cell.field:
                self.guard.append(Test(old.path, "==", 0))
            # Where a tag decides whether a member is released and cleared, the other exits are taken to have none.
            tagged = not self._objects(finals) and cell.field and held != ZERO
            finals += [(index, Ref(old)) for index in unchanged if not (tagged and self._tests(index, holder))]
        elif old:
            self.unchecked.update((index, old) for index in standing)
            finals += [(index, 0) for index in unchanged]
            if unchanged and cell.field and held != ZERO and self._objects(finals) and old.path:
                self._assume_empty(old, held)
                self.effects.append(Pending(Take(old.path), held))
            else:
                self._check_blind_store(cell, old, held)
        target = Path(holder.path.root, (*holder.path.steps, *cell.fields, Step.LOAD))
        objects = self._objects(finals)
        if objects and cell.field and held == ZERO and not isinstance(self._alias(target, finals, objects), Path):
            return  # a caller forgets a member that does not own, and needs to know no more
        if objects:
            self._describe(target, finals, objects, held, held if cell.field and (pointer or held != ZERO) else None)
        else:
            constants = {value for _, value in finals if isinstance(value, int)}
            self.effects.append(Pending(Set(target, constants.pop() if len(constants) == 1 else 0)))

    def _tests(self, index: int, holder: Symbol) -> frozenset[Location]:
        return self.exits[index].state.account(holder).tests

    def _assume_empty(self, old: Symbol, held: Linear) -> None:
        """A member that is overwritten unread on some paths only is taken to be empty on those."""
        for each in self.exits:
            if lost := each.state.account(old).lost:
                self.frame.ledger.require(held, Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, lost))

    def _check_blind_store(self, cell: Ref, old: Symbol, held: Linear) -> None:
        """Callers answer for a member that is overwritten unread. With none, it must be an initialiser that does so."""
        frame, layout = self.frame, self.frame.layout
        if frame.function.name in frame.knowledge.structure.graph.called or not cell.field:
            return
        if layout.in_union(cell.fields) or layout.is_link(cell.field):
            return
        owning = [
            address
            for leaf in layout.leaves(cell.fields[0].record)
            if leaf.type.is_data_pointer and not (leaf.optional or leaf.repeated)
            if frame.held_at(address := memory.leaf_address(Ref(cell.symbol), leaf), True) == ONE
        ]
        initialises = all(any(address in each.state.cells for each in self.exits) for address in owning)
        made_whole = cell.symbol.address is not None or frame.slot_at(cell) in frame.knowledge.constructed
        if initialises and cell.symbol not in frame.examined and not made_whole:
            return
        for each in self.exits:
            if (lost := each.state.account(old).lost) and not each.state.is_void(old):
                frame.ledger.require(held, Priority.FLOW, Reason(Rule.BALANCE, lost, old))

    def _describe(
        self,
        target: Path,
        finals: list[Final],
        objects: list[tuple[int, Ref]],
        held: Linear,
        share: Linear | None,
        inside: bool = False,
    ) -> Path | New:
        """Say what `target` ends up as. `held` is what it has taken already; `share`, if given, is what it must have."""
        source: Path | New | None = self._alias(target, finals, objects)
        amount = ZERO
        if source is None:
            unsure = self._is_unsure(objects) if share is None else share == ONE and self._only_shrinks(target, objects)
            amount = share if share is not None else self.frame.ledger.variable((self.number, target))
            families = {value.symbol.family for _, value in objects}
            blank = all(_is_blank(self.exits[index].state, value.symbol, inside) for index, value in objects)
            source = New(None if unsure else True, families.pop() if len(families) == 1 else None, blank)
            if unsure and share is None:
                self.unchecked.update(
                    (index, value.symbol) for index, value in objects if self._is_unknown(index, value)
                )
                amount = ZERO
            elif share is None and target != RESULT:
                # Of several places that could own, it is the result, or else the first that points to the start.
                reluctance = len(self.effects) + 1 + 100 * any(value.indexed for _, value in objects)
                reason = Reason(Rule.PREFERENCE, Event(Verb.HAND_BACK, self.frame.function.at))
                self.frame.ledger.require(amount, Priority.PREFERENCE, reason, reluctance)
        else:
            self.aliased.add(objects[0][1].symbol)
        for index, value in objects:
            self._adjust(index, value.symbol, held.minus(amount))
            if share is None or isinstance(source, Path):
                self.handed.add((index, value.symbol))
        self.effects.append(Pending(Set(target, source), amount if isinstance(source, New) and source.share else None))
        return source

    def _alias(self, target: Path, finals: list[Final], objects: list[tuple[int, Ref]]) -> Path | None:
        """The caller's own name for the value, if it is the same at every exit."""
        symbol = objects[0][1].symbol
        if any(not (isinstance(value, Ref) and value.symbol is symbol) for _, value in finals) or not symbol.path:
            is_result = all(value == self.exits[index].value for index, value in objects) and len(objects) == len(
                finals
            )
            returned = any(
                isinstance(each.effect, Set) and each.effect.target == RESULT and isinstance(each.effect.source, New)
                for each in self.effects
            )
            return RESULT if is_result and returned and symbol.pointer else None
        ways = {tuple(Step.INSIDE if isinstance(step, Index) else step for step in value.steps) for _, value in objects}
        steps: tuple[Field | Step, ...] = ways.pop() if len(ways) == 1 else (Step.INSIDE,)
        return Path(symbol.path.root, (*symbol.path.steps, *steps))

    def _only_shrinks(self, target: Path, objects: list[tuple[int, Ref]]) -> bool:
        """Whether the head of a list only moves along it, so that what is left may well be nothing."""
        found = [source for _, value in objects for source in value.symbol.sources or (value.symbol,)]
        later = [source for source in found if source.path != target]
        is_link = self.frame.layout.is_link
        return bool(later) and all(
            each.address and each.address.field and is_link(each.address.field) for each in later
        )

    def _is_unknown(self, index: int, value: Ref) -> bool:
        return any(variable < 0 for variable, _ in self.exits[index].state.account(value.symbol).balance.terms)

    def _is_unsure(self, objects: list[tuple[int, Ref]]) -> bool:
        balances = [self.exits[index].state.account(value.symbol).balance for index, value in objects]
        return any(self._is_unknown(*each) for each in objects) and not any(
            balance.constant > 0 for balance in balances
        )

    def _entry_values(self) -> None:
        symbols = dict.fromkeys(
            symbol
            for each in self.exits
            for symbol, account in each.state.accounts.items()
            if symbol.path and (account.balance != ZERO or account.doubt)
        )
        symbols.update(dict.fromkeys(symbol for _, symbol in self.adjustments if symbol.path))
        for symbol in symbols:
            remainders = {
                index: each.state.account(symbol).balance.plus(self.adjustments[index, symbol])
                for index, each in enumerate(self.exits)
                if not each.state.is_void(symbol) and (index, symbol) not in self.unchecked
            }
            change = self._change(symbol, remainders)
            for index, remainder in remainders.items():
                self._require(index, symbol, remainder.minus(change))
            accounts = [self.exits[index].state.account(symbol) for index in remainders]
            if (
                symbol.pointer
                and symbol.path
                and symbol.path.root != RETURN
                and not (symbol.address and symbol.address.field)
                and any(account.doubt for account in accounts)
            ):
                self.effects.append(Pending(Escape(symbol.path)))

    def _change(self, symbol: Symbol, remainders: dict[int, Linear]) -> Linear:
        """What the signature says becomes of a value that the caller can name: it is taken, given, or left alone."""
        assert symbol.path is not None
        states = [self.exits[index].state for index in remainders]
        histories = [state.account(symbol).history for state in states]
        variable = self.frame.ledger.variable((self.number, symbol))
        holder = symbol.address.symbol if symbol.address else None
        within_freed = holder is not None and any(state.account(holder).freed for state in states)
        if symbol in self.replaced and symbol not in self.aliased:
            amount = self.replaced[symbol]
        elif (
            any(each.lowest < 0 for each in remainders.values())
            and not within_freed
            and (holder is None or any(map(releases, histories)) or len(set(remainders.values())) == 1)
            and not self._is_given(symbol, remainders)
        ):
            amount = variable
        elif self._is_given(symbol, remainders):
            retained = {event.family for history in histories for event in history if event.verb is Verb.RETAIN}
            self.effects.append(
                Pending(Give(symbol.path, True, retained.pop() if len(retained) == 1 else None), variable)
            )
            return variable
        else:
            return ZERO
        last = [events[-1] if (events := releases(history)) else None for history in histories]
        families = {event.family if event else None for event in last}
        shallow = all(event and event.verb is Verb.FREE_BLOCK for event in last)
        self.effects.append(
            Pending(Take(symbol.path, True, families.pop() if len(families) == 1 else None, shallow), amount)
        )
        return ZERO.minus(amount)

    def _is_given(self, symbol: Symbol, remainders: dict[int, Linear]) -> bool:
        """Whether the caller may gain ownership: of one more reference, or of something that it is handed."""
        histories = (self.exits[index].state.account(symbol).history for index in remainders)
        retained = any(event.verb is Verb.RETAIN for history in histories for event in history)
        amounts = remainders.values()
        return (
            (symbol in self.aliased or (retained and self._is_retainer(symbol)))
            and any(each.highest > 0 for each in amounts)
            and not any(each.constant < 0 for each in amounts)
        )

    def _is_retainer(self, symbol: Symbol) -> bool:
        """Whether adding a reference is what the function is for. Anywhere else, one that is left over is a leak."""
        accounts = [state.account(symbol) for state, _, _ in self.all_exits if not state.is_void(symbol)]
        return len(self.frame.parameters) <= 2 and all(each.balance.highest > 0 or each.tests for each in accounts)

    def _other_values(self) -> None:
        for index, each in enumerate(self.exits):
            state = each.state
            for symbol, account in list(state.accounts.items()):
                adjustment = self.adjustments.get((index, symbol), ZERO)
                if symbol.path or (index, symbol) in self.unchecked or (account.balance == adjustment == ZERO):
                    continue
                if state.is_void(symbol) or symbol.origin is Origin.NOTHING:
                    continue
                lifetime.settle_element(state, symbol)
                self._require(index, symbol, state.account(symbol).balance.plus(adjustment))

    def _require(self, index: int, symbol: Symbol, remainder: Linear) -> None:
        state, _, at = self.exits[index]
        account = state.account(symbol)
        if (index, symbol) in self.handed and (not symbol.path or account.balance == ZERO):
            event = Event(Verb.HAND_BACK, at)
        elif account.lost and (
            not symbol.path
            or account.lost.verb in (Verb.FREE_HOLDER, Verb.OVERWRITE, Verb.REMOVE)
            and account.lost.slot
        ):
            event = account.lost
        else:
            event = Event(Verb.RETURN, at)
        owner = symbol.address.symbol if symbol.address else symbol
        tests = account.excuses or self._tests(index, owner) if symbol.path else account.excuses
        lifetime.require_balance(state, symbol, remainder, event, tests)


def _root(cell: Ref) -> int:
    return cell.symbol.path.root if cell.symbol.path else RETURN


def _is_changed(cell: Ref, value: Value) -> bool:
    return not (isinstance(value, Ref) and value.symbol.path and value.symbol.address == cell and not value.steps)


def _stands(state: State, holder: Symbol) -> bool:
    """Whether an object is there for the caller to look into afterwards."""
    return not state.is_void(holder) and not state.account(holder).freed


def _is_blank(state: State, symbol: Symbol, members_described: bool) -> bool:
    account = state.account(symbol)
    if not account.blank or symbol.path:
        return False
    if members_described:
        return all(state.frame.own.scheme.name_of(slot) for slot in account.filled)
    return not account.filled and not any(state.object_of(state.cells[cell]) for cell in state.cells_in(Ref(symbol)))
