"""What a check is asked to do, apart from where its results go."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ownership.driver.settings import Settings

if TYPE_CHECKING:  # a command that shows its help imports no more than it must
    from ownership.review.scope import Narrowing


class Request(NamedTuple):
    settings: Settings
    all_ranks: bool
    narrowing: Narrowing
    baseline: Path | None
    cache: Path | None  # its folder
