"""Check generated programs of extreme shapes under caps on memory and time, and print a Markdown table.

    python benchmarks/extremes.py [--scale FACTOR] [--keep FOLDER] [NAME...]

A program that must be analysed has one leak and one use after free. One that is past a limit must be refused by name.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

MOST_BYTES, MOST_SECONDS = 6 << 30, 300
HEAD = "#include <stdlib.h>\nvoid note(int);\n"
FOUND = "leak, use-after-free"


class Case(NamedTuple):
    source: Callable[[int], str]
    size: int
    expected: str = FOUND  # the kinds of the warnings, or words of the refusal


def branching(before: str, branch: str, after: str) -> Callable[[int], str]:
    """The two defects are in branches far from either end."""

    def source(size: int) -> str:
        arms = {size // 3: "return 1;", 2 * size // 3: "free(p); return *p;"}
        body = "".join(branch.format(n=n, arm=arms.get(n, f"sum += {n}; *p = sum;")) for n in range(size))
        start = "int f(int x, const int *v) {\nint sum = 0, *p = malloc(sizeof *p);\nif (!p) return 0;\n"
        return f"{HEAD}{start}{before}{body}{after}free(p);\nreturn sum;\n}}\n"

    return source


def calls(size: int) -> str:
    """An allocation comes up the whole of one chain, and a release goes down another."""
    ends = "int *make0(void) { return calloc(1, sizeof(int)); }\nvoid drop0(int *p) { free(p); }\n"
    links = "".join(
        f"int *make{n}(void) {{ return make{n - 1}(); }}\nvoid drop{n}(int *p) {{ drop{n - 1}(p); }}\n"
        for n in range(1, size)
    )
    start = f"int *p = make{size - 1}();\nif (!p) return 0;\n"
    return f"{HEAD}{ends}{links}int f(int x) {{\n{start}if (x) return 1;\ndrop{size - 1}(p);\nreturn *p;\n}}\n"


def container_calls(size: int) -> str:
    """The same through the routines of a container, whose spec must be drafted."""
    stack = """
        struct stack { void **items; int size; };
        struct stack *stack_new(void) {
            struct stack *s = malloc(sizeof *s);
            if (!s) abort();
            s->items = malloc(9 * sizeof *s->items);
            s->size = 0;
            return s;
        }
        void stack_free(struct stack *s) { free(s->items); free(s); }
        void push0(struct stack *s, void *e) { s->items[s->size++] = e; }
        void *pop0(struct stack *s) { return s->items[--s->size]; }
    """
    links = "".join(
        f"void push{n}(struct stack *s, void *e) {{ push{n - 1}(s, e); }}\n"
        f"void *pop{n}(struct stack *s) {{ return pop{n - 1}(s); }}\n"
        for n in range(1, size)
    )
    start = f"struct stack *s = stack_new();\npush{size - 1}(s, calloc(1, sizeof(int)));\nint *p = pop{size - 1}(s);\n"
    return f"{HEAD}{stack}{links}int f(int x) {{\n{start}stack_free(s);\nif (x) return 1;\nfree(p);\nreturn *p;\n}}\n"


def repeated(before: str, part: str, after: str, closing: str = "") -> Callable[[int], str]:
    return lambda size: f"{HEAD}{before}{part * size}{closing * size}{after}\n"


def doubling_macros(size: int) -> str:
    """A few lines that Clang would expand for ever."""
    macros = "".join(f"#define M{n + 1} M{n} M{n}\n" for n in range(size))
    return f"{HEAD}#define M0 note(0);\n{macros}void f(void) {{ M{size} }}\n"


CASES = {
    "ifs": Case(branching("", "if (v[{n}]) {{ {arm} }}\n", ""), 5000),
    "ifs-on-one-value": Case(branching("", "if (x == {n}) {{ {arm} }}\n", ""), 5000),
    "else-ifs": Case(branching("", "if (x == {n}) {{ {arm} }} else\n", "note(x);\n"), 5000),
    "switch": Case(branching("switch (x) {\n", "case {n}: {arm} break;\n", "}\n"), 5000),
    "switch-in-a-loop": Case(branching("while (x--) switch (v[x]) {\n", "case {n}: {arm} break;\n", "}\n"), 5000),
    "calls": Case(calls, 10_000),
    "container-calls": Case(container_calls, 10_000),
    "too-long-a-file": Case(repeated("", "// a line\n", ""), 8_000_000, "larger than"),
    "too-many-brackets": Case(repeated("void f(void) ", "{", "", "}"), 100_000, "bracket nesting"),
    "too-long-a-sum": Case(repeated("int f(int x) { return x", " + x", "; }"), 100_000, "nested more than"),
    "too-many-else-ifs": Case(
        repeated("void f(int x) {", "if (x--) note(0); else\n", "; }"), 30_000, "nested more than"
    ),
    "too-many-branches": Case(repeated("void f(int x) {", "if (x--) note(0);\n", "}"), 20_000, "basic blocks"),
    "too-many-statements": Case(repeated("void f(void) {", "note(0);\n", "}"), 1_000_000, "statements and"),
    "doubling-macros": Case(doubling_macros, 40, "the process that was parsing it"),
}


def _cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))


def checked(file: Path) -> tuple[str, float, float]:
    """The outcome, the processor time, and the peak memory of the largest process in megabytes."""
    options = ("--no-config", "--no-cache", "--keep-runs", "0", "--format", "json")
    command = [sys.executable, "-m", "ownership", "check", str(file), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, preexec_fn=_cap) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    outcome = _outcome(json.loads(output)) if output else f"exit status {os.waitstatus_to_exitcode(status)}"
    return outcome, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def _outcome(report: dict) -> str:
    refusals = (*report["coverage"]["files_failed"], *report["coverage"]["functions_skipped"])
    return ", ".join(sorted(each["kind"] for each in report["warnings"]) + [each["reason"] for each in refusals[:3]])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(CASES))
    parser.add_argument("--scale", type=float, default=1, help="multiply each size by this")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the programs there")
    arguments = parser.parse_args()
    print("| program | size | outcome | as expected | CPU seconds | MB |\n" + "|---" * 6 + "|")
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.names or CASES:
            case, file = CASES[name], (arguments.keep or Path(scratch)) / f"{name}.c"
            size = round(case.size * arguments.scale)
            file.write_text(case.source(size))
            outcome, seconds, megabytes = checked(file)
            right = outcome == FOUND if case.expected == FOUND else case.expected in outcome
            failures += not right
            cells = name, f"{size:,}", outcome, "yes" if right else "NO", f"{seconds:.0f}", f"{megabytes:.0f}"
            print("|", " | ".join(cells), "|", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
