"""What tells a defect from another in the same function, and finds it again after an edit or a rename."""

from msgspec import Struct

EXIT = "return"
"""Stands for any statement by which a leak leaves its scope, since what is returned does not matter."""


class Site(Struct, frozen=True, order=True, omit_defaults=True, forbid_unknown_fields=True):
    """A statement, by its tokens."""

    statement: str
    guard: str = ""  # the nearest `if`, loop or `case` that it is under

    @property
    def is_exit(self) -> bool:
        return self.statement == EXIT


class Fingerprint(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """It speaks only of the warning's own function."""

    origin: Site | None = None  # where the object comes from
    sites: tuple[Site, ...] = ()  # where it is lost or misused
    subjects: tuple[str, ...] = ()  # what its violations are about, if that is several things
    branches: tuple[str, ...] = ()  # the tests that a witness needs, in order
    body: tuple[str, ...] = ()  # digests of the function's code; a rename keeps at least one
    position: str = ""  # a digest of where in that code the defect is

    def shares_body(self, other: "Fingerprint") -> bool:
        return not set(self.body).isdisjoint(other.body)
