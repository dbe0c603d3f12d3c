"""The editor's side of the server: its requests and notifications, and the diagnostics that it is sent."""

import asyncio
import os
import re
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager
from pathlib import Path
from uuid import uuid4

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from ownership import __version__
from ownership.driver.errors import Error
from ownership.findings.review import Verdict
from ownership.review.request import Request
from ownership.server.actions import RECORD, actions_on
from ownership.server.messages import Diagnostic, Span, Word
from ownership.server.process import Remote

SOURCE = "ownership"


class Server(LanguageServer):
    def __init__(self, request: Callable[[], Request]) -> None:
        super().__init__(SOURCE, __version__)
        self._request = request
        self.remote: Remote | None = None
        self._published: dict[str, list[types.Diagnostic]] = {}
        self._is_wanted = self._is_saved = False  # whether another check is, and whether a save asks for it
        self._checking: asyncio.Task[None] | None = None

    def refresh(self, uri: str, is_saved: bool) -> None:
        """The saves that arrive during one check share the next."""
        if not (file := _file_at(uri)):
            return
        root = self.workspace.root_path or os.path.dirname(file)
        self.remote = self.remote or Remote(os.path.realpath(root), self._request)
        self._is_wanted, self._is_saved = True, self._is_saved or is_saved
        if not self._checking or self._checking.done():
            self._checking = asyncio.create_task(self._check(self.remote))

    async def _check(self, remote: Remote) -> None:
        while self._is_wanted:
            async with self._progress():
                is_saved, self._is_wanted, self._is_saved = self._is_saved, False, False
                try:
                    self._publish(await remote.call("check", list(self._opened()), is_saved))
                except Error as error:
                    self.tell(error)

    @asynccontextmanager
    async def _progress(self) -> AsyncIterator[None]:
        window, token = self.client_capabilities.window, str(uuid4())
        if is_shown := bool(window and window.work_done_progress):
            await self.work_done_progress.create_async(token)
            self.work_done_progress.begin(token, types.WorkDoneProgressBegin("Checking ownership"))
        yield
        if is_shown:
            self.work_done_progress.end(token, types.WorkDoneProgressEnd())

    def tell(self, error: Error) -> None:
        self.window_show_message(types.ShowMessageParams(types.MessageType.Error, f"ownership: {error}"))

    def _opened(self) -> dict[str, str]:
        """The editor's own name for each file that it has open. It may go through a link."""
        return {file: each.uri for each in self.workspace.text_documents.values() if (file := _file_at(each.uri))}

    def _publish(self, diagnostics: Iterable[Diagnostic]) -> None:
        """An open file is always sent its list, so that the editor can tell that the check has ended."""
        opened = self._opened()

        def location(span: Span) -> types.Location:
            return types.Location(opened.get(span.file) or Path(span.file).as_uri(), self._range(span))

        found: dict[str, list[types.Diagnostic]] = defaultdict(list, {uri: [] for uri in opened.values()})
        for each in diagnostics:
            place = location(each.span)
            diagnostic = types.Diagnostic(
                place.range,
                each.message,
                types.DiagnosticSeverity(each.level),
                each.kind or None,
                source=SOURCE,
                related_information=[types.DiagnosticRelatedInformation(location(at), why) for at, why in each.related],
                data=each.id or None,
            )
            found[place.uri].append(diagnostic)
        for uri in sorted({*self._published, *found}):
            if uri in opened.values() or found[uri] != self._published.get(uri):
                self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found[uri]))
        self._published = {uri: each for uri, each in found.items() if each}

    def _range(self, span: Span) -> types.Range:
        units, line = self.workspace.position_codec.client_num_units, max(span.line - 1, 0)
        start = units(span.before)
        return types.Range(types.Position(line, start), types.Position(line, start + max(units(span.text), 1)))

    async def hover(self, uri: str, position: types.Position) -> str:
        if self._checking and not self._checking.done():
            return "The program is being checked."
        document = self.workspace.get_text_document(uri)
        if not (self.remote and (file := _file_at(uri)) and position.line < len(document.lines)):
            return ""
        line, column = document.lines[position.line], document.position_from_client_units(position).character
        found = next((each for each in re.finditer(r"[\w$]+", line) if each.start() <= column < each.end()), None)
        word = found and Word(file, position.line + 1, line[: found.start()], found[0], line[found.end() :])
        return str(await self.remote.call("hover", word)) if word else ""


def _file_at(uri: str) -> str | None:
    """None for a buffer that is no file."""
    return os.path.realpath(path) if uri.startswith("file:") and (path := to_fs_path(uri)) else None


def serve(request: Callable[[], Request]) -> None:
    server = Server(request)

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        server.refresh(params.text_document.uri, is_saved=False)

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def saved(params: types.DidSaveTextDocumentParams) -> None:
        server.refresh(params.text_document.uri, is_saved=True)

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    async def hover(params: types.HoverParams) -> types.Hover | None:
        text = await server.hover(params.text_document.uri, params.position)
        return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text)) if text else None

    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([types.CodeActionKind.QuickFix]))
    def actions(params: types.CodeActionParams) -> list[types.CodeAction]:
        document = server.workspace.get_text_document(params.text_document.uri)
        ours = (each for each in params.context.diagnostics if each.source == SOURCE and each.data)
        return [action for each in ours for action in actions_on(each, str(each.data), document)]

    @server.command(RECORD)
    async def record(id_: str, verdict: Verdict, uri: str) -> None:
        try:
            if server.remote:
                await server.remote.call("record", id_, verdict)
                server.refresh(uri, is_saved=False)
        except Error as error:
            server.tell(error)

    try:
        server.start_io()
    finally:
        if server.remote:
            server.remote.close()
