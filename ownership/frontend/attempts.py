"""The ways to parse a command's file, from the nearest to the build's to the furthest."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ownership.frontend.builds.compilers import Family
from ownership.frontend.builds.database import CompileCommand
from ownership.frontend.languages import extension_of, language_of
from ownership.frontend.preprocessing.masks import masks_between
from ownership.frontend.preprocessing.overlays import Overlay
from ownership.frontend.preprocessing.predefined import Flags, accepted, of_clang, of_compiler
from ownership.frontend.preprocessing.regions import Doubt

_OWN_FLAGS = (
    "-Wno-everything",  # also what Clang makes an error by default and GCC does not, such as implicit declarations
    "-fno-spell-checking",
    "-ferror-limit=200",
    "-fbracket-depth=1024",
    "-U_FORTIFY_SOURCE",  # it would hide library calls behind wrappers
    "-D_FORTIFY_SOURCE=0",
)
_SEARCH = ("-I", "-isystem", "-iquote", "-idirafter")
# Their pragmas are passed over, so a parallel region is read as one thread runs it.
_PRAGMA_MACROS = {
    "-fopenmp": "-D_OPENMP=201511",
    "-fno-openmp": "-U_OPENMP",
    "-fopenacc": "-D_OPENACC=201711",
    "-fno-openacc": "-U_OPENACC",
}
_OF_PROCESSOR = (
    r"__(S?SSE|AVX|AMX|FMA|BMI|AES|SHA|PCLMUL|POPCNT|LZCNT|F16C|ARM_|thumb|ALTIVEC|VSX|POWER\d|riscv_|mips_|AVR_)\w*"
)
_OF_PLATFORM = (
    r"(?i:__(cplusplus|stdc|cpp_|has_|attribute|declspec|builtin|inline|restrict|asm|typeof|extension|func|va_|file|line"
    r"|.*(bsd|linux|unix|win|mingw|apple|mach|android|sun|svr4|hpux|haiku|beos|dragonfly|emscripten|wasi|qnx|os2|hurd"
    r"|glibc|uclibc|x86|i[3-6]86|amd64|arm|aarch64|powerpc|ppc|mips|sparc|s390|riscv|ia64|alpha|lp64|endian|byte_order"
    r"|sizeof_|_max_|char_|optimize|sanitize|kernel|assembler|objc|analyzer|coverity|pic_))\w*)"
)
_OF_VENDOR = rf"(?!({_OF_PLATFORM}|{_OF_PROCESSOR})\Z)__\w+|__(ARMCC|CC_ARM|ICCARM|SUNPRO)\w*"
_ONLY_GCC = r"__(GCC_IEC_559|FLT(32|64|128)|DEC(32|64|128|IMAL_BID)|SIZEOF_FLOAT80|FLOAT_WORD_ORDER|HAVE_SPECUL)\w*"


class Attempt(NamedTuple):
    language: str
    given: Flags
    overlay: Overlay

    def flags(self, language: str | None = None) -> list[str]:
        return [*self.given, *self.overlay.flags, "-x", language or self.language, *_OWN_FLAGS]

    def unmasked(self) -> "Attempt":
        """With Clang's own macros in the program's files too."""
        return self._replace(overlay=self.overlay._replace(masks=()))


class Attempts:
    """Whatever the flags of an attempt, the program's own files see the macros that the build's flags predefine."""

    def __init__(self, command: CompileCommand, on_host: bool = False) -> None:
        """`on_host` is for a cross compiler whose headers are not here, or whose target Clang cannot compile for."""
        self._command, compiler = command, command.compiler
        self._language = language = language_of(command.file, command.flags) or "c"
        self.given_macros = {
            re.split("[=(]", name)[0] for flag, name in pairwise(command.flags) if flag in ("-D", "-U")
        }
        self._wanted = _spelled((*compiler.target, *command.flags), command, language)
        self._build = accepted(self._wanted, language)
        flags = accepted(_spelled(command.flags, command, language), language) if on_host else self._build
        # Under `-O`, system headers hide their functions behind macros, which no spec would match.
        self._flags = tuple(flag for flag in flags if not flag.startswith("-O"))
        # Where nothing says which dialect is meant, the first that parses is taken to be it.
        self.is_dialect_known = not compiler.is_guess or any(map(_is_dialect, self._build))

    @property
    def first(self) -> Attempt:
        return self._attempt(self._flags, self._build)

    def __iter__(self) -> Iterator[Attempt]:
        yield self.first
        rest = tuple(flag for flag in self._flags if not _is_dialect(flag))
        usual, *others = ("gnu++17", "gnu++20", "gnu++14") if self._language == "c++" else ("gnu17", "gnu2x")
        for dialect in (f"-std={each}" for each in (others if rest == self._flags else (usual, *others))):
            if dialect not in self._flags:
                yield self._attempt((*rest, dialect), self._build if self.is_dialect_known else (*self._build, dialect))

    def doubts(self) -> Iterator[Doubt]:
        compiler = self._command.compiler
        refused = [flag for flag in self._wanted if flag not in self._build]
        if compiler.family is Family.OTHER or any(flag.startswith("--target=") for flag in refused):
            yield _doubt(_OF_VENDOR, "the build's compiler")
        if compiler.family is Family.GCC:
            yield _doubt(_ONLY_GCC if compiler.version else f"{_ONLY_GCC}|__GNU[CG]__", "the build's GCC")
        if extension := extension_of(self._command.file, self._command.flags):
            yield _doubt(r"__(OBJC|CUDA|NVCC|HIP)\w*", extension.name)
        for flag in refused:
            if flag.startswith(("-march=", "-mcpu=", "-mfpu=", "-mmcu=")):
                yield _doubt(_OF_PROCESSOR, flag)
            elif flag.startswith("-m"):
                yield _doubt(f"__{re.sub(r'[^A-Z0-9]', '_', flag[2:].upper())}__", flag)
            elif _is_dialect(flag):
                yield _doubt(r"__(cplusplus|cpp_\w+|STDC_VERSION__)", flag)

    def _attempt(self, flags: Flags, build: Flags) -> Attempt:
        command, language = self._command, self._language
        theirs = of_compiler(command.compiler, build, language)
        masks = masks_between(theirs, of_clang(flags, language), self.given_macros)
        search = tuple(word for pair in pairwise(flags) if pair[0] in _SEARCH for word in pair)
        headers = "" if "-nostdinc" in flags else command.compiler.headers
        modules = command.modules if language == "c++" else None
        return Attempt(language, flags, Overlay(masks, headers, modules, search, earlier=command.earlier))


def _spelled(flags: Flags, command: CompileCommand, language: str) -> Flags:
    """The flags as Clang is to be given them, with what the compiler and the modules add."""
    cpp, spelled = language == "c++", []
    for before, flag in pairwise(("", *flags)):
        if "-include" in (before, flag):  # the driver would prefer a precompiled header that another compiler made
            spelled += ["-Xclang", flag]
        elif before == "-target":
            spelled[-1] = f"--target={flag}"
        elif flag == "-Ofast":
            spelled += ["-O3", "-ffast-math"]
        elif flag.startswith("-std=") and ("++" in flag) != cpp:
            continue
        elif not flag.endswith("permissive"):
            spelled.append(_PRAGMA_MACROS.get(flag.partition("=")[0], flag))
    if not any(map(_is_dialect, spelled)):
        spelled += filter(None, ["-std=gnu++20" if command.modules else command.compiler.dialect(cpp)])
    folders = (pair for module in command.modules for pair in pairwise(module.flags) if pair[0] in _SEARCH)
    return (*spelled, *(word for pair in dict.fromkeys(folders) if pair[1] not in flags for word in pair))


def _is_dialect(flag: str) -> bool:
    return flag.startswith(("-std=", "-ansi"))


def _doubt(names: str, cause: str) -> Doubt:
    return Doubt(re.compile(names), f"it depends on a macro that {cause} may define; settle that with -D or -U")
