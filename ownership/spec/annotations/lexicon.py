"""From marks to words."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache

import msgspec

from ownership.data import data_path
from ownership.ir.annotations import Mark
from ownership.spec.annotations.complaints import Complaint
from ownership.spec.annotations.words import Said, Word
from ownership.spec.errors import suggestion

_NEAR = 0.7
_WORDS = re.compile(r"\s*[A-Za-z]\w*(?:\s+[A-Za-z]\w*)*\s*@?", re.ASCII)
_GLOBALS = re.compile(r"\s*globals\s")


class _Lexicon(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    clauses: frozenset[str]
    passed_over: frozenset[str]
    synonyms: dict[str, Word]
    types: dict[str, Word]

    def meaning(self, spelling: str) -> Word | None:
        return Word(spelling) if spelling in tuple(Word) else self.synonyms.get(spelling)

    def knows(self, spelling: str) -> bool:
        return bool(self.meaning(spelling)) or spelling.rstrip("0123456789") in self.passed_over

    def advice(self, spelling: str) -> str:
        return suggestion(spelling, [*Word, *self.synonyms, *self.passed_over, *self.clauses], _NEAR)


@cache
def _lexicon() -> _Lexicon:
    text = data_path("specs/annotations.toml").read_text(encoding="utf-8")
    return msgspec.convert(tomllib.loads(text), _Lexicon)


def said_by(mark: Mark, system: bool = False) -> list[Said]:
    """A function's attributes speak of its parameters, and are not read here."""
    lexicon = _lexicon()
    if mark.comment:
        meanings = {spelling: lexicon.meaning(spelling) for spelling in _spellings(mark)}
    else:
        meanings = {mark.text: lexicon.types.get(mark.text) or lexicon.synonyms.get(mark.text)}
    return [Said(word, mark.at, spelling, system=system) for spelling, word in meanings.items() if word]


def misspellings(mark: Mark) -> Iterator[Complaint]:
    for spelling in _spellings(mark):
        if not _lexicon().knows(spelling):
            yield Complaint(mark.at, f"unknown annotation '{spelling}'{_lexicon().advice(spelling)}")


def undefined_globals(mark: Mark) -> dict[str, Said]:
    """Those that `globals a, undef b` marks, by name."""
    start = _GLOBALS.match(mark.text) if mark.comment else None
    entries = (entry.split() for entry in re.split(r"[,;@]", mark.text[start.end() :])) if start else ()
    return {entry[-1]: Said(Word.UNDEF, mark.at, Word.UNDEF.value) for entry in entries if Word.UNDEF in entry[:-1]}


def _spellings(mark: Mark) -> list[str]:
    """None for a clause, or for the comment of another tool that starts in the same way."""
    lexicon, words = _lexicon(), mark.text.removesuffix("@").split()
    if not _WORDS.fullmatch(mark.text) or words[0] in lexicon.clauses:
        return []
    is_closed, is_tight = mark.text.endswith("@"), not mark.text[0].isspace()
    if not is_closed:
        return words if is_tight and all(map(lexicon.knows, words)) else []
    is_plain = is_tight and len(words) == 1
    return words if is_plain or all(lexicon.knows(each) or lexicon.advice(each) for each in words) else []
