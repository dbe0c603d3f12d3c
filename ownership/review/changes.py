"""What has changed since a revision, by Git, and which warnings that touches."""

import codecs
import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ownership.driver.errors import Error
from ownership.findings.code import Code
from ownership.findings.selection import places
from ownership.findings.warning import Warning
from ownership.frontend.languages import is_header, language_of
from ownership.ir.types import Location
from ownership.review.files import cause

_HUNK = re.compile(rb"@@ -\d+(?:,(\d+))? \+(\d+)(?:,(\d+))? @@")
_INDEX = re.compile(rb"index ([0-9a-f]+)\.\.")
_MEMBER = re.compile(r"(?:\.|->)(\w+)(?:\[\])*'")
# Each overrides a setting of the user's that would change the form of the output.
_DIFF = (
    *("-c", "diff.relative=false", "diff", "--unified=0", "--inter-hunk-context=0", "--no-color", "--no-ext-diff"),
    *("--no-textconv", "--text", "--find-renames", "--submodule=diff", "--ignore-cr-at-eol"),
    *("--src-prefix=a/", "--dst-prefix=b/", "--full-index"),
)


class Hunk(NamedTuple):
    added: range  # if empty, it starts at the line after the gap
    removes: bool

    def is_within(self, lines: range) -> bool:
        return self.added.start < lines.stop and self.added.stop > lines.start


class Changes:
    """Between the working tree and the commit at which it parted from a revision."""

    def __init__(self, revision: str, place: Path) -> None:
        """The repository is the one that holds a file or a folder."""
        folder = next(each for each in (place, *place.parents) if each.is_dir())
        self.root = Path(os.fsdecode(_git(folder, "rev-parse", "--show-toplevel").removesuffix(b"\n")))
        self._hunks: dict[str, list[Hunk]] = defaultdict(list)
        self._removed_words: set[str] = set()
        self._blobs: dict[str, str] = {}  # what each changed file was, if it existed
        self._read(_git(self.root, *_DIFF, _base(revision, self.root), "--"))
        untracked = _git(self.root, "ls-files", "--others", "--exclude-standard", "-z").split(b"\0")
        self._untracked = {self._file(name) for name in untracked if name}

    def has(self, file: str) -> bool:
        """A folder is untracked as a whole if it is a repository of its own."""
        return file in self._hunks or any(str(each) in self._untracked for each in (Path(file), *Path(file).parents))

    @cached_property
    def earlier(self) -> dict[str, bytes]:
        """The texts that the changed C and C++ files had, under their present names."""
        blobs = {file: blob for file, blob in self._blobs.items() if language_of(file) or is_header(file)}
        return {
            file: text
            for file, blob in blobs.items()
            if (text := _git(self.root, "cat-file", "blob", blob, may_fail=True))
        }

    def removing_near(self, words: Iterable[str]) -> list[str]:
        """The files that have lost a line, and that had one of these words."""
        wanted = re.compile(rf"\b(?:{'|'.join(map(re.escape, words))})\b".encode())
        removing = (file for file in self.earlier if any(hunk.removes for hunk in self._hunks[file]))
        return [file for file in removing if wanted.search(self.earlier[file])]

    def touch(self, warning: Warning, code: Code) -> bool:
        """A dropped release leaves no line to point at, so a removal counts anywhere that the release could be."""
        own = places(warning)
        bodies = (each.at for each in warning.evidence.signatures if each.at)
        return (
            any(map(self._is_added, own))
            or any(hunk.removes for at in (warning.at, *own, *bodies) for hunk in self._in_function(at, code))
            or self._adds_between(own, warning.at, code)
            or not self._removed_words.isdisjoint(_MEMBER.findall(warning.message))
        )

    def _is_added(self, at: Location) -> bool:
        if at.file in self._hunks:
            return any(at.line in hunk.added for hunk in self._hunks[at.file])
        return self.has(at.file)

    def _in_function(self, at: Location, code: Code) -> Iterator[Hunk]:
        if at.file in self._hunks and (function := code.around(at)):
            yield from (hunk for hunk in self._hunks[at.file] if hunk.is_within(code.lines(function)))

    def _adds_between(self, own: list[Location], at: Location, code: Code) -> bool:
        if not (hunks := list(self._in_function(at, code))):
            return False
        lines = [each.line for each in own if code.around(each) == code.around(at)]
        return any(hunk.is_within(range(min(lines), max(lines) + 1)) for hunk in hunks)

    def _read(self, diff: bytes) -> None:
        file, blob, in_header = "", "", False
        for line in diff.split(b"\n"):
            if line.startswith(b"diff --git "):
                blob, in_header = "", True
            elif in_header and (index := _INDEX.match(line)):
                blob = index[1].decode()
            elif in_header and line.startswith((b"--- ", b"+++ ")) and line[4:] != b"/dev/null":
                file = self._file(_unquoted(line[4:])[2:])
            elif hunk := _HUNK.match(line):
                start, count, in_header = int(hunk[2]), int(hunk[3] or 1), False
                start += count == 0
                self._blobs |= {file: blob} if blob.strip("0") else {}
                self._hunks[file].append(Hunk(range(start, start + count), removes=hunk[1] != b"0"))
            elif not in_header and line.startswith(b"-") and language_of(file):
                self._removed_words.update(re.findall(r"\w+", line.decode(errors="replace")))

    def _file(self, name: bytes) -> str:
        return os.path.realpath(self.root / os.fsdecode(name))


def _unquoted(name: bytes) -> bytes:
    """Git puts a tab after a name with a space, and writes an unusual one as a C string."""
    name = name.removesuffix(b"\t")
    return codecs.decode(name[1:-1], "unicode_escape").encode("latin-1") if name.startswith(b'"') else name


def _base(revision: str, root: Path) -> str:
    """Only a hash that Git itself printed is passed on, so a revision is never taken for an option."""
    commit = _asked(root, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}")
    if not commit and revision == "HEAD":  # nothing is committed yet
        return _asked(root, "hash-object", "-t", "tree", os.devnull)
    if not re.fullmatch("[0-9a-f]+", commit):
        raise Error(f"--diff: '{revision}' is not a commit of {root}; a shallow clone may need 'git fetch' first")
    return _asked(root, "merge-base", commit, "HEAD") or commit


def _asked(root: Path, *arguments: str) -> str:
    """Git's answer, or nothing if it has none."""
    return _git(root, *arguments, may_fail=True).decode(errors="replace").strip()


def _git(folder: Path, *arguments: str, may_fail: bool = False) -> bytes:
    environment = {name: value for name, value in os.environ.items() if name != "GIT_DIFF_OPTS"}
    if "GIT_WORK_TREE" not in environment:  # as in a hook; Git would take `folder` for the top of the tree
        environment.pop("GIT_DIR", None)
    try:
        done = subprocess.run(["git", "-C", folder, *arguments], capture_output=True, env=environment)
    except OSError as error:
        raise Error(f"--diff cannot run git: {cause(error)}") from None
    if done.returncode and not may_fail:
        raise Error(f"--diff: git says: {done.stderr.decode(errors='replace').strip().removeprefix('fatal: ')}")
    return b"" if done.returncode else done.stdout
