"""The guide to containers is followed step by step, and each command prints what the guide shows."""

import re
from pathlib import Path

GUIDE = Path(__file__).resolve().parents[2] / "docs" / "containers.md"


def test_the_guide(write, run):
    steps = re.findall(r"```(c|cpp|diff|console)\n(.*?)\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)
    statuses = []
    for kind, first, rest in steps:
        if kind in ("c", "cpp"):
            write(first.removeprefix("// "), f"{first}\n{rest}")
        elif kind == "diff":
            file, (old, new) = Path(first.removeprefix("--- ")), (line[1:] for line in rest.splitlines())
            assert old in file.read_text()
            file.write_text(file.read_text().replace(old, new))
        else:
            status, out, err = run(first.removeprefix("$ ownership "))
            assert out + err == rest, first
            statuses.append(status)
    assert statuses == [1, 0, 0, 0, 1, 0, 1, 0, 0, 1]
