"""One state that covers two.

The two heaps are walked side by side. Where they hold different values, the pair gets a new symbol.
Each object's balance is then shared out among the pairs that it is part of, and whatever cannot be
placed is a disagreement between the paths.
"""

from collections import defaultdict
from collections.abc import Hashable

from msgspec.structs import replace

from ownership.infer.structure.shapes import Shape
from ownership.infer.walk import lifetime, memory
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.ranges import ANY, NULL, POINTER, Range
from ownership.infer.walk.state import PLAIN, Account, State
from ownership.infer.walk.values import FIXED, Event, Index, Origin, Ref, Steps, Symbol, Value, Verb
from ownership.ir.types import Location
from ownership.solver.linear import ZERO, Linear

Pair = tuple[Symbol | None, Symbol | None]
"""None stands for null, which agrees with anything."""

DEEPEST_MERGE = 2



def join(first: State, second: State, block: int, at: Location, widen: bool = False) -> State:
    """Both states must have been collected, and are used up."""
    return _Join(first, second, block, at, widen).run()


class _Join:
    def __init__(self, first: State, second: State, block: int, at: Location, widen: bool) -> None:
        self.sides = (first, second)
        self.block, self.at, self.widen = block, at, widen
        self.result = State(first.frame)
        self.pairs: dict[Pair, Symbol] = {}
        self.pending: list[tuple[Pair, Symbol, int]] = []
        self.depth = 0  # how many merged objects lead to the one being joined
        self.contents = [self._by_holder(first.cells), self._by_holder(second.cells)]
        self.numbers = self._by_holder(first.numbers)

    @staticmethod
    def _by_holder(cells: dict[Ref, Value]) -> dict[Symbol | None, list[Ref]]:
        holders: dict[Symbol | None, list[Ref]] = defaultdict(list)
        for cell in cells:
            holders[cell.symbol].append(cell)
        return holders

    def run(self) -> State:
        first, second = self.sides
        result = self.result
        for symbol in (*first.accounts, *second.accounts):
            if symbol.origin in FIXED and (symbol.pointer or symbol.address is None or self._is_unbalanced(symbol)):
                self._pair(symbol, symbol, symbol)
        for name in sorted(first.registers.keys() | second.registers.keys()):
            result.registers[name] = self._value(first.registers.get(name), second.registers.get(name), name)
        while self.pending:
            pair, symbol, self.depth = self.pending.pop()
            self._contents(pair, symbol)
        self._accounts()
        for symbol, known in first.facts.items():
            if symbol.operands and symbol in second.facts and symbol not in result.accounts:
                if all(self.pairs.get((operand, operand)) is operand for operand in symbol.operands):
                    result.accounts[symbol] = PLAIN
                    self._set_facts(symbol, known, second.facts[symbol])
        self._marks()
        result.swept, result.deferred = first.swept & second.swept, first.deferred | second.deferred
        if first.nulls and second.nulls:
            result.nulls = (first.nulls | second.nulls) - ({None} - (first.nulls & second.nulls))
        return result

    def _is_unbalanced(self, symbol: Symbol) -> bool:
        return any(side.account(symbol).balance != ZERO for side in self.sides)

    def _value(self, one: Value | None, other: Value | None, place: Hashable) -> Value:
        if one == other and not isinstance(one, Ref):
            return one or 0
        first, second = self.sides
        left, right = self._symbol(first, one), self._symbol(second, other)
        if isinstance(one, Ref) and isinstance(other, Ref) and one.symbol is other.symbol:
            left = right = one.symbol
        elif left and not right and self._is_absent(second, left):
            right = left
        elif right and not left and self._is_absent(first, right):
            left = right
        if left is None and right is None:
            return self._number(one, other, place)
        symbol = self._pair(left, right, place, one, other)
        refs = [
            value for value, side in ((one, left), (other, right)) if isinstance(value, Ref) and value.symbol is side
        ]
        return Ref(symbol, self._steps(refs, place))

    @staticmethod
    def _symbol(side: State, value: Value | None) -> Symbol | None:
        if not isinstance(value, Ref) or value.symbol.origin is Origin.NOTHING:
            return None
        return None if value.symbol.pointer and side.is_void(value.symbol) else value.symbol

    @staticmethod
    def _is_absent(side: State, symbol: Symbol) -> bool:
        """Whether a symbol from the other side can keep its name, having no part to play on this one."""
        if symbol.origin in FIXED:
            return symbol.pointer and side.is_void(symbol)
        return symbol.origin is not Origin.COMPUTED and symbol not in side.accounts

    def _steps(self, refs: list[Ref], place: Hashable) -> Steps:
        if not any(ref.steps for ref in refs):
            return ()
        if not any(ref.indexed for ref in refs):
            return refs[0].steps if refs[0].steps == refs[-1].steps else ()
        longest = max(refs, key=lambda ref: len(ref.steps))
        if refs[0].fields != refs[-1].fields:
            return (Index(self._number(None, None, (place, 0), unknown=True)),)
        return tuple(
            Index(self._number(None, None, (place, position), unknown=True)) if isinstance(step, Index) else step
            for position, step in enumerate(longest.steps)
        )

    def _number(self, one: Value | None, other: Value | None, place: Hashable, unknown: bool = False) -> Value:
        """Two constants, or values that stand for nothing."""
        ranges = [
            side.range_of(value) for side, value in zip(self.sides, (one, other), strict=True) if value is not None
        ]
        if ranges and all(known == NULL for known in ranges):
            return 0
        nothing = any(isinstance(value, Ref) and value.symbol.origin is Origin.NOTHING for value in (one, other))
        model = next((value.symbol for value in (one, other) if isinstance(value, Ref)), None)
        symbol = self._named(place, Origin.NOTHING if nothing else Origin.MERGED, model)
        if ranges and not unknown and not nothing:
            self._set_facts(symbol, ranges[0], ranges[-1])
        return Ref(symbol)

    def _named(self, place: Hashable, origin: Origin, model: Symbol | None) -> Symbol:
        pointer = model is not None and model.pointer
        symbol = self.result.fresh((self.block, place, pointer), origin, self.at, pointer=pointer)
        if model:
            symbol.shape = model.shape if pointer else Shape()
        return symbol

    def _pair(
        self,
        left: Symbol | None,
        right: Symbol | None,
        place: Hashable,
        one: Value | None = None,
        other: Value | None = None,
    ) -> Symbol:
        pair = (left, right)
        symbol = self.pairs.get(pair)
        present = [each for each in pair if each]
        if symbol is None:
            if left is right and left is not None and left not in self.result.accounts:
                symbol = left
                self.result.accounts[symbol] = PLAIN
            else:
                symbol = self._merged(present, place)
            self.pairs[pair] = symbol
            self.pending.append((pair, symbol, 0 if symbol is left is right else self.depth + 1))
        elif left is not None and right is not None:
            return symbol
        ranges = [
            side.range_of(Ref(each) if each and (each in side.accounts or each.origin in FIXED) else value or 0)
            if each or value is not None
            else None
            for side, each, value in zip(self.sides, pair, (one, other), strict=True)
        ]
        known = [each for each in ranges if each]
        if symbol.origin not in (Origin.STACK, Origin.STATIC):
            self._set_facts(symbol, known[0], known[-1], again=symbol in self.result.facts or len(self.pending) == 0)
        return symbol

    def _merged(self, present: list[Symbol], place: Hashable) -> Symbol:
        model = max(present, key=lambda symbol: (symbol.pointer, symbol.origin is Origin.ALLOCATED))
        symbol = self._named(place, Origin.MERGED, model)
        sources = [each.sources or (each,) for each in present]
        symbol.sources = tuple(dict.fromkeys((*symbol.sources, *(source for each in sources for source in each))))[:6]
        symbol.name = (
            symbol.name or (place if isinstance(place, str) and place[0] != "%" else model.label).partition("@")[0]
        )
        families = {source.family for source in symbol.sources}
        symbol.family = families.pop() if len(families) == 1 else None
        symbol.slot = symbol.slot or model.slot
        symbol.read = True
        return symbol

    def _set_facts(self, symbol: Symbol, one: Range, other: Range, again: bool = False) -> None:
        known = one.widened(other) if self.widen else one.hull(other)
        if again and symbol in self.result.facts:
            known = known.hull(self.result.facts[symbol])
        if (
            known == ANY
            or (symbol.pointer and known.admits(0) and known != NULL)
            or known == POINTER
            and symbol.pointer
        ):
            self.result.facts.pop(symbol, None)
        else:
            self.result.facts[symbol] = known

    def _wild(self, side: State, symbol: Symbol | None) -> bool:
        if symbol is None:
            return True
        return side.is_void(symbol) or (symbol not in side.accounts and symbol.origin not in FIXED)

    def _contents(self, pair: Pair, symbol: Symbol) -> None:
        """Join the cells of two objects."""
        if not symbol.pointer:
            return
        first, second = self.sides
        left, right = pair
        wild = [self._wild(side, each) for side, each in zip(self.sides, pair, strict=True)]
        own = [() if wild[number] else self.contents[number].get(pair[number], ()) for number in (0, 1)]
        for steps in dict.fromkeys(cell.steps for cells in own for cell in cells):
            cells = [None if wild[number] or each is None else Ref(each, steps) for number, each in enumerate(pair)]
            values = [side.cells.get(cell) if cell else None for side, cell in zip(self.sides, cells, strict=True)]
            target = Ref(symbol, steps)
            if not self._is_worth_keeping(pair, symbol, target, cells, values):
                for side, cell in zip(self.sides, cells, strict=True):
                    if cell and cell in side.cells and isinstance(side.cells[cell], Ref):
                        self._fill(symbol, side, cell)
                continue
            pointer = not any(isinstance(value, Ref) and not value.symbol.pointer for value in values)
            for number, (side, cell) in enumerate(zip(self.sides, cells, strict=True)):
                if cell and values[number] is None:
                    values[number] = memory.peek(side, cell, self.at, pointer)
            self.result.cells[target] = self._value(values[0], values[1], target if left is right else (symbol, steps))
            for part in steps:
                if isinstance(part, Index) and isinstance(part.value, Ref):
                    self._pair(part.value.symbol, part.value.symbol, part)
        if left is None or right is None or any(wild):
            return
        for cell in self.numbers.get(left, ()):
            if not cell.indexed and (other := second.numbers.get(Ref(right, cell.steps))) is not None:
                target = Ref(symbol, cell.steps)
                value = self.result.numbers[target] = self._value(first.numbers[cell], other, target)
                if isinstance(value, Ref) and value.symbol.origin is Origin.MERGED:
                    value.symbol.locate(target)

    def _is_worth_keeping(
        self, pair: Pair, symbol: Symbol, target: Ref, cells: list[Ref | None], values: list[Value | None]
    ) -> bool:
        """The cells of a merged object are dropped unless they matter, or a list would be followed for ever."""
        if pair[0] is symbol is pair[1]:
            return not target.indexed or all(
                value is not None for cell, value in zip(cells, values, strict=True) if cell
            )
        if target.indexed or self.depth > DEEPEST_MERGE:
            return False
        owing = any(
            isinstance(value, Ref) and side.account(value.symbol).balance != ZERO
            for side, value in zip(self.sides, values, strict=True)
        )
        empty = all(
            value is not None and side.object_of(value) is None
            for side, cell, value in zip(self.sides, cells, values, strict=True)
            if cell
        )
        return owing or empty

    def _fill(self, symbol: Symbol, side: State, cell: Ref) -> None:
        held = side.object_of(side.cells[cell])
        if held and held.origin is not Origin.NOTHING:
            self.result.amend(symbol, filled=self.result.account(symbol).filled | {side.frame.slot_at(cell)})

    def _accounts(self) -> None:
        balances, doubts = self._share_out()
        for pair, symbol in self.pairs.items():
            accounts = [
                side.account(each)
                for side, each in zip(self.sides, pair, strict=True)
                if each and not self._wild(side, each)
            ]
            if symbol.origin is Origin.STACK:
                accounts = [side.accounts.get(symbol, Account(blank=True)) for side in self.sides]
            merged = self.result.account(symbol)
            if not accounts or (merged is PLAIN and accounts[0] is accounts[-1] is PLAIN):
                continue
            one, other = accounts[0], accounts[-1]
            balance = balances.get(pair, ZERO)
            teller = other if other.balance == balance != one.balance or not one.history else one
            self.result.accounts[symbol] = Account(
                balance=balance,
                history=teller.history,
                freed=one.freed if other.freed else None,
                lost=teller.lost,
                doubt=doubts.get(pair) or one.doubt or other.doubt,
                blank=one.blank and other.blank,
                filled=merged.filled | one.filled | other.filled,
                element_of=one.element_of if one.element_of == other.element_of else None,
                tests=one.tests | other.tests if one.tests and other.tests else frozenset(),
                excuses=one.excuses | other.excuses if one.excuses and other.excuses else frozenset(),
                counted_down=one.counted_down if other.counted_down else None,
            )

    def _share_out(self) -> tuple[dict[Pair, Linear], dict[Pair, Event]]:
        """Give each pair a balance, so that on each side the pairs of an object add up to its own."""
        left_over: dict[tuple[int, Symbol], Linear] = {}
        open_pairs: dict[tuple[int, Symbol], list[Pair]] = defaultdict(list)
        for number, side in enumerate(self.sides):
            for symbol, account in side.accounts.items():
                if account.balance != ZERO and not side.is_void(symbol) and symbol.origin is not Origin.NOTHING:
                    left_over[number, symbol] = account.balance
        if not left_over:
            return {}, {}
        ends = {
            pair: [
                (number, each) for number, each in enumerate(pair) if each and not self._wild(self.sides[number], each)
            ]
            for pair in self.pairs
        }
        for pair, parts in ends.items():
            for part in parts:
                open_pairs[part].append(pair)
        for number, symbol in left_over.keys() - open_pairs.keys():
            lifetime.settle(self.sides[number], symbol, self.at)
        balances: dict[Pair, Linear] = {}
        undecided = [pair for pair, parts in ends.items() if any(part in left_over for part in parts)]
        relevant = set(undecided)
        for part, pairs in open_pairs.items():
            open_pairs[part] = [pair for pair in pairs if pair in relevant]
        while undecided:
            pair = next(
                (pair for pair in undecided if any(len(open_pairs[part]) == 1 for part in ends[pair])), undecided[0]
            )
            undecided.remove(pair)
            forced = [part for part in ends[pair] if len(open_pairs[part]) == 1] or ends[pair]
            balances[pair] = min(
                (left_over.get(part, ZERO) for part in forced), key=lambda amount: (amount == ZERO, amount)
            )
            for part in ends[pair]:
                open_pairs[part].remove(pair)
                left_over[part] = left_over.get(part, ZERO).minus(balances[pair])
        return balances, self._disagreements(left_over, ends)

    def _disagreements(
        self, left_over: dict[tuple[int, Symbol], Linear], ends: dict[Pair, list[tuple[int, Symbol]]]
    ) -> dict[Pair, Event]:
        doubts = {}
        for pair, parts in ends.items():
            for number, symbol in parts:
                if (remainder := left_over.get((number, symbol), ZERO)) != ZERO:
                    event = doubts[pair] = Event(Verb.MERGE, self.at, symbol.label)
                    reason = Reason(Rule.PATHS_AGREE, event, symbol, self.sides[number].account(symbol).history)
                    self.result.frame.ledger.require(remainder, Priority.UNKNOWN, reason)
        return doubts

    def _marks(self) -> None:
        first, second = self.sides
        for key in dict.fromkeys((*first.marks, *second.marks)):
            one, other = first.marks.get(key), second.marks.get(key)
            mark = one or other
            assert mark is not None
            if one and other:
                alike = one.taken == other.taken and one.gone == other.gone
                mark = replace(mark, partial=one.partial or other.partial or not alike)
            else:
                side = second if one else first
                if not (self._wild(side, key[0]) or side.holds_nothing(*key)):
                    mark = replace(mark, partial=True)
            self.result.marks[key] = mark
