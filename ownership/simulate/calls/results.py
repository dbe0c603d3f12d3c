"""What one outcome of a model does to the caller's memory."""

from msgspec.structs import replace

from ownership.findings.warning import Note
from ownership.simulate.calls.translation import Translation
from ownership.symbolic import memory
from ownership.symbolic.calls.counting import may_be_retained
from ownership.symbolic.calls.site import Site
from ownership.symbolic.containers.dropping import drop_all, end_containers
from ownership.symbolic.lifetime import set_typestate
from ownership.symbolic.run import Run
from ownership.symbolic.state import FREED, RAISED, RETURNED, State, Typestate
from ownership.symbolic.terms import Birth, Sort, Term, Zero


def apply_results(run: Run, state: State, site: Site, translation: Translation, outcome: State) -> None:
    """Apply an outcome. Its terms denote memory before the call, so all are translated before any write."""
    cells = [(translation.value(cell), translation.value(value)) for cell, value in outcome.cells.items()]
    fills = [(at, fill) for cell, fill in outcome.fills.items() if isinstance(at := translation.value(cell), Term)]
    marks = [(translation.value(term), _typestate_of(site, translation, outcome, term)) for term in outcome.typestates]
    cleared = [(translation.value(clearing.items), clearing) for clearing in outcome.cleared] if outcome.cleared else ()
    escaped = [translation.value(term) for term in outcome.fills if term in outcome.escaped] if fills else ()
    shuffled = [translation.value(term) for term in outcome.shuffled] if outcome.shuffled else ()
    result = translation.value(outcome.registers[RETURNED]) if RETURNED in outcome.registers else run.unknown()

    for items, clearing in cleared:
        if isinstance(items, Term):
            drop_all(run, state, items, clearing.element, _through(site, clearing.birth, blames_callee=False))
    may_be_retained(run, state, site.arguments)
    if outcome.stray:  # the places that the callee wrote through pointers that its model does not follow
        given = [value for value in (*site.arguments, site.into) if isinstance(value, Term)]
        memory.clobber(run, state, outcome.stray, also=given)
    for address, fill in sorted(fills, key=lambda pair: len(pair[0].steps)) if fills else ():
        if not isinstance(fill, Zero):
            memory.forget_reachable(run, state, address, including_target=False)
        memory.forget(run, state, address, fill)
    for cell, value in cells:
        if isinstance(cell, Term):
            memory.store(run, state, cell, value, isinstance(value, Term) and cell.sort is Sort.INITIAL)
    for value, typestate in marks:
        if typestate:
            if typestate.state == FREED and not typestate.moved:
                end_containers(run, state, value)
            set_typestate(run, state, value, typestate)
    if escaped:
        memory.expose(state, escaped)
    if shuffled:  # elements whose order in their container is a guess
        state.shuffled = state.shuffled.union(term for term in shuffled if isinstance(term, Term))
    state.exhausted |= outcome.exhausted  # an allocation has failed
    site.finish(state, result, RAISED in outcome.registers)


def _typestate_of(site: Site, translation: Translation, outcome: State, term: Term) -> Typestate | None:
    """An outcome's typestate for `term` in the caller's terms, or None if it is not known to apply.

    A typestate with a `premise` holds only if that input is not zero. It is kept if the premise is 1 here, which also
    stands for no premise, or if it is an input of the caller in turn.
    """
    typestate = outcome.typestates[term]
    premise = 1 if typestate.premise is None else translation.value(typestate.premise)
    if premise != 1 and (isinstance(premise, int) or premise.atoms):
        return None
    birth = _through(site, typestate.birth, blames_callee=bool(term.atoms) or outcome.harmed)
    typestate = replace(typestate, birth=birth, premise=premise if isinstance(premise, Term) else None)
    if typestate.lender is None:
        return typestate
    lender = translation.value(typestate.lender)
    return replace(typestate, lender=lender) if isinstance(lender, Term) else None


def _through(site: Site, birth: Birth, blames_callee: bool) -> Birth:
    """Add this call to a value's history. Unless it `blames_callee`, faults are grouped by this call."""
    birth = birth.through(Note(site.step.at, f"by way of this call to '{site.title}'"))
    return birth if blames_callee else replace(birth, cause=site.step.at)
