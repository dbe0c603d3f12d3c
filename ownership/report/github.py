"""What GitHub's code scanning would refuse, cut short or ignore in a SARIF file."""

import gzip
import json
from collections.abc import Iterator

from ownership.findings.result import Result
from ownership.report.display import counted

MOST_SHOWN, MOST_RESULTS = 5_000, 25_000
MOST_BYTES = 10_000_000  # after gzip
_FEWER = "narrow it with 'ownership report --rank confirmed', --kind or --file"


def cautions(result: Result, sarif: str) -> Iterator[str]:
    count = len(result.warnings)
    if count > MOST_RESULTS:
        yield f"GitHub refuses more than {MOST_RESULTS:,} results, and this SARIF has {count:,}; {_FEWER}"
    elif len(sarif) > MOST_BYTES and (size := _uploaded_size(sarif)) > MOST_BYTES:
        limit = f"GitHub refuses a file of more than {MOST_BYTES / 1e6:g} MB after gzip"
        yield f"{limit}, and this SARIF comes to {size / 1e6:.1f} MB; {_FEWER}"
    elif count > MOST_SHOWN:
        yield f"GitHub keeps only the {MOST_SHOWN:,} most severe results, and this SARIF has {count:,}; {_FEWER}"
    if dismissed := sum(each.review.is_dismissed for each in result.warnings if each.review):
        yield (
            f"GitHub ignores SARIF's suppressions, and would show {counted(dismissed, 'dismissed warning')} as open; "
            "for GitHub, use 'ownership report --state untriaged,bug'"
        )


def _uploaded_size(sarif: str) -> int:
    """GitHub's upload action drops the indentation before it compresses."""
    return len(gzip.compress(json.dumps(json.loads(sarif), separators=(",", ":")).encode(), compresslevel=6))
