import json
from pathlib import Path
from typing import NamedTuple

import pytest

from ownership.driver import checking
from ownership.driver.cache import units


class Checked(NamedTuple):
    report: dict
    errors: str
    parsed: list[str]
    analysed: bool

    @property
    def functions(self):
        """Those with warnings."""
        return sorted(each["function"] for each in self.report["warnings"])


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("OWNERSHIP_RUNS")


@pytest.fixture
def write():
    def write(name, text):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)

    return write


@pytest.fixture
def check(run, monkeypatch):
    """Also tells how much of the work a run through the cache did."""
    parsed, analysed = [], []

    def lower_all(commands, *rest, real=units.lower_all):
        parsed.extend(Path(each.file).name for each in commands)
        return real(commands, *rest)

    def examine_linked(*arguments, real=checking.examine_linked):
        analysed.append(True)
        return real(*arguments)

    def check(*arguments):
        del parsed[:], analysed[:]
        _, output, errors = run("check", "--format", "json", *arguments)
        assert output, errors
        return Checked(json.loads(output), errors, sorted(parsed), bool(analysed))

    monkeypatch.setattr(units, "lower_all", lower_all)
    monkeypatch.setattr(checking, "examine_linked", examine_linked)
    return check
