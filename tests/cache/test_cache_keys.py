"""What is done again after a change, and what is not."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from ownership.driver import simulating
from ownership.driver.cache import keys, units
from ownership.ir.units import Skipped

HEAP = "void *malloc(unsigned long); void free(void *);\n"
USER = HEAP + "void use(void) { void *p = malloc(1); if (!LEAKS) free(p); }\n"
KEEPER = "void free(ref void *p);"
CLEAN, LEAKY = "#define LEAKS 0\n", "#define LEAKS 1\n"


@pytest.fixture
def project(write):
    write("a.c", '#include "a.h"\n' + USER)
    write("a.h", CLEAN)
    write("b.c", HEAP + "void other(void) { malloc(1); }\n")


def test_nothing_is_done_twice_and_every_run_is_kept(project, check, run):
    first, second = check(), check("-j1")
    assert (first.parsed, first.analysed) == (["a.c", "b.c"], True)
    assert (second.parsed, second.analysed) == ([], False)
    assert (second.report, second.errors) == (first.report, first.errors)
    assert run("explain", first.report["warnings"][0]["id"], "--run", 2)[0] == 0


def test_no_cache_neither_reads_nor_writes(project, check):
    check("--no-cache")
    assert not Path(".ownership/cache").exists()
    check()
    assert check("--no-cache").analysed


def test_content_counts_and_times_do_not(project, check, write):
    check()
    before = os.stat("a.h")
    write("a.h", LEAKY)
    os.utime("a.h", ns=(before.st_atime_ns, before.st_mtime_ns))
    edited = check()
    assert (edited.functions, edited.parsed) == (["other", "use"], ["a.c"])
    write("a.h", CLEAN)
    write("unrelated.h", LEAKY)
    restored = check()
    assert (restored.functions, restored.parsed, restored.analysed) == (["other"], [], False)


def test_options_and_specs_do_not_parse_c_again(project, check, write):
    check()
    write("my.own", KEEPER)
    for options, expected in ((["--disable", "leak"], []), (["--spec", "my.own"], ["other", "use"])):
        again = check(*options)
        assert (again.functions, again.parsed, again.analysed) == (expected, [], True)


OPTIONAL = f"#if {{}}\n{LEAKY}#else\n{CLEAN}#endif\n"
NEW_HEADERS = {
    "earlier on the path": ("#include <deep/x.h>\n", "first/deep/x.h"),
    "in a folder that did not exist": ("#include <deep/x.h>\n", "absent/deep/x.h"),
    "beside the includer": ('#include "deep/x.h"\n', "src/deep/x.h"),
    "named by a flag": ("#include FLAGGED\n", "src/deep/x.h"),
    "named by pasting": ("#define S(x) #x\n#include S(deep/x.h)\n", "src/deep/x.h"),
    "tested for": (OPTIONAL.format("__has_include(<new.h>)"), "last/new.h"),
    "tested for by a macro": ("#define HAS(x) __has_include(x)\n" + OPTIONAL.format("HAS(<new.h>)"), "last/new.h"),
}


@pytest.mark.parametrize(("start", "header"), NEW_HEADERS.values(), ids=NEW_HEADERS)
def test_a_new_header_is_noticed(check, write, start, header):
    arguments = ("src/a.c", "--", "-Iabsent", "-Ifirst", "-Ilast", '-DFLAGGED="deep/x.h"')
    write("src/a.c", start + USER)
    write("first/deep/other.h", "")
    write("last/deep/x.h", CLEAN)
    assert check(*arguments).functions == []
    write(header, LEAKY)
    assert check(*arguments).functions == ["use"]


def test_the_environment_and_links_choose_headers(check, write, monkeypatch):
    write("src/a.c", "#include <x.h>\n" + USER)
    write("clean/x.h", CLEAN)
    write("leaky/x.h", LEAKY)
    Path("link").symlink_to("clean")
    for folder, expected in (("leaky", ["use"]), ("link", [])):
        monkeypatch.setenv("CPATH", os.path.abspath(folder))
        assert check("src").functions == expected
    Path("link").unlink()
    Path("link").symlink_to("leaky")
    assert check("src").functions == ["use"]


def test_an_embedded_file_counts(check, write):
    write("a.c", 'enum { LEAKS =\n#embed "flag"\n};\n' + USER)
    for content, expected in (("\0", []), ("\1", ["use"])):
        write("flag", content)
        assert check().functions == expected


def test_a_change_to_our_own_code_empties_it(project, check, write, monkeypatch):
    monkeypatch.setattr("ownership.__file__", os.path.abspath("ours/__init__.py"))
    for name in ("source_key", "_code_key"):
        monkeypatch.setattr(keys, name, getattr(keys, name).__wrapped__)
    for version in ("one", "two"):
        write("ours/deep/module.py", version)
        assert check().parsed == ["a.c", "b.c"]


def test_a_file_that_fails_is_tried_and_reported_every_time(project, check, write):
    write("c.c", '#include "generated.h"\n')
    first, second = check(), check()
    assert (second.report, second.parsed, second.analysed) == (first.report, ["c.c"], False)
    assert second.report["coverage"]["files_failed"]
    write("generated.h", "")
    assert not check().report["coverage"]["files_failed"]


def test_a_file_that_fails_does_not_have_the_other_units_loaded(project, check, write, monkeypatch):
    write("c.c", '#include "generated.h"\n')
    check()
    loads = []
    monkeypatch.setattr("ownership.driver.cache.units.Units._load", loads.append)
    assert (check().parsed, loads) == (["c.c"], [])


def test_a_fault_in_the_analysis_is_not_kept(project, check, monkeypatch):
    def simulate(program, *rest, real=simulating.simulate):
        simulation = real(program, *rest)
        function = program.functions["use"]
        simulation.skipped.append(Skipped(function.name, function.at, "internal error: MemoryError"))
        return simulation

    with monkeypatch.context() as patch:
        patch.setattr(simulating, "simulate", simulate)
        assert check().report["coverage"]["functions_skipped"]
    assert not check().report["coverage"]["functions_skipped"]


def test_a_file_that_is_edited_as_it_is_parsed_is_not_kept(project, check, write, monkeypatch):
    def lower_and_edit(*arguments, real=units.lower_all):
        lowered = real(*arguments)
        write("a.h", LEAKY)
        return lowered

    with monkeypatch.context() as patch:
        patch.setattr(units, "lower_all", lower_and_edit)
        assert check().functions == ["other"]
    assert check().functions == ["other", "use"]


def test_a_spec_from_a_pipe_is_read_in_every_run(project, check):
    for spec, expected in ((KEEPER.encode(), ["other", "use"]), (b"", ["other"])):
        reading, writing = os.pipe()
        os.write(writing, spec)
        os.close(writing)
        assert check("--spec", f"/dev/fd/{reading}").functions == expected
        os.close(reading)


def test_a_cached_run_imports_no_analysis(project, check):
    check()
    script = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules)); import ownership.__main__ as m; m.start()"
    )
    done = subprocess.run([sys.executable, "-P", "-c", script, "check"], capture_output=True, text=True)
    assert "[leak, confirmed]" in done.stdout
    assert not {"lark", "z3", "pulp", "rustworkx", "ownership.infer", "ownership.simulate"} & {*done.stdout.split()}


def test_a_path_that_the_program_opens_is_no_header(check, write):
    write("a.c", '#define MOUNTS "/proc/mounts"\nconst char *mounts(void) { return MOUNTS; }\n')
    check()
    assert not check().analysed
