"""LCLint's annotations: where each may stand, and which exclude each other."""

from enum import Enum, StrEnum, auto

from msgspec import Struct

from ownership.ir.types import Location


class Word(StrEnum):
    ONLY = auto()
    KEEP = auto()
    TEMP = auto()
    OWNED = auto()
    DEPENDENT = auto()
    SHARED = auto()
    KILLREF = auto()
    NEWREF = auto()
    TEMPREF = auto()
    OBSERVER = auto()
    EXPOSED = auto()
    NULL = auto()
    NOTNULL = auto()
    RELNULL = auto()
    TRUENULL = auto()
    FALSENULL = auto()
    OUT = auto()
    IN = auto()
    PARTIAL = auto()
    RELDEF = auto()
    UNDEF = auto()
    UNIQUE = auto()
    RETURNED = auto()
    REFCOUNTED = auto()
    REFS = auto()


class Role(Enum):
    """What is declared, as a message calls it."""

    PARAMETER = "a parameter"
    RESULT = "a result"
    MEMBER = "a member"
    GLOBAL = "a global"
    TYPEDEF = "a typedef"


OWNING = (Word.ONLY, Word.KEEP, Word.OWNED, Word.KILLREF, Word.NEWREF)
LENDING = (Word.TEMP, Word.DEPENDENT, Word.SHARED, Word.TEMPREF)
EXPOSURE = (Word.OBSERVER, Word.EXPOSED)
NULLNESS = (Word.NULL, Word.NOTNULL, Word.RELNULL)
PREDICATES = (Word.TRUENULL, Word.FALSENULL)
DEFINITION = (Word.OUT, Word.IN, Word.PARTIAL, Word.RELDEF)

_EXCLUSIVE = ((*OWNING, *LENDING), (*OWNING, *EXPOSURE), NULLNESS, PREDICATES, DEFINITION)
_ROLES = {
    **dict.fromkeys((Word.KEEP, Word.TEMP, Word.KILLREF, Word.UNIQUE, Word.RETURNED), (Role.PARAMETER,)),
    **dict.fromkeys((Word.NEWREF, *PREDICATES), (Role.RESULT,)),
    Word.TEMPREF: (Role.PARAMETER, Role.RESULT),
    Word.REFCOUNTED: (Role.TYPEDEF,),
    Word.REFS: (Role.MEMBER,),
    Word.UNDEF: (),
}
_CONVENTIONS = {Word.TEMPREF: "only lent to", Word.KILLREF: "given to", Word.NEWREF: "owned by the caller of"}


def roles_of(word: Word) -> tuple[Role, ...]:
    return _ROLES.get(word, tuple(Role))


def exclude(one: Word, other: Word) -> bool:
    return one is not other and any(one in group and other in group for group in _EXCLUSIVE)


class Said(Struct, frozen=True):
    """One annotation of one declaration."""

    word: Word
    at: Location
    spelling: str  # as it was written: a synonym, or an attribute
    family: str | None = None
    implicit: bool = False
    system: bool = False
    is_convention: bool = False  # it comes from the spec of a member that holds the function, which `spelling` names

    @property
    def owns(self) -> bool:
        return self.word in OWNING

    @property
    def quoted(self) -> str:
        return f"'{self.spelling}'"

    @property
    def declared(self) -> str:
        if self.is_convention:
            return f"{_CONVENTIONS[self.word]} a {self.quoted}"
        return f"{'implicitly' if self.implicit else 'declared'} {self.quoted}"


class Terms(Struct, frozen=True):
    """All that is said of one parameter, result, member or global. No two of them conflict."""

    said: tuple[Said, ...] = ()

    def find(self, *words: Word) -> Said | None:
        return next((each for each in self.said if each.word in words), None)

    @property
    def stance(self) -> Said | None:
        """What says whether it owns."""
        return self.find(*OWNING, *LENDING, *EXPOSURE)

    def over(self, *defaults: Said) -> "Terms":
        """With those of the defaults that nothing before them overrules."""
        said = list(self.said)
        for default in defaults:
            if not any(each.word is default.word or exclude(each.word, default.word) for each in said):
                said.append(default)
        return Terms(tuple(said))


NOTHING = Terms()
