import sys

import pytest

from ownership.cli.main import main


@pytest.fixture(autouse=True, scope="session")
def _runs_are_kept_out_of_the_checkout(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OWNERSHIP_RUNS", str(tmp_path_factory.mktemp("runs")))
        yield


@pytest.fixture
def run(monkeypatch, capsys):
    """In process, for speed. Gives the exit status, standard output and standard error."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ownership", *map(str, arguments)])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)
        monkeypatch.setattr("gc.set_threshold", lambda threshold: None)
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return run
