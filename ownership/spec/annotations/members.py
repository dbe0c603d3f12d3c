"""The annotations of a member or a global, as a spec would say them."""

from ownership.ir.types import Type, TypeKind
from ownership.spec.annotations.contracts import with_elements
from ownership.spec.annotations.words import Said, Terms, Word
from ownership.spec.vocabulary import Member, New, Trait

_TRAITS = {
    Word.REFS: Trait.COUNTER,
    Word.NULL: Trait.NULLABLE,
    Word.NOTNULL: Trait.NONNULL,
    Word.OBSERVER: Trait.READONLY,
    **dict.fromkeys((Word.OUT, Word.PARTIAL, Word.RELDEF), Trait.PARTIAL),
}


def member_of(name: str, type_: Type, terms: Terms, inner: Terms) -> Member:
    traits = tuple(trait for word, trait in _TRAITS.items() if terms.find(word))
    array = type_.kind is TypeKind.ARRAY
    return Member(name, with_elements(type_.innermost, inner.stance), _mode(terms.stance), array, traits)


def _mode(stance: Said | None) -> New | None:
    if stance is None:
        return None
    return New(None) if stance.word is Word.SHARED else New(stance.owns, stance.family)
