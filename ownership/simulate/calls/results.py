"""What one outcome of a model does to the caller's memory."""

from msgspec.structs import replace

from ownership.findings.warning import Note
from ownership.simulate.calls.translation import Translation
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.containers.dropping import drop_all, end_containers
from ownership.symbolic.lifetime import set_mark
from ownership.symbolic.run import Run
from ownership.symbolic.state import COUNTED, FREED, RAISED, RETURNED, Mark, State
from ownership.symbolic.terms import Birth, Sort, Term, Zero


def apply_results(run: Run, state: State, site: Site, words: Translation, outcome: State) -> None:
    """All is translated first, since it is said of memory as it was before the call."""
    cells = [(words.value(cell), words.value(value)) for cell, value in outcome.cells.items()]
    fills = [(address, fill) for cell, fill in outcome.fills.items() if isinstance(address := words.value(cell), Term)]
    marks = [(words.value(term), _seen_from(site, words, outcome, term)) for term in outcome.marks]
    cleared = [(words.value(each.items), each) for each in outcome.cleared] if outcome.cleared else ()
    escaped = [words.value(term) for term in outcome.fills if term in outcome.escaped] if fills else ()
    shuffled = [words.value(term) for term in outcome.shuffled] if outcome.shuffled else ()
    result = words.value(outcome.registers[RETURNED]) if RETURNED in outcome.registers else run.unknown()

    for items, each in cleared:
        if isinstance(items, Term):
            drop_all(run, state, items, each.element, _through(site, each.birth, is_callees=False))
    if outcome.stray:
        given = [each for each in (*site.arguments, site.into) if isinstance(each, Term)]
        for counted in (each for each in given if each in state.marks and state.marks[each].state == COUNTED):
            del state.marks[counted]  # the callee may have added a reference
        memory.clobber(state, outcome.stray, also=given)
    for address, fill in sorted(fills, key=lambda each: len(each[0].steps)) if fills else ():
        if not isinstance(fill, Zero):
            memory.forget_reachable(run, state, address, shallow_too=False)
        memory.forget(run, state, address, fill)
    for cell, value in cells:
        if isinstance(cell, Term):
            memory.store(run, state, cell, value, isinstance(value, Term) and cell.sort is Sort.INITIAL)
    for value, mark in marks:
        if mark:
            if mark.state == FREED and not mark.moved:
                end_containers(run, state, value)
            set_mark(run, state, value, mark)
    if escaped:
        memory.expose(state, escaped)
    if shuffled:
        state.shuffled = state.shuffled.union(each for each in shuffled if isinstance(each, Term))
    state.exhausted |= outcome.exhausted
    site.finish(state, result, RAISED in outcome.registers)


def _seen_from(site: Site, words: Translation, outcome: State, term: Term) -> Mark | None:
    mark = outcome.marks[term]
    premise = 1 if mark.premise is None else words.value(mark.premise)
    if premise != 1 and (isinstance(premise, int) or premise.atoms):
        return None
    birth = _through(site, mark.birth, is_callees=bool(term.atoms) or outcome.harmed)
    return replace(mark, birth=birth, premise=premise if isinstance(premise, Term) else None)


def _through(site: Site, birth: Birth, is_callees: bool) -> Birth:
    """To release what one was given is no fault, so that is put down to the call."""
    birth = birth.through(Note(site.step.at, f"by way of this call to '{site.title}'"))
    return birth if is_callees else replace(birth, cause=site.step.at)
