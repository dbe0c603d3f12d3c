"""The census of the files that were asked for."""

import os
import re

from ownership.driver.errors import Error
from ownership.driver.pipeline import Analysis
from ownership.findings.census import Picture, Site
from ownership.findings.selection import is_under
from ownership.valueflow.census import Census


def sites(analysis: Analysis) -> list[Site]:
    return Census(analysis.world).sites(lambda at: is_under(at.file, analysis.report_under))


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
