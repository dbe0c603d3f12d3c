import json
from pathlib import Path

import pytest

PRELUDE = "void *malloc(__SIZE_TYPE__); void free(void *); int rand(void); void mystery(void *);\n"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """A fresh working directory, in which runs are kept as they are for a user."""
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    monkeypatch.delenv("OWNERSHIP_RUNS")
    return tmp_path / "project"


@pytest.fixture
def write():
    """Writes a C file. A mere name stands for a function that leaks, with a body of its own."""

    def write(file, *parts):
        leak = 'void {0}(void) {{\n    char *p = malloc(1);\n    *p = sizeof "{0}";\n}}'
        Path(file).parent.mkdir(parents=True, exist_ok=True)
        Path(file).write_text(PRELUDE + "".join(f"{leak.format(p) if p.isidentifier() else p}\n" for p in parts))

    return write


@pytest.fixture
def shown(run):
    """The functions that a command's warnings are in, with its summary as the attribute `summary`."""

    def shown(command, *arguments):
        status, output, shown.summary = run(command, "--format=json", *["-j1"] * (command == "check"), *arguments)
        assert status != 2, shown.summary
        warnings = json.loads(output)["warnings"]
        assert (status == 1) == bool(warnings)
        shown.ids = {each["function"]: each["id"] for each in warnings}
        return sorted(each["function"] for each in warnings)

    return shown
