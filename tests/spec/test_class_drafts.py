"""The models that are drafted for container classes, and the comparison of written models with the code."""

import json
from pathlib import Path

import pytest

CORPUS = Path(__file__).resolve().parents[2] / "corpus" / "templates"
ARRAY, LIST, FLAGGED = (CORPUS / f"{name}.cpp" for name in ("own_array", "double_list", "adopt_flag"))


def defects(run, arguments):
    warnings = json.loads(run(f"check --format json {arguments}")[1])["warnings"]
    return sorted((each["line"], each["kind"]) for each in warnings)


@pytest.mark.parametrize("program", sorted(CORPUS.glob("*.cpp")), ids=lambda path: path.name)
def test_the_printed_model_does_as_well_as_the_applied_draft(program, write, run):
    assert run(f"spec suggest {program} -o draft.own")[0] == 0
    assert run(f"spec check draft.own {program}")[0] == 0
    assert defects(run, f"{program} --spec draft.own --no-drafts") == defects(run, program) != []


def test_a_template_has_one_draft_for_all_its_instances(write, run):
    _, out, err = run(f"spec suggest {ARRAY}")
    assert out.count("class Arr<T> {") == 1
    assert "Found 1 container" in err
    assert "    push(v) { items.append(v); }" in run(f"spec show Arr {ARRAY}")[1]


@pytest.mark.parametrize(
    ("program", "right", "wrong", "message"),
    [
        (ARRAY, "items.append(v);", "delete v;", "'Arr::push' releases 'v', but its body stores 'v'"),
        (ARRAY, "return items[i];", "return items[0];", "ignores 'i', but its body chooses the element by it"),
        (LIST, "items.remove(place); ", "", "'List::PopHead' removes no element, but its body removes one element"),
        (LIST, "delete each;", "", "releases no element, but its body releases every element"),
        (LIST, "data = items[index]; ", "", "hands out no element, but its body hands out an element"),
        (FLAGGED, "destructor() { items.dispose(); }", "", "'RefVector::destructor' releases no element"),
    ],
)
def test_a_mistake_in_a_model_is_found(program, right, wrong, message, write, run):
    draft = run(f"spec suggest {program}")[1]
    assert right in draft
    write("wrong.own", draft.replace(right, wrong))
    status, out, _ = run(f"spec check wrong.own {program}")
    assert status == 1
    assert message in out


def test_what_is_not_compared_is_named(write, run):
    write("list.own", "class List<T> { T *items[]; First() { return &items[0]; } } class Box { borrows *; }")
    status, out, _ = run(f"spec check list.own {LIST} --format json")
    assert status == 0
    assert json.loads(out)["uncompared"] == [
        {"name": "Box", "reason": "no instance in this code is seen to be a container of pointers"},
        {"name": "List::First", "reason": "no instance for pointers uses it"},
    ]


@pytest.mark.parametrize("loop", ["i = 1; i < count", "i = 0; i < count - 1"])
def test_a_draft_does_not_hide_a_loop_that_misses_an_element(loop, write, run):
    write("a.cpp", FLAGGED.read_text().replace("i = 0; i < count; i++) delete", f"{loop}; i++) delete"))
    assert "// because 'RefVector::~RefVector' may release only some" in run("spec suggest a.cpp")[1]


def test_a_class_whose_members_other_code_writes_is_left_to_inference(write, run):
    write("a.cpp", ARRAY.read_text().replace("private:", "") + "void cut(Arr<B *> &v) { v.n = 0; }")
    assert "Used a drafted spec for 1 container" in run("check a.cpp")[2]  # the other instance
    write("a.cpp", Path("a.cpp").read_text() + "void cut(Arr<A *> &v) { v.n = 0; }")
    assert "// because 'cut' uses its member 'n'" in run("spec suggest a.cpp")[1]
    assert "Used a drafted spec" not in run("check a.cpp")[2]
