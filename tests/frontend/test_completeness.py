"""Every body in the program's files is lowered, or else named in the coverage."""

import json
from pathlib import Path

import pytest
from lowered import lower_file

from ownership.frontend.libclang import definitions, tree
from ownership.frontend.libclang.kinds import CODELESS

STATIC_ASSERTION = 602


@pytest.fixture
def check(tmp_path, monkeypatch, run):
    def check(files, *flags):
        monkeypatch.chdir(tmp_path)
        for name, text in files.items():
            Path(name).write_text(text)
        sources = [name for name in files if not name.endswith(".h")]
        return json.loads(run("check", "--no-cache", "--format=json", *sources, "--", *flags)[1])

    return check


def names(entries):
    return [each["function"] for each in entries]


def test_what_a_module_exports_is_checked(check):
    module = """\
        export module store;
        export int count() { int *p = new int(1); return *p; }
        export namespace shop { int total() { int *p = new int(2); return *p; } }
        export { struct Till { void open() { new int; } }; }
        export template <class T> void spare(T) { new int; }"""
    report = check({"store.cppm": module}, "-std=c++20")
    assert sorted(names(report["warnings"])) == ["Till::open", "count", "shop::total"]
    assert names(report["coverage"]["functions_unused"]) == ["spare"]


def test_what_no_file_uses_is_named(check):
    header = """\
        inline void by_one() {}
        inline void by_none() {}
        template <class T> void only_declared(T);
        template <class T> void never_made(T) {}
        template <class T> struct Box { void used(); void spare() const {} };
        template <class T> void Box<T>::used() {}"""
    user = '#include "lib.h"\nvoid f() { by_one(); Box<int>().used(); }'
    coverage = check({"lib.h": header, "a.cpp": '#include "lib.h"', "b.cpp": user})["coverage"]
    assert names(coverage["functions_unused"]) == ["by_none", "never_made", "Box::spare"]
    assert not coverage["functions_skipped"]


def test_a_generic_lambda_or_a_static_member_that_is_never_instantiated_is_named(check):
    source = """\
        int make();
        template <class T> struct S { static int used, spare; static const int plain = 1; };
        template <class T> int S<T>::used = make();
        template <class T> int S<T>::spare = make();
        void f() { auto spare = [](auto) {}; }
        void g() { [](auto) {}(S<int>::used); }"""
    assert names(check({"a.cpp": source})["coverage"]["functions_unused"]) == ["S::spare", "f::lambda"]


def test_one_macro_may_define_a_used_function_and_an_unused_one(check):
    header = "#define PAIR static inline void used(void) {} static inline void spare(void) {}\nPAIR"
    report = check({"lib.h": header, "a.c": '#include "lib.h"\nvoid f(void) { used(); }'})
    assert names(report["coverage"]["functions_unused"]) == ["spare"]


def test_a_call_that_libclang_hides_is_named_and_the_rest_is_checked(check):
    source = "int start(); int all[2];\nvoid f() {\n for (start(); int n : all) new int(n); }"
    report = check({"a.cpp": source}, "-std=c++20")
    assert [each["reason"] for each in report["coverage"]["functions_skipped"]] == ["part of line 3 could not be read"]
    assert names(report["warnings"]) == ["f"]


@pytest.mark.parametrize("source", ["static_assert(true);", "void f() { static_assert(true); }"])
def test_an_unknown_kind_of_declaration_is_named(tmp_path, monkeypatch, source):
    for module in (definitions, tree):
        monkeypatch.setattr(module, "CODELESS", CODELESS - {STATIC_ASSERTION})
    (tmp_path / "a.cpp").write_text(source)
    assert [each.reason for each in lower_file(tmp_path / "a.cpp").skipped] == [
        "unsupported declaration 'static_assert'"
    ]


@pytest.mark.parametrize(
    ("suffix", "value"), [("c", "RELEASE"), ("cpp", "[](void *p) { RELEASE(p); }")], ids=["constant", "computed"]
)
def test_a_header_variable_has_one_version_for_each_initial_value(check, suffix, value):
    header = f"#include <stdlib.h>\nstatic void keep(void *p) {{}}\nstatic void (*const drop)(void *) = {value};"
    user = '#define RELEASE {}\n#include "lib.h"\nvoid {}(void) {{ drop(malloc(1)); }}'
    files = {f"a.{suffix}": user.format("free", "a"), f"b.{suffix}": user.format("keep", "b")}
    assert names(check({"lib.h": header, **files})["warnings"]) == ["b"]


def test_a_header_function_has_one_version_for_each_meaning(check):
    header = """\
        #include <stdlib.h>
        static inline void release(char *p) { RELEASE(p); }
        static inline void finish(char *p) { release(p); }"""
    user = '#define RELEASE(p) {}\n#include "lib.h"\nvoid {}(void) {{ finish(malloc(1)); }}'
    files = {f"{name}.c": user.format(how, name) for name, how in zip("abcd", ["free(p)", ""] * 2, strict=True)}
    report = check({"lib.h": header, **files})
    assert sorted(names(report["warnings"])) == ["b", "d"]
    assert report["coverage"]["functions"] == 8
