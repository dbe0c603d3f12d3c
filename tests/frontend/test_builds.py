"""The program that is analysed is the one that the build compiles, and what is not analysed is named."""

import json
import os
from pathlib import Path

import pytest

import ownership
from ownership.frontend.builds.compilers import Family, identify

LEAK = "{ char *p = (char *)malloc(1); return p != 0; }"
STDLIB = "#include <stdlib.h>\n"


@pytest.fixture(autouse=True)
def _in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def build(files, *commands):
    """The last word of each command is its file."""
    entries = [{"directory": ".", "file": each.split()[-1], "command": each} for each in commands]
    write({**files, "compile_commands.json": json.dumps(entries)})


def warned(*paths, **options):
    """The functions that draw a warning, in a run that analyses everything."""
    result = ownership.check(paths, jobs=1, **options)
    assert result.coverage.complete, result.coverage
    return sorted(each.function for each in result.warnings)


def skipped():
    coverage = ownership.check(jobs=1).coverage
    assert not coverage.files_failed
    return [(each.name, each.at.line) for each in coverage.functions_skipped]


def left_out(*paths):
    return [os.path.relpath(each.file) for each in ownership.check(paths, jobs=1).coverage.files_left_out]


def either(condition):
    return f"{STDLIB}#if {condition}\nint yes(void) {LEAK}\n#else\nint no(void) {LEAK}\n#endif\n"


@pytest.mark.parametrize(
    ("command", "condition"),
    [
        ("gcc -O2", "defined __OPTIMIZE__ && !defined __NO_INLINE__"),
        ("gcc -O2 -O0", "!defined __OPTIMIZE__"),
        ("gcc -Os", "__OPTIMIZE_SIZE__"),
        ("gcc -D__OPTIMIZE__", "defined __OPTIMIZE__"),
        ("gcc -fopenmp", "_OPENMP >= 201307"),
        ("gcc -fsanitize=address", "defined __SANITIZE_ADDRESS__"),
        ("gcc", "__GNUC__ >= 5 && !defined __clang__"),
        ("gcc", "__GNUC_PREREQ(5, 0)"),
        ("gcc-9", "__GNUC__ == 9"),
        ("gcc-7", "__STDC_VERSION__ == 201112L"),
        ("clang-15", "__clang_major__ == 15 && __GNUC__ == 4"),
        ("aarch64-linux-gnu-gcc-12", "defined __aarch64__ && !defined __x86_64__"),
        ("arm-none-eabi-gcc-12 -mcpu=cortex-m4 -mthumb", "defined __ARM_ARCH_7EM__ && !defined __linux__"),
        ("x86_64-linux-gnu-gcc-12 -std=c11 -march=nano-x2 -mavx2 -U__SSE3__", "__STDC_VERSION__ == 201112L"),
        ("x86_64-linux-gnu-gcc-12 -mno-such-thing -mavx2", "defined __AVX2__"),
        ("icx -O2 -xHost", "1"),
    ],
)
def test_the_builds_branch_is_read(command, condition):
    build({"a.c": either(condition)}, f"{command} -c a.c")
    assert warned() == ["yes"]


def test_headers_that_many_files_share_see_the_builds_macros():
    header = "#include <glob.h>\n#define VERSION (__GNUC__ * 100)\n#ifndef __clang__\n#define REAL\n#endif\n"
    text = '#include "c.h"\n' + either("VERSION >= 500 && defined REAL").replace("int ", "static int ")
    names = [f"f{number}.c" for number in range(4)]
    build({"c.h": header, **dict.fromkeys(names, text)}, *(f"gcc -c {name}" for name in names))
    assert warned() == ["yes"] * 4


def test_annotations_for_clang_count_in_a_build_with_gcc():
    text = """#ifdef __clang__
        #define GIVES __attribute__((ownership_returns(malloc)))
        #else
        #define GIVES
        #endif
        GIVES void *make(void);
        void lose(void) { make(); }"""
    build({"a.c": text}, "gcc -c a.c")
    assert warned() == ["lose"]


@pytest.mark.parametrize(
    ("command", "text", "expected"),
    [
        ("gcc", "#if __GNUC__ >= 5\nvoid f(void) { void g(void) {} }\n#endif\n", [("#if __GNUC__ >= 5", 1)]),
        ("acme", "#ifdef __ACME__\nint a;\n#endif\n#ifdef __APPLE__\nint b;\n#endif\n", [("#ifdef __ACME__", 1)]),
        ("acme", "#if __ACME__\n#define A\n#endif\n#ifndef A\n#else\nint a;\n#endif\n", [("#else", 5)]),
        ("acme -U__ACME__", "#ifdef __ACME__\nint a;\n#endif\n", []),
        ("acme", "#if 0\n#ifdef __ACME__\nint a;\n#endif\n#endif\n", []),
        ("clang -x cuda", "#ifdef __CUDACC__\nint a;\n#endif\n", [("#ifdef __CUDACC__", 1)]),
        ("gcc -march=nano-x2", "#ifdef __SSE3__\nint a;\n#endif\n", [("#ifdef __SSE3__", 1)]),
        ("absent-none-elf-gcc", "#if __GNUC__ < 5\nint a;\n#endif\n", [("#if __GNUC__ < 5", 1)]),
    ],
)
def test_a_branch_that_may_be_the_builds_is_named(command, text, expected):
    build({"a.c": text}, f"{command} -c a.c")
    assert skipped() == expected


def test_a_retry_in_another_dialect_reads_the_same_code():
    build({"a.c": either("__STDC_VERSION__ == 199901L") + "typeof(1) n;"}, "gcc -std=c99 -c a.c")
    assert warned() == ["yes"]


def test_a_compiler_is_known_without_running_it():
    write({"kit/bin/arm-none-eabi-gcc": "#!/bin/sh\ntouch ran", "kit/lib/gcc/arm-none-eabi/10.3.1/include/own.h": ""})
    write({"kit/arm-none-eabi/include/board.h": "void *malloc(__SIZE_TYPE__);"})
    os.chmod("kit/bin/arm-none-eabi-gcc", 0o755)
    text = "#include <own.h>\n" + either("__GNUC__ == 10 && __GNUC_MINOR__ == 3").replace("stdlib", "board")
    build({"a.c": text + '_Static_assert(sizeof(long) == 4, "");'}, "kit/bin/arm-none-eabi-gcc -c a.c")
    assert warned() == ["yes"]
    assert not Path("ran").exists()


@pytest.mark.parametrize(("name", "family"), [("musl-gcc", Family.GCC), ("g++-9", Family.GCC), ("nvc", Family.OTHER)])
def test_names_that_give_no_target(name, family):
    assert (identify(name, "/").family, identify(name, "/").target) == (family, ())


def test_the_compilers_own_headers_are_found():
    headers = "".join(f"#include <{name}.h>\n" for name in ("omp", "quadmath", "stdatomic", "stdlib"))
    text = f"{headers}int f(void) {{\n#pragma omp parallel\n{{ malloc(omp_get_thread_num()); }}\nreturn 0; }}"
    build({"a.c": text}, "gcc -fopenmp -c a.c")
    assert warned() == ["f"]


@pytest.mark.parametrize("pragma", ["#pragma GCC system_header", '_Pragma("clang system_header")'])
def test_a_header_that_calls_itself_the_systems_is_checked(pragma):
    outer = f'{STDLIB}{pragma}\n#include "inner.h"\nstatic int outer(void) {LEAK}'
    user = '#include "outer.h"\nint f(void) { return inner() + outer(); }'
    build({"outer.h": outer, "inner.h": f"static int inner(void) {LEAK}", "a.c": user}, "gcc -c a.c")
    assert sorted(warned()) == ["inner", "outer"]


def test_the_depth_of_templates():
    text = (
        "template <int N> struct S : S<N - 1> {}; template <> struct S<0> {};\nvoid f() { sizeof(S<1100>); new int; }"
    )
    build({"a.cpp": text}, "g++ -ftemplate-depth=1200 -c a.cpp")
    assert warned() == ["f"]


def test_permissive_conversions():
    text = """#include <stdlib.h>
        struct S { void S::m() {} };
        void drop(int, char *p) { free(p); }
        char *make() { return malloc(1); }
        void fine(const char *c) { char *p; p = malloc(1); drop(0, p); drop(abs(1), malloc(2)); drop(0, c); }
        void lose() { char *p = malloc(1); }"""
    build({"a.cpp": text}, "g++ -fpermissive -c a.cpp")
    (warning,) = ownership.check(jobs=1).warnings
    line = text.splitlines()[-1]
    assert (warning.origin.at.column, warning.at.column) == (line.index("malloc") + 1, len(line))


def test_modules_are_imported():
    files = {
        "part.cppm": "export module shop:part;\nexport int *make() { return new int; }",
        "shop.cppm": "module;\n#include <own.h>\n#define HIDDEN\nexport module shop;\nexport import :part;\n"
        "export {\nvoid drop(int *);\n}\n#ifdef KEEPS\nexport void keep(int *) {}\n#endif",
        "private/own.h": "",
        "shop.cpp": "module shop;\nvoid drop(int *p) { delete p; }",
        "main.cpp": "import shop;\nimport <utility>;\n#if defined HIDDEN || defined KEEPS\n#error\n#endif\n"
        "void fine() { drop(std::move(make())); }\nvoid lose() { keep(make()); }",
    }
    gcc = "g++ -std=gnu++20 -fmodules-ts -fmodule-mapper=a.modmap -fdeps-format=p1689r5"
    shop = "clang++ -std=gnu++20 -DKEEPS -Iprivate @absent.modmap"
    commands = (f"{shop} -x c++-module -c part.cppm", f"{shop} -c shop.cppm", f"{shop} -c shop.cpp")
    build(files, f"{gcc} -c main.cpp", *commands)
    assert warned() == ["lose"]


def test_modules_may_have_private_names_in_common():
    module = "export module {0};\nstatic int *own() {{ return {1}; }}\nexport int *{0}() {{ return own(); }}"
    main = "import a;\nimport b;\nstatic int *own() { return a(); }\nvoid fine() { b(); }\nvoid lose() { own(); }"
    write({"a.cppm": module.format("a", "new int"), "b.cppm": module.format("b", "nullptr"), "main.cpp": main})
    assert warned() == ["lose"]


@pytest.mark.parametrize("path", ["src", "src/a.c"])
def test_a_unity_build_covers_the_files_that_it_includes(path):
    files = {"src/a.c": either("defined UNITY"), "build/all.c": '#include "../src/a.c"'}
    build(files, "gcc -DUNITY -c build/all.c")
    assert warned(path) == ["yes"]
    assert left_out(path) == []


@pytest.mark.parametrize("form", ["{},\n", "[\n{},\n]\n"])
def test_fragments_with_a_trailing_comma(form):
    entry = json.dumps({"directory": ".", "file": "a.c", "arguments": ["clang", "-xc", "a.c"]})
    write({"a.c": either(1), "compile_commands.json": form.format(entry)})
    assert warned() == ["yes"]


def test_a_missing_response_file_costs_only_its_entry():
    build({"a.c": either(1), "b.c": ""}, "gfortran @absent x.f90", "cc -c a.c", "cc @absent b.c")
    result = ownership.check(jobs=1)
    assert len(result.warnings) == 1
    assert [Path(each.file).name for each in result.coverage.files_failed] == ["b.c"]


def test_cuda_is_read_if_it_is_plain_cpp_and_else_fails():
    files = {"plain.cu": "void f() { new int; }", "kernel.cu": "__global__ void k() {}", "b.m": "@interface A\n@end"}
    build(files, "nvcc -c plain.cu", "nvcc -c kernel.cu", "clang -c b.m")
    result = ownership.check(jobs=1)
    assert [each.function for each in result.warnings] == ["f"]
    assert [each.hint.split()[0] for each in result.coverage.files_failed] == ["CUDA", "Objective-C"]


def test_files_that_the_build_lacks_are_named_and_do_not_fail_the_run(run):
    files = {"a.c": '#include "used.h"', "used.h": "", "unused.h": "", "test/new.c": either(1)}
    build(files, "cc -c a.c")
    assert left_out() == ["test/new.c", "unused.h"]
    status, _, summary = run("check")
    assert status == 0
    assert "Did not analyse 1 file (not in the compilation database): test/new.c." in summary
    assert summary.endswith("No warnings in the files that were analysed.\n")
    write({"later.c": ""})
    assert "later.c" in run("check")[2]


def test_a_named_header_is_parsed_by_itself_only_if_nothing_includes_it():
    files = {
        "a.cpp": 'struct T;\n#include "part.h"',
        "part.h": "T *t();",
        "lone.h": "struct W { void b() { new int; } };",
    }
    build(files, "g++ -c a.cpp")
    assert warned("lone.h") == ["W::b"]
    assert warned("part.h") == []


def test_inline_methods_behind_a_guessed_include_folder():
    write({"lib/w.cpp": "#include <w.h>", "lib/w.h": "struct W { void b() { new int; } };"})
    assert warned() == ["W::b"]
