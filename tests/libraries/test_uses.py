"""The shipped specs against the real libraries: their headers, and what their code does under AddressSanitizer."""

import re
import subprocess
from pathlib import Path

import expectations
import harness
import pytest

import ownership
from ownership import Kind
from ownership.driver.settings import Settings
from ownership.driver.spec_check import check_specs
from ownership.spec import libraries
from ownership.spec.checking.problems import Fault
from ownership.spec.loader import load
from ownership.spec.mentions import families_in

EVERY = list(harness.every())
SEVERAL = list(harness.versions(Path(__file__).with_name("several.c")))


@pytest.mark.parametrize("used", EVERY + SEVERAL, ids=str)
def test_the_checker_finds_what_is_marked(used):
    result = ownership.check(used.file, flags=used.flags(), jobs=1)
    assert result.coverage.complete, result.coverage
    assert expectations.differences(expectations.read([used.file]), result.warnings) == []


@pytest.mark.parametrize("used", EVERY, ids=str)
def test_the_run_shows_what_is_marked(used, tmp_path):
    ends = used.functions()
    marked = {name: set() for name in ends}
    for finding in expectations.read([used.file]).expected:
        name = next(name for name, end in ends.items() if end >= finding.place.line)
        marked[name].add(harness.LOST if finding.kind in (Kind.LEAK, Kind.RESOURCE_LEAK) else harness.MISUSED)
    assert {name for name in ends if marked[name]} == {name for name in ends if name.startswith("wrong_")}
    assert any(marked.values())
    assert not all(marked.values())
    wrong = [
        f"{name} is {verdict} when it runs\n{printed[:600]}"
        for name, verdict, printed in used.verdicts(tmp_path)
        if verdict not in (marked[name] or {harness.CLEAN})
    ]
    if wrong:
        pytest.fail("\n".join(wrong), pytrace=False)


@pytest.mark.parametrize("used", [each for each in EVERY if each.setting("headers")], ids=str)
def test_the_specs_fit_the_headers(used):
    shipped = used.setting("specs") or [file.stem for file in libraries.files_of(used.file.stem)]
    checked = check_specs([], shipped, Settings([used.with_all_headers()], flags=used.flags(), jobs=1))
    assert not checked.coverage.files_failed
    assert checked.declarations
    absent = re.compile("|".join(used.setting("absent")))
    problems = [
        each for each in checked.problems if not (each.fault is Fault.UNDECLARED and absent.fullmatch(each.name))
    ]
    assert [f"{Path(each.at.file).name}:{each.at.line}: {each.message}" for each in problems] == []


def test_functions_that_set_a_gerror_say_so():
    silent, signatures = set(), load().signatures
    for used in (each for each in EVERY if each.file.stem in ("glib", "gtk")):
        text = subprocess.check_output(["gcc", "-E", "-P", *used.flags(), used.with_all_headers()], text=True)
        setters = signatures.keys() & re.findall(r"(\w+) *\([^;()]*GError *\*\*", text)
        silent |= {name for name in setters if "gerror" not in families_in(signatures[name])}
    assert silent == {"g_prefix_error", "g_prefix_error_literal", "g_key_file_to_data"}
