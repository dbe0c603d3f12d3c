"""Settle what is said of one pointer: check where each word stands, join its declarations, and add the defaults."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from msgspec.structs import replace

from ownership.ir.annotations import Mark, Marked
from ownership.ir.types import Location, Type, TypeKind, plain_name
from ownership.spec.annotations.complaints import Complaint
from ownership.spec.annotations.lexicon import said_by
from ownership.spec.annotations.words import (
    DEFINITION,
    PREDICATES,
    Role,
    Said,
    Terms,
    Word,
    exclude,
    roles_of,
)
from ownership.spec.checking.problems import Remark
from ownership.spec.errors import one_of


class TermReader:
    def __init__(self, implicit: bool) -> None:
        self._implicit = implicit
        self.complaints: list[Complaint] = []

    def terms(self, role: Role, declarations: Sequence[Marked], attributes: Iterable[Said] = ()) -> Terms:
        """What a declaration says overrules its typedef."""
        first = declarations[0]
        subject = f"the result of '{first.name}'" if role is Role.RESULT else _subject(declarations)
        written = [said for each in declarations for said in self._placed(role, each)]
        terms = self._agreed(subject, [*written, *attributes])
        terms = terms.over(*(said for each in declarations for said in _fitting(role, each.inherited, each.type)))
        return self._counted(role, first.type, terms) if terms.find(Word.REFCOUNTED, *_COUNTING) else terms

    def inner(self, declarations: Sequence[Marked]) -> Terms:
        """Of the pointers that it points to, or holds."""
        pointers = ((each.inner, each.type.target) for each in declarations if each.type.target)
        return Terms().over(*(said for marks, type_ in pointers for said in _fitting(Role.MEMBER, marks, type_)))

    def with_defaults(self, terms: Terms, declared: Marked, stance: Word | None) -> Terms:
        """LCLint's, if they are asked for."""
        type_ = declared.type
        if not self._implicit or declared.system or not type_.is_data_pointer or type_.reference:
            return terms
        words = [*([stance] if stance and not terms.stance else []), Word.NOTNULL, Word.IN]
        return terms.over(*(Said(word, declared.at, word.value, implicit=True) for word in words))

    def complain(self, said: Said, message: str, *notes: Remark) -> None:
        if not said.system:
            self.complaints.append(Complaint(said.at, message, notes))

    def _placed(self, role: Role, declared: Marked) -> Iterator[Said]:
        for mark in _readable(declared.marks, declared.type):
            for said in said_by(mark, declared.system):
                if fault := _misplaced(said.word, role) or _mistyped(said.word, role, declared.type):
                    self.complain(said, f"{said.quoted} {fault}")
                elif _applies(said.word, declared.type):
                    yield said

    def _agreed(self, subject: str, said: list[Said]) -> Terms:
        """Neither side of a conflict counts, so that no other warning follows from it."""
        said = sorted(set(said), key=lambda each: (each.family is None, each.at, each.spelling))
        if any(each.owns for each in said):  # then it is no matter that others have seen it
            said = [each for each in said if each.word is not Word.EXPOSED]
        disputed: set[Word] = set()
        for one, other in combinations(said, 2):
            if exclude(one.word, other.word) and not {one.word, other.word} <= disputed:
                disputed |= {one.word, other.word}
                earlier, later = sorted((one, other), key=_order)
                message = f"{subject} cannot be both {earlier.quoted} and {later.quoted}"
                self.complain(later, message, Remark(earlier.at, f"it is declared {earlier.quoted} here"))
        return Terms().over(*(each for each in said if each.word not in disputed))

    def _counted(self, role: Role, type_: Type, terms: Terms) -> Terms:
        """Each reference to a counted object owns, and a function's result is a new one."""
        counted, only = terms.find(Word.REFCOUNTED), terms.find(Word.ONLY)
        if counted and only and role is Role.PARAMETER:
            self.complain(only, f"{only.quoted} cannot mark a parameter of a counted type; did you mean 'killref'?")
            return Terms((counted,))
        if counted and role in (Role.RESULT, Role.PARAMETER) and not terms.stance:
            word = Word.NEWREF if role is Role.RESULT else Word.TEMPREF
            terms = terms.over(Said(word, counted.at, word.value, implicit=True))
        family = f"{plain_name(type_.target.record) if type_.target else ''}_reference"
        return Terms(tuple(replace(each, family=family) if each.owns else each for each in terms.said))


_COUNTING = (Word.KILLREF, Word.NEWREF)


def _order(said: Said) -> tuple[bool, bool, Location]:
    """A source file comes after its headers."""
    return not said.system, not said.at.file.endswith((".h", ".hh", ".hpp")), said.at


def _subject(declarations: Sequence[Marked]) -> str:
    return next((f"'{each.name}'" for each in declarations if each.name), "this parameter")


def _readable(marks: Iterable[Mark], type_: Type) -> list[Mark]:
    """In front of a pointer to a function, a comment may as well be about the function's result."""
    is_callback = TypeKind.FUNCTION in (type_.kind, type_.target and type_.target.kind)
    return [mark for mark in marks if not (is_callback and mark.comment)]


def _fitting(role: Role, marks: Iterable[Mark], type_: Type) -> Iterator[Said]:
    """What a typedef hands down. Its own mistakes are reported where it is declared."""
    for said in (said for mark in _readable(marks, type_) for said in said_by(mark)):
        allowed = role in roles_of(said.word) or said.word is Word.REFCOUNTED
        if allowed and not _mistyped(said.word, role, type_) and _applies(said.word, type_):
            yield said


def _misplaced(word: Word, role: Role) -> str:
    roles = roles_of(word)
    if not roles:
        return "belongs in a function's list of globals, as in '/*@globals undef name@*/'"
    passes_on = role is Role.TYPEDEF and word not in (*PREDICATES, Word.REFS)
    return "" if role in roles or passes_on else f"is for {one_of(each.value for each in roles)}, not {role.value}"


def _mistyped(word: Word, role: Role, type_: Type) -> str:
    if word is Word.REFS or word in PREDICATES:
        wanted, fits = "a number", type_.kind is TypeKind.NUMBER
    elif word is Word.REFCOUNTED:
        wanted, fits = "a pointer to a struct", type_.target is not None and type_.target.kind is TypeKind.RECORD
    else:
        is_about_value = word in DEFINITION and role not in (Role.PARAMETER, Role.RESULT)
        wanted, fits = "a pointer", is_about_value or type_.kind not in (TypeKind.NUMBER, TypeKind.VOID)
    return "" if fits else f"needs {wanted}, but the type is '{type_.spelling}'"


def _applies(word: Word, type_: Type) -> bool:
    """Splint lets a record or a table be marked as a whole, which says nothing of any one pointer."""
    is_pointer = type_.innermost.kind is TypeKind.POINTER and not type_.copy
    return is_pointer or word in (*DEFINITION, *PREDICATES, Word.REFS)
