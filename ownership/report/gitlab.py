"""GitLab's code-quality report."""

import json
from pathlib import Path

from ownership.findings.catalogue import Severity, described
from ownership.findings.result import Result
from ownership.findings.selection import is_shown
from ownership.findings.warning import Warning
from ownership.report.display import harmless
from ownership.report.repository import relative, root_of

_SEVERITIES = {Severity.HIGH: "critical", Severity.MEDIUM: "major", Severity.LOW: "minor"}


def render(result: Result) -> str:
    root = root_of(result)
    return json.dumps([_issue(warning, root) for warning in result.warnings], indent=2) + "\n"


def _issue(warning: Warning, root: Path) -> dict[str, object]:
    file = warning.at.file
    return {
        "description": harmless(warning.message),
        "check_name": warning.kind,
        "fingerprint": warning.id,
        "severity": _SEVERITIES[described(warning.kind).severity] if is_shown(warning) else "info",
        "location": {"path": harmless(relative(file, root) or file), "lines": {"begin": warning.at.line}},
    }
