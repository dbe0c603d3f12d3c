"""The functions that GCC emits for a file, each with its place."""

import hashlib
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from analysers import Unit

LISTS = Path(tempfile.gettempdir(), "yardstick", "emitted")
_DEFINED = re.compile(r'^node: \{ title: "(.*)" label: "(.*)\\n(.*):(\d+):(\d+)" \}$', re.MULTILINE)


class Emitted(NamedTuple):
    file: str
    line: int
    symbol: str


def emitted(unit: Unit) -> list[Emitted] | None:
    """None if GCC rejects the file. Its call graph is kept, so that a second run compiles nothing."""
    key = repr((unit, unit.file.stat().st_mtime_ns)).encode()
    graph = LISTS / f"{hashlib.sha256(key).hexdigest()[:16]}.ci"
    if not graph.exists() and not _compile(unit, graph):
        return None
    return [
        Emitted(os.path.realpath(unit.directory / file), int(line), title.rpartition(":")[2])
        for title, _, file, line, _ in _DEFINED.findall(graph.read_text(errors="replace"))
    ]


def _compile(unit: Unit, graph: Path) -> bool:
    """Without optimisation, no function is inlined into its callers."""
    LISTS.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=LISTS) as folder:
        output = Path(folder, "unit.s")
        options = ["-O0", "-g0", "-w", "-fno-lto", "-fcallgraph-info", "-S", "-o", output]
        if subprocess.run(
            ["gcc", *unit.flags, *options, unit.file], cwd=unit.directory, capture_output=True
        ).returncode:
            return False
        output.with_suffix(".ci").rename(graph)
    return True
