"""What the annotations of one function come to, and how they read as a signature."""

from collections.abc import Iterator
from functools import cached_property

from msgspec import Struct, field
from msgspec.structs import replace

from ownership.ir.annotations import Prototype
from ownership.ir.types import Type, TypeKind
from ownership.spec.annotations.words import NOTHING, PREDICATES, Said, Terms, Word
from ownership.spec.shorthand import canonical
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Effect,
    Escape,
    New,
    Outcome,
    Parameter,
    Path,
    Pointer,
    Quality,
    Set,
    Signature,
    SpecType,
    State,
    Step,
    Take,
    Test,
)
from ownership.spec.written import as_written

_REQUIRED = {
    Word.NULL: Quality.NULLABLE,
    Word.OUT: Quality.UNDEFINED,
    Word.IN: Quality.DEFINED,
    Word.UNIQUE: Quality.UNIQUE,
}
_OF_ARGUMENTS = {Word.OUT: Quality.DEFINED, Word.ONLY: Quality.FREED, Word.KEEP: Quality.KEPT, Word.OWNED: Quality.KEPT}
_OF_RESULTS = {Word.NULL: Quality.NULLABLE, Word.OUT: Quality.UNDEFINED, Word.OBSERVER: Quality.READONLY}
_IS_NULL, _IS_NOT_NULL = Test(RESULT, "==", 0), Test(RESULT, "!=", 0)
_GUARDS = {
    Word.TRUENULL: ((_IS_NOT_NULL, Test(Path(0), "==", 0)), (_IS_NULL, Test(Path(0), "!=", 0))),
    Word.FALSENULL: ((_IS_NOT_NULL, Test(Path(0), "!=", 0)), (_IS_NULL,)),
}


def pointee(position: int) -> Path:
    return Path(position, (Step.LOAD,))


class Contract(Struct, frozen=True, dict=True):
    prototype: Prototype
    terms: dict[Path, Terms]  # of the result, the parameters, and the pointers that those point to
    undefined: dict[str, Said] = field(default_factory=dict)  # the globals that it need not find defined
    is_convention: bool = False  # it comes from the spec of a member that holds the function
    is_in_use: bool = False  # the convention says so of its first argument, whose members may therefore hold something

    def on(self, path: Path) -> Terms:
        return self.terms.get(path, NOTHING)

    def stance(self, path: Path) -> Said | None:
        """Whether the caller gives up an argument, or gains an output."""
        is_output = not path.steps or self.on(Path(path.root)).find(Word.OUT)
        return self.on(path).stance if is_output else None

    def marked(self, *words: Word) -> Iterator[tuple[int, Said]]:
        """The parameters that have one of these, by position."""
        for position in range(len(self.prototype.parameters)):
            if said := self.on(Path(position)).find(*words):
                yield position, said

    @cached_property
    def speaks_of_ownership(self) -> bool:
        return any(each.stance or each.find(Word.RETURNED, *PREDICATES) for each in self.terms.values())

    @cached_property
    def requires(self) -> tuple[Test | State, ...]:
        tests = [Test(Path(position), "!=", 0) for position, _ in self.marked(Word.NOTNULL)]
        return tuple(sorted([*tests, *self._states(_REQUIRED)], key=_position))

    def over(self, signature: Signature) -> Signature:
        """Add all but ownership, which is in a signature from the start."""
        results = tuple(State(RESULT, (name,)) for word, name in _OF_RESULTS.items() if self.on(RESULT).find(word))
        arguments = {state.path: state for state in self._states(_OF_ARGUMENTS)}  # to be freed is the last word
        states, outcomes = (*arguments.values(), *results), signature.outcomes
        if self.on(RESULT).find(Word.NOTNULL):
            outcomes = (
                tuple(_guarded(each, _IS_NOT_NULL) for each in outcomes if _IS_NULL not in each.guard) or outcomes
            )
        are_alike = len({(each.effects, each.throws) for each in outcomes}) == 1
        if (predicate := self.on(RESULT).find(*PREDICATES)) and are_alike:
            outcomes = tuple(Outcome(guard, outcomes[0].effects) for guard in _GUARDS[predicate.word])
        outcomes = tuple(each if each.throws else replace(each, states=states) for each in outcomes)
        return replace(signature, outcomes=outcomes, requires=self.requires)

    @cached_property
    def signature(self) -> Signature:
        """Of a function with no body. What is not annotated is unknown."""
        prototype = self.prototype
        parameters = tuple(
            Parameter(each.name, self._type(position, each.type)) for position, each in enumerate(prototype.parameters)
        )
        effects = tuple(effect for position in range(len(parameters)) for effect in self._on_argument(position))
        outcomes = tuple(replace(each, effects=(*effects, *each.effects)) for each in self._outcomes())
        result, variadic = self._type(RETURN, prototype.result.type), prototype.variadic
        return self.over(canonical(Signature(prototype.name, parameters, result, outcomes, (), variadic, variadic)))

    def _states(self, qualities: dict[Word, Quality]) -> Iterator[State]:
        for word, quality in qualities.items():
            yield from (State(Path(position), (quality,)) for position, _ in self.marked(word))

    def _type(self, position: int, type_: Type) -> SpecType:
        is_filled = self.on(Path(position)).find(Word.OUT)
        return with_elements(type_, None if is_filled else self.on(pointee(position)).stance)

    def _on_argument(self, position: int) -> Iterator[Effect]:
        path, type_ = Path(position), self.prototype.parameters[position].type
        terms, stance, target = self.on(path), self.stance(path), type_.target
        if target is None or not type_.is_data_pointer:
            yield from [Escape(path)] if type_.kind is TypeKind.RECORD else ()
        elif stance and stance.owns:
            # Nothing can be done with an untyped block that need not be defined, but to release it.
            plain = (
                target.kind is TypeKind.VOID and stance.word is Word.ONLY and (terms.find(Word.OUT) or stance.family)
            )
            yield Take(path, True, stance.family, shallow=bool(plain))
        elif output := self.stance(pointee(position)):
            yield Set(pointee(position), New(output.owns, output.family))
        elif target.is_data_pointer and not target.const and (terms.find(Word.OUT) or not stance):
            yield from () if terms.find(Word.OUT) else [Escape(pointee(position))]
            yield Set(pointee(position), New(None))
        elif terms.find(Word.SHARED) or not (stance or target.const or self._only_looks_at(position)):
            yield Escape(path)

    def _only_looks_at(self, position: int) -> bool:
        return bool(
            self.on(Path(position)).find(Word.RETURNED) or (position == 0 and self.on(RESULT).find(*PREDICATES))
        )

    def _outcomes(self) -> list[Outcome]:
        terms = self.on(RESULT)
        target, stance = self.prototype.result.type.target, terms.stance
        if target is None or not self.prototype.result.type.is_data_pointer:
            return [Outcome()]
        returned = [Path(position) for position, _ in self.marked(Word.RETURNED)]
        taken = next((said for path in returned if (said := self.stance(path)) and said.owns), None)
        if owner := stance if stance and stance.owns else taken:
            blank = target.kind is TypeKind.VOID or bool(terms.find(Word.OUT))
            return [Outcome(effects=(Set(RESULT, New(True, owner.family, blank)),))]
        if returned:
            return [Outcome(effects=(Set(RESULT, path),)) for path in returned]
        is_lent = stance or target.const or self.prototype.result.type.reference
        return [Outcome(effects=() if is_lent else (Set(RESULT, New(None)),))]


def with_elements(type_: Type, stance: Said | None) -> SpecType:
    """A pointer to pointers, which own or not as their typedef says."""
    written = as_written(type_)
    if stance and isinstance(written, Pointer) and isinstance(written.target, Pointer):
        return Pointer(replace(written.target, owns=stance.owns))
    return written


def _guarded(outcome: Outcome, test: Test) -> Outcome:
    return outcome if test in outcome.guard or outcome.throws else replace(outcome, guard=(test, *outcome.guard))


def _position(requirement: Test | State) -> int:
    return (requirement.left if isinstance(requirement, Test) else requirement.path).root
