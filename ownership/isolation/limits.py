"""What one call may take. The environment can change each limit."""

import os
from typing import NamedTuple

from ownership.isolation.errors import SetupError


class Limit(NamedTuple):
    variable: str
    default: int
    unit: str

    @property
    def amount(self) -> int:
        given = os.environ.get(self.variable) or str(self.default)
        if not (given.isascii() and given.isdigit() and int(given)):
            raise SetupError(f"{self.variable} must be a whole number of {self.unit}, at least 1, not '{given}'")
        return int(given)


TIME = Limit("OWNERSHIP_MAX_SECONDS", 300, "seconds")
MEMORY = Limit("OWNERSHIP_MAX_MEGABYTES", 4096, "megabytes")
