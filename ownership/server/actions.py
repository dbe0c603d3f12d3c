"""What can be done about a warning: record a verdict, or silence it with a comment."""

from collections.abc import Iterator

from lsprotocol import types
from pygls.workspace import TextDocument

from ownership.findings.ignores import KEYWORD
from ownership.findings.review import Verdict

RECORD = "ownership.triage"
_TITLES = {Verdict.FALSE_POSITIVE: "a false positive", Verdict.INTENDED: "intended", Verdict.BUG: "a bug"}


def actions_on(diagnostic: types.Diagnostic, id_: str, document: TextDocument) -> Iterator[types.CodeAction]:
    fix = types.CodeActionKind.QuickFix
    for verdict, words in _TITLES.items():
        title = f"Record this {diagnostic.code} as {words}"
        command = types.Command(title, RECORD, arguments=[id_, str(verdict), document.uri])
        yield types.CodeAction(title, fix, [diagnostic], command=command)
    if (number := diagnostic.range.start.line) < len(document.lines):
        edit = types.WorkspaceEdit({document.uri: [_comment_above(number, document.lines[number], diagnostic.code)]})
        yield types.CodeAction(f"Silence this {diagnostic.code} with a comment", fix, [diagnostic], edit=edit)


def _comment_above(number: int, line: str, kind: object) -> types.TextEdit:
    """It is a block comment, which every version of C has."""
    indent, ending = line[: len(line) - len(line.lstrip(" \t"))], "\r\n" if line.endswith("\r\n") else "\n"
    start = types.Position(number, 0)
    return types.TextEdit(types.Range(start, start), f"{indent}/* {KEYWORD}[{kind}] TODO: say why */{ending}")
