"""What a function's attributes say of its parameters and its result."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ownership.ir.annotations import Mark, Prototype
from ownership.ir.types import TypeKind, plain_name
from ownership.spec.annotations.words import Said, Word
from ownership.spec.vocabulary import RETURN, New, Set, Specs, Take

_RELEASED_BY = "malloc"
_MODULES = {"ownership_returns": Word.ONLY, "ownership_takes": Word.ONLY, "ownership_holds": Word.KEEP}

Placed = tuple[int, Said]
"""With the position of its parameter, or RETURN."""


class Attributes:
    def __init__(self, prototypes: Iterable[Prototype], specs: Specs) -> None:
        self._specs = specs
        self._families: dict[str, str] = {}  # of the deallocators that allocators name
        self._releases: dict[str, list[Placed]] = defaultdict(list)
        for prototype in prototypes:
            self._pair(prototype)

    @property
    def deallocators(self) -> Iterable[str]:
        return self._releases.keys()

    def of(self, prototype: Prototype) -> Iterator[Placed]:
        for mark in (each for each in prototype.marks if not each.comment):
            yield from self._read(mark, prototype)
        # One that gives back a pointer may resize, and then takes the block only on success.
        if not prototype.result.type.is_data_pointer:
            yield from self._releases.get(plain_name(prototype.name), ())

    def _read(self, mark: Mark, prototype: Prototype) -> Iterator[Placed]:
        def said(word: Word, family: str | None = None) -> Said:
            return Said(word, mark.at, mark.text, family, system=prototype.result.system)

        positions = [int(each) - 1 for each in mark.arguments if each.isdigit()]
        if mark.text == "returns_nonnull":
            yield RETURN, said(Word.NOTNULL)
        elif mark.text == "nonnull":
            types = enumerate(each.type for each in prototype.parameters)
            pointers = [position for position, held in types if held.kind is TypeKind.POINTER and not held.reference]
            yield from ((position, said(Word.NOTNULL)) for position in positions or pointers)
        elif mark.text == _RELEASED_BY:
            yield RETURN, said(Word.ONLY, self._families[_deallocator(mark)])
        elif word := _MODULES.get(mark.text):
            module = said(word, self._specified(mark.arguments[0]) or mark.arguments[0])
            yield from ((position, module) for position in ([RETURN] if mark.text.endswith("returns") else positions))

    def _pair(self, allocator: Prototype) -> None:
        """All the deallocators of one allocator are of one family."""
        marks = [mark for mark in allocator.marks if not mark.comment and mark.text == _RELEASED_BY]
        names = list(map(_deallocator, marks))
        known = (self._specified(name) or self._families.get(name) for name in names)
        family = next(filter(None, known), None)
        for mark, name in zip(marks, names, strict=True):
            self._families.setdefault(name, family or names[0])
            said = Said(
                Word.ONLY, mark.at, f"{mark.text}({name})", self._families[name], system=allocator.result.system
            )
            self._releases[name].append((int(mark.arguments[-1]) - 1 if mark.arguments[1:] else 0, said))

    def _specified(self, name: str) -> str | None:
        """The family in which a function with a spec allocates or releases."""
        spec = self._specs.signatures.get(name)
        effects = (effect for outcome in spec.outcomes for effect in outcome.effects) if spec else ()
        moved = (each.source if isinstance(each, Set) else each for each in effects)
        return next((each.family for each in moved if isinstance(each, New | Take) and each.family), None)


def _deallocator(mark: Mark) -> str:
    return mark.arguments[0].removeprefix("__builtin_")
