"""Every command that reads code shares the cache of `check`, and prints the same with or without it."""

import pytest

from ownership.driver.cache import units
from ownership.infer.inferrer import Inferrer

SOURCE = """
void *malloc(__SIZE_TYPE__); void free(void *); void keep(void *);
char *make(void) { return malloc(1); }
void lose(void) { make(); }
void give(void) { keep(make()); }
"""


@pytest.mark.parametrize("command", ["census", "signatures", "spec suggest"])
def test_after_a_check_nothing_is_parsed_or_inferred_again(command, run, tmp_path, monkeypatch):
    (tmp_path / "a.c").write_text(SOURCE)
    arguments = (tmp_path / "a.c", "-j1", "--runs", tmp_path / "runs")
    cold = run(*command.split(), *arguments, "--no-cache")
    assert cold[0] == 0 and not (tmp_path / "runs").exists()
    run("check", *arguments)
    monkeypatch.setattr(units, "lower_all", None)
    monkeypatch.setattr(Inferrer, "work", None)
    assert run(*command.split(), *arguments) == cold
