import json
import os
import queue
import subprocess
import sys
import threading
from itertools import count

import pytest

PATIENCE = 120  # seconds, after which a test fails instead of hanging


class Editor:
    """A client that speaks the real protocol to a real server."""

    def __init__(self, root, arguments=(), capabilities=None):
        self.root, self.received, self.diagnostics = root, [], {}
        command = [sys.executable, "-m", "ownership", "server", "-j1", *arguments]
        environment = {name: value for name, value in os.environ.items() if name != "OWNERSHIP_RUNS"}
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self._inbox, self._ids = queue.Queue(), count(1)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        capabilities = {"window": {"workDoneProgress": True}, **(capabilities or {})}
        self.ask("initialize", processId=None, rootUri=root.as_uri(), capabilities=capabilities)
        self.tell("initialized")

    def _read(self):
        while header := self.process.stdout.readline():
            while self.process.stdout.readline().strip():
                pass
            self._inbox.put(json.loads(self.process.stdout.read(int(header.split(b":")[1]))))

    def send(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def tell(self, method, **params):
        self.send(json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode())

    def ask(self, method, **params):
        request = {"jsonrpc": "2.0", "id": next(self._ids), "method": method, "params": params or None}
        self.send(json.dumps(request).encode())
        return self.until(lambda each: each.get("id") == request["id"] and "method" not in each)["result"]

    def until(self, is_wanted):
        while True:
            self.received.append(message := self._inbox.get(timeout=PATIENCE))
            if message.get("method") == "textDocument/publishDiagnostics":
                self.diagnostics[message["params"]["uri"]] = message["params"]["diagnostics"]
            elif "method" in message and "id" in message:
                self.send(json.dumps({"jsonrpc": "2.0", "id": message["id"], "result": None}).encode())
            if is_wanted(message):
                return message

    def checked(self):
        self.until(lambda each: each.get("method") == "$/progress" and each["params"]["value"]["kind"] == "end")

    def document(self, name):
        return {"uri": (self.root / name).as_uri()}

    def open(self, name):
        text = (self.root / name).read_text()
        self.tell(
            "textDocument/didOpen", textDocument={**self.document(name), "languageId": "c", "version": 1, "text": text}
        )
        self.checked()
        return self.shown(name)

    def save(self, name, text):
        (self.root / name).write_text(text)
        self.tell(
            "textDocument/didChange",
            textDocument={**self.document(name), "version": 2},
            contentChanges=[{"text": text}],
        )
        self.tell("textDocument/didSave", textDocument=self.document(name))
        self.checked()
        return self.shown(name)

    def shown(self, name):
        return self.diagnostics.get(self.document(name)["uri"], [])

    def messages(self):
        return [each["params"]["message"] for each in self.received if each.get("method") == "window/showMessage"]

    def close(self):
        self.ask("shutdown")
        self.tell("exit")
        with self.process:
            self.process.stdin.close()
            self._reader.join(PATIENCE)
        assert self.process.returncode == 0


@pytest.fixture
def editor(tmp_path):
    """Writes the files of a project whose folder has an awkward name, and starts a server for it."""
    root, started = tmp_path / "my café $(x)", []

    def editor(files, *arguments, **options):
        root.mkdir()
        for name, text in files.items():
            (root / name).write_text(text)
        started.append(Editor(root, arguments, **options))
        return started[-1]

    yield editor
    for each in started:
        each.close()
