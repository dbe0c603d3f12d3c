import sys
import textwrap

import pytest

from ownership.cli.main import main


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in a fresh working directory."""
    monkeypatch.chdir(tmp_path)

    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(textwrap.dedent(text), encoding="utf-8")

    return write


@pytest.fixture
def run(monkeypatch, capsys):
    """The command, in process. Gives the exit status, standard output and standard error."""

    def run(line):
        monkeypatch.setattr(sys, "argv", ["ownership", *line.split()])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)
        monkeypatch.setattr("gc.set_threshold", lambda threshold: None)
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return run
