"""Elements that their container destroys or relocates.

A container with a spec keeps its state in *ghost* members. It has a "size", and for each type variable (such as a map's
keys and its values, numbered from 0) a "row" of the elements that were added, a "found" row of those that lookups
returned, by key, and a "destroyer". A C++ container has one row, its member `ITEMS`, and `Remark`s say what befalls it.
"""

from msgspec.structs import replace

from ownership.ir.operations import Access, Assign, Remark
from ownership.ir.types import ITEMS, SIZE, Field
from ownership.symbolic import limits, memory
from ownership.symbolic.conditions import compare, decide
from ownership.symbolic.containers import rows
from ownership.symbolic.lifetime import end_loans, set_typestate
from ownership.symbolic.ranges import NONZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import FREED, RELEASED, Cleared, State, Typestate
from ownership.symbolic.terms import NO_BIRTH, Birth, Sort, Term, Value, born

_RESERVED, _DESTRUCTOR = "$reserved", "$destructor"
"""Ghost members of a C++ container: 1 once it has room to grow, and how it destroys its elements when it ends."""
NODE = Birth()
"""The birth of an iterator whose node is freed, or whose row has moved. To advance it is to use it."""


def ghost(container: Term, what: str, variable: int | str = "") -> Term:
    """The address of a ghost member: one that only the machine gives to a container with a spec, such as its size."""
    return container.at(Field("", f"${what}{variable}"))


def text_in(whole: Term) -> Term:
    """The row that the views of an object point into, such as a string's characters."""
    return ghost(whole, "text row")


def drop_all(run: Run, state: State, items: Term, how: Remark | int, birth: Birth) -> None:
    """Destroy or relocate all the elements of a container, and record that if the container is a caller's.

    For a container with a spec, `how` is the number of a type variable. For a C++ one it is a remark, and `items` is
    the row. Callers repeat what is in `state.cleared`, since they may know of elements that this path does not.
    """
    if isinstance(how, int):
        _destroy_all(run, state, items, how, birth)
    elif how.access is Access.MOVES:
        if state.cells.get(_beside(items, _RESERVED)) == 1:  # after `reserve`, growing moves nothing
            return
        _relocate(run, state, items, birth)
        end_loans(run, state, items, Typestate(FREED, birth))
    elif how.access is Access.CEDES:
        _redirect(run, state, items, run.fresh(Sort.UNKNOWN, NO_BIRTH, items), anywhere=True)
    else:
        for address in list(rows.elements(state, items))[: limits.MAX_DESTROYED_ELEMENTS]:
            _run_destructor(run, state, address, how, birth)
    if not items.atoms and len(state.cleared) < limits.MAX_CLEARED_CONTAINERS:
        state.cleared += (Cleared(items, how, birth),)


def _destroy_all(run: Run, state: State, container: Term, variable: int, birth: Birth) -> None:
    for row in (ghost(container, "row", variable), ghost(container, "found", variable)):
        for element in rows.elements(state, row).values():
            destroy(run, state, container, variable, element.get((), 0), birth)  # `()` is the element's own cell
        rows.drop(state, row)
        memory.forget(run, state, row)


def remark(run: Run, state: State, row: Term, step: Remark) -> None:
    """Apply what a remark says of a C++ container's elements."""
    match step.access:
        case Access.RESERVES:
            state.cells[_beside(row, _RESERVED)] = 1
        case Access.HOLDS:  # a cell holds only values, so the remark waits for `end_containers` as a symbol's name
            state.cells[_beside(row, _DESTRUCTOR)] = run.terms.symbol(Sort.LITERAL, step)
        case Access.MOVES if step.source is None or _outgrows(run, state, row, run.value(state, step.source)):
            drop_all(run, state, row, step, born(step.at, f"'{step.name}' may move it here"))
        case Access.CEDES:
            drop_all(run, state, row, step, NO_BIRTH)
        case Access.UNLINKS:  # only the variable that was passed, since another may merely seem to be at that node
            copied = (each.source for each in run.function.every(Assign) if each.result == step.address)
            passed = [name for name in copied if isinstance(name, str) and state.registers.get(name) is row]
            if passed := [name for name in passed if not name.startswith("%")]:
                state.registers |= dict.fromkeys(passed, stale := run.fresh(Sort.UNKNOWN, NODE, row))
                _make_dangle(state, stale, born(step.at, f"'{step.name}' frees its node here"))
        case Access.DROPS:
            drop_all(run, state, row, step, born(step.at, "its container destroys it here"))


def _outgrows(run: Run, state: State, row: Term, count: Value) -> bool:
    """Whether a container is known to get longer. One that is known to get shorter has room to spare from now on."""
    size = memory.load(run, state, _beside(row, SIZE))
    if decide(state, compare(run.terms, state, count, "<", size)):
        state.cells[_beside(row, _RESERVED)] = 1
    is_multiple = isinstance(count, Term) and count.name == "*" and size in count.parts
    return is_multiple or bool(decide(state, compare(run.terms, state, count, ">", size)))


def end_containers(run: Run, state: State, whole: Value) -> None:
    """Destroy the elements of every container in an object whose life ends."""
    ending = [entry for entry in state.cells.items() if isinstance(whole, Term) and entry[0].base is whole.base]
    for cell, how in ending:
        if isinstance(step := cell.step, Field) and step.name == _DESTRUCTOR and isinstance(how, Term):
            del state.cells[cell]
            if isinstance(how.name, Remark):
                birth = born(run.step.at, "its container ends here, and destroys it")
                drop_all(run, state, cell.parent.at(Field(step.record, ITEMS)), how.name, birth)


def _beside(row: Term, name: str) -> Term:
    """The address of a ghost member of the C++ container that a row is in."""
    return row.parent.at(Field(row.step.record if isinstance(row.step, Field) else "", name))


def _relocate(run: Run, state: State, row: Term, birth: Birth) -> None:
    """Make each variable and each view that points into a row dangle, because the row has moved to a new block."""
    if _redirect(run, state, row, stale := run.fresh(Sort.UNKNOWN, NODE, row), anywhere=False):
        _make_dangle(state, stale, birth)


def _redirect(run: Run, state: State, row: Term, target: Term, *, anywhere: bool) -> bool:
    """Replace the pointers into a row that variables and views hold, or that are `anywhere`. Say if there were any."""

    def is_in(value: Value) -> bool:
        return isinstance(value, Term) and (value.is_within(row) if anywhere else rows.moves_with(value, row))

    names = [name for name, value in state.registers.items() if is_in(value) and not name.startswith("%")]
    cells = [cell for cell, value in state.cells.items() if is_in(value) and (anywhere or is_view(run, cell))]
    state.registers |= dict.fromkeys(names, target)
    state.cells |= dict.fromkeys(cells, target)
    return bool(names or cells)


def is_view(run: Run, cell: Term) -> bool:
    """Whether a cell is a model's pointer that never owns, such as the one in a `string_view` or a `span`."""
    field = cell.step if isinstance(cell.step, Field) and run.layout.is_modelled(cell.step) else None
    return field is not None and field.name in run.layout.records[field.record].aliasing


def _make_dangle(state: State, stale: Term, birth: Birth) -> None:
    state.typestates[stale], state.facts[stale] = Typestate(FREED, birth), NONZERO


def destroy(run: Run, state: State, container: Term, variable: int, element: Value, birth: Birth) -> None:
    """Apply a container's destroyer to an element.

    The ghost member is 1 if the destroyer frees, 0 if there is none, and a term if that is not known. If the term is an
    input, it becomes the `premise` of the release: the element is freed only for callers whose container has one.
    """
    destroyer = memory.load(run, state, ghost(container, "destroyer", variable))
    if destroyer == 1:
        run.release(state, element, None)
        memory.lose_contents(state, element)
    elif destroyer != 0:
        memory.lose_sight(state, [element])
    if destroyer == 1 or (isinstance(destroyer, Term) and not destroyer.atoms):
        premise = destroyer if isinstance(destroyer, Term) else None
        set_typestate(run, state, element, Typestate(FREED, birth, premise=premise))


def _run_destructor(run: Run, state: State, address: Term, how: Remark, birth: Birth) -> None:
    """Try an element's destructor on a copy of the path, and keep the releases that all its paths make."""
    trial, outer = state.fork(), (run.step, run.batch, run.is_trial)
    run.is_trial = True
    trial.registers = {how.name: address}  # the remark's steps expect the element's address in this register
    trials = [trial]
    for operation in how.steps:
        trials = run.perform(trials, operation)
    run.step, run.batch, run.is_trial = outer
    for term, typestate in trials[0].typestates.items() if trials else ():
        if typestate.state in RELEASED and all(path.is_released(term) for path in trials):
            set_typestate(run, state, term, replace(typestate, birth=birth))
