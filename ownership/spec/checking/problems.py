"""Something that is wrong with a spec."""

from enum import StrEnum
from typing import NamedTuple

from ownership.ir.types import Location


class Fault(StrEnum):
    INVALID = "invalid"  # it does not load
    UNDECLARED = "undeclared"  # the code has nothing of that name
    RECORD = "record"  # a container or a path does not fit the real record
    PROTOTYPE = "prototype"
    FIELDS = "fields"
    BODY = "body"


class Remark(NamedTuple):
    at: Location
    message: str


class Problem(NamedTuple):
    fault: Fault
    name: str  # of what the spec describes
    at: Location  # in the spec
    message: str
    notes: tuple[Remark, ...] = ()


def declared_here(name: str, at: Location) -> tuple[Remark, ...]:
    return (Remark(at, f"'{name}' is declared here"),)
