"""One outcome of a signature, as conditions, events and writes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ownership.ir.operations import Call
from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import RESULT
from ownership.solver.formulas import Number
from ownership.spec import vocabulary
from ownership.spec.vocabulary import RETURN, Elements, Escape, Give, New, Outcome, Path, Set, Step, Take
from ownership.valueflow.guards import steps
from ownership.valueflow.guards.memory import Forget, Memory
from ownership.valueflow.guards.record import RAISED, Activation, Born, Deed, Point

if TYPE_CHECKING:
    from ownership.valueflow.guards.unfolding import Unfolding


@dataclass
class Site:
    """A call, with its arguments evaluated."""

    unfolding: Unfolding
    activation: Activation
    call: Call
    arguments: list[Number]
    into: Number
    before: Memory
    inferred: bool = False  # whether the signature that is being applied is
    made: dict[Path, Number] = field(default_factory=dict)  # each output is the same object in every outcome

    def outcome(self, outcome: Outcome, point: Point) -> Point:
        formulas = self.unfolding.formulas
        sets = [each for each in outcome.effects if isinstance(each, Set)]
        returned = next((each for each in sets if each.target == vocabulary.RESULT), None)
        result = self._unknown_result(outcome)
        if self.call.returns.is_data_pointer and isinstance(result, int) and result < 0:  # a sentinel is no object
            outcome = replace(outcome, effects=tuple(each for each in outcome.effects if each is not returned))
        elif returned:
            result = self._source(returned, 0)
        tests = (
            formulas.compare(self.value_of(each.left, result), each.comparison, self.value_of(each.right, result))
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
                unfolding.note(point, Deed.RELEASE, self.value_of(path, result), at)
            case Take(path, str()):
                deed = Deed.HAND_OVER if at in unfolding.world.beliefs.handovers else Deed.HIDE
                unfolding.note(point, deed, self.value_of(path, result), at)
            case Give(path):
                unfolding.note(point, Deed.RETAIN, self.value_of(path, result), at)
            case Escape(path):
                unfolding.note(point, Deed.HIDE, self.value_of(path, result), at)
            case Elements(path=path):
                for base in unfolding.bases(self.value_of(path, result)):
                    for held in unfolding.stack.get(base, ()):
                        unfolding.note(point, Deed.HIDE, held.value, at)
            case vocabulary.Overwrite(target, source):
                given = [unfolding.space.target(self.value_of(target, result))]
                point.memory = Forget(point.memory, unfolding.world.names.subset(), given)
                for base in unfolding.bases(self.value_of(source or 0, result)):
                    for held in unfolding.stack.get(base, ()):
                        unfolding.note(point, Deed.KEEP, held.value, at)
            case Set():
                self._set(effect, point, result)

    def _set(self, effect: Set, point: Point, result: Number) -> None:
        unfolding, formulas, target = self.unfolding, self.unfolding.formulas, effect.target
        value = result if target == vocabulary.RESULT else self._source(effect, result)
        is_owned = isinstance(effect.source, New) and effect.source.share is True
        address = None if target == vocabulary.RESULT else self.value_of(Path(target.root, target.steps[:-1]), result)
        if is_owned and (address is None or target.root != RETURN):
            made = self.made[target]
            unfolding.owned.add(made)
            wanted = address is None or formulas.compare(address, "!=", 0)  # nothing is made for a null out-parameter
            exists = formulas.both(point.when, wanted, formulas.compare(value, ">", 0))
            unfolding.events.append(Born(exists, made, self.activation, self.call, target))
        if address is not None and address != 0:
            steps.store(unfolding, point, address, value, self.call.at)

    def _source(self, effect: Set, result: Number) -> Number:
        formulas, new = self.unfolding.formulas, effect.source
        if new == 0 and effect.target.steps and self.inferred:  # which is also how it says "nothing that owns"
            return formulas.variable()
        if not isinstance(new, New):
            return self.value_of(new, result)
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

    def value_of(self, path: int | Path, result: Number) -> Number:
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
