"""What an analysis asserts of a warning, in terms that a replay can test, and what the replay answers."""

from enum import Enum
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ownership.findings.beliefs import Belief, Doubt
from ownership.findings.warning import Kind, Note, Warning
from ownership.ir.types import Field, Location

_LEAKS = (Kind.LEAK, Kind.RESOURCE_LEAK)

Edge = tuple[Location, bool]
"""A test, and whether it holds. It is named by its place, because inference works on a rewritten program."""


class Claim(Struct, frozen=True, kw_only=True):
    """One violation: a fault of this kind happens at the place of `note`, in `function`."""

    function: str
    kind: Kind
    note: Note
    is_simulated: bool = False  # it is about a bad value, and not about who owns an object

    # The object, as far as the analysis knows it.
    made_at: tuple[Location, ...] = ()  # the function's own calls that hand it over
    parameter: int | None = None
    field: Field | None = None  # the member that holds it
    slot: tuple[Field, bool] | None = None  # the member that owns it, and whether it is one of that member's elements
    is_untouched: bool = False  # the function releases nothing from there, and could not under another name
    overlaid: tuple[Field, ...] = ()  # the other pointers in that member's union
    is_about_elements: bool = False  # it is any or all of a container's elements
    is_freed_twice: bool = False  # the function releases it twice, whoever owns it
    is_counted: bool = False  # it is of a family whose references are counted
    second_owner: Field | None = None  # the member that it is stored in without being owned
    is_last_reference: bool = False  # nothing refers to it after the step at the place
    empties_field: bool = False  # the step at the place overwrites that member, or releases its holder
    overwrites: bool = False  # that step, or its callee, overwrites whatever holds the object
    ends_holder: bool = False  # the object is lost with whatever holds it
    ends_variable: bool = False  # it is an element that is lost as a local variable ends
    may_initialise: bool = False  # the function may expect a new holder, whose members it only sets
    may_have_parent: bool = False  # it is lost from a member, and is of a class whose objects a parent may delete
    is_tagged: bool = False  # a tag decides whether it is released, so a witness must have set the tag

    # What guides the replay.
    excluded: tuple[Edge, ...] = ()  # no path that shows the fault takes these on its way to the place
    unusual: tuple[Edge, ...] = ()  # nor does the first such path that the analysis found take these
    offers: tuple[Location, ...] = ()  # the calls that may take the object, and whose answer goes unasked
    origin: Location | None = None  # a call, in any function, that allocates such an object
    waypoints: tuple[Location, ...] = ()  # the other steps that the warning speaks of

    # What it rests on.
    is_definite: bool = True  # it is no escape, so the analysis followed its object all the way
    is_stated: bool = False  # it goes against an annotation
    beliefs: tuple[Belief, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    # How it is reported.
    is_confirmable: bool = False  # a witness would settle it, since it assumes nothing that a replay cannot test
    is_doubtful: bool = False  # it is an escape, or a belief behind it gives way, so it is worth only a short search
    is_listed: bool = True  # its warning may be in the report with no witness, so a proof or a latent path matters
    plain: Note | None = None  # how to say it once it has a witness, if `note` speaks of an escape
    story: tuple[Note, ...] = ()  # the analysis's own account of its path
    outcome: str = ""  # what a callee did, if that is the last thing that decides that path
    echo: Note | None = None  # where the same violation shows inside a callee
    cause: int | Location | None = None  # what it shares with the other claims that one change would mend

    @property
    def names_object(self) -> bool:
        return bool(self.made_at) or self.parameter is not None

    @property
    def is_leak(self) -> bool:
        return self.kind in _LEAKS


class Suspect(NamedTuple):
    """A warning that has yet to be replayed."""

    warning: Warning
    claims: tuple[Claim, ...] = ()

    def guided(self) -> "Suspect":
        """Tell its claims what the warning says of the allocation and the other steps."""
        warning = self.warning
        origin, others = warning.origin and warning.origin.at, (*warning.violations, *warning.path)
        places = () if warning.kind in _LEAKS else tuple(note.at for note in others)
        claims = (replace(claim, origin=origin, waypoints=(*claim.waypoints, *places)) for claim in self.claims)
        return Suspect(warning, tuple(claims))


class Answer(Enum):
    WITNESSED = "witnessed"
    LATENT = "latent"  # an exact path through the function shows it, but is tied to no caller or no allocation
    UNDECIDED = "undecided"
    KEPT = "kept"  # on every path, memory that outlives the function still points to the object
    DISPUTED = "disputed"  # the code releases the member otherwise than inference believes
    FATAL = "fatal"  # every caller then ends the program, so a leak does no harm
    REFUTED = "refuted"


class Verdict(Struct, frozen=True):
    """The answer to one claim. Its other members describe the path, if it is witnessed or latent."""

    answer: Answer
    path: tuple[Note, ...] = ()  # in the order of execution
    origin: Note | None = None  # the allocation, which is also a step of the path
    conditions: int = 0  # how many of the steps are assumptions
    is_marginal: bool = False  # it needs an allocation to fail, or does no harm if a length is 0
    is_as_claimed: bool = False  # it takes none of the claim's unusual edges, and ends at the claim's place
    is_neglected: bool = False  # no step of the program would release the object, on any path
    outcome: str = ""  # what a callee did, if that is the last thing that decides the path
    is_plain: bool = False  # only whether its slot owns is in question
    ignored: str | None = None  # a callee that was to take the object and did not, which the caller never asks


UNDECIDED, DISPUTED, REFUTED = Verdict(Answer.UNDECIDED), Verdict(Answer.DISPUTED), Verdict(Answer.REFUTED)
