"""What a call does to a path when the replay does not enter the callee."""

from msgspec.structs import replace

from ownership.ir.types import TypeKind
from ownership.ir.units import Duty
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.rules import require
from ownership.symbolic.state import FREEABLE, FREED, Blank, State
from ownership.symbolic.terms import NO_BIRTH, Sort, Term, Value
from ownership.witness import limits
from ownership.witness.references import holders
from ownership.witness.relevance import exposed, place_of
from ownership.witness.replay import Replay


def pass_over(run: Replay, state: State, site: Site, names: list[str], lent: Value = 0) -> list[State]:
    """Make a call without entering it. It may write all that its code writes, and may return or throw anything.

    It only borrows the object that is `lent`.
    """
    written = 0
    for name in names:
        written |= run.world.writes(name)
        reached = exposed(run.world, state, site, name, run.covers_all)
        reached = [each for each in reached if each is not lent and (run.covers_all or not state.is_released(each))]
        memory.lose_sight(state, reached)
        if run.world.body(name) and run.world.size[name] <= limits.SMALL:
            state.ledger = replace(state.ledger, is_unchecked=True)
            run.has_passed_small = True
    numbers = _lent_numbers(run, site, names)
    for address in numbers:
        memory.forget(run, state, address)
    given = [value for value in site.arguments if isinstance(value, Term) and value not in numbers]
    footprint = run.world.calls.footprints.writes(*names)
    # Spare the cells that only share a mask bit with a written place, and those that point to objects in sight.
    spared = {cell for cell in state.cells if cell.mask & written and place_of(cell) not in footprint}
    spared.update(cell for each in state.ledger.accounts if each.in_sight for cell in holders(state, each.object))
    memory.clobber(run, state, written, given, spared)
    for address in given:
        if address.private and state.fills.get(address.base, Blank.UNDEFINED) is Blank.UNDEFINED:
            state.fills[address.base] = Blank.UNKNOWN
    if isinstance(site.into, Term):
        memory.forget(run, state, site.into)
    if names and all(run.world.body(name) and run.world.program.functions[name].duty is Duty.DELETE for name in names):
        _delete(run, state, site)
    site.finish(state, result := run.fresh(Sort.UNKNOWN, NO_BIRTH))
    if not site.step.raised:
        return [state]
    site.finish(thrown := state.fork(), result, raises=True)
    return [state, thrown]


def _lent_numbers(run: Replay, site: Site, names: list[str]) -> list[Term]:
    """The local numbers whose addresses a callee is given and does not keep, so that no later call changes them."""
    types = (argument.type.target for argument in site.step.arguments)
    return [
        value
        for position, (value, held) in enumerate(zip(site.arguments, types, strict=False))
        if isinstance(value, Term) and value.sort is Sort.LOCAL and held and held.kind is TypeKind.NUMBER
        if not value.steps and not any(run.world.may_take(name, position) for name in names)
    ]


def _delete(run: Replay, state: State, site: Site) -> None:
    """Free the object of a `delete` that is passed over. That happens whichever destructor it runs."""
    if not run.covers_all:
        require(run, state, site.arguments[0], FREEABLE, site.step.arguments[0].value)
        run.release(state, site.arguments[0], None)
        set_typestate(run, state, site.arguments[0], typestate_here(run, FREED, "it is deleted here"))
