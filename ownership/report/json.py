"""The format that scripts rely on. Fields may be added, but never removed or changed."""

import json
from collections.abc import Collection

from msgspec.structs import asdict

from ownership.findings.causes import Cause, Support
from ownership.findings.evidence import Constraint, Premise
from ownership.findings.result import Coverage, Gap, Result
from ownership.findings.review import Review
from ownership.findings.warning import Note, Warning
from ownership.ir.types import Location
from ownership.report.display import column_of, shown_path


def render(result: Result) -> str:
    left_out = {cause: count for cause, count in {"rank": result.hidden, **result.left_out}.items() if count}
    report = {
        "version": 1,
        "warnings": list(map(_warning, result.warnings)),
        "causes": list(map(cause_fields, result.causes)),
        "coverage": coverage_fields(result.coverage, result.accepted),
        **({"left_out": left_out} if left_out else {}),
    }
    return json.dumps(report, indent=2) + "\n"


def _warning(warning: Warning) -> dict[str, object]:
    return {
        "id": warning.id,
        "kind": warning.kind,
        "rank": warning.rank,
        "message": warning.message,
        **position(warning.at),
        "function": warning.function,
        "origin": _place(warning.origin.at) if warning.origin else None,
        "violations": list(map(_note, warning.violations)),
        "path": list(map(_note, warning.path)),
        "reasons": warning.evidence.reasons,
        "container": warning.evidence.container or None,
        "signatures": list(map(_signature, warning.evidence.signatures)),
        "constraints": list(map(_constraint, warning.evidence.constraints)),
        "cause": warning.evidence.cause and warning.evidence.cause.id,
        **({"review": _review(warning.review)} if warning.review else {}),
    }


def cause_fields(cause: Cause) -> dict[str, object]:
    return {
        "id": cause.id,
        "belief": cause.belief,
        "warnings": cause.warnings,
        "hidden": cause.hidden,
        "support": list(map(_note, cause.support)),
        "settlements": list(map(asdict, cause.settlements)),
    }


def coverage_fields(coverage: Coverage, accepted: Collection[Gap] = ()) -> dict[str, object]:
    def mark(gap: Gap) -> dict[str, bool]:
        return {"accepted": True} if gap in accepted else {}

    return {
        "files": coverage.files,
        "files_failed": [
            {"file": shown_path(failed.file), "reason": shown_path(failed.reason), "hint": failed.hint, **mark(failed)}
            for failed in coverage.files_failed
        ],
        "files_left_out": [{"file": shown_path(each.file), "reason": each.reason} for each in coverage.files_left_out],
        "functions": coverage.functions,
        "functions_skipped": [
            {"function": skipped.name, **_place(skipped.at), "reason": skipped.reason, **mark(skipped)}
            for skipped in coverage.functions_skipped
        ],
        "functions_unused": [{"function": unused.name, **_place(unused.at)} for unused in coverage.functions_unused],
        "functions_specified": coverage.functions_specified,
        "functions_unknown": coverage.functions_unknown,
        "ownership_unknown": [each._asdict() for each in coverage.ownership_unknown],
        "containers_drafted": coverage.containers_drafted,
    }


def _review(review: Review) -> dict[str, object]:
    return {"state": review.state, "verdict": review.verdict, "note": review.note}


def _signature(premise: Premise) -> dict[str, object]:
    place = _place(premise.at) if premise.at else {"file": None, "line": None}
    return {"name": premise.name, "source": premise.source, **place, "text": premise.text}


def _constraint(each: Constraint) -> dict[str, object]:
    return {**_place(each.at), "reason": each.reason, "priority": each.priority, "dropped": each.dropped}


def _note(note: Note | Support) -> dict[str, object]:
    return {**_place(note.at), "message": note.message}


def position(at: Location) -> dict[str, object]:
    return {**_place(at), "column": column_of(at)}


def _place(at: Location) -> dict[str, object]:
    return {"file": shown_path(at.file), "line": at.line}
