"""Garbage collection for states: forget what can be loaded again, and check the balances of what is unreachable."""

from collections.abc import Container, Iterable
from operator import attrgetter

from ownership.infer.walk.memory import handles, loads
from ownership.infer.walk.memory.lifetime import settle, settle_element
from ownership.infer.walk.state import BLANK, UNTOUCHED, Account, State
from ownership.infer.walk.values import PREEXISTING, Event, Index, Origin, Ref, Symbol, Value, symbols_in, visible_name
from ownership.solver.linear import ONE, ZERO

_OPERANDS = attrgetter("operands")


def forget_elements(state: State) -> None:
    """Stop tracking the cells of elements, because an index means another element in the next iteration."""
    for cell in [cell for cell in state.cells if state.frame.is_element(cell)]:
        # A handle at a constant index, such as `fds[0]`, is the same one in every iteration.
        if not (handles.is_in_array(state, cell) and handles.has_fixed_index(cell)):
            loads.forget(state, cell)
    for cell in [cell for cell in state.cached if cell.indexed]:
        del state.cached[cell]


def summarise_heap(state: State, live: Iterable[str]) -> None:
    """Forget the cells that a loop has linked up, so that the heap does not grow. The fields' invariants cover them."""
    for element in [symbol for symbol, account in state.accounts.items() if account.element_of]:
        settle_element(state, element)
    variables = [
        *map(state.registers.get, live),
        *(state.cells[cell] for cell in state.cells if state.frame.is_plain_local(cell)),
    ]
    named = {value.symbol for value in variables if isinstance(value, Ref)}
    for cell, value in list(state.cells.items()):
        # A cell stays if every path has its holder, or if a variable names the holder and it is no link like `next`.
        kept = cell.symbol.origin in PREEXISTING or (cell.symbol in named and not state.frame.may_be_link(cell))
        if not kept and (symbol := state.object_of(value)) and symbol not in named:
            balance = state.account(symbol).balance
            # A balance that is certainly not zero stays in view, since it may be a leak or a double free.
            if balance.terms or balance == ZERO:
                loads.forget(state, cell)


def collect(state: State, live: Container[str], event: Event, more: Iterable[Value] = ()) -> None:
    """Require a zero balance of every object that neither a `live` register nor `more` leads to, and forget it.

    A variable that is dead but certainly owns is kept, so that its leak is shown where it goes out of scope.
    """
    registers: dict[str, Value] = {}
    owners: dict[str, Ref] = {}
    roots = [symbol for value in more for symbol in symbols_in(value)] if more else []
    for name, value in state.registers.items():
        if name in live:
            registers[name] = value
            if type(value) is Ref:
                roots += symbols_in(value) if value.steps else (value.symbol,)
        elif name[0] != "%" and type(value) is Ref and _surely_owns(state, value.symbol):  # `%1` is a temporary
            owners[name] = value
    if state.cells or state.cached:
        _prune(state, set(roots))
    alive = _alive(state, roots)
    for name, value in list(owners.items()):
        # Of an object that is reachable anyway, only the variable that first held it is kept.
        if value.symbol in alive and value.symbol.name != visible_name(name):
            del owners[name]
    if owners and any(value.symbol not in alive for value in owners.values()):
        alive = _alive(state, [*roots, *(symbol for value in owners.values() for symbol in symbols_in(value))])
    state.registers = registers | owners if owners else registers
    dead = [symbol for symbol in state.accounts if symbol not in alive]
    if not dead:
        return
    freed = {symbol for symbol in dead if state.accounts[symbol].freed} if state.marks else ()
    for symbol in dead:
        if state.accounts[symbol] is not UNTOUCHED:
            settle(state, symbol, event)
    for symbol in dead:
        # The range of a computed number lasts while that can be computed, and tested, again.
        if not (symbol.operands and symbol in state.ranges and alive.issuperset(symbol.operands)):
            del state.accounts[symbol]
            state.ranges.pop(symbol, None)
    if freed:  # the marks of a dead, freed container whose elements are gone have nothing more to say
        state.marks = {key: mark for key, mark in state.marks.items() if not (key[0] in freed and mark.gone)}
    for cells in (state.cells, state.cached):
        for cell in [cell for cell in cells if cell.symbol not in alive] if cells else ():
            del cells[cell]


def _prune(state: State, used: set[Symbol]) -> None:
    """Drop the cells that still hold their first content, if nothing is known of it, as a load gives it again.

    `used` has the symbols that must stay. It gains those with a range, and those stored outside their first cell.
    """
    used.update(state.ranges, *map(_OPERANDS, state.ranges))
    for cells in (state.cached, state.cells):
        for cell, value in cells.items():
            if type(value) is Ref and value.steps:
                used.update(symbols_in(value), value.symbol.operands)
            elif type(value) is Ref and (symbol := value.symbol).address is not cell and symbol.address != cell:
                used.add(symbol)
                used.update(symbol.operands)
    for cells in (state.cached, state.cells):
        for cell, value in reversed(list(cells.items())):
            if type(value) is Ref and value.symbol not in used and _is_untouched(state, value.symbol):
                del cells[cell]
            else:
                used.add(cell.symbol)


def _is_untouched(state: State, symbol: Symbol) -> bool:
    """Whether a cell's content can be forgotten: a plain number, or an object as it was when the function began."""
    if not symbol.pointer and symbol.family is None:
        return state.account(symbol).balance == ZERO
    return symbol.original and state.account(symbol) is UNTOUCHED


def _surely_owns(state: State, symbol: Symbol) -> bool:
    """Whether the function holds exactly one reference to an object that is neither null nor escaped."""
    account = state.accounts.get(symbol, UNTOUCHED)
    return (
        account is not UNTOUCHED and account.balance == ONE and account.escape is None and not state.is_absent(symbol)
    )


def _alive(state: State, roots: list[Symbol]) -> set[Symbol]:
    """The symbols that can be reached from `roots`, the parameters and the variables in memory."""
    contents: dict[Symbol, list[Symbol]] = {}
    for cells in (state.cells, state.cached):
        for cell, value in cells.items():
            targets = contents.setdefault(cell.symbol, [])
            if type(value) is Ref and value.steps:
                targets += symbols_in(value)
            elif type(value) is Ref:
                targets.append(value.symbol)
            for step in cell.steps:
                if type(step) is Index:
                    targets += symbols_in(step.value)
    alive: set[Symbol] = set()
    pending = roots.copy()
    for symbol, account in state.accounts.items():
        if symbol.origin in PREEXISTING and _is_root(state, symbol, account, contents):
            pending.append(symbol)
    for symbol in pending:  # which grows
        if symbol not in alive:
            alive.add(symbol)
            if symbol.operands:
                pending += symbol.operands
            if symbol in contents:
                pending += contents[symbol]
    return alive


def _is_root(state: State, symbol: Symbol, account: Account, contents: dict[Symbol, list[Symbol]]) -> bool:
    """Whether a variable's memory or an input must be kept, though no live register leads to it.

    A parameter always is. What is found behind one is kept if anything is known of it, as the signature needs that.
    If its holder is freed it is checked at once, unless it is the rest of a list, as after `free_node(n)`.
    """
    if symbol.address is None:
        return symbol.origin is Origin.ENTRY or symbol in contents or account not in (UNTOUCHED, BLANK)
    if state.accounts.get(symbol.address.symbol, UNTOUCHED).freed:
        return state.frame.leaves_to_caller(symbol)
    if not symbol.pointer:
        return account.balance != ZERO or (symbol.address in state.cells and symbol in state.ranges)  # an old handle
    return account is not UNTOUCHED or symbol in contents or symbol in state.ranges
