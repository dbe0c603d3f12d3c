import json
import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("OWNERSHIP_DEBUG", raising=False)


@pytest.fixture
def write():
    def write(name, content):
        file = Path(os.fsdecode(name))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content if isinstance(content, bytes) else content.encode())

    return write


@pytest.fixture
def check(run):
    """The JSON report, with the exit status under `status`."""

    def check(*arguments):
        status, output, errors = run("check", "--format=json", "-j1", "--keep-runs=0", *arguments)
        assert status != 2, errors
        return json.loads(output) | {"status": status}

    return check
