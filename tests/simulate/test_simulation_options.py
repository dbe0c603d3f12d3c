"""What `--enable`, `--disable`, `--unchecked-allocation` and `--max-paths` do to a run."""

import pytest

from ownership.driver.checking import run_check
from ownership.driver.kinds import chosen_kinds
from ownership.driver.settings import Settings

MIXED = """
void leaks(void) { malloc(1); }
int reads(int *p) { free(p); return *p; }
int divides(int n) { int zero = 0; return n / zero; }
"""

ALLOCATING = """
void untested(void) { int *p = malloc(4); *p = 1; free(p); }
void tested(void) { int *p = malloc(4); if (p) *p = 1; free(p); }
"""

BRANCHING = """
int always(int *p, int a) { free(p); if (a) a++; return a + *p; }
int sometimes(int *p, int a, int b) { if (a) free(p); if (b) b++; return b + *p; }
int never(int *p, int a, int b) { if (a) free(p); if (b) b++; return a ? b : *p; }
"""


@pytest.mark.parametrize(
    ("options", "kinds"),
    [
        ("", ["use-after-free", "divide-by-zero", "leak"]),
        ("--enable leak", ["leak"]),
        ("--enable divide-by-zero", ["divide-by-zero"]),
        ("--enable leak,use-after-free", ["use-after-free", "leak"]),
        ("--disable leak --disable use-after-free", ["divide-by-zero"]),
        ("--enable all --disable divide-by-zero", ["use-after-free", "leak"]),
        ("--disable all --enable leak", ["leak"]),
    ],
)
def test_only_the_chosen_kinds_are_reported(check, options, kinds):
    assert [each["kind"] for each in check(MIXED, *options.split())] == kinds


@pytest.mark.parametrize(
    ("kinds", "simulates", "infers"),
    [
        ("leak,resource-leak,mismatched-free", False, True),
        ("use-after-free,null-dereference,uninitialized,stack-escape,divide-by-zero,invalid-argument", True, False),
        ("invalid-free", True, True),
        ("resource-state", True, True),
        ("double-free", True, True),
    ],
)
def test_an_analysis_with_no_kind_enabled_does_not_run(program, kinds, simulates, infers):
    stages = set()
    settings = Settings([program(MIXED)], jobs=1, kinds=chosen_kinds([kinds], []))
    result = run_check(settings, progress=lambda stage, done, total: stages.add(stage))
    assert ("Simulating" in stages, "Analysing" in stages) == (simulates, infers)
    assert result.coverage.functions == 3


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("--enable use-after-fre", "did you mean 'use-after-free'"),
        ("--disable all", "nothing to check"),
        ("--enable leak --disable leak", "nothing to check"),
        ("--max-paths 0", "paths"),
    ],
)
def test_options_that_make_no_sense_are_refused(run, program, options, complaint):
    status, output, errors = run("check", *options.split(), program(MIXED))
    assert (status, output) == (2, "")
    assert complaint in errors


def test_an_untested_allocation_is_reported_only_on_request(check):
    assert check(ALLOCATING, "--all") == []
    found = check(ALLOCATING, "--unchecked-allocation")
    assert [(each["function"], each["kind"]) for each in found] == [("untested", "null-dereference")]


@pytest.mark.parametrize(("limit", "functions"), [(1, ["always"]), (2, ["always", "sometimes"])])
def test_the_limit_on_paths_loses_faults_and_invents_none(check, limit, functions):
    found = check(BRANCHING, "--all", "--enable=use-after-free", f"--max-paths={limit}")
    assert sorted(each["function"] for each in found) == functions


def test_which_paths_are_blended_is_repeatable(check):
    """Terms hash by their addresses, so each run has its sets in another order."""
    numbers = range(6)
    parameters = ", ".join(f"int *p{each}, int a{each}" for each in numbers)
    releases = "".join(f"if (a{each}) free(p{each});\n" for each in numbers)
    uses = "".join(f"*p{each} = 0;\n" for each in numbers)
    source = f"void many({parameters}) {{\n{releases}{uses}}}"
    first, *later = (check(source, "--all", "--enable=use-after-free", "--max-paths=8") for _ in range(3))
    assert 0 < len(first) < len(numbers)
    assert later == [first, first]
