"""What really happens: a batch is run under AddressSanitizer on every input. See `runtime.c`."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from ownership import Kind

HERE = Path(__file__).resolve().parent
SANITIZED = [
    "-fsanitize=address",
    "-fsanitize-recover=address",
    "-fno-builtin",
    "-finstrument-functions",
    "-finstrument-functions-exclude-file-list=/c++/",
]
OPTIONS = {
    "ASAN_OPTIONS": "halt_on_error=0:suppress_equal_pcs=0:handle_segv=0:detect_stack_use_after_return=0:detect_leaks=1"
    ":symbolize=0:malloc_context_size=2:fast_unwind_on_fatal=1:print_legend=0:print_summary=0",
    "LSAN_OPTIONS": "use_stacks=0:use_registers=0:report_objects=1",
}
KINDS = {
    "double-free": Kind.DOUBLE_FREE,
    "heap-use-after-free": Kind.USE_AFTER_FREE,
    "null-dereference": Kind.NULL_DEREFERENCE,
}
DECLARATION = re.compile(r"static .*\{$| +(int|struct|box_\d+|std)\b")
"""The head of a helper, or a line that declares local variables."""
HOLDERS = re.compile(r"\b(?:p|q|s|t|v|local)\b")
"""The generator's names for the local variables that may keep a block alive."""
RETURNED_POINTER = re.compile(r"^ +return (\D.*);$")


class Fault(NamedTuple):
    kind: Kind
    stack: tuple[int, ...]  # the lines of the access or the release; for a leak, those of the allocation


class Run(NamedTuple):
    inputs: str
    passed: frozenset[int]
    faults: tuple[Fault, ...]


def is_statement(line):
    """Whether a run records that it passed this line."""
    return line.startswith((" ", "}"))


def run_all(batch, folder):
    """For each program, its runs that differ. Lines are numbered as in the program's listing."""
    source, runtime, binary = folder / f"traced{batch.suffix}", folder / "runtime.o", folder / "traced"
    source.write_text(_traced(batch))
    _call(["gcc", "-O1", "-fno-omit-frame-pointer", "-c", HERE / "runtime.c", "-o", runtime])
    compiler = "g++" if batch.suffix == ".cpp" else "gcc"
    _call([compiler, "-O0", "-w", *SANITIZED, "-include", HERE / "runtime.h", source, runtime, "-o", binary])
    *pieces, _ = re.split(r"^@end (\d+)$", _call([binary]), flags=re.MULTILINE)
    runs = []
    for program, output, status in zip(batch.programs, pieces[::2], pieces[1::2], strict=True):
        if int(status) or "@fault wild-access" in output:
            raise RuntimeError(f"seed {program.seed} went astray, with status {status}:\n{output[-2000:]}")
        runs.append([_read(record, batch, program) for record in output.split("@run ")[1:]])
    return runs


def _traced(batch):
    """The batch, with each line keeping its number, and then the table of its entries."""
    lines = list(map(_traced_line, batch.lines))
    rows = []
    for program in batch.programs:
        call = f"{program.entry}({', '.join(program.inputs)})"
        lines.append(f"static int enter_{program.seed}(int a, int b, int c) {{ GUARDED({call}) }}")
        rows.append(f"{{enter_{program.seed}, {len(program.inputs)}}}")
    return "\n".join([*lines, f"const struct program programs[] = {{{', '.join(rows)}, {{0, 0}}}};", ""])


def _traced_line(line):
    """To the checker, returning a freed pointer is a use of it. So a pointer is touched as it is returned."""
    touched = "".join(f"TOUCH({pointer}) " for pointer in RETURNED_POINTER.findall(line))
    declared = "".join(f" DECLARE({name})" for name in HOLDERS.findall(line)) if DECLARATION.match(line) else ""
    return f"{'STEP ' * is_statement(line)}{touched}{line}{declared}"


def _read(record, batch, program):
    def own(numbers):
        return tuple(batch.home(int(number))[1] for number in numbers.split())

    *values, failed = map(int, record.partition("\n")[0].split())
    inputs = [f"{name}={value}" for name, value in zip(program.inputs, values, strict=False)]
    inputs += [f"allocation {index + 1} fails" for index in range(failed.bit_length()) if failed >> index & 1]
    faults = [Fault(KINDS[name], own(stack)) for name, stack in re.findall(r"^@fault (\S*)(.*)", record, re.M)]
    leaked = set(re.findall(r"^0x0*(\w+) \(\d+ bytes\)", record, re.M))
    blocks = re.findall(r"^@block (\w+)(.*)", record, re.M)
    faults += [Fault(Kind.LEAK, own(stack)) for address, stack in blocks if address in leaked]
    passed = frozenset(own(re.findall(r"^@passed(.*)", record, re.M)[0]))
    return Run(", ".join(inputs), passed, tuple(dict.fromkeys(faults)))


def _call(command):
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=os.environ | OPTIONS)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr[-4000:]}")
    return done.stdout
