"""Conditions under which something befalls a path or an object, read off an unfolding."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from ownership.findings.claims import Route
from ownership.solver.formulas import Condition, Number
from ownership.valueflow.guards.record import Activation, Deed, Done, Entered, Turned
from ownership.valueflow.guards.unfolding import Unfolding

SPENDING = frozenset({Deed.RELEASE, Deed.HAND_OVER})


class Fate(NamedTuple):
    """The conditions on which an object ends in each way. They may overlap."""

    released: Condition
    handed_over: Condition
    out_of_sight: Condition  # it is kept by something else, hidden, or counted once more
    spent_twice: Condition
    retained: Condition
    in_doubt: Condition  # something else keeps it, or it goes to a callee that is in doubt


def activations(unfolding: Unfolding, function: str) -> list[Activation]:
    entries = (each.activation for each in unfolding.events if isinstance(each, Entered) and each.block == 0)
    return [each for each in entries if each.function.name == function]


def takes(unfolding: Unfolding, activation: Activation, routes: Collection[Route]) -> Condition:
    """That a run of a function goes by one of these routes."""
    return unfolding.formulas.either(each for route in routes for each in _arrivals(unfolding, activation, route))


def _arrivals(unfolding: Unfolding, activation: Activation, route: Route) -> Iterator[Condition]:
    """Each way of coming to the route's end without having left its edges."""
    formulas, edges = unfolding.formulas, set(route.edges)
    strayed: Condition = False
    for event in unfolding.events:
        if isinstance(event, Turned) and event.activation is activation:
            if (event.source, event.target) not in edges:
                strayed = formulas.either([strayed, event.when])
            elif (event.source, event.target) == route[:2]:
                yield formulas.both(event.when, formulas.negation(strayed))
        elif isinstance(event, Entered) and event.activation is activation and (None, event.block) == route[:2]:
            yield formulas.both(event.when, formulas.negation(strayed))


def deeds(unfolding: Unfolding, subject: Number, since: int = 0) -> Iterator[tuple[Done, Condition]]:
    """What is done to an object, and on which condition. Where it was put before the event `since` is no matter."""
    formulas, space = unfolding.formulas, unfolding.space
    for position, event in enumerate(unfolding.events):
        if isinstance(event, Done) and (position >= since or event.deed in (Deed.RELEASE, Deed.RETAIN)):
            same = event.value == subject or space.points_into(event.value, subject)
            if (when := formulas.both(event.when, same)) is not False:
                yield event, when


def fate(unfolding: Unfolding, subject: Number, since: int = 0) -> Fate:
    formulas, done = unfolding.formulas, list(deeds(unfolding, subject, since))

    def when(is_meant: Callable[[Deed], bool]) -> Condition:
        return formulas.either(condition for event, condition in done if is_meant(event.deed))

    once: Condition = False
    twice: Condition = False
    for event, condition in done:
        if event.deed is Deed.RELEASE:
            twice = formulas.either([twice, formulas.both(once, condition)])
            once = formulas.either([once, condition])
    return Fate(
        released=once,
        handed_over=when(lambda deed: deed is Deed.HAND_OVER),
        out_of_sight=when(lambda deed: deed not in SPENDING),
        spent_twice=twice,
        retained=when(lambda deed: deed is Deed.RETAIN),
        in_doubt=when(lambda deed: deed in (Deed.DOUBT, Deed.KEEP)),
    )
