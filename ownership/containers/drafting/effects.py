"""Deeds, said in the spec language."""

from collections.abc import Iterator

from ownership.containers.drafting.deeds import Deed, Does
from ownership.containers.drafting.outcomes import Case
from ownership.containers.drafting.types import Types
from ownership.containers.fates import Fate
from ownership.containers.source import is_indirect
from ownership.containers.tracing.facts import Receiver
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

_ARRIVES = (Does.PUT, Does.COPY, Does.SELECT, Does.DUPLICATE)


class Writer(Types):
    def clauses(self) -> Iterator[Clause]:
        for deed in sorted(self.deeds, key=repr):
            who = self.receiver(deed)
            if isinstance(who, Fate):
                name = self.variable(deed.root, deed.field)
                yield from [Freed(name, who.family)] if who.family else ()
                yield from [Destroyer(name, True)] if deed.does is Does.CALL else ()
            elif (
                deed.does in (Does.COPY, Does.SELECT)
                and isinstance(deed.other, int)
                and deed.other not in self.moved_to
            ):
                name = self.variable(deed.root, deed.field)
                yield SameType(name, Variable(self.variable(deed.other, deed.field)))
                yield from [Owns(name, False)] if deed.does is Does.SELECT else ()  # the rest stay with their owner

    def outcomes(self, cases: list[Case]) -> tuple[Outcome, ...]:
        outcomes = [Outcome(each.guard, tuple(dict.fromkeys(self._effects(each)))) for each in cases]
        if len({each.effects for each in outcomes}) == 1:
            return (Outcome((), outcomes[0].effects),)
        return tuple(outcomes)

    def _effects(self, case: Case) -> Iterator[Effect]:
        for root in sorted(set(self.leaders.values())):
            for field in self.design.variables:
                deeds = sorted((deed for deed in case.deeds if (deed.root, deed.field) == (root, field)), key=repr)
                yield from self._leaving(root, field, deeds, case)
                yield from self._arriving(root, field, deeds)
        for deed in sorted(case.deeds, key=repr):
            if deed.does is Does.CONSUME and isinstance(deed.other, int) and deed.other in self.element_parameters:
                yield Take(Path(deed.other), self.element_parameters[deed.other])
            elif deed.does is Does.GIVE_UP and isinstance(deed.other, int):
                yield Elements(Action.EMPTY, self._path(deed.root), self.variable(deed.root, deed.field))
                yield Elements(Action.FILL, self._path(deed.other), self.variable(deed.root, deed.field))
        if case.returned is not None:
            yield Set(RESULT, Path(case.returned))

    def _arriving(self, root: Root, field: Field, deeds: list[Deed]) -> Iterator[Effect]:
        name, path = self.variable(root, field), self._path(root)
        is_filled = any(each.does in _ARRIVES and each.root == root for each in self.deeds)
        for deed in deeds:
            if deed.does is Does.FIND_EMPTY or (deed.does is Does.START and not is_filled):
                yield Elements(Action.EMPTY, path, name)
            elif deed.does is Does.PUT and isinstance(deed.other, int):
                yield Take(Path(deed.other), name)
            elif deed.does is Does.COPY and isinstance(deed.other, int) and deed.other not in self.moved_to:
                yield Elements(Action.DRAIN, self._path(deed.other), self.variable(deed.other, field), name)
            elif deed.does is Does.LOSE:
                yield Escape(path)
            is_implied = deed.does is Does.PUT and not path.steps and not any(each.does is Does.TAKE for each in deeds)
            if deed.does in _ARRIVES and not is_implied:
                yield Elements(Action.FILL, path, name)

    def _leaving(self, root: Root, field: Field, deeds: list[Deed], case: Case) -> Iterator[Effect]:
        name, path, does = self.variable(root, field), self._path(root), {deed.does for deed in deeds}
        receivers = [(deed, self.receiver(deed)) for deed in deeds if isinstance(deed.other, Receiver)]
        hook = self.habits.destroyers.get(field)
        destroys = any(who == hook or (isinstance(who, Fate) and deed.does is Does.CALL) for deed, who in receivers)
        keeps = field in self.habits.destroyed and not destroys
        settled = root in self.moved_to or any(who in self.exact_callbacks for _, who in receivers)
        for deed, who in receivers:
            if deed.does is Does.CALL_ALL and isinstance(who, Fate) and not destroys:
                yield Elements(Action.DRAIN, path, name)
            elif deed.does is Does.CALL_ALL and isinstance(who, int) and not settled and self.is_told(deed):
                yield Elements(Action.DRAIN, path, name, Path(who))
        targets: dict[object, Does] = {
            deed.other: how for how in (Does.PEEK, Does.TAKE) for deed in deeds if deed.does is how
        }
        same = next((deed.other for deed in deeds if deed.does is Does.RETURN_TO and isinstance(deed.other, int)), None)
        if Does.DROP_ALL in does or any(deed.does is Does.CALL_ALL and who == hook for deed, who in receivers):
            yield Elements(Action.EMPTY if settled else Action.ABANDON if keeps else Action.CLEAR, path, name)
        elif same is not None and not (destroys or settled):
            yield Give(Path(same), name)
        elif settled or Does.TAKE in does:
            pass
        elif Does.OVERWRITE in does or (Does.DROP in does and Does.PUT in does and not self.habits.counters):
            yield Elements(Action.DISPLACE, path, name)
        elif Does.DROP in does or same is not None:
            yield Elements(Action.STEAL if keeps else Action.REMOVE, path, name)
        elif not does and not case.deeds and self._pops(root, field):
            yield Elements(Action.EMPTY, path, name)
        for target, how in targets.items():
            if isinstance(target, int):
                source = New(name if how is Does.TAKE else False) if same is None or destroys else Path(same)
                yield Set(RESULT if target == RETURN else Path(target, (Step.LOAD,)), source)

    def _pops(self, root: Root, field: Field) -> bool:
        """Whether the routine takes whichever element comes next, so that it fails only if there is none."""
        takes = any(deed[:3] == (Does.TAKE, root, field) for deed in self.deeds)
        others = set(range(len(self.function.parameters))) - self.containers.keys()
        is_holder = self.containers[root] in self.design.holders
        return takes and is_holder and all(self.outputs(position) for position in others)

    def _path(self, root: Root) -> Path:
        held = self.function.returns if root == RETURN else self.function.parameter_types[root]
        return Path(root, (Step.LOAD,) if is_indirect(held) else ())
