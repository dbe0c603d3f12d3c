"""An annotation that cannot be honoured."""

from typing import NamedTuple

from ownership.ir.types import Location
from ownership.spec.checking.problems import Remark


class Complaint(NamedTuple):
    at: Location
    message: str
    notes: tuple[Remark, ...] = ()
    function: str = ""
