"""A warning, and the words that classify it."""

from enum import StrEnum

from msgspec import Struct

from ownership.findings.evidence import Evidence
from ownership.findings.fingerprint import Fingerprint
from ownership.findings.review import Review
from ownership.ir.types import Location


class Kind(StrEnum):
    """What is wrong, the most severe first."""

    DOUBLE_FREE = "double-free"
    USE_AFTER_FREE = "use-after-free"
    INVALID_FREE = "invalid-free"
    MISMATCHED_FREE = "mismatched-free"
    STACK_ESCAPE = "stack-escape"
    RESOURCE_STATE = "resource-state"
    NULL_DEREFERENCE = "null-dereference"
    UNINITIALIZED = "uninitialized"
    DIVIDE_BY_ZERO = "divide-by-zero"
    INVALID_ARGUMENT = "invalid-argument"
    LEAK = "leak"
    RESOURCE_LEAK = "resource-leak"
    LOST_RELEASE = "lost-release"
    ANNOTATION = "annotation"


LEAKS = (Kind.LEAK, Kind.RESOURCE_LEAK)


class Rank(StrEnum):
    """How strong the evidence is, the strongest first."""

    CONFIRMED = "confirmed"
    LIKELY = "likely"
    ESCAPE = "escape"
    REFUTED = "refuted"


class Note(Struct, frozen=True):
    at: Location
    message: str
    is_aside: bool = False  # among violations, it only explains one, as by the statement in a callee that does the harm


class Warning(Struct, frozen=True, kw_only=True):
    """One cause, with every violated constraint that follows from it."""

    id: str = ""
    fingerprint: Fingerprint | None = None  # by which a baseline knows it
    review: Review | None = None  # if the run was compared with a baseline
    kind: Kind
    rank: Rank = Rank.ESCAPE  # a warning is hidden until `ranking` finds evidence for it
    message: str
    at: Location
    function: str
    origin: Note | None = None  # the allocation
    violations: tuple[Note, ...] = ()  # the first is the warning itself
    path: tuple[Note, ...] = ()  # the steps that explain it
    named_after: Note | None = None  # the violation that gives it its id, if a witness has reworded or displaced it
    conditions: int = 0  # how many branches must go its way, if it is confirmed
    is_marginal: bool = False  # its witness needs an allocation to fail, or does no harm if a length is 0
    at_exit: bool = False  # a leak that happens once, as the program ends
    evidence: Evidence = Evidence()
    members: tuple["Warning", ...] = ()  # the warnings that it stands for, if it is a group
