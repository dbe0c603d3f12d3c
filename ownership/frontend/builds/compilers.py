"""What a compiler's name and the folders around it tell. It is never run."""

import os
import re
import shutil
from enum import Enum
from pathlib import Path

from msgspec import Struct

_NAME = re.compile(
    r"(?:(?P<prefix>.+)-)?(?P<tool>gcc|g\+\+|\w*clang(?:\+\+)?|cc|c\+\+|c89|c99)"
    r"(?:-(?:mp-)?(?P<version>\d+(?:\.\d+)*)|-posix|-win32)*(?:\.exe)?"
)
_WRAPPERS = frozenset({"musl", "afl", "c89", "c99", "llvm"})  # prefixes that are no target
_NUMBERS = re.compile(r"\d+(?:\.\d+)*")


class Family(Enum):
    CLANG = "clang"
    GCC = "gcc"
    OTHER = "other"


class Compiler(Struct, frozen=True):
    """The default is the Clang that parses."""

    family: Family = Family.CLANG
    version: tuple[int, ...] = ()  # as much of it as is known
    target: tuple[str, ...] = ()  # the flags that make Clang the same cross compiler
    headers: str = ""  # the folder of its own headers, such as `omp.h`
    is_guess: bool = False  # no build names it

    def dialect(self, cpp: bool) -> str | None:
        """The flag for its default dialect, if that is known not to be the one that we use."""
        if not self.version or self.is_guess:
            return None
        major = self.version[0]
        if self.family is Family.CLANG:
            return "-std=gnu++14" if cpp and major < 16 else None
        changes = {6: "++98", 11: "++14", 16: "++17"} if cpp else {5: "89", 8: "11", 15: "17"}
        dialect = next((each for until, each in changes.items() if major < until), "++20" if cpp else "23")
        return None if dialect.endswith("17") else f"-std=gnu{dialect}"


def identify(program: str, directory: str) -> Compiler:
    """`program` is as a command names it. If it is not there, one of that name on the PATH stands in."""
    name = os.path.basename(program)
    found = shutil.which(os.path.join(directory, program) if "/" in program else program)
    places = [Path(each).resolve() for each in (found, shutil.which(name)) if each]
    written = _NAME.fullmatch(name)
    names = [each for each in (written, *(_NAME.fullmatch(place.name) for place in places[:1])) if each]
    if not names or (names[-1]["prefix"] and names[-1]["tool"] == "cc" and "-" not in names[-1]["prefix"]):
        return Compiler(Family.OTHER)
    prefix = written["prefix"] if written and written["prefix"] not in (None, *_WRAPPERS) else ""
    version = _version(next((each["version"] for each in names if each["version"]), ""))
    roots = [place.parent.parent for place in places]
    target = ("-target", prefix, *_system_of(prefix, roots[:1])) if prefix else ()
    if any("clang" in each["tool"] for each in names):
        folder = _installation(roots, "lib*/clang/*/include", version)
        return Compiler(Family.CLANG, version, target, str(folder or ""))
    triple = prefix or next((each["prefix"] for each in names if each["prefix"] not in (None, *_WRAPPERS)), "*")
    if folder := _installation(roots, f"lib*/gcc*/{triple}/*/include", version):
        return Compiler(Family.GCC, max(version, _version(folder.parent.name), key=len), target, str(folder))
    is_gcc = any(each["tool"].startswith("g") for each in names)
    return Compiler(Family.GCC if is_gcc else Family.OTHER if prefix else Family.CLANG, version, target)


def _installation(roots: list[Path], pattern: str, version: tuple[int, ...]) -> Path | None:
    """The headers of the given major version, or else of the latest, under the first root that has any."""
    for root in roots:
        folders = {folder: _version(folder.parent.name) for folder in sorted(root.glob(pattern))}
        if fitting := [folder for folder, numbers in folders.items() if numbers and version[:1] in ((), numbers[:1])]:
            return max(fitting, key=folders.__getitem__)
    return None


def _system_of(triple: str, roots: list[Path]) -> tuple[str, ...]:
    """Flags for the target's C and C++ libraries, where a toolchain keeps them beside its programs."""
    for root in roots:
        for sysroot in (root / triple / "sysroot", root / triple / "libc", root / "sysroot"):
            if (sysroot / "usr" / "include").is_dir():
                return "--sysroot", str(sysroot), f"--gcc-toolchain={root}"
        if "linux" not in triple and (root / triple / "include").is_dir():
            return "--sysroot", str(root / triple)
    return ()


def _version(text: str) -> tuple[int, ...]:
    numbers = _NUMBERS.match(text)
    return tuple(map(int, numbers[0].split("."))) if numbers else ()
