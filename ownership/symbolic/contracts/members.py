"""What annotations and specs say of members and globals, other than who owns them."""

from ownership.findings.warning import Note
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.spec.annotations.words import Word
from ownership.spec.vocabulary import Trait
from ownership.symbolic.terms import NO_BIRTH, Birth, Sort, Term

_WORDS = {Trait.NULLABLE: Word.NULL, Trait.NONNULL: Word.NOTNULL, Trait.READONLY: Word.OBSERVER}


class Members:
    def __init__(self, program: Program) -> None:
        self._annotated = program.annotated
        self._traits = {
            Field(name and (program.layout.record_named(name) or name), member.name): member.traits
            for name, fields in program.specs.fields.items()
            for member in fields.members
            if member.traits
        }
        self.present = frozenset(trait for traits in self._traits.values() for trait in traits)

    def has(self, member: Field | None, trait: Trait) -> bool:
        return member in self._traits and trait in self._traits[member]

    def why(self, member: Field, trait: Trait) -> tuple[Note, ...]:
        """A note at the annotation that gives a member a trait. There is none if the trait comes from a spec."""
        said = self._annotated.on(member).find(_WORDS[trait])
        return (Note(said.at, f"'{plain_name(member.name)}' is {said.declared} here"),) if said else ()

    def initial_birth(self, function: Function, address: Term) -> Birth:
        """The birth of the value that an address holds on entry, which says whether it is a nullable member."""
        member = member_at(address) if Trait.NULLABLE in self.present else None
        if member is None or not self.has(member, Trait.NULLABLE):
            return NO_BIRTH
        notes = self.why(member, Trait.NULLABLE)
        return Birth((function.name, member), notes, plain_name(member.name), nullable=True, annotated=True)


def member_at(address: Term) -> Field | None:
    """The member that an address names, if any. A global counts as a member of a record with no name."""
    if isinstance(address.step, Field):
        return address.step
    return Field("", str(address.name)) if address.sort is Sort.GLOBAL and not address.steps else None
