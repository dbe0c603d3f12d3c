"""What each kind of warning means. Its page in `docs/kinds` is the one place that says so."""

import re
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from ownership.data import data_path
from ownership.findings.warning import Kind

_PAGE = re.compile(
    r"# `[\w-]+`: (?P<title>[^\n]+)\n\nSeverity: (?P<severity>\w+)\.(?P<weaknesses>.*?)\n\n(?P<help>.+)", re.DOTALL
)
_LINK_WITHIN_DOCS = re.compile(r"\[([^\]]+)\]\([\w./-]+\.md(?:#[\w-]*)?\)")


class Severity(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"


class Description(NamedTuple):
    title: str
    severity: Severity
    weaknesses: tuple[int, ...]  # CWE numbers, the closest first
    help: str  # Markdown, with a wrong and a right example

    @property
    def summary(self) -> str:
        """The first paragraph of the help, as plain text."""
        return " ".join(self.help.partition("\n\n")[0].split()).replace("`", "'")


@cache
def described(kind: Kind) -> Description:
    page = _PAGE.fullmatch(data_path(f"docs/kinds/{kind}.md").read_text(encoding="utf-8"))
    assert page, f"the page of '{kind}' does not start with a title and a severity"
    weaknesses = tuple(map(int, re.findall(r"CWE-(\d+)", page["weaknesses"])))
    return Description(
        page["title"], Severity(page["severity"]), weaknesses, _LINK_WITHIN_DOCS.sub(r"\1", page["help"])
    )
