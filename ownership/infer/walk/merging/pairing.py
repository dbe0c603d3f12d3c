"""Walk the heaps of two states side by side. Where they hold different values, the pair gets a new symbol."""

from collections import defaultdict, deque
from collections.abc import Hashable

from ownership.infer.limits import DEEPEST_MERGE, DEEPEST_WIDENED, MOST_ALTERNATIVES
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.memory import loads
from ownership.infer.walk.state import PLAIN, State
from ownership.infer.walk.values import FIXED, NOT_HEAP, Index, Origin, Ref, Steps, Symbol, Value, visible_name
from ownership.ir.types import Location
from ownership.solver.linear import ZERO
from ownership.symbolic.ranges import ALL, NULL, Range

Pair = tuple[Symbol | None, Symbol | None]
"""None stands for null, which agrees with anything."""


class Side:
    def __init__(self, state: State) -> None:
        self.state = state
        self.cells: dict[Symbol, list[Ref]] = defaultdict(list)
        for cell in state.cells:
            self.cells[cell.symbol].append(cell)

    def has(self, symbol: Symbol | None) -> bool:
        """Whether this side has anything to say of a symbol."""
        state = self.state
        return symbol is not None and (symbol in state.accounts or symbol.origin in FIXED) and not state.is_void(symbol)

    def symbol_of(self, value: Value | None) -> Symbol | None:
        if not isinstance(value, Ref) or value.symbol.origin is Origin.NOTHING:
            return None
        return None if value.symbol.pointer and self.state.is_void(value.symbol) else value.symbol

    def lacks(self, symbol: Symbol) -> bool:
        """Whether a symbol from the other side can keep its name, having no part to play on this one."""
        if symbol.pointer and self.state.is_void(symbol):
            return True
        return symbol.origin not in FIXED and symbol.origin is not Origin.COMPUTED and symbol not in self.state.accounts


class Pairing:
    """Fills in the registers, memory and facts of `result`. Its accounts are left plain."""

    def __init__(self, first: State, second: State, block: int, at: Location, widen: bool) -> None:
        self.left, self.right = Side(first), Side(second)
        self.result = State(first.frame)
        self.pairs: dict[Pair, Symbol] = {}
        self.filled: dict[Symbol, set[Slot]] = defaultdict(set)  # by cells that were not carried over
        self._block, self._at, self._widen = block, at, widen
        self._pending: deque[tuple[Pair, Symbol, int]] = deque()
        self._depth = 0  # how many loads lead from a variable to the object being walked

    def run(self) -> None:
        first, second, result = self.left.state, self.right.state, self.result
        for symbol in first.accounts | second.accounts:
            if symbol.origin in FIXED and (symbol.pointer or symbol.address is None or self._owes(symbol)):
                self._same(symbol)
        for name in first.registers | second.registers:
            result.registers[name] = self._value(first.registers.get(name), second.registers.get(name), name)
        while self._pending:
            pair, symbol, self._depth = self._pending.popleft()
            self._cells(pair, symbol)
        self._numbers()
        for symbol, known in first.facts.items():
            lasting = symbol.operands and symbol in second.facts and symbol not in result.accounts
            if lasting and all(self.pairs.get((operand, operand)) is operand for operand in symbol.operands):
                result.accounts[symbol] = PLAIN
                self._learn(symbol, known, second.facts[symbol])

    def _owes(self, symbol: Symbol) -> bool:
        one, other = self.left.state.accounts.get(symbol, PLAIN), self.right.state.accounts.get(symbol, PLAIN)
        return not (one is other is PLAIN or one.balance == other.balance == ZERO)

    def _value(self, one: Value | None, other: Value | None, place: Hashable) -> Value:
        if one is other or one == other:
            if type(one) is not Ref:
                return one or 0
            if not (one.steps and one.indexed):
                symbol = self.pairs.get((one.symbol, one.symbol)) or self._same(one.symbol)
                return one if symbol is one.symbol else Ref(symbol, one.steps)
        left, right = self.left.symbol_of(one), self.right.symbol_of(other)
        refs = [value for value, symbol in ((one, left), (other, right)) if symbol and isinstance(value, Ref)]
        if not refs:
            return self._constant(one, other, place)
        if address := self._either_address(refs, place):
            return address
        if left is right:
            symbol = self._same(refs[0].symbol)
        else:
            only = refs[0].symbol
            keeps_name = len(refs) == 1 and (self.right if left else self.left).lacks(only)
            symbol = self._paired((only, only) if keeps_name else (left, right), place)
            self._learn(symbol, *self._ranges(one, other))
        return Ref(symbol, self._steps(refs, place))

    def _either_address(self, refs: list[Ref], place: Hashable) -> Ref | None:
        """A pointer to one link or another is not a pointer to either's holder, but to a cell of that kind."""
        if refs[0].fields == refs[-1].fields or any(each.indexed for each in refs):
            return None
        frame = self.result.frame
        inner = max(refs, key=lambda each: len(each.steps))
        held = frame.layout.type_of(inner.fields[-1])
        if held is None or not held.is_data_pointer:
            return None
        key = (self._block, place, inner.fields)
        symbol = self.result.fresh(key, Origin.MERGED, self._at, frame.shape_at(inner), read=True)
        symbol.name = visible_name(place) if isinstance(place, str) else ""
        return Ref(symbol)

    def _ranges(self, one: Value | None, other: Value | None) -> tuple[Range, Range]:
        """A register that one side has not set may as well hold what the other has."""
        sides = ((self.left, one), (self.right, other))
        known = [side.state.range_of(value) for side, value in sides if value is not None]
        return known[0], known[-1]

    def _same(self, symbol: Symbol) -> Symbol:
        """A symbol that is itself on both sides."""
        if (known := self.pairs.get((symbol, symbol))) is not None:
            return known
        merged = self._paired((symbol, symbol), symbol)
        if (one := self.left.state.facts.get(symbol)) and (other := self.right.state.facts.get(symbol)):
            self._learn(merged, one, other)
        return merged

    def _paired(self, pair: Pair, place: Hashable) -> Symbol:
        if (symbol := self.pairs.get(pair)) is None:
            left, right = pair
            if left is not None and left is right and left not in self.result.accounts:
                symbol = left
                self.result.accounts[symbol] = PLAIN
            else:
                symbol = self._merged([each for each in pair if each], place)
            self.pairs[pair] = symbol
            if left in self.left.cells or right in self.right.cells:
                self._pending.append((pair, symbol, 0 if symbol.origin in FIXED else self._depth + 1))
        return symbol

    def _merged(self, parts: list[Symbol], place: Hashable) -> Symbol:
        model = max(parts, key=lambda symbol: (symbol.pointer, symbol.origin is Origin.ALLOCATED))
        symbol = self._named(place, Origin.MERGED, model)
        sources = (*symbol.sources, *(source for part in parts for source in part.alternatives))
        symbol.sources = tuple(dict.fromkeys(sources))[:MOST_ALTERNATIVES]
        symbol.name = symbol.name or (visible_name(place) if isinstance(place, str) else "") or model.label
        families = {source.family for source in symbol.sources}
        symbol.family = families.pop() if len(families) == 1 else None
        symbol.slot, symbol.read = symbol.slot or model.slot, True
        return symbol

    def _named(self, place: Hashable, origin: Origin, model: Symbol | None = None) -> Symbol:
        pointer = model is not None and model.pointer
        shape = model.shape if model and pointer else None
        return self.result.fresh((self._block, place, pointer), origin, self._at, shape, pointer=pointer)

    def _constant(self, one: Value | None, other: Value | None, place: Hashable) -> Value:
        """Two constants, or values that stand for nothing."""
        ranges = self._ranges(one, other)
        if ranges == (NULL, NULL):
            return 0
        if vague := next((value for value in (one, other) if isinstance(value, Ref)), None):
            return Ref(self._named(place, Origin.NOTHING, vague.symbol))
        symbol = self._named(place, Origin.MERGED)
        self._learn(symbol, *ranges)
        return Ref(symbol)

    def _steps(self, refs: list[Ref], place: Hashable) -> Steps:
        """Where in the object the merged pointer points. An index that may differ is a new unknown."""
        one, other = refs[0], refs[-1]
        if not (one.indexed or other.indexed):
            return one.steps if one.steps == other.steps else ()
        steps = max(one.steps, other.steps, key=len) if one.fields == other.fields else (Index(0),)
        return tuple(
            Index(self._value(step.value, step.value, place))
            if type(step) is Index and one.steps == other.steps
            else Index(Ref(self._named((place, position), Origin.MERGED)))
            if type(step) is Index
            else step
            for position, step in enumerate(steps)
        )

    def _learn(self, symbol: Symbol, one: Range, other: Range) -> None:
        known = one if one is other else one.widened(other) if self._widen else one.join(other)
        if known == ALL or (symbol.pointer and known.has(0) and known != NULL):
            self.result.facts.pop(symbol, None)
        elif symbol.origin not in NOT_HEAP:
            self.result.facts[symbol] = known

    def _cells(self, pair: Pair, symbol: Symbol) -> None:
        (left, right), result = pair, self.result
        present = [(side, each) for side, each in ((self.left, left), (self.right, right)) if each and side.has(each)]
        is_unmerged = (
            len(present) == 2 and left is right is symbol and not (self._widen and self._depth > DEEPEST_WIDENED)
        )
        for steps, cell in {cell.steps: cell for side, each in present for cell in side.cells.get(each, ())}.items():
            one, other = self.left.state.cells.get(cell), self.right.state.cells.get(cell)
            if is_unmerged and one is not None and other is not None and not cell.indexed:  # by far the most common
                result.cells[cell] = self._value(one, other, cell)
                continue
            target = Ref(symbol, steps)
            cells = [(side.state, Ref(each, steps)) for side, each in present]
            values = [state.cells.get(cell) for state, cell in cells]
            if not self._is_worth_keeping(pair[0] is symbol, target, cells, values):
                held = [state.object_of(value) for (state, _), value in zip(cells, values, strict=True)]
                if any(each and each.origin is not Origin.NOTHING for each in held):
                    self.filled[symbol].add(self.result.frame.slot_at(cells[0][1]))
                continue
            if None in values:
                pointer = not any(isinstance(value, Ref) and not value.symbol.pointer for value in values)
                values = [
                    loads.peek(state, cell, self._at, pointer) if value is None else value
                    for (state, cell), value in zip(cells, values, strict=True)
                ]
            by_side = {side: value for (side, _), value in zip(present, values, strict=True)}
            result.cells[target] = self._value(by_side.get(self.left), by_side.get(self.right), target)
            for step in steps:
                if type(step) is Index:
                    self._value(step.value, step.value, step)

    def _is_worth_keeping(
        self, unmerged: bool, target: Ref, cells: list[tuple[State, Ref]], values: list[Value | None]
    ) -> bool:
        """The cells of a merged object are dropped unless they matter, or a list would be followed for ever."""
        if target.indexed:
            return unmerged and None not in values
        if self._widen and self._depth > DEEPEST_WIDENED:
            return False
        if unmerged or self._depth > DEEPEST_MERGE:
            return unmerged
        held = [(state, state.object_of(value)) for (state, _), value in zip(cells, values, strict=True)]
        owing = any(symbol and state.account(symbol).balance != ZERO for state, symbol in held)
        return owing or (None not in values and not any(symbol for _, symbol in held))

    def _numbers(self) -> None:
        if not (self.left.state.recalled and self.right.state.recalled):
            return
        holders = {cell.symbol for cell in self.left.state.recalled}
        partners: dict[Symbol | None, list[tuple[Symbol | None, Symbol]]] = defaultdict(list)
        for (left, right), symbol in self.pairs.items():
            if left in holders:
                partners[left].append((right, symbol))
        for cell, one in self.left.state.recalled.items():
            for right, symbol in partners.get(cell.symbol, ()) if not cell.indexed else ():
                twin = cell if right is cell.symbol else right and Ref(right, cell.steps)
                if twin and (other := self.right.state.recalled.get(twin)) is not None:
                    target = cell if symbol is cell.symbol else Ref(symbol, cell.steps)
                    value = self.result.recalled[target] = self._value(one, other, target)
                    if type(value) is Ref and value.symbol.origin is Origin.MERGED and one != other:
                        value.symbol.locate(target)
