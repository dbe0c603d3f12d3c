"""What a warning says that it rests on."""

import json
from pathlib import Path

from inferred import analysed, warnings

import ownership
from ownership.report.formats import Format, render

EXAMPLES = Path(__file__).parents[2] / "examples"


def flow(evidence):
    return [(each.action, each.party) for each in evidence.flow]


def test_a_leak_names_the_functions_that_made_and_saw_its_object(tmp_path):
    source = """
        void show(char *text);
        static char *make(void) { return strdup("a"); }
        void run(void) {
            char *name = make();
            free(malloc(1));
            show(name);
            puts(name);
        }
    """
    [warning] = warnings(analysed(tmp_path, source, "void show(ref char *text);"))
    evidence = warning.evidence
    assert [(each.name, each.source, each.at and Path(each.at.file).name) for each in evidence.signatures] == [
        ("make", "inferred", "program.c"),
        ("show", "user", "program.own"),
        ("puts", "shipped", None),
    ]
    assert evidence.signatures[0].text == "own(heap) char *make(void);"
    assert [(each.reason, each.priority, each.dropped) for each in evidence.constraints] == [
        ("'name' is released or handed on just as often as it is acquired", "flow", True),
        ("'make' gives its caller an object to release", "signature", False),
    ]
    assert flow(evidence) == [("allocated", "make"), ("held", "name"), ("lost", "")]
    assert evidence.container == ""


def test_a_double_free_flows_through_both_releases(tmp_path):
    source = "static void drop(char *p) { free(p); }\nvoid run(void) { char *p = malloc(1); drop(p); free(p); }"
    [warning] = warnings(analysed(tmp_path, source))
    assert flow(warning.evidence) == [
        ("allocated", "malloc"),
        ("held", "p"),
        ("released", "drop"),
        ("released", "free"),
    ]


def test_the_flow_of_an_escape_that_a_path_confirms_ends_in_a_loss(tmp_path):
    source = """
        #include <stdlib.h>
        void mystery(void *);
        void run(int shown) {
            char *p = malloc(1);
            for (int i = 0; i < shown; i++)
                mystery(p);
        }
    """
    (tmp_path / "a.c").write_text(source)
    [warning] = ownership.check(tmp_path).warnings
    assert flow(warning.evidence) == [("allocated", "malloc"), ("held", "p"), ("lost", "")]


def test_an_element_names_its_container_and_the_belief_about_it():
    [warning] = json.loads(render(ownership.check(EXAMPLES / "scene", jobs=1), Format.JSON))["warnings"]
    assert warning["container"] == "Scene.sprites"
    assert [(each["line"], each["reason"]) for each in warning["constraints"] if not each["dropped"]] == [
        (5, "'Scene.sprites' owns what it holds")
    ]


def test_a_draft_is_told_from_a_written_spec():
    def sources(**options):
        found = ownership.check(EXAMPLES / "stack", jobs=1, **options).warnings
        [warning] = (each for each in found if each.kind == "leak")
        return {each.source for each in warning.evidence.signatures if each.name == "stack_free"}

    assert sources() == {"drafted"}
    assert sources(specs=EXAMPLES / "stack" / "stack.own") == {"user"}
