"""Confirm reported leaks with LeakSanitizer, by running drivers against the projects' own sources.

    python benchmarks/proofs/run.py ROOT

ROOT holds the folders cjson (1.7.15), libyaml (0.2.5), leveldb (1.23) and gentoo (0.20.7, configured,
and needing GTK 3's headers); nothing is written there. A leak is proved if the sanitizer reports a
direct leak allocated through the expected line, and the control is clean. The control is the same
driver given an argument, which makes it avoid the defect.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple


class Project(NamedTuple):
    folder: str
    compiler: str
    arguments: str  # expanded by the shell, in the project's folder


CJSON = Project("cjson", "gcc", "-I. cJSON.c cJSON_Utils.c -lm")
LIBYAML = Project(
    "libyaml",
    "gcc",
    "-Iinclude src/api.c src/loader.c src/parser.c src/reader.c src/scanner.c -Wl,--wrap=realloc"
    """ -DYAML_VERSION_MAJOR=0 -DYAML_VERSION_MINOR=2 -DYAML_VERSION_PATCH=5 -DYAML_VERSION_STRING='"0.2.5"'""",
)
LEVELDB = Project(
    "leveldb", "g++", "-I. -Iinclude -DLEVELDB_PLATFORM_POSIX helpers/memenv/memenv.cc util/env.cc util/status.cc"
)
GENTOO = Project(
    "gentoo",
    "gcc",
    "-I. -Isrc src/cmdseq.c -no-pie -Wl,--unresolved-symbols=ignore-all"
    " $(pkg-config --cflags gtk+-3.0) $(pkg-config --libs glib-2.0)",
)
PROOFS = (  # project, driver, the line that allocates what is leaked
    (CJSON, "cjson_merge_patch.c", "cJSON_Utils.c:1335"),
    (CJSON, "cjson_add_reference.c", "cJSON.c:2072"),
    (CJSON, "cjson_compose_patch.c", "cJSON_Utils.c:1110"),
    (LIBYAML, "libyaml_sequence.c", "src/loader.c:435"),
    (LIBYAML, "libyaml_mapping.c", "src/loader.c:503"),
    (LEVELDB, "leveldb_appendable.cc", "helpers/memenv/memenv.cc:282"),
    (GENTOO, "gentoo_cmdseq.c", "src/cmdseq.c:269"),
)
ENVIRONMENT = {
    "ASAN_OPTIONS": "detect_leaks=1:fast_unwind_on_malloc=0",  # GLib has no frame pointers
    "LSAN_OPTIONS": "use_stacks=0:use_registers=0",  # after main returns, a stale pointer there would hide a leak
    "G_SLICE": "always-malloc",
}


def run(*command: str | Path, cwd: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=cwd, env=os.environ | ENVIRONMENT, capture_output=True, text=True)


def prove(root: Path, project: Project, driver: str, allocation: str) -> tuple[bool, str]:
    """Whether the leak is proved, and the sanitizer's summary or else the reason why not."""
    sources = root / project.folder
    if not sources.is_dir():
        return False, f"no folder {sources}"
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "proof")
        script = f'{project.compiler} -O0 -g -w -fsanitize=address "$1" -o "$2" {project.arguments}'
        build = run("sh", "-c", script, "sh", Path(__file__).resolve().with_name(driver), program, cwd=sources)
        if build.returncode != 0:
            print(build.stderr, file=sys.stderr)
            return False, "the build failed"
        report = run(program, cwd=program.parent).stderr
        control = run(program, "control", cwd=program.parent)
    if control.returncode != 0:
        print(control.stderr, file=sys.stderr)
        return False, "the control is not clean"
    frame = re.compile(rf"[ /]{re.escape(allocation)}\b")
    if not any(leak.startswith("Direct leak") and frame.search(leak) for leak in report.split("\n\n")):
        print(report, file=sys.stderr)
        return False, "no direct leak has that frame"
    return True, report.rpartition("SUMMARY: ")[2].strip()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    failed = False
    for project, driver, allocation in PROOFS:
        proved, detail = prove(Path(sys.argv[1]), project, driver, allocation)
        print(f"{'proved' if proved else 'NOT PROVED'}: {driver}, allocated at {allocation}: {detail}", flush=True)
        failed |= not proved
    sys.exit(failed)
