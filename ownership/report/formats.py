"""A result in any format."""

from enum import StrEnum

from ownership.findings.result import Result


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    HTML = "html"
    SARIF = "sarif"
    GITLAB = "gitlab"


def render(result: Result, format: Format, colour: bool = False) -> str:
    """Only text has colour. Each format is imported when it is asked for, since some are slow to load."""
    match format:
        case Format.TEXT:
            from ownership.report import text

            return text.render(result, colour)
        case Format.JSON:
            from ownership.report import json

            return json.render(result)
        case Format.HTML:
            from ownership.report.html import page

            return page.render(result)
        case Format.SARIF:
            from ownership.report import sarif

            return sarif.render(result)
        case Format.GITLAB:
            from ownership.report import gitlab

            return gitlab.render(result)


def cautions(result: Result, format: Format, text: str) -> list[str]:
    """What the usual reader of a rendered result would not take as it is meant."""
    if format is not Format.SARIF:
        return []
    from ownership.report import github

    return list(github.cautions(result, text))
