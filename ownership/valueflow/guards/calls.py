"""A call is unfolded where that tells more than its signature does. Otherwise it has one of its outcomes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ownership.ir.operations import Call
from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import RESULT, Function
from ownership.solver.formulas import Number
from ownership.spec import vocabulary
from ownership.spec.vocabulary import RETURN, Elements, Escape, Give, New, Outcome, Path, Set, Signature, Step, Take
from ownership.valueflow.guards import steps
from ownership.valueflow.guards.memory import Forget, Memory
from ownership.valueflow.guards.record import RAISED, Activation, Born, Deed, Ended, Point, Touched
from ownership.valueflow.slices import End, allocations

if TYPE_CHECKING:
    from ownership.valueflow.guards.unfolding import Unfolding

SMALL, LARGE = 40, 600
"""The most operations in a callee that is unfolded for its conditions, and in one that is for a doubt about it."""
DEEPEST = 4
MOST_WORK = 2_500
"""Once this many operations are unfolded, no further callee is."""
MOST_TARGETS = 6


def call(unfolding: Unfolding, activation: Activation, point: Point, operation: Call) -> None:
    arguments = [steps.value(unfolding, activation, point, each.value) for each in operation.arguments]
    into = 0 if operation.into is None else steps.value(unfolding, activation, point, operation.into)
    unfolding.events.append(Touched(point.when, activation, operation, arguments, point.memory))
    names = unfolding.world.targets(activation.function, operation)
    site = _Site(unfolding, activation, operation, arguments, into, point.memory)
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


@dataclass
class _Site:
    unfolding: Unfolding
    activation: Activation
    call: Call
    arguments: list[Number]
    into: Number
    before: Memory
    inferred: bool = False  # whether the signature that is being applied is
    made: dict[Path, Number] = field(default_factory=dict)  # each output is the same object in every outcome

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
        self.inferred = body is not None
        self._lend(name, signature, start)
        if signature is None:
            raised = unfolding.formulas.variable(low=0, high=1) if self.call.raised else 0
            return [Point(start.when, start.memory, {RESULT: unfolding.formulas.variable(), RAISED: raised})]
        formulas, rest, ends = unfolding.formulas, start.when, []
        for position, outcome in enumerate(signature.outcomes, 1):
            chosen = position == len(signature.outcomes) or formulas.flag()
            ends.append(end := self._outcome(outcome, Point(formulas.both(rest, chosen), start.memory)))
            rest = formulas.both(rest, formulas.negation(chosen))
            if len(signature.outcomes) > 1:
                unfolding.events.append(Ended(end.when, self.activation, self.call, self.arguments, name, outcome))
        return ends

    def _note_births(self, signature: Signature, end: Point) -> None:
        """What an unfolded wrapper hands back is born at this call too."""
        unfolding, space = self.unfolding, self.unfolding.space
        for target in allocations(signature):
            cell = self._value(Path(target.root), 0)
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
        size = sum(len(block.operations) for block in body.blocks)
        if made := allocations(signature):  # a wrapper is where its object starts, unless that is in question
            return self.call.at in unfolding.origins and size <= LARGE and len(made) == 1
        if body.name in unfolding.world.beliefs.dangling:
            return size <= LARGE
        if body.name in unfolding.doubted and any(map(self._leads_to_object, self.arguments)):
            return size <= LARGE
        moves = any(not isinstance(each, Set | Escape) for outcome in signature.outcomes for each in outcome.effects)
        return size <= SMALL and not moves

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
        for position, value in enumerate(self.arguments):
            if not self._leads_to_object(value):
                continue
            if name in unfolding.doubted:
                unfolding.note(point, Deed.DOUBT, value, at)
            elif signature is None and not _is_constant(self.call, position):
                unfolding.note(point, Deed.HIDE, value, at)
            elif body and not _takes(signature, position) and End.KEPT in ends_of(name, position):
                unfolding.note(point, Deed.KEEP, value, at)
        given = [unfolding.space.target(value) for value, flag in zip(self.arguments, writable, strict=True) if flag]
        reached = {each.base for each in given}
        if body:  # it writes members by name, and through a bare pointer only what that points to
            given = [each for each in given if None in world.written(name) and not self._is_record(each.base)]
        given += [unfolding.space.target(self.into)] if self.into != 0 else []
        private = unfolding.stack.keys() - unfolding.exposed - reached
        for base in reached & unfolding.stack.keys():
            private -= {each for held in unfolding.stack[base] for each in unfolding.bases(held.value)}
        names = world.written(name) if body else ()
        if names or given or signature is None:
            point.memory = Forget(point.memory, names, given, signature is None, private, unfolding.owned)

    def _is_record(self, base: Number) -> bool:
        arguments = zip(self.arguments, self.call.arguments, strict=True)
        return any(value == base and each.type.target and each.type.target.record for value, each in arguments)

    def _outcome(self, outcome: Outcome, point: Point) -> Point:
        formulas = self.unfolding.formulas
        sets = [each for each in outcome.effects if isinstance(each, Set)]
        returned = next((each for each in sets if each.target == vocabulary.RESULT), None)
        result = self._source(returned, 0) if returned else self._unknown_result(outcome)
        tests = (
            formulas.compare(self._value(each.left, result), each.comparison, self._value(each.right, result))
            for each in outcome.guard
        )
        point.when = formulas.both(point.when, *tests)
        point.registers = {RESULT: result, RAISED: int(outcome.throws)}
        for effect in outcome.effects:
            self._apply(effect, point, result)
        return point

    def _unknown_result(self, outcome: Outcome) -> Number:
        exact = (each.right for each in outcome.guard if (each.left, each.comparison) == (vocabulary.RESULT, "=="))
        return next((each for each in exact if isinstance(each, int)), self.unfolding.formulas.variable())

    def _apply(self, effect: vocabulary.Effect, point: Point, result: Number) -> None:
        unfolding, at = self.unfolding, self.call.at
        match effect:
            case Take(path, True):
                unfolding.note(point, Deed.RELEASE, self._value(path, result), at)
            case Take(path, str()):
                deed = Deed.HAND_OVER if at in unfolding.world.beliefs.handovers else Deed.HIDE
                unfolding.note(point, deed, self._value(path, result), at)
            case Give(path):
                unfolding.note(point, Deed.RETAIN, self._value(path, result), at)
            case Escape(path):
                unfolding.note(point, Deed.HIDE, self._value(path, result), at)
            case Elements(path=path):
                for base in unfolding.bases(self._value(path, result)):
                    for held in unfolding.stack.get(base, ()):
                        unfolding.note(point, Deed.HIDE, held.value, at)
            case vocabulary.Overwrite(target, source):
                point.memory = Forget(point.memory, (), [unfolding.space.target(self._value(target, result))])
                for base in unfolding.bases(self._value(source or 0, result)):
                    for held in unfolding.stack.get(base, ()):
                        unfolding.note(point, Deed.KEEP, held.value, at)
            case Set():
                self._set(effect, point, result)

    def _set(self, effect: Set, point: Point, result: Number) -> None:
        unfolding, formulas, target = self.unfolding, self.unfolding.formulas, effect.target
        value = result if target == vocabulary.RESULT else self._source(effect, result)
        is_new = isinstance(effect.source, New)
        if is_new and effect.source.share is True and (target == vocabulary.RESULT or target.root != RETURN):  # type: ignore[union-attr]
            made = self.made[target]
            unfolding.owned.add(made)
            exists = formulas.both(point.when, formulas.compare(value, ">", 0))
            unfolding.events.append(Born(exists, made, self.activation, self.call, target))
        if target != vocabulary.RESULT:
            address = self._value(Path(target.root, target.steps[:-1]), result)
            steps.store(unfolding, point, address, value, self.call.at)

    def _source(self, effect: Set, result: Number) -> Number:
        formulas, new = self.unfolding.formulas, effect.source
        if new == 0 and effect.target.steps and self.inferred:  # which is also how it says "nothing that owns"
            return formulas.variable()
        if not isinstance(new, New):
            return self._value(new, result)
        if new.share is not True:
            return formulas.variable(low=1 if new.nonnull else None)
        if self._is_handle(effect.target):
            return self.made.setdefault(effect.target, formulas.variable())
        made = self.made.setdefault(effect.target, self.unfolding.space.object((formulas.variable(), "made")))
        return made if new.nonnull else formulas.choice(formulas.flag(), made, 0)

    def _is_handle(self, target: Path) -> bool:
        if target == vocabulary.RESULT:
            return not self.call.returns.is_data_pointer
        held = self._pointee(target.root)
        if fields := [each for each in target.steps if isinstance(each, Field)]:
            held = self.unfolding.world.program.layout.type_of(fields[-1])
        return held is not None and held.innermost.kind is TypeKind.NUMBER

    def _pointee(self, root: int) -> Type | None:
        if root >= len(self.arguments):
            return None
        held = self.call.returns if root == RETURN else self.call.arguments[root].type
        return held.target or held

    def _value(self, path: int | Path, result: Number) -> Number:
        """As it was when the call began."""
        if isinstance(path, int):
            return path
        space = self.unfolding.space
        if path.root == RETURN:
            value = result if self.into == 0 else self.into
        else:
            value = self.arguments[path.root] if path.root < len(self.arguments) else 0
        layout, held = self.unfolding.world.program.layout, self._pointee(path.root)
        for step in path.steps:
            if step is Step.LOAD:
                value, held = space.read(self.before, value), held and held.innermost.target
            elif isinstance(step, Field):  # a spec need not say of which record
                record = step.record or (held.innermost.record if held else "")
                member = Field(layout.record_named(record) or record, step.name)
                value, held = steps.member(self.unfolding, value, member), layout.type_of(member)
            else:
                value = space.within(value, self.unfolding.formulas.variable() if step is Step.INSIDE else step)
        return value


def _is_constant(call: Call, position: int) -> bool:
    target = call.arguments[position].type.target
    return target is not None and target.const


def _takes(signature: Signature | None, position: int) -> bool:
    effects = (each for outcome in (signature.outcomes if signature else ()) for each in outcome.effects)
    return any(isinstance(each, Take) and each.path == Path(position) for each in effects)
