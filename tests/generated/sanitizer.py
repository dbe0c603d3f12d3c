"""What really happens: programs are run under AddressSanitizer on every input, many to a binary."""

import functools
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from generator.program import INPUT_BITS

from ownership import Kind

RUNTIME = Path(__file__).resolve().parent / "runtime"
COMPILER = ["gcc", "-fsanitize=address", "-O0", "-w"]

# A program has returned before leaks are sought, so a pointer on the stack or in a register is stale.
OPTIONS = {
    "ASAN_OPTIONS": "detect_leaks=1:new_delete_type_mismatch=0:symbolize=0:malloc_context_size=2:print_legend=0",
    "LSAN_OPTIONS": "use_stacks=0:use_registers=0",
}
SIGNS = {"attempting double-free": Kind.DOUBLE_FREE, "detected memory leaks": Kind.LEAK}


class Run(NamedTuple):
    status: int
    report: str

    @property
    def shown(self):
        """A leak, a double free, or None. Any other error, such as a use after free, ends a run with nothing shown."""
        return next((kind for sign, kind in SIGNS.items() if sign in self.report), None)


@functools.cache
def why_unusable():
    """Empty if the sanitizer can be built with, and tells a leak from none here."""
    sources = [
        "int clean(unsigned bits) { return 0; }",
        "int leaky(unsigned bits) { void *volatile p = __builtin_malloc(1); return 0; }",
    ]
    with tempfile.TemporaryDirectory() as folder:
        try:
            clean, leaky = _execute(Path(folder) / "probe.cpp", sources, ["clean", "leaky"])
        except (OSError, RuntimeError) as error:
            return str(error)
    return "" if clean.status == 0 and leaky.shown is Kind.LEAK else f"LeakSanitizer does not work: {clean.report}"


def run_all(programs, folder):
    """One `Run` for each. The programs share a translation unit, in which macros keep their names apart."""
    sources = []
    for index, program in enumerate(programs):
        sources += [f"#undef {name}\n#define {name} {name}_{index}" for name in program.names]
        sources.append(program.text)
    entries = [f"run_{index}" for index in range(len(programs))]
    return _execute(folder / f"batch{programs[0].suffix}", sources, entries)


def _execute(source, parts, entries):
    linkage = 'extern "C" ' if source.suffix == ".cpp" else ""
    table = f"{linkage}int (*const programs[])(unsigned) = {{ {', '.join(entries)}, 0 }};\n"
    source.write_text("\n".join([*parts, table]))
    binary, runtime = source.with_suffix(""), sorted(RUNTIME.glob("*.c"))
    _call([*COMPILER, f"-I{RUNTIME}", f"-DINPUTS={1 << INPUT_BITS}", source, *runtime, "-lstdc++", "-o", binary])
    *pieces, _ = re.split(r"^@@ status (\d+)$", _call([binary]), flags=re.MULTILINE)
    return [Run(int(status), report.strip()) for report, status in zip(pieces[::2], pieces[1::2], strict=True)]


def _call(command):
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=os.environ | OPTIONS)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr[-4000:]}")
    return done.stderr
