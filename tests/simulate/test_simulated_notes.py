"""The notes of a simulated warning say what happened, and no more."""

import pytest

import ownership


def notes(file):
    [warning] = ownership.check(file, jobs=1).warnings
    return [each.message for each in (warning.origin, *warning.path) if each]


def test_that_the_pointer_itself_is_not_null_goes_without_saying(program):
    file = program("void f(int *p, int *q) {\nif (!p || !q) return;\nfree(p);\n*p = 1; }")
    assert notes(file) == ["when 'q' is not null", "it is freed here"]


def test_a_test_that_leads_to_null_is_told(program):
    file = program("void f(int *p) {\nif (p)\np = 0;\nelse return;\n*p = 1; }")
    assert notes(file) == ["when 'p' is not null", "it becomes null here"]


@pytest.mark.parametrize("ending", ["", "close(d); read(d, 0, 0);"], ids=["inferred", "simulated"])
def test_a_resource_is_opened(program, ending):
    file = program(f'long read(int, void *, __SIZE_TYPE__);\nvoid f(void) {{ int d = open("f", 0); {ending} }}')
    assert notes(file)[0].startswith("it is opened here")
