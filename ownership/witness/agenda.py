"""The order in which a search takes its paths: best first, by the distance to the fault and by novelty.

A *feature* of a path is the constant or range of one variable, or where one followed object is held. A path's
*repeats* count the earlier paths that came to the same point with its rarest feature. One with none brings something
new, and the others wait. This is best-first width search, as in Lipovetzky and Geffner (2017).
"""

from collections.abc import Hashable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term
from ownership.witness import frames, limits
from ownership.witness.calls import CallingReplay
from ownership.witness.references import exists, is_due
from ownership.witness.relevance import place_of
from ownership.witness.replay import FinishedError
from ownership.witness.stepping import EXIT, Path, Stepper

Route = frozenset[Hashable]
"""The edges that a path has taken, each as its function and its two blocks."""

UNUSUAL = "unusual"
"""The name of an edge that a path is marked with once it has taken any of the claim's unusual ones."""


class Entry(NamedTuple):
    """A path that waits in the agenda. The cheapest goes first."""

    cost: int
    serial: int  # it falls, so that the latest of equals goes first
    repeats: int
    detours: int  # the part of the cost that is for edges already taken
    point: Hashable  # paths are compared where this is the same. It is None where paths do not meet.
    features: list[Hashable]
    path: Path


class Agenda:
    """The paths that one search has yet to take further. It prefers the edges of `route`, an earlier witness's."""

    def __init__(self, run: CallingReplay, route: Route) -> None:
        self._run, self._route, self.stepper = run, route, Stepper(run)
        self._queue: list[Entry] = []
        self._serials = count(0, -1)

    def explore(self, state: State) -> None:
        """Take paths from this entry state until none is left. A witness or the budget ends that early."""
        self._queue += filter(None, [self._entry(self.stepper.start(state), 0)])
        while self._queue:
            entry = heappop(self._queue)
            if (repeats := self._repeats(entry.path, entry.point, entry.features)) == entry.repeats:
                self._dive(entry)
            elif repeats < limits.WIDE:
                cost = entry.cost + limits.REPEAT_COST * (repeats - entry.repeats)
                heappush(self._queue, entry._replace(cost=cost, repeats=repeats))

    def _dive(self, entry: Entry) -> None:
        """Keep to the best successor for as long as it is new and makes no detour. The others wait."""
        while True:
            if self._run.work > self._run.budget:
                raise FinishedError
            path, block = entry.path, entry.path.block
            if entry.point:
                path.activation.body.visits[entry.point].update(entry.features)
            going = self.stepper.advance(path)
            is_fork = block != EXIT and len(path.activation.body.flow.successors[block]) > 1
            if len(going) == 1 and not is_fork and not _is_meeting(going[0]) and not self._awaits_siblings(going[0]):
                entry = Entry(*entry[:4], None, [], going[0])  # there is nothing to choose, so it needs no price
                continue
            entries = []
            for each in going:
                is_edge = is_fork and each.activation is path.activation and not each.position
                entries.append(self._entry(each, entry.detours + (self._detour(block, each) if is_edge else 0)))
            waiting = sorted(filter(None, entries))
            best = waiting[0] if waiting else None
            if best and (best.repeats or best.detours > entry.detours or self._awaits_siblings(best.path)):
                best = None
            for other in waiting[best is not None :]:
                heappush(self._queue, other)
            if best is None:
                return
            entry = best

    def _awaits_siblings(self, path: Path) -> bool:
        """Whether a path is about to leave a callee that was offered the object, and should let others finish first.

        To tell that a callee has refused an object, the narrator needs another path on which it takes it.
        """
        return path.block == EXIT and path.activation.is_offered

    def _detour(self, source: int, path: Path) -> int:
        """Record the edge that a path has just taken. It costs something if it is unusual, or leaves the route."""
        run, state, body, route = self._run, path.state, path.activation.body, self._route
        name, cost = body.function.name, 0
        state.edges |= run.edge(edge := (name, source, path.block))
        if (
            (source, path.block) in body.unusual
            and not state.ledger.has_suspect
            and not state.edges & run.edge(UNUSUAL)
        ):
            state.edges |= run.edge(UNUSUAL)
            cost += limits.DETOUR_COST
        if (
            route
            and edge not in route
            and any((name, source, other) in route for other in body.flow.successors[source])
        ):
            cost += limits.DETOUR_COST
        return cost + limits.ITERATION_COST * (bool(path.loops) and path.loops[-1].is_overlong)

    def _entry(self, path: Path, detours: int) -> Entry | None:
        """Price a path. None if it cannot show the claim, or too many like it have been tried."""
        state, is_leak = path.state, self._run.claim.is_leak
        accounts = [each for each in state.ledger.accounts if exists(state, each)]
        useful = [each for each in accounts if not is_leak or (each.in_sight and is_due(state, each))]
        is_real = any(each.is_real for each in useful)
        distance = self._distance(path, is_real if is_leak and self._run.claim.made_at else bool(useful))
        if distance is None:
            return None
        point, features = self._features(path) if _is_meeting(path) else (None, [])
        if (repeats := self._repeats(path, point, features)) >= limits.WIDE:
            return None
        progress = is_real + any(each.references <= 0 for each in useful)
        cost = distance + detours + limits.REPEAT_COST * repeats + limits.WAIT_COST * self._awaits_siblings(path)
        cost += limits.FAILURE_COST * (state.exhausted + state.harmed) - limits.PROGRESS_GAIN * progress
        return Entry(cost, next(self._serials), repeats, detours, point, features, path)

    def _distance(self, path: Path, has_object: bool) -> int | None:
        """The steps to the claim's place or, with a suspect, to the end. None if the path cannot get there."""
        run, claim, state = self._run, self._run.claim, path.state
        total, is_past, is_elsewhere = 0, state.ledger.has_suspect, False
        frame: Path | None = path
        while frame:
            body, caller = frame.activation.body, frame.activation.caller
            if frame.block == EXIT:
                frame = caller
                continue
            if body.is_on_chain and not is_past:
                lacks_object = body.is_claimed and claim.names_object and not has_object
                distances = body.to_goal_with_object if lacks_object else body.to_goal
                if frame.block in distances and not (body.is_claimed and state.ledger.is_off_path):
                    stages = 1 + body.levels + (lacks_object and not claim.made_at)
                    total += limits.OBJECT_COST * (
                        lacks_object or (frame is not path and path.activation.context.origins > 0)
                    )
                    return total + distances[frame.block] - frame.position + limits.STAGE_COST * stages
                if caller is None or (body.is_pruned and claim.is_leak):
                    return total + limits.LAST_COST if is_elsewhere else None
                total += limits.STAGE_COST
            leads_on = body.function.name in run.scenario.chain
            if frame.block not in body.to_exit:
                return total + limits.LAST_COST if is_past or leads_on else None
            total += body.to_exit[frame.block] - frame.position
            is_elsewhere |= leads_on and not body.is_on_chain  # other calls than the chain's may lead to the place
            frame = caller
        return total

    def _features(self, path: Path) -> tuple[Hashable, list[Hashable]]:
        """A path's point and its features. They leave out its symbols, since no two paths share those."""
        state, facts = path.state, path.state.facts
        objects = {
            each.object: (each.references, each.is_real, each.in_sight, each.is_suspect, each.is_overdue)
            for each in state.ledger.accounts
            if exists(state, each)
        }
        features: list[Hashable] = [None, *set(objects.values())]  # every path has the first
        live = None if path.position else path.activation.body.flow.live[path.block]
        for name, value in frames.innermost(state):
            if live is None or name in live:
                features.append((name, (objects.get(value.base) or facts.get(value)) if type(value) is Term else value))
        for cell, value in state.cells.items():
            if type(value) is Term and value.base in objects:
                features.append((place_of(cell), cell.sort, objects[value.base]))
            elif cell.sort is Sort.LOCAL and not cell.steps:
                features.append((cell.name, facts.get(value) if type(value) is Term else value))
        stage = frozenset(objects.values()) if self._run.claim.names_object else state.ledger.has_suspect
        return (path.block, path.position, path.forced, state.ledger.is_off_path, stage), features

    def _repeats(self, path: Path, point: Hashable, features: list[Hashable]) -> int:
        """How often the path's rarest feature has been seen at its point. It also grows with all the visits there."""
        seen = path.activation.body.visits.get(point)
        if not seen:
            return 0
        return max(min([seen.get(feature, 0) for feature in features]), seen[None] // limits.NOVELTIES)


def _is_meeting(path: Path) -> bool:
    """Whether other paths may come to where this one is by another way: after a call, or where edges join."""
    return path.block != EXIT and (path.position > 0 or len(path.activation.body.flow.predecessors[path.block]) > 1)
