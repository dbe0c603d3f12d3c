"""Follow objects that have no owner to the slots that hold them. No signature tells of a slot that only borrows."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ownership.infer.diagnostics.violations import Violation
from ownership.infer.function import Solved
from ownership.infer.walk.ledger import alternatives_of
from ownership.infer.walk.values import Origin, Symbol, Verb
from ownership.ir.types import Location, plain_name
from ownership.spec.vocabulary import RETURN, Take


class Loan(NamedTuple):
    """A function stores or passes on an object, and does not give it away."""

    parameter: int | None  # or RETURN, by which callers know the object. None if it leaks, or they are unseen.
    callee: str  # empty for a store
    target: int  # the position among the callee's arguments, or the variable of the slot
    allocated: Location | None = None


def loans_in(solved: Solved, violations: list[Violation]) -> Iterator[Loan]:
    frame, taken = solved.frame, {each.path for each in solved.summary.effects if type(each) is Take}
    sources: dict[Symbol, int | None] = {
        parameter: position if frame.has_callers else None
        for position, parameter in enumerate(frame.parameters)
        if parameter.pointer and parameter.path not in taken
    }
    sources |= {each: RETURN for each in frame.seen.outputs.returned if each.origin is Origin.ALLOCATED}
    for reason in (each.reason for each in violations if each.is_leak):
        if not (reason.escape and reason.escape.verb in (Verb.PASS_UNKNOWN, Verb.KEEP)):
            sources |= {each: None for each in alternatives_of(reason.symbol) if each.origin is Origin.ALLOCATED}
    callees = {(at, plain_name(name)): name for at, name in frame.seen.uses.calls} if sources else {}
    for symbol, source in sources.items():
        allocated = symbol.allocated_at or symbol.at if symbol.origin is Origin.ALLOCATED else None
        yield from (Loan(source, *target, allocated) for target in sorted(frame.seen.uses.targets.get(symbol, ())))
        if allocated and (maker := callees.get((symbol.at, symbol.returned_by))):  # it may have stored its result too
            yield Loan(source, maker, RETURN, allocated)


def holders_of_unowned(loans: Mapping[str, list[Loan]]) -> dict[int, tuple[str, Location | None]]:
    """For each slot that such an object reaches, a function that stores it, and its allocation if that is seen."""
    pending = [(name, loan) for name, found in loans.items() for loan in found if loan.parameter is None]
    pending.sort(key=lambda each: (each[1].allocated is None, each[1].allocated or (), each[0]))
    reached: dict[tuple[str, int], tuple[str, Location | None]] = {}
    for name, (_, callee, target, allocated) in pending:
        if (callee, target) not in reached:
            reached[callee, target] = name, allocated
            onward = (loan for loan in loans.get(callee, ()) if loan.parameter == target)
            pending += ((callee, loan._replace(allocated=allocated)) for loan in onward)
    return {target: found for (callee, target), found in reached.items() if not callee}
