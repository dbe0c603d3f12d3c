"""The census of the files that were asked for."""

import os
import re
from functools import partial

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.driver.pipeline import Analysis, inferred, linked
from ownership.driver.settings import Progress, Settings
from ownership.findings.census import Picture, Site
from ownership.findings.claims import UNDECIDED
from ownership.findings.result import Coverage
from ownership.findings.selection import is_under
from ownership.schedule.resources import Resources
from ownership.valueflow.census import Census
from ownership.witness.analysis import Replayer, verdicts_on


def take(settings: Settings, progress: Progress) -> tuple[list[Site], Coverage]:
    """Every leak that inference claims is replayed, however doubtful."""
    whole = linked(settings, progress)
    resources = Resources(settings.cores, whole.archive)
    replayer = Replayer(whole.program.copy(), unchecked_allocation=False)
    analysis = inferred(whole, settings, resources, progress)
    suspects = (suspect.guided() for suspect in analysis.inference.suspects)
    claims = [replace(claim, is_confirmable=True) for each in suspects for claim in each.claims if claim.is_leak]
    resources = resources._replace(archive=whole.archive and whole.archive.apart("census"))  # `check` asks less
    verdicts, _ = verdicts_on([[claim] for claim in claims], replayer, resources, partial(progress, "Finding paths"))
    leaks = {claim: verdicts.get(claim, UNDECIDED) for claim in claims}
    return Census(analysis.world).sites(lambda at: is_under(at.file, whole.report_under), leaks), analysis.coverage


def place_of(text: str) -> tuple[str, int]:
    """A column may follow, as in the census's own lines, and is ignored."""
    if not (parts := re.fullmatch(r"(.+?):(\d{1,9})(:\d+)?:?", text)):
        raise Error(f"--slice needs FILE:LINE, not '{text}'")
    return parts[1], int(parts[2])


def slices(analysis: Analysis, file: str, line: int) -> list[Picture]:
    place = os.path.realpath(file), line
    if pictures := Census(analysis.world).pictures(lambda at: (at.file, at.line) == place):
        return pictures
    raise Error(f"no allocation was found at {file}:{line}; `ownership census` lists them")
