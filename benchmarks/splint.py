"""Compare the lines at which Splint and we warn, on the annotated programs of the corpus.

    python benchmarks/splint.py

It needs `splint` on the PATH. The exit status is 1 if docs/annotations.md does not list just the lines that differ.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import ownership

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("corpus/annotations", "corpus/lclint")
IMPLICIT = "// options: --implicit-annotations"
LAYOUT = ("-hints", "-show-func", "-show-col", "-line-len", "999")
NOT_ABOUT_MEMORY = ("+boolint", "-exportlocal", "-paramuse", "-fcnuse", "-varuse", "-globuse")

Lines = dict[tuple[str, int], str]


def programs() -> list[list[Path]]:
    """Those that are annotated by comments. Splint reads no C++, and no attributes."""
    entries = sorted(entry for folder in FOLDERS for entry in (ROOT / folder).iterdir())
    groups = (sorted(entry.glob("*.c")) if entry.is_dir() else [entry] for entry in entries)
    return [files for files in groups if files[0].suffix == ".c" and "support.h" not in files[0].read_text()]


def ours(files: list[Path]) -> Lines:
    implicit = any(IMPLICIT in file.read_text() for file in files)
    warnings = ownership.check(files, jobs=1, implicit_annotations=implicit).warnings
    return {(Path(each.at.file).name, each.at.line): each.message for each in warnings}


def theirs(files: list[Path]) -> Lines:
    command = ["splint", *LAYOUT, *NOT_ABOUT_MEMORY, *(file.name for file in files)]
    done = subprocess.run(command, cwd=files[0].parent, capture_output=True, text=True)
    if "Finished checking" not in done.stdout + done.stderr:
        sys.exit(f"splint gave up on {files[0]}:\n{done.stdout}{done.stderr}")
    found = re.findall(r"^([\w-]+\.[ch]):(\d+): (.*)", done.stdout, re.M)
    return {(file, int(line)): message for file, line, message in reversed(found)}


def explained() -> set[tuple[str, int]]:
    page = (ROOT / "docs/annotations.md").read_text(encoding="utf-8")
    places = re.findall(r"`([\w-]+\.c):([\d,]+)`", page)
    return {(file, int(line)) for file, lines in places for line in lines.split(",")}


def main() -> int:
    if not shutil.which("splint"):
        sys.exit("splint is not on the PATH; Debian's package has that name")
    we: Lines = {}
    they: Lines = {}
    for files in (everything := programs()):
        we |= ours(files)
        they |= theirs(files)
    differing, listed = we.keys() ^ they.keys(), explained()
    for place in sorted(differing):
        who, message = ("we", we[place]) if place in we else ("Splint", they[place])
        print(f"{place[0]}:{place[1]}: only {who}{'' if place in listed else ', NOT EXPLAINED'}: {message}")
    for file, line in sorted(listed - differing):
        print(f"{file}:{line}: is explained, but does not differ")
    print(
        f"{len(everything)} programs: both warn on {len(we.keys() & they.keys())} lines, "
        f"only we on {len(we.keys() - they.keys())}, only Splint on {len(they.keys() - we.keys())}"
    )
    return int(differing != listed)


if __name__ == "__main__":
    sys.exit(main())
