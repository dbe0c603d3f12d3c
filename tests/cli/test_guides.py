"""Each guide is followed step by step, and each command prints what the guide shows."""

import re
import shlex
from pathlib import Path

import pytest

GUIDES = Path(__file__).resolve().parents[2] / "docs" / "guides"
STATUSES = {
    "check.md": [3, 1, 0, 0],
    "containers.md": [1, 0, 0, 0, 1, 0, 1, 0, 0, 1],
    "review.md": [1, 0, 0, 1, 0, 0, 1],
}


def steps_in(text):
    return re.findall(r"```(c|cpp|toml|diff|console)\n(.*?)\n(.*?)```", text, re.DOTALL)


def edit(kind, first, rest):
    file = Path(first.partition(" ")[2])
    if kind == "diff":
        old, new = ("".join(line[1:] for line in rest.splitlines(True) if line[0] == sign) for sign in "-+")
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))
    else:
        file.parent.mkdir(exist_ok=True)
        file.write_text(f"{first}\n{rest}")


@pytest.mark.parametrize("guide", sorted(GUIDES.iterdir()), ids=lambda each: each.name)
def test_a_guide(guide, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("OWNERSHIP_RUNS")
    statuses = []
    for kind, first, rest in steps_in(guide.read_text(encoding="utf-8")):
        if kind == "console":
            status, out, err = run(*shlex.split(first)[2:])
            assert out + err == rest, first
            statuses.append(status)
        else:
            edit(kind, first, rest)
    assert statuses == STATUSES[guide.name]
