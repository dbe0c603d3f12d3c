"""Translate a routine's element effects into the clauses and outcomes of the spec language.

The spec's actions: `FILL` adds elements, and `EMPTY` says that there are none. `REMOVE` drops one and `CLEAR` all,
through the destroyer; `STEAL` and `ABANDON` do so without it. `DISPLACE` may drop one. `DRAIN` takes the ownership of
all, and leaves them in place.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.containers.code_index import is_double_pointer
from ownership.containers.drafting.cases import DraftCase
from ownership.containers.drafting.effects import EffectKind, ElementEffect
from ownership.containers.drafting.types import DraftTypes
from ownership.containers.escapes import EscapeSummary
from ownership.containers.tracing.facts import ElementCall, Recipient
from ownership.containers.tracing.values import Root
from ownership.ir.types import Field
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Action,
    Clause,
    Destroyer,
    Effect,
    Elements,
    Escape,
    Freed,
    Give,
    New,
    Outcome,
    Owns,
    Path,
    SameType,
    Set,
    Step,
    Take,
    Variable,
)

_INSERTS = (EffectKind.PUT, EffectKind.COPY, EffectKind.SELECT, EffectKind.DUPLICATE)


class _Removal(NamedTuple):
    """How elements leave one field of one container, in one case of a routine."""

    name: str  # the elements' type variable
    path: Path  # the container
    calls_on_all: list[tuple[ElementEffect, Recipient | None]]  # the calls that get every element, with their callees
    destroys: bool  # some go to the container's destroyer, or a single one to a function like `free`
    destroys_all: bool  # every element goes to the destroyer
    skips_destroyer: bool  # the container may release its elements, but here it does not
    is_passed_on: bool  # they go to another container, or to a callback that takes them, so none is lost
    removed_input: int | None  # the parameter that is itself removed, as in `remove(list, item)`


class SpecWriter(DraftTypes):
    def clauses(self) -> Iterator[Clause]:
        """The `where` clauses: how elements are released, and which containers share an element type."""
        for effect in sorted(self.effects, key=repr):
            recipient, other = self.recipient(effect), effect.other
            is_copy = effect.kind in (EffectKind.COPY, EffectKind.SELECT)
            if isinstance(recipient, EscapeSummary):  # a named function that releases the element, such as `free`
                name = self.variable(effect.root, effect.field)
                yield from [Freed(name, recipient.family)] if recipient.family else ()
                yield from [Destroyer(name, True)] if effect.kind is EffectKind.CALL else ()
            elif is_copy and isinstance(other, int) and other not in self.moved_to:
                name = self.variable(effect.root, effect.field)
                yield SameType(name, Variable(self.variable(other, effect.field)))
                if effect.kind is EffectKind.SELECT:  # the unselected elements stay with their owner, so these do too
                    yield Owns(name, False)

    def outcomes(self, cases: list[DraftCase]) -> tuple[Outcome, ...]:
        outcomes = [Outcome(case.guard, tuple(dict.fromkeys(self._spec_effects(case)))) for case in cases]
        if len({outcome.effects for outcome in outcomes}) == 1:
            return (Outcome((), outcomes[0].effects),)
        return tuple(outcomes)

    def _spec_effects(self, case: DraftCase) -> Iterator[Effect]:
        ordered = sorted(case.effects, key=repr)
        for root in sorted(set(self.leaders.values())):
            for field in self.impl.element_fields:
                effects = [effect for effect in ordered if (effect.root, effect.field) == (root, field)]
                yield from self._removals(root, field, effects, case)
                yield from self._insertions(root, field, effects)
        for effect in ordered:
            if effect.kind is EffectKind.CONSUME and isinstance(effect.other, int):
                if name := self.element_parameters.get(effect.other):
                    yield Take(Path(effect.other), name)
            elif effect.kind is EffectKind.SPLICE and isinstance(effect.other, int):
                yield Elements(Action.EMPTY, self._path(effect.root), self.variable(effect.root, effect.field))
                yield Elements(Action.FILL, self._path(effect.other), self.variable(effect.root, effect.field))
        if case.returned is not None:
            yield Set(RESULT, Path(case.returned))

    def _insertions(self, root: Root, field: Field, effects: list[ElementEffect]) -> Iterator[Effect]:
        """The spec effects for what enters one field of one container, or escapes from it."""
        name, path = self.variable(root, field), self._path(root)
        is_filled = any(other.kind in _INSERTS and other.root == root for other in self.effects)
        takes = any(effect.kind is EffectKind.TAKE for effect in effects)
        for effect in effects:
            if effect.kind is EffectKind.FIND_EMPTY or (effect.kind is EffectKind.INIT and not is_filled):
                yield Elements(Action.EMPTY, path, name)
            elif effect.kind is EffectKind.PUT and isinstance(effect.other, int):
                yield Take(Path(effect.other), name)
            elif effect.kind is EffectKind.COPY and isinstance(effect.other, int) and effect.other not in self.moved_to:
                yield Elements(Action.DRAIN, self._path(effect.other), self.variable(effect.other, field), name)
            elif effect.kind is EffectKind.ESCAPE:
                yield Escape(path)
            # `take<T> x` already says that a container which is passed directly gains an element.
            is_implied = effect.kind is EffectKind.PUT and not path.steps and not takes
            if effect.kind in _INSERTS and not is_implied:
                yield Elements(Action.FILL, path, name)

    def _removals(self, root: Root, field: Field, effects: list[ElementEffect], case: DraftCase) -> Iterator[Effect]:
        """The spec effects for what one field of one container hands out, passes to a function, or drops."""
        removal = self._removal(root, field, effects)
        yield from self._drains(removal)
        yield from self._drops(root, field, {effect.kind for effect in effects}, removal, case)
        yield from self._handed_out(effects, removal)

    def _removal(self, root: Root, field: Field, effects: list[ElementEffect]) -> _Removal:
        name, path = self.variable(root, field), self._path(root)
        calls = [(effect, self.recipient(effect)) for effect in effects if isinstance(effect.other, ElementCall)]
        destroyer = self.roles.destroyers.get(field)
        destroys = any(
            recipient == destroyer or (isinstance(recipient, EscapeSummary) and effect.kind is EffectKind.CALL)
            for effect, recipient in calls
        )
        calls_on_all = [(effect, recipient) for effect, recipient in calls if effect.kind is EffectKind.CALL_ALL]
        inputs = (effect.other for effect in effects if effect.kind is EffectKind.REMOVE_INPUT)
        return _Removal(
            name,
            path,
            calls_on_all,
            destroys,
            destroys_all=any(recipient == destroyer for _, recipient in calls_on_all),
            skips_destroyer=field in self.roles.destroyed and not destroys,
            is_passed_on=root in self.moved_to or any(recipient in self.consuming_callbacks for _, recipient in calls),
            removed_input=next((position for position in inputs if isinstance(position, int)), None),
        )

    def _drains(self, removal: _Removal) -> Iterator[Effect]:
        """A `DRAIN` for each function like `free`, and each callback parameter, that is given every element."""
        for effect, recipient in removal.calls_on_all:
            if isinstance(recipient, EscapeSummary) and not removal.destroys:
                yield Elements(Action.DRAIN, removal.path, removal.name)
            elif isinstance(recipient, int) and not removal.is_passed_on and self.is_declared(effect):
                yield Elements(Action.DRAIN, removal.path, removal.name, Path(recipient))

    def _drops(
        self, root: Root, field: Field, kinds: set[EffectKind], removal: _Removal, case: DraftCase
    ) -> Iterator[Effect]:
        """The one effect, if any, that says which elements the container ceases to hold."""
        name, path, removed_input = removal.name, removal.path, removal.removed_input
        replaces = kinds >= {EffectKind.DROP, EffectKind.PUT} and not self.roles.counters
        if EffectKind.DROP_ALL in kinds or removal.destroys_all:
            dropping = Action.ABANDON if removal.skips_destroyer else Action.CLEAR
            yield Elements(Action.EMPTY if removal.is_passed_on else dropping, path, name)
        elif removed_input is not None and not (removal.destroys or removal.is_passed_on):
            yield Give(Path(removed_input), name)
        elif removal.is_passed_on or EffectKind.TAKE in kinds:
            pass  # the effect that hands the element on says all that is needed
        elif EffectKind.OVERWRITE in kinds or replaces:
            yield Elements(Action.DISPLACE, path, name)
        elif EffectKind.DROP in kinds or removed_input is not None:
            yield Elements(Action.STEAL if removal.skips_destroyer else Action.REMOVE, path, name)
        elif not kinds and not case.effects and self._pops(root, field):  # a `pop` that does nothing found none
            yield Elements(Action.EMPTY, path, name)

    def _handed_out(self, effects: list[ElementEffect], removal: _Removal) -> Iterator[Effect]:
        """The effects that set the result or an out-parameter to an element: borrowed if peeked, and owned if taken."""
        # The effects are sorted, so where one target is both peeked and taken, `TAKE` comes last and wins.
        targets = {effect.other: effect.kind for effect in effects if effect.kind in (EffectKind.PEEK, EffectKind.TAKE)}
        for target, kind in targets.items():
            if isinstance(target, int):
                element = New(removal.name if kind is EffectKind.TAKE else False)
                source = element if removal.removed_input is None or removal.destroys else Path(removal.removed_input)
                yield Set(RESULT if target == RETURN else Path(target, (Step.LOAD,)), source)

    def _pops(self, root: Root, field: Field) -> bool:
        """Whether the routine is like `pop(stack)`: it takes whichever element is next, and fails only if none is."""
        takes = any(effect[:3] == (EffectKind.TAKE, root, field) for effect in self.effects)
        others = set(range(len(self.function.parameters))) - self.containers.keys()
        is_holder = self.containers[root] in self.impl.holders
        return takes and is_holder and all(self.outputs(position) for position in others)

    def _path(self, root: Root) -> Path:
        type_ = self.function.returns if root == RETURN else self.function.parameter_types[root]
        return Path(root, (Step.LOAD,) if is_double_pointer(type_) else ())
