"""Walk the heaps of two states side by side. Where they hold different values, the pair gets a new symbol."""

from collections import defaultdict, deque
from collections.abc import Hashable

from ownership.infer.limits import DEEPEST_MERGE, DEEPEST_WIDENED, MOST_ALTERNATIVES
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.memory import loads
from ownership.infer.walk.state import UNTOUCHED, State
from ownership.infer.walk.values import NOT_HEAP, PREEXISTING, Index, Origin, Ref, Steps, Symbol, Value, visible_name
from ownership.ir.types import Location
from ownership.solver.linear import ZERO
from ownership.symbolic.ranges import ALL, NULL, Range

Pair = tuple[Symbol | None, Symbol | None]
"""The symbols that the two states have in one place. None stands for null, which agrees with anything."""


class Side:
    """One of the two states, with its cells indexed by their holders."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.cells: dict[Symbol, list[Ref]] = defaultdict(list)
        for cell in state.cells:
            self.cells[cell.symbol].append(cell)

    def has(self, symbol: Symbol | None) -> bool:
        """Whether a symbol exists in this state, and is not null."""
        if symbol is None:
            return False
        return (symbol in self.state.accounts or symbol.origin in PREEXISTING) and not self.state.is_absent(symbol)

    def symbol_of(self, value: Value | None) -> Symbol | None:
        if not isinstance(value, Ref) or value.symbol.origin is Origin.UNDEFINED:
            return None
        return None if value.symbol.pointer and self.state.is_absent(value.symbol) else value.symbol

    def lacks(self, symbol: Symbol) -> bool:
        """Whether a symbol of the other state is null or unused in this one, so that it needs no merged symbol."""
        if symbol.pointer and self.state.is_absent(symbol):
            return True
        origin = symbol.origin
        return origin not in PREEXISTING and origin is not Origin.COMPUTED and symbol not in self.state.accounts


class Pairing:
    """Fills in the registers, memory and ranges of `result`. Its accounts are left for `join` to fill in."""

    def __init__(self, first: State, second: State, block: int, at: Location, widen: bool) -> None:
        self.left, self.right = Side(first), Side(second)
        self.result = State(first.frame)
        self.pairs: dict[Pair, Symbol] = {}
        self.filled: dict[Symbol, set[Slot]] = defaultdict(set)  # the slots of the non-null cells that were dropped
        self._block, self._at, self._widen = block, at, widen
        self._pending: deque[tuple[Pair, Symbol, int]] = deque()
        self._depth = 0  # how many loads lead from a variable to the object being walked

    def run(self) -> None:
        first, second, result = self.left.state, self.right.state, self.result
        # The roots are what exists on every path, less plain numbers in memory, and then the registers.
        for symbol in first.accounts | second.accounts:
            if symbol.origin in PREEXISTING and (symbol.pointer or symbol.address is None or self._has_balance(symbol)):
                self._same(symbol)
        for name in first.registers | second.registers:
            result.registers[name] = self._join_values(first.registers.get(name), second.registers.get(name), name)
        while self._pending:
            pair, symbol, self._depth = self._pending.popleft()
            self._join_cells(pair, symbol)
        self._join_cached()
        # The range of a computed number, such as `n - 1`, lasts while its operands do, since it may be tested again.
        for symbol, known in first.ranges.items():
            lasting = symbol.operands and symbol in second.ranges and symbol not in result.accounts
            if lasting and all(self.pairs.get((operand, operand)) is operand for operand in symbol.operands):
                result.accounts[symbol] = UNTOUCHED
                self._join_ranges(symbol, known, second.ranges[symbol])

    def _has_balance(self, symbol: Symbol) -> bool:
        one, other = self.left.state.accounts.get(symbol, UNTOUCHED), self.right.state.accounts.get(symbol, UNTOUCHED)
        return not (one is other is UNTOUCHED or one.balance == other.balance == ZERO)

    def _join_values(self, one: Value | None, other: Value | None, place: Hashable) -> Value:
        """The value that covers `one` and `other`, which the two states have in the register or cell `place`."""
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
            # An object that is joined with null keeps its symbol, unless the other state has that object elsewhere.
            keeps_name = len(refs) == 1 and (self.right if left else self.left).lacks(only)
            symbol = self._paired((only, only) if keeps_name else (left, right), place)
            self._join_ranges(symbol, *self._ranges(one, other))
        return Ref(symbol, self._steps(refs, place))

    def _either_address(self, refs: list[Ref], place: Hashable) -> Ref | None:
        """Join `&list->head` with `&node->next` as a pointer to some such cell, and not into either holder."""
        if refs[0].fields == refs[-1].fields or any(ref.indexed for ref in refs):
            return None
        frame = self.result.frame
        longest = max(refs, key=lambda ref: len(ref.steps))
        type_ = frame.layout.type_of(longest.fields[-1])
        if type_ is None or not type_.is_data_pointer:
            return None
        key = (self._block, place, longest.fields)
        symbol = self.result.fresh(key, Origin.MERGED, self._at, frame.shape_at(longest), was_read=True)
        symbol.name = visible_name(place) if isinstance(place, str) else ""
        return Ref(symbol)

    def _ranges(self, one: Value | None, other: Value | None) -> tuple[Range, Range]:
        """The ranges of two values. A register that one state has not set takes the range from the other."""
        sides = ((self.left, one), (self.right, other))
        known = [side.state.range_of(value) for side, value in sides if value is not None]
        return known[0], known[-1]

    def _same(self, symbol: Symbol) -> Symbol:
        """The result's symbol for one that both states have."""
        if (known := self.pairs.get((symbol, symbol))) is not None:
            return known
        merged = self._paired((symbol, symbol), symbol)
        if (one := self.left.state.ranges.get(symbol)) and (other := self.right.state.ranges.get(symbol)):
            self._join_ranges(merged, one, other)
        return merged

    def _paired(self, pair: Pair, place: Hashable) -> Symbol:
        """The result's symbol for a pair. The first time, the pair's cells are queued to be joined."""
        if (symbol := self.pairs.get(pair)) is None:
            left, right = pair
            if left is not None and left is right and left not in self.result.accounts:
                symbol = left
                self.result.accounts[symbol] = UNTOUCHED
            else:
                symbol = self._merged([part for part in pair if part], place)
            self.pairs[pair] = symbol
            if left in self.left.cells or right in self.right.cells:
                self._pending.append((pair, symbol, 0 if symbol.origin in PREEXISTING else self._depth + 1))
        return symbol

    def _merged(self, parts: list[Symbol], place: Hashable) -> Symbol:
        """A new symbol that may be any of `parts`."""
        example = max(parts, key=lambda symbol: (symbol.pointer, symbol.origin is Origin.ALLOCATED))
        symbol = self._fresh(place, Origin.MERGED, example)
        sources = (*symbol.merged_from, *(source for part in parts for source in part.alternatives))
        symbol.merged_from = tuple(dict.fromkeys(sources))[:MOST_ALTERNATIVES]
        symbol.name = symbol.name or (visible_name(place) if isinstance(place, str) else "") or example.label
        families = {source.family for source in symbol.merged_from}
        symbol.family = families.pop() if len(families) == 1 else None
        symbol.slot, symbol.was_read = symbol.slot or example.slot, True
        return symbol

    def _fresh(self, place: Hashable, origin: Origin, example: Symbol | None = None) -> Symbol:
        pointer = example is not None and example.pointer
        shape = example.shape if example and pointer else None
        return self.result.fresh((self._block, place, pointer), origin, self._at, shape, pointer=pointer)

    def _constant(self, one: Value | None, other: Value | None, place: Hashable) -> Value:
        """Join two values that are constants, null or undefined."""
        ranges = self._ranges(one, other)
        if ranges == (NULL, NULL):
            return 0
        if undefined := next((value for value in (one, other) if isinstance(value, Ref)), None):
            return Ref(self._fresh(place, Origin.UNDEFINED, undefined.symbol))
        symbol = self._fresh(place, Origin.MERGED)
        self._join_ranges(symbol, *ranges)
        return Ref(symbol)

    def _steps(self, refs: list[Ref], place: Hashable) -> Steps:
        """Where in the object the merged pointer points. An index that may differ is a new unknown."""
        one, other = refs[0], refs[-1]
        if not (one.indexed or other.indexed):
            return one.steps if one.steps == other.steps else ()
        steps = max(one.steps, other.steps, key=len) if one.fields == other.fields else (Index(0),)

        def joined(index: Index, position: int) -> Index:
            if one.steps == other.steps:
                return Index(self._join_values(index.value, index.value, place))
            return Index(Ref(self._fresh((place, position), Origin.MERGED)))

        return tuple(joined(step, position) if type(step) is Index else step for position, step in enumerate(steps))

    def _join_ranges(self, symbol: Symbol, one: Range, other: Range) -> None:
        """Give `symbol` a range that covers both. None is kept if it says nothing, as of a pointer that may be null."""
        known = one if one is other else one.widened(other) if self._widen else one.join(other)
        if known == ALL or (symbol.pointer and known.has(0) and known != NULL):
            self.result.ranges.pop(symbol, None)
        elif symbol.origin not in NOT_HEAP:
            self.result.ranges[symbol] = known

    def _join_cells(self, pair: Pair, symbol: Symbol) -> None:
        """Give the result's `symbol` the cells of the two objects in `pair`, with their contents joined."""
        (left, right), result = pair, self.result
        present = [(side, part) for side, part in ((self.left, left), (self.right, right)) if part and side.has(part)]
        too_deep = self._widen and self._depth > DEEPEST_WIDENED
        is_unmerged = len(present) == 2 and left is right is symbol and not too_deep
        for steps, cell in {cell.steps: cell for side, part in present for cell in side.cells.get(part, ())}.items():
            one, other = self.left.state.cells.get(cell), self.right.state.cells.get(cell)
            if is_unmerged and one is not None and other is not None and not cell.indexed:  # by far the most common
                result.cells[cell] = self._join_values(one, other, cell)
                continue
            target = Ref(symbol, steps)
            cells = [(side.state, Ref(part, steps)) for side, part in present]
            values = [state.cells.get(cell) for state, cell in cells]
            if not self._is_worth_keeping(pair[0] is symbol, target, cells, values):
                objects = [state.object_of(value) for (state, _), value in zip(cells, values, strict=True)]
                if any(content and content.origin is not Origin.UNDEFINED for content in objects):
                    self.filled[symbol].add(self.result.frame.slot_at(cells[0][1]))
                continue
            if None in values:  # one state does not track the cell, so its content there is loaded
                pointer = not any(isinstance(value, Ref) and not value.symbol.pointer for value in values)
                values = [
                    loads.peek(state, cell, self._at, pointer) if value is None else value
                    for (state, cell), value in zip(cells, values, strict=True)
                ]
            by_side = {side: value for (side, _), value in zip(present, values, strict=True)}
            result.cells[target] = self._join_values(by_side.get(self.left), by_side.get(self.right), target)
            for step in steps:
                if type(step) is Index:  # the symbol of an index must be in the result too
                    self._join_values(step.value, step.value, step)

    def _is_worth_keeping(
        self, unmerged: bool, target: Ref, cells: list[tuple[State, Ref]], values: list[Value | None]
    ) -> bool:
        """Whether the result tracks a cell. An element's is kept only if both states track it in one `unmerged` object.

        A merged object keeps only the cells whose content has a balance, or is null on both sides. Otherwise a list
        that a loop builds would never end.
        """
        if target.indexed:
            return unmerged and None not in values
        if self._widen and self._depth > DEEPEST_WIDENED:
            return False
        if unmerged or self._depth > DEEPEST_MERGE:
            return unmerged
        objects = [(state, state.object_of(value)) for (state, _), value in zip(cells, values, strict=True)]
        owing = any(symbol and state.account(symbol).balance != ZERO for state, symbol in objects)
        return owing or (None not in values and not any(symbol for _, symbol in objects))

    def _join_cached(self) -> None:
        """Keep the cached cells that both states have, with their contents joined."""
        if not (self.left.state.cached and self.right.state.cached):
            return
        holders = {cell.symbol for cell in self.left.state.cached}
        partners: dict[Symbol | None, list[tuple[Symbol | None, Symbol]]] = defaultdict(list)
        for (left, right), symbol in self.pairs.items():
            if left in holders:
                partners[left].append((right, symbol))
        for cell, one in self.left.state.cached.items():
            for right, symbol in partners.get(cell.symbol, ()) if not cell.indexed else ():
                twin = cell if right is cell.symbol else right and Ref(right, cell.steps)
                if twin and (other := self.right.state.cached.get(twin)) is not None:
                    target = cell if symbol is cell.symbol else Ref(symbol, cell.steps)
                    value = self.result.cached[target] = self._join_values(one, other, target)
                    if type(value) is Ref and value.symbol.origin is Origin.MERGED and one != other:
                        value.symbol.locate(target)
