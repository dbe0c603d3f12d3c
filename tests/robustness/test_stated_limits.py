"""What is past a limit is refused by name. `benchmarks/extremes.py` tries the full sizes."""

import os

import pytest

HEAP = "void *malloc(__SIZE_TYPE__); void free(void *);\n"


def test_a_file_that_is_too_large(check, write):
    write("a.c", "")
    os.truncate("a.c", (64 << 20) + 1)
    report = check("--no-cache")
    [failed] = report["coverage"]["files_failed"]
    assert (report["status"], failed["reason"]) == (3, "the file is larger than 64 MB")


def test_brackets_that_are_too_deep(check, write):
    write("a.c", f"void f(void) {'{' * 1025}{'}' * 1025}")
    [failed] = check("--no-cache")["coverage"]["files_failed"]
    assert "bracket nesting level exceeded maximum of 1024" in failed["reason"]


def test_a_function_with_too_many_steps_to_simulate(check, write, monkeypatch):
    monkeypatch.setattr("ownership.simulate.limits.MAX_WORK", 20)
    write("a.c", f"void brief(void) {{}}\nvoid lengthy(int *v) {{ {'if (*++v) *v = 0;' * 30} }}")
    report = check("--no-cache")
    skipped = [(each["function"], each["reason"]) for each in report["coverage"]["functions_skipped"]]
    assert (report["status"], skipped) == (3, [("lengthy", "it has too many steps to simulate")])


def test_no_check_recurses_along_branches_or_calls(check, write):
    size = 1100  # past Python's limit on recursion
    chain = "".join(f"void drop{n + 1}(int *p) {{ drop{n}(p); }}\n" for n in range(size))
    branches = "".join(f"if (x == {n}) *p = 0; else\n" for n in range(size))
    last = f"void f(int x) {{ int *p = malloc(4); {branches} return; drop{size}(p); *p = 0; }}"
    write("a.c", f"{HEAP}void drop0(int *p) {{ free(p); }}\n{chain}{last}")
    report = check("--no-cache", "--all")  # a replay does not go so deep, so it confirms no use after free
    assert sorted(each["kind"] for each in report["warnings"]) == ["leak", "use-after-free"]
    assert not report["coverage"]["functions_skipped"]


@pytest.mark.parametrize("value", ["0", "1.5", "soon"])
def test_a_limit_that_is_no_number(run, write, monkeypatch, value):
    write("a.c", "")
    monkeypatch.setenv("OWNERSHIP_MAX_SECONDS", value)
    status, _, errors = run("check", "--no-cache")
    assert status == 2
    assert f"OWNERSHIP_MAX_SECONDS must be a whole number of seconds, at least 1, not '{value}'" in errors
