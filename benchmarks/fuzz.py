"""Give the command damaged files and arguments, and print each distinct internal error or hang.

    python benchmarks/fuzz.py [--seconds N] [--seed N] [TARGET...]

Everything runs in a scratch folder. The inputs that failed stay in the folder that is printed.
"""

import argparse
import io
import json
import os
import random
import re
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import NamedTuple

from ownership.cli.main import main as ownership

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 20  # seconds
SOURCE = "void *malloc(unsigned long); void sink(void *);\nvoid f(void) { malloc(1); sink(malloc(1)); }\n"
DATABASE = [
    {"directory": ".", "file": "a.c", "command": "cc -Iinclude -DA='b c' -std=c99 -include x.h -c a.c -o a.o"},
    {"directory": ".", "file": "a.c", "arguments": ["ccache", "g++", "-Wp,-DA", "--sysroot=.", "-x", "c", "a.c"]},
]
COMMANDS = (
    "check a.c --all --enable leak,double-free --max-paths 5 -j 1 --format sarif -- -DA -I include",
    "check a.c --include *.c --exclude b --baseline known.json --keep-runs 3 --runs kept -o out.txt",
    "check -p . --spec empty.own --config empty.toml --write-baseline next.json --diff HEAD",
    "report --run 1 --kind leak --rank confirmed --format html",
    "explain 1 --run 1",
    "triage 1 --as bug --note why --baseline next.json",
    "census a.c --slice a.c:2",
    "signatures a.c --function f",
    "spec show malloc --spec empty.own",
    "debug ir a.c --function f",
)
ODD = (
    *(b"", b"\0", b"\xff", b"\xef\xbb\xbf", b"\r", b"\\", b'"', b"'", b"`", b"!", b"@", b"~nobody-at-all", b"\\u0000"),
    *(b"\\ud800", b"-1", b"0", b"1e999", b"9" * 30, b"9" * 5000, b"null", b"true", b"[]", b"{}", b"x" * 5000),
    *(b"[" * 3000, b"(" * 3000, b"*" * 3000, "é字²٣".encode(), "²".encode()),
)
_PIECE = re.compile(rb"\w+|\s+|.", re.DOTALL)


class Target(NamedTuple):
    file: str  # which gets the damaged sample
    samples: Callable[[], list[bytes]]
    arguments: Callable[[bytes], list[str]]
    focus: bytes = b""  # damage falls just after this


class Hang(BaseException):
    pass


def _contents(pattern: str, holding: bytes = b"") -> list[bytes]:
    return [content for file in sorted(ROOT.glob(pattern)) if holding in (content := file.read_bytes())]


def _settings() -> list[bytes]:
    example = re.findall(rb"```toml\n(.*?)```", (ROOT / "docs/usage.md").read_bytes(), re.DOTALL)[0]
    return example.replace(b"\n# ", b"\n").replace(b"/", b"").splitlines()


def _words(line: bytes) -> list[str]:
    return [os.fsdecode(word) for word in line.replace(b"\0", b"").split(b" ")]


def _fixed(command: str) -> Callable[[bytes], list[str]]:
    return lambda _: command.split()


TARGETS = {
    "specs": Target("x.own", lambda: _contents("corpus/**/*.own"), _fixed("check a.c --no-cache --spec x.own")),
    "annotations": Target(
        "x.c",
        lambda: [re.sub(rb'#include ".*', b"", each) for each in _contents("corpus/annotations/*.c", b"/*@")],
        _fixed(f"check x.c --no-cache -- -include {ROOT}/corpus/annotated.h"),
        b"/*@",
    ),
    "arguments": Target("x.txt", lambda: [each.encode() for each in COMMANDS], _words),
    "settings": Target("x.toml", _settings, _fixed("check a.c --config x.toml"), b"= "),
    "baselines": Target("x.json", lambda: [Path("known.json").read_bytes()], _fixed("check a.c --baseline x.json")),
    "databases": Target("x.json", lambda: [json.dumps([each]).encode() for each in DATABASE], _fixed("check x.json")),
}


def damaged(sample: bytes, focus: bytes, chance: random.Random) -> bytes:
    """No slash is added or moved, so that no path leads out of the scratch folder."""
    for _ in range(chance.choice((1, 1, 2, 3))):
        pieces = list(_PIECE.finditer(sample)) or [_PIECE.match(b" ")]
        near = [each for each in pieces if focus in sample[max(each.start() - 12, 0) : each.start()]]
        piece, other = chance.choice(near or pieces), chance.choice(pieces)[0].replace(b"/", b"")
        new = chance.choice((b"", other, other, piece[0] + other, chance.choice(ODD), chance.choice(ODD)))
        sample = sample[: piece.start()] + new + sample[piece.end() :]
    return sample


def fault_of(arguments: list[str]) -> str | None:
    sys.argv = ["ownership", *arguments]
    said = io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace")
    signal.alarm(PATIENCE)
    try:
        with redirect_stdout(said), redirect_stderr(said), suppress(SystemExit):
            ownership()
    except Hang:
        return "it hangs"
    finally:
        signal.alarm(0)
    said.seek(0)
    fault = re.search(r"(internal error: |parsing it ).{0,60}", said.read())
    return fault and fault[0]


def faults(target: Target, seconds: float, chance: random.Random) -> Iterator[tuple[str | None, bytes]]:
    for name in ("empty.own", "empty.toml", "x.h"):
        Path(name).touch()
    Path("a.c").write_text(SOURCE)
    fault_of(["check", "a.c", "--write-baseline", "known.json"])
    samples, end = target.samples(), time.monotonic() + seconds
    while time.monotonic() < end:
        content = damaged(chance.choice(samples), target.focus, chance)
        Path(target.file).write_bytes(content)
        yield fault_of(target.arguments(content)), content


def _hang(*_: object) -> None:
    raise Hang


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=60, help="for each target")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    signal.signal(signal.SIGALRM, _hang)
    kept, failures = Path(tempfile.mkdtemp(prefix="fuzz-")), 0
    for name in options.names or TARGETS:
        with tempfile.TemporaryDirectory() as scratch, chdir(tempfile.mkdtemp(dir=scratch)):  # a path may be `..`
            os.environ |= {"HOME": scratch, "OWNERSHIP_RUNS": ""}
            tried = list(faults(TARGETS[name], options.seconds, random.Random(options.seed)))
        found = {fault: content for fault, content in sorted(tried, key=lambda each: -len(each[1])) if fault}
        print(f"{name}: {len(tried):,} inputs, {len(found)} faults", flush=True)
        for number, (fault, content) in enumerate(found.items()):
            (kept / f"{name}-{number}").write_bytes(content)
            print(f"  {kept / name}-{number}: {fault}")
        failures += len(found)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
