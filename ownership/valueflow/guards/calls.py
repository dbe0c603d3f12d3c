"""A call is unfolded where that tells more than its signature does. Otherwise it has one of its outcomes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ownership.ir.operations import Call
from ownership.ir.units import RESULT, Function
from ownership.solver.formulas import Number
from ownership.spec.vocabulary import RETURN, Escape, Path, Set, Signature, Take
from ownership.valueflow.guards import steps
from ownership.valueflow.guards.memory import Forget
from ownership.valueflow.guards.outcomes import Site
from ownership.valueflow.guards.record import RAISED, Activation, Born, Deed, Ended, Point, Touched
from ownership.valueflow.slices import End, allocations

if TYPE_CHECKING:
    from ownership.valueflow.guards.unfolding import Unfolding

SMALL, LARGE = 40, 600
"""The most operations in a callee that is unfolded for its conditions, and in one that is for a doubt about it."""
FAR_REACHING = 500
"""A callee that may write more places is not small, however short. Its own callees would use up the budget."""
DEEPEST = 4
MOST_WORK = 2_500
"""Once this many operations are unfolded, no further callee is."""
MOST_TARGETS = 6


def call(unfolding: Unfolding, activation: Activation, point: Point, operation: Call) -> None:
    arguments = [steps.value(unfolding, activation, point, each.value) for each in operation.arguments]
    into = 0 if operation.into is None else steps.value(unfolding, activation, point, operation.into)
    unfolding.events.append(Touched(point.when, activation, operation, arguments, point.memory))
    names = unfolding.world.targets(activation.function, operation)
    site = _Call(unfolding, activation, operation, arguments, into, point.memory)
    formulas, rest = unfolding.formulas, point.when
    ends: list[Point] = []
    unfolding.missed_focus |= unfolding.focus in names and len(names) > MOST_TARGETS
    for position, name in enumerate(names if 0 < len(names) <= MOST_TARGETS else [""], 1):
        chosen = position == len(names) or not name or formulas.flag()
        ends += site.ends(name, Point(formulas.both(rest, chosen), point.memory))
        rest = formulas.both(rest, formulas.negation(chosen))
    ends = [each for each in ends if each.when is not False]
    end = unfolding.merge(ends, lambda _: True) if ends else Point(False, None, {RESULT: 0, RAISED: 0})
    point.when, point.memory = end.when, end.memory
    if operation.raised:
        point.registers[operation.raised] = end.registers[RAISED]
    else:
        point.when = formulas.both(point.when, formulas.compare(end.registers[RAISED], "==", 0))
    if operation.result:
        point.registers[operation.result] = end.registers[RESULT]


class _Call(Site):
    def ends(self, name: str, start: Point) -> list[Point]:
        unfolding = self.unfolding
        signature, body = unfolding.world.signature(name), unfolding.world.body(name)
        if body and self._is_unfolded(body, signature):
            anything = name == unfolding.focus and unfolding.any_arguments
            arguments = [unfolding.anything() if anything else each for each in self.arguments]
            end = unfolding.run(Activation(body, arguments, self.activation, self.call.at), start, self.into)
            if end and signature:
                self._note_births(signature, end)
            return [end] if end else []
        unfolding.missed_focus |= bool(name) and name == unfolding.focus
        self.inferred = signature is not None and unfolding.world.program.is_inferred(name)
        self._lend(name, signature, start)
        if signature is None:
            raised = unfolding.formulas.variable(low=0, high=1) if self.call.raised else 0
            return [Point(start.when, start.memory, {RESULT: unfolding.formulas.variable(), RAISED: raised})]
        formulas, rest, ends = unfolding.formulas, start.when, []
        for position, outcome in enumerate(signature.outcomes, 1):
            chosen = position == len(signature.outcomes) or formulas.flag()
            ends.append(end := self.outcome(outcome, Point(formulas.both(rest, chosen), start.memory)))
            rest = formulas.both(rest, formulas.negation(chosen))
            if len(signature.outcomes) > 1:
                unfolding.events.append(Ended(end.when, self.activation, self.call, self.arguments, name, outcome))
        return ends

    def _note_births(self, signature: Signature, end: Point) -> None:
        """What an unfolded wrapper hands back is born at this call too."""
        unfolding, space = self.unfolding, self.unfolding.space
        for target in allocations(signature):
            cell = self.value_of(Path(target.root), 0)
            value = end.registers[RESULT] if target.root == RETURN else space.read(end.memory, cell)
            given = {base for each in self.arguments for base in unfolding.bases(each)}
            old = given if target.root == RETURN else unfolding.bases(space.read(self.before, cell))
            for address, condition in space.alternatives(value).items():
                if address.base not in old and not (isinstance(address.base, int) and address.base < 0):
                    exists = unfolding.formulas.both(end.when, condition, unfolding.formulas.compare(value, ">", 0))
                    unfolding.events.append(Born(exists, address.base, self.activation, self.call, target))

    def _is_unfolded(self, body: Function, signature: Signature | None) -> bool:
        unfolding, chain = self.unfolding, self.activation.chain
        if body.name in chain or len(self.arguments) < len(body.parameters):
            return False
        if body.name == unfolding.focus:
            return True
        if not signature or body.variadic or len(chain) > DEEPEST or unfolding.work > MOST_WORK:
            return False
        if (size := sum([len(block.operations) for block in body.blocks])) > LARGE:
            return False
        moves = any(not isinstance(each, (Set, Escape)) for outcome in signature.outcomes for each in outcome.effects)
        if unfolding.world.program.states_ownership(body.name):  # callers go by that, whatever the body does
            return size <= SMALL and not (moves or allocations(signature) or body.name in unfolding.doubted)
        if made := allocations(signature):  # a wrapper is where its object starts, unless that is in question
            return self.call.at in unfolding.origins and len(made) == 1
        if body.name in unfolding.world.beliefs.dangling:
            return True
        if body.name in unfolding.doubted and any(map(self._leads_to_object, self.arguments)):
            return True
        if size > SMALL or len(unfolding.world.calls.footprints.writes(body.name)) > FAR_REACHING:
            return False
        return not moves or unfolding.world.writes_global(body.name)  # which may be a flag

    def _leads_to_object(self, pointer: Number) -> bool:
        unfolding = self.unfolding
        bases = unfolding.bases(pointer)
        held = (
            base for outer in bases for each in unfolding.stack.get(outer, ()) for base in unfolding.bases(each.value)
        )
        return not unfolding.owned.isdisjoint([*bases, *held])

    def _lend(self, name: str, signature: Signature | None, point: Point) -> None:
        """What a callee may do to its arguments, and to memory, that its outcomes do not say."""
        unfolding, world, at = self.unfolding, self.unfolding.world, self.call.at
        body, ends_of = world.body(name), unfolding.slicer.ends_of_argument
        writable = [steps.is_writable(each.type) for each in self.call.arguments]
        is_open = signature is not None and world.calls.rest_escapes(name, signature)
        escaping = len(signature.parameters if signature and is_open else self.arguments)
        for position, value in enumerate(self.arguments):
            if not self._leads_to_object(value):
                continue
            if name in unfolding.doubted:
                unfolding.note(point, Deed.DOUBT, value, at)
            elif position >= escaping or (signature is None and not _is_constant(self.call, position)):
                unfolding.note(point, Deed.HIDE, value, at)
            elif body and not _takes(signature, position) and End.KEPT in ends_of(name, position):
                unfolding.note(point, Deed.KEEP, value, at)
        given = [unfolding.space.target(value) for value, flag in zip(self.arguments, writable, strict=True) if flag]
        reached = {each.base for each in given}
        names = world.written_by_call(self.activation.function, self.call, name)
        if body and None not in names:  # all that it writes has a name
            given = []
        given += [unfolding.space.target(self.into)] if self.into != 0 else []
        private = unfolding.stack.keys() - unfolding.exposed - reached
        for base in reached & unfolding.stack.keys():
            private -= {each for held in unfolding.stack[base] for each in unfolding.bases(held.value)}
        if names or given or signature is None:
            point.memory = Forget(point.memory, names, given, signature is None, private, unfolding.owned)


def _is_constant(call: Call, position: int) -> bool:
    target = call.arguments[position].type.target
    return target is not None and target.const


def _takes(signature: Signature | None, position: int) -> bool:
    effects = (each for outcome in (signature.outcomes if signature else ()) for each in outcome.effects)
    return any(isinstance(each, Take) and each.path == Path(position) for each in effects)
