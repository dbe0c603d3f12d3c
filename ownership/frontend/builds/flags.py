"""Reduce a compiler's command line to the flags that change what the source means.

Everything else is dropped: warnings, outputs, dependency files, plug-ins, and what only GCC knows.
"""

import os
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from ownership import used
from ownership.frontend.builds.errors import InputError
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
    "-triple": "-target",
    "-qopenmp": "-fopenmp",
    "-fiopenmp": "-fopenmp",
    "-fplan9-extensions": "-fms-extensions",  # the nearest that Clang has
}
_DROPPED_WITH_VALUE = frozenset(
    {"-o", "-MF", "-MT", "-MQ", "-MJ", "-include-pch", "-Xlinker", "-Xassembler", "-mllvm", "-arch", "--param"}
    | {"-load", "-plugin", "-add-plugin", "-main-file-name", "-target-abi", "-target-linker-version"}
)
_KEPT = re.compile(
    r"-std=.+|-stdlib=.+|-nostdinc\+\+|-ansi|-pthread|-nostdinc|-nostdlibinc|-undef|-trigraphs|--gcc-(toolchain|install-dir)=.+"
    r"|--(no-)?system-header-prefix=.+"
    r"|-m(?!llvm|odule|ulti|link)[\w.+,=-]+|-O(\d*|[sgz]|fast)|-Xclang=-f[\w=+-]+"
    r"|-f(template-depth|constexpr-depth|constexpr-steps)[=-]\d+|-f(no-)?sanitize=[a-z,-]+"
    r"|-f(no-)?((un)?signed-char|short-(enums|wchar)|ms-extensions|gnu89-inline|freestanding|blocks|declspec"
    r"|dollars-in-identifiers|asm|gnu-keywords|pack-struct(=\d+)?|exceptions|rtti|gnuc-version=.+"
    r"|char8_t|coroutines|operator-names|sized-deallocation|access-control|pic|PIC|pie|PIE|fast-math"
    r"|finite-math-only|math-errno|inline|stack-protector(-all|-strong)?|aligned-new|threadsafe-statics"
    r"|ms-compatibility|experimental-library|enable-matrix|fixed-point|openmp(=\w+)?|openacc|permissive)"
)
# Of the options for Clang's front end, these load code, write files, or need what the build has made.
_NOT_FOR_US = re.compile(r"plugin|module|pch|trace|profil|coverage|dump|fixit|syntax|diagnostic|sanitize|openmp|cas")
_LANGUAGE = re.compile(r"none|c|cu|cuda|hip|cl|(c\+\+|c-|cpp-|objective-|objc|assembler|f77|f95).*|ada|go|d|ir")
_OF_NO_CONSEQUENCE = re.compile(r"-[WglLM].*|-(c|w|pipe|pedantic.*|shared|static|rdynamic)|[^-].*")
_QUOTING, _WORD = re.compile(r"[\"'\\]"), re.compile(r"[^ \t\r\n]+")
_APOSTROPHE = re.compile(r"(?<=\w)'(?=\w)")
_TWO_APOSTROPHES = re.compile(r"\w'\w[^']*\s[^']*\w'\w")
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
    """Most tools quote as a shell does, but some rely on the database's format, in which `'` means nothing."""
    if not _QUOTING.search(command):  # `shlex` is slow
        return _WORD.findall(command)
    shell = [] if _TWO_APOSTROPHES.search(command) else [command]
    for reading in (*shell, _APOSTROPHE.sub("\0", command), command.replace("'", "\0")):
        with suppress(ValueError):
            return [word.replace("\0", "'") for word in shlex.split(reading)]
    raise InputError(f"{source} cannot be split into arguments: no closing quotation")


def compiler_in(arguments: Sequence[str]) -> str:
    """The compiler of a whole command, which may start with a launcher."""
    programs = (word for word in arguments if "=" not in word)
    return next((program for program in programs if Path(program).stem not in _LAUNCHERS), "")


def output_in(arguments: Sequence[str]) -> str:
    return next((value for flag, value in pairwise(arguments) if flag == "-o"), "")


def clean(arguments: Sequence[str], directory: str, real: RealPath = os.path.realpath) -> tuple[str, ...]:
    """The flags that matter, each value as an argument of its own, and with folders made absolute."""
    return _sort(arguments, directory, real)[0]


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
        elif word.startswith("-Xclang=") and _NOT_FOR_US.search(word):
            others.append(word)
        elif _KEPT.fullmatch(word):
            flags.append(word)
        elif word == "-target-cpu":
            flags.append(f"-march={next(words, '')}")
        elif word == "-target-feature":
            feature = next(words, "")
            flags.append(f"-m{'no-' * feature.startswith('-')}{feature[1:]}")
        elif word.startswith("-x") and word[2:] and not _LANGUAGE.fullmatch(word[2:]):  # Intel's name for `-march`
            flags.append(f"-march={word[2:].lower().replace('host', 'native')}")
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
    for before, word in pairwise(("", *arguments)):
        if word.startswith("-Xclang="):
            before, word = word.split("=", 1)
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
        elif before == "-Xcompiler":
            yield from word.split(",")
        elif before == "-Xclang" and word.startswith("-f") and not _KEPT.fullmatch(word):
            yield f"-Xclang={word}"
        elif word not in ("-Xclang", "-Xpreprocessor", "-Xcompiler"):
            yield word
