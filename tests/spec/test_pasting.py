"""What the commands print as a signature or as `fields` can be pasted into a spec, and then means the same thing."""

import json
import re
from pathlib import Path

import pytest

import ownership
from ownership.driver.library import signatures
from ownership.driver.pipeline import analyse, linked
from ownership.driver.settings import Drafting, Settings, quiet
from ownership.spec.mentions import variables_in
from ownership.spec.printer import format_alone

CORPUS = Path(__file__).parents[2] / "corpus"
INNER_NAME = re.compile(r"@[0-9a-f]{8}\b|[@ ]/")

SOURCE = """
    #include <vector>
    struct Item { int x; };
    struct Other { int y; };
    template <class T, int N> struct Arr {
        T *slot = nullptr;
        ~Arr() { delete slot; }
        void push(T *item) { delete slot; slot = item; }
    };
    template <class T> T *make() { return new T; }
    struct Canvas {
        Item *item = nullptr;
        Canvas() {}
        Canvas(Item *given) : item(given) {}
        Canvas(Other *) {}
        ~Canvas() { delete item; }
        void add(Item *given) { delete given; }
        void add(Other *) {}
        Item *top() { return new Item; }
        Item *top() const { return item; }
    };
    void drop(std::vector<Item *> &all, Item *item) { all.push_back(item); }
    void drop(std::vector<Other *> &, Other *) {}
    void one() { Arr<Item, 1> a; Item *p = make<Item>(); a.push(p); delete p; }
    void two() { Arr<Item, 2> a; a.push(new Item); Arr<Other, 1> b; b.push(make<Other>()); }
    void three(Canvas &c, const Canvas &d) { c.add(new Item); c.add(new Other); c.top(); d.top(); }
    void four() { Canvas c(new Item), d(new Other), e; }
    void five() { std::vector<Item *> v; std::vector<Other *> w; drop(v, new Item); drop(w, new Other); }
"""


def round_trip(paths, folder, specs=(), build=None):
    """Pastes the signature of every second function, and then of the rest. Each must apply to its function alone."""
    settings = Settings(paths, build, specs, jobs=1, drafting=Drafting.OFF)
    analysis, file = analyse(settings), folder / "pasted.own"
    program, inferred = analysis.program, analysis.inference.signatures
    titled = {name: program.titled(name, each) for name, each in inferred.items() if not name.endswith("@virtual")}
    titles = sorted({each.name for each in titled.values()})
    for half in (set(titles[::2]), set(titles[1::2])):
        texts = {each.name: format_alone(each, program.specs) for each in titled.values() if each.name in half}
        file.write_text("\n".join(texts.values()))
        assert not INNER_NAME.search(file.read_text())
        again = linked(settings._replace(specs=[*specs, file]), quiet).program
        applied = {name: again.spec(name) for name in titled}
        assert {name: each and each.name for name, each in applied.items()} == {
            name: each.name if each.name in half else None for name, each in titled.items()
        }
        for name in (
            name
            for name in titled
            if applied[name] and texts[titled[name].name] == format_alone(titled[name], program.specs)
        ):
            assert variables_in(applied[name]) == variables_in(inferred[name])
    file.write_text(signatures(analysis, None))
    assert not INNER_NAME.search(file.read_text())
    again = linked(settings._replace(specs=[*specs, file]), quiet).program
    assert again.layout.records.keys() == program.layout.records.keys()  # no `fields` line made up a record
    return titles


@pytest.mark.parametrize("topic", ["classes", "cpp"])
def test_the_corpus(topic, tmp_path):
    programs = [each for each in sorted((CORPUS / topic).glob("*.cpp")) if "// flags:" not in each.read_text()]
    for source in programs[:: 1 if topic == "classes" else 4]:
        assert round_trip([source], tmp_path, [each for each in [source.with_suffix(".own")] if each.exists()])


def test_overloads_and_instances_have_titles_of_their_own(write, tmp_path):
    write("a.cpp", SOURCE)
    assert set(round_trip([tmp_path / "a.cpp"], tmp_path)) >= {
        "Arr::push@<Item, 2>",
        "Arr::~Arr@<Other, 1>",
        "make@<Item>",
        "Canvas::Canvas@(Other *)",
        "Canvas::top@()",
        "Canvas::top@() const",
        "Canvas::~Canvas",
    }


def test_private_names_go_by_their_files(write, tmp_path):
    text = """
        namespace {{ struct Box {{ int *{0}; ~Box() {{ delete {0}; }} }}; }}
        static int *last;
        static void keep(int *p) {{ delete last; last = p; }}
        void {0}() {{ Box box{{new int}}; keep(new int); auto f = [] {{ }}; auto g = [] {{ }}; f(); g(); }}
    """
    write("a.cpp", text.format("first"))
    write("b.cpp", text.format("second"))
    assert set(round_trip([tmp_path], tmp_path)) >= {"keep@a.cpp", "keep@b.cpp", "Box::~Box@b.cpp"}


def test_the_signatures_in_a_report_load_together_and_fit_the_code(write, run):
    write("a.cpp", SOURCE)
    warnings = json.loads(run("check a.cpp -j1 --format=json")[1])["warnings"]
    premises = [each for warning in warnings for each in warning["signatures"] if each["source"] == "inferred"]
    write("a.own", "\n".join(dict.fromkeys(each["text"] for each in premises)))
    assert "`Arr::push@<Item, 1>`" in Path("a.own").read_text()
    report = json.loads(run("check a.cpp -j1 --format=json --spec=a.own")[1])
    assert set(report["coverage"]["functions_specified"]) == {each["name"] for each in premises}
    assert [each["id"] for each in report["warnings"]] == [each["id"] for each in warnings]
    assert run("spec check a.own a.cpp -j1")[:2] == (0, "")


@pytest.mark.parametrize("name", ["list.c", "ring.c"])
def test_the_signatures_of_drafted_routines_load_together(name, tmp_path):
    warnings = ownership.check(CORPUS / "drafts" / name, jobs=1).warnings
    premises = {each for warning in warnings for each in warning.evidence.signatures if each.source != "shipped"}
    (tmp_path / "a.own").write_text("\n".join(each.text for each in premises))
    specified = ownership.check(CORPUS / "drafts" / name, specs=tmp_path / "a.own", jobs=1).coverage.functions_specified
    assert set(specified) == {each.name for each in premises}
    assert any(each.source == "drafted" for each in premises)


def test_fields_of_a_private_record_apply_under_its_plain_name(write, run):
    write("a.cpp", "struct Box { int *p; }; void f() { Box *box = new Box{new int}; delete box; }")
    write("a.own", "fields Box { own int *p; };")
    assert "p' leaks" in run("check a.cpp -j1 --spec=a.own")[1]


def test_fields_of_a_template_apply_to_each_instance(write, run):
    write("a.cpp", "template <class T> struct Box { T *p; }; void f() { delete new Box<int>{new int}; }")
    write("a.own", "fields Box { unknown void *p; };")
    assert (run("check a.cpp -j1")[0], run("check a.cpp -j1 --spec=a.own")[0]) == (1, 0)
