"""Reduce a compiler's command line to the flags that change what the source means.

Everything else is dropped: warnings, optimisation, outputs, dependency files, plug-ins, and what only GCC knows.
"""

import os
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from ownership import used
from ownership.frontend.errors import InputError
from ownership.text import decode

RealPath = Callable[[str], str]

_LAUNCHERS = frozenset({"ccache", "sccache", "distcc", "icecc", "buildcache", "gomacc", "env", "time", "nice"})
_PATH_FLAGS = ("-isystem", "-iquote", "-idirafter", "-isysroot", "-iframework", "--sysroot", "-I", "-F")
_VALUE_FLAGS = ("-include", "-imacros", "-iprefix", "-iwithprefixbefore", "-iwithprefix", "-target", "-D", "-U", "-x")
_SYNONYMS = {
    "--include": "-include",
    "--imacros": "-imacros",
    "--include-directory": "-I",
    "--define-macro": "-D",
    "--undefine-macro": "-U",
    "--target": "-target",
    "--sysroot": "--sysroot",
    "-fplan9-extensions": "-fms-extensions",  # the nearest that Clang has
}
_DROPPED_WITH_VALUE = frozenset(
    {"-o", "-MF", "-MT", "-MQ", "-MJ", "-include-pch", "-Xlinker", "-Xassembler", "-mllvm", "-arch", "--param"}
)
_KEPT = re.compile(
    r"-std=.+|-stdlib=.+|-nostdinc\+\+|-ansi|-pthread|-nostdinc|-nostdlibinc|-undef|-trigraphs|--gcc-(toolchain|install-dir)=.+"
    r"|-m(arch=.+|cpu=.+|fpu=.+|float-abi=.+|(?!no-|llvm)[a-z0-9.]+|no-(sse|avx|mmx)[a-z0-9.]*)"
    r"|-f(no-)?((un)?signed-char|short-(enums|wchar)|ms-extensions|gnu89-inline|freestanding|blocks|declspec"
    r"|dollars-in-identifiers|asm|gnu-keywords|pack-struct(=\d+)?|exceptions|rtti|gnuc-version=.+"
    r"|char8_t|coroutines|operator-names|sized-deallocation|access-control|pic|PIC|pie|PIE|fast-math)"
)
_OF_NO_CONSEQUENCE = re.compile(r"-[WglLM].*|-(c|w|pipe|pedantic.*|shared|static|rdynamic)|[^-].*")
_QUOTING, _WORD = re.compile(r"[\"'\\]"), re.compile(r"[^ \t\r\n]+")
_DEEPEST_RESPONSE_FILE = 16


def read_text(path: Path) -> str:
    """A build file's text, in whichever encoding its tool wrote it."""
    used.add([path])
    try:
        text = decode(path.read_bytes(), keep_bytes=True)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"cannot read {path}: {error}") from None
    return os.fsdecode(text.encode(errors="surrogateescape"))  # its paths must keep their bytes, whatever the locale


def split(command: str, source: str) -> list[str]:
    if not _QUOTING.search(command):  # `shlex` is slow
        return _WORD.findall(command)
    try:
        return shlex.split(command)
    except ValueError as error:
        raise InputError(f"{source} cannot be split into arguments: {str(error).lower()}") from None


def from_command_line(arguments: Sequence[str], directory: str, real: RealPath = os.path.realpath) -> tuple[str, ...]:
    """The flags of a whole command, which starts with the compiler or with a launcher."""
    programs = (Path(word).stem for word in arguments if "=" not in word)
    compiler = next((program for program in programs if program not in _LAUNCHERS), "")
    return _sort(["-x", "c++", *arguments] if "++" in compiler else arguments, directory, real)[0]


def clean(arguments: Sequence[str], directory: str) -> tuple[str, ...]:
    """The flags that matter, each value as an argument of its own, and with folders made absolute."""
    return _sort(arguments, directory)[0]


def ignored(arguments: Sequence[str], directory: str) -> list[str]:
    """The flags that `clean` drops, though someone who typed them might expect an effect."""
    return [word for word in _sort(arguments, directory)[1] if word and not _OF_NO_CONSEQUENCE.fullmatch(word)]


def operands(arguments: Sequence[str], directory: str) -> list[str]:
    """The words that are neither flags nor their values."""
    return [word for word in _sort(arguments, directory)[1] if not word.startswith("-")]


def _sort(
    arguments: Sequence[str], directory: str, real: RealPath = os.path.realpath
) -> tuple[tuple[str, ...], list[str]]:
    """The flags that are kept, and the words that are not known."""
    flags: list[str] = []
    others: list[str] = []
    words = _expand(arguments, directory, 0)
    for word in words:
        if word in _DROPPED_WITH_VALUE:
            next(words, None)
        elif _KEPT.fullmatch(word):
            flags.append(word)
        elif word == "--std":
            flags.append(f"-std={next(words, '')}")
        elif flag := next((flag for flag in _PATH_FLAGS + _VALUE_FLAGS if word.startswith(flag)), None):
            value = word.removeprefix(flag) or next(words, "")
            if flag in _PATH_FLAGS and not value.startswith(("=", "$SYSROOT")):
                value = value and real(os.path.join(directory, value))
            elif flag in ("-include", "-imacros") and os.access(Path(directory, value), os.F_OK):
                value = real(os.path.join(directory, value))
            if value and not value.startswith("_FORTIFY_SOURCE"):
                flags += [flag, value]
        else:
            others.append(word)
    return tuple(flags), others


def _expand(arguments: Iterable[str], directory: str, depth: int) -> Iterator[str]:
    """Read response files, unwrap what is passed through to the preprocessor, and use the short spellings."""
    for word in arguments:
        name, _, value = word.partition("=")
        if word.startswith("@"):
            path = Path(directory, word[1:])
            if depth == _DEEPEST_RESPONSE_FILE:
                raise InputError(f"the response file {path} includes itself")
            # CMake only writes its maps of C++ modules during the build.
            if path.suffix != ".modmap":
                yield from _expand(split(read_text(path), str(path)), directory, depth + 1)
        elif word.startswith("-Wp,"):
            yield from word.split(",")[1:]
        elif name in _SYNONYMS:
            yield from filter(None, (_SYNONYMS[name], value))
        elif word.startswith("--std="):
            yield word[1:]
        elif word not in ("-Xclang", "-Xpreprocessor"):
            yield word
