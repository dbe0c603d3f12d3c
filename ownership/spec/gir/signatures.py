"""One function of the model to its signature."""

from collections.abc import Sequence

from msgspec.structs import replace

from ownership.spec.gir.arguments import Fate, fate
from ownership.spec.gir.catalogue import Catalogue, Held
from ownership.spec.gir.families import Families
from ownership.spec.gir.habits import habits
from ownership.spec.gir.model import CType, Direction, Function, Namespace, Transfer, Value
from ownership.spec.gir.outcomes import Behaviour, outcomes
from ownership.spec.gir.results import callers_share
from ownership.spec.gir.roles import Role, Roles
from ownership.spec.gir.types import Types
from ownership.spec.mentions import variables_in
from ownership.spec.shorthand import borrower, canonical
from ownership.spec.vocabulary import (
    RESULT,
    Action,
    Elements,
    Escape,
    Give,
    Named,
    New,
    Outcome,
    Parameter,
    Path,
    Pointer,
    Quality,
    Set,
    Signature,
    Specs,
    SpecType,
    State,
    Step,
    Take,
)


class Translator:
    def __init__(self, namespaces: Sequence[Namespace], shipped: Specs) -> None:
        self.containers = shipped.containers
        self.catalogue = Catalogue(namespaces)
        self.roles = Roles(namespaces, self.catalogue, shipped)
        self.families = Families(namespaces, self.catalogue, self.roles, shipped)

    def signature(self, function: Function) -> Signature:
        signature = _Draft(self, function).signature()
        return borrower(function.name) if signature.outcomes == (Outcome(),) else canonical(signature)


def _handing_over(outcome: Outcome) -> Outcome:
    """To take the first argument would read as releasing it, but a transfer says only that it changes hands."""
    taken = (each.path for each in outcome.effects if isinstance(each, Take) and each.path.root == 0)
    return replace(outcome, states=tuple(State(path, (Quality.KEPT,)) for path in taken))


class _Draft:
    def __init__(self, translator: Translator, function: Function) -> None:
        self._function = function
        self._catalogue, self._families = translator.catalogue, translator.families
        self._containers = translator.containers
        self._role, self._suspect = translator.roles.of(function), translator.roles.is_suspect(function)
        self._types = Types(translator.catalogue, translator.containers)
        self._behaviour = Behaviour()

    def signature(self) -> Signature:
        function = self._function
        types = [self._parameter(position, value) for position, value in enumerate(function.parameters)]
        names = [each.name for each in function.parameters]
        if function.throws:
            self._behaviour.error = Path(len(types), (Step.LOAD,))
            types.append(Pointer(Pointer(Named(habits().types.error))))
            names.append("error")
        held = self._catalogue.held(function.result)
        result = self._result(held)
        ends = outcomes(self._behaviour, function.result, held.depth > 0, held.c_name in self._containers)
        return Signature(
            function.name,
            tuple(
                Parameter(name if names.count(name) == 1 else "", type) for name, type in zip(names, types, strict=True)
            ),
            result,
            ends if self._role is Role.RELEASE else tuple(map(_handing_over, ends)),
            tuple(self._types.where),
            function.variadic,
        )

    def _parameter(self, position: int, value: Value) -> SpecType:
        held, place = self._catalogue.held(value), Path(position, (Step.LOAD,))
        if self._role:
            self._count(self._catalogue.resolve(value.type))
        elif value.type.c == CType(habits().types.error, 2) and self._reports_errors_in(value):
            self._behaviour.error = place
        elif value.direction is Direction.IN:
            return self._argument(position, value, held)
        elif held.depth:
            return self._out_parameter(place, value, held)
        return self._types.plain(value)

    def _reports_errors_in(self, value: Value) -> bool:
        """The file says `throws` only where the error comes last."""
        return value.direction is Direction.IN and not self._function.throws and self._behaviour.error is None

    def _count(self, held: Held) -> None:
        subject, effects = Path(0), self._behaviour.always
        family = None if held.is_block else self._families.of(held)
        if self._role is Role.RELEASE:
            effects.append(Take(subject, family=family))
            return
        if self._role is Role.SINK:
            effects.append(Escape(subject))
        effects.append(Give(subject, family=family))

    def _argument(self, position: int, value: Value, held: Held) -> SpecType:
        effects = self._behaviour.always
        match fate(self._function, position, self._catalogue, self._suspect):
            case Fate.TAKEN:
                effects.append(Take(Path(position), family=self._families.of(held)))
                return self._types.moved(value, to_caller=False)
            case Fate.ESCAPES:
                effects.append(Escape(Path(position)))
            case Fate.REPLACED:
                self._lose_track_of(Path(position, (Step.LOAD,)))
        return self._types.plain(value)

    def _out_parameter(self, place: Path, value: Value, held: Held) -> SpecType:
        new = self._new(value, held)
        if value.direction is Direction.OUT:
            self._behaviour.passed_out[place] = new
        elif new.share and value.transfer is Transfer.FULL and not held.type.array and not held.is_untyped:
            self._behaviour.always += [Take(place, family=new.family), Set(place, new)]
        else:  # `full` is the default here, and so it is said even of the arguments of `main`
            if not held.const:
                self._lose_track_of(place)
            return self._types.plain(value)
        return self._types.moved(value, to_caller=True) if new.share else self._types.plain(value)

    def _lose_track_of(self, place: Path) -> None:
        self._behaviour.always += [Escape(place), Set(place, New(None))]

    def _result(self, held: Held) -> SpecType:
        value = self._function.result
        if held.depth and self._role in (Role.RETAIN, Role.SINK):
            self._behaviour.always.append(Set(RESULT, Path(0)))
        elif held.depth and (new := self._new(value, held)).share is not False:
            nonnull = bool(new.share) and self._cannot_fail(held)
            self._behaviour.returned.append(Set(RESULT, New(new.share, new.family, nonnull=nonnull)))
            if new.share:
                type = self._types.moved(value, to_caller=True)
                # A new container of a type variable would otherwise start empty.
                self._behaviour.returned += [Elements(Action.FILL, RESULT, each) for each in sorted(variables_in(type))]
                return type
        return self._types.plain(value)

    def _cannot_fail(self, held: Held) -> bool:
        """Many results that may be null are not marked `nullable`, so its absence counts only for constructors."""
        function = self._function
        is_silent = not function.result.nullable and self._behaviour.error is None
        return bool(function.constructs) and is_silent and held.c_name not in self._containers

    def _new(self, value: Value, held: Held) -> New:
        share = callers_share(self._function, value, self._catalogue)
        # An unmarked string or array may come from anywhere.
        has_family = share or (share is None and not held.is_block)
        return New(share, self._families.of(held) if has_family else None)
