"""`ownership spec show`."""

import re

import pytest

from ownership.spec.loader import load
from ownership.spec.quoting import quoted
from ownership.spec.vocabulary import Topic

SOURCE = """\
    void *malloc(__SIZE_TYPE__); void mystery(void *); void pair_free(void *, void *);
    char *make(void) { return malloc(1); }
    static int error(int code) { return code; }
    void run(void) { mystery(0); pair_free(0, 0); error(1); }
"""
SPEC = """\
    family mine resource;
    own(mine) char *{strdup, make}(...);
    namespace kit {
        void add(int n);
        void add(own char *p);
        class {List, Queue}<T> {
            T items[];
            {append, push}(value) { items.add(value); }
            borrows size, reserve;
        }
        model drop(value) { delete value; }
    }
"""


@pytest.fixture(autouse=True)
def _project(write):
    write("a.c", SOURCE)
    write("a.own", SPEC)


@pytest.mark.parametrize(
    ("arguments", "status", "expected"),
    [
        (
            "malloc",
            0,
            "// malloc: shipped, at ...c.own:...\nown(heap) blank void *malloc(size_t size) { return is undefined; }",
        ),
        ("GList", 0, "// GList: shipped, at ...\ncontainer GList<T> {..."),
        ("mine --spec a.own", 0, "// mine: from your spec, at a.own:1\nfamily mine resource;"),
        (
            "strdup --spec a.own",
            0,
            "// strdup: from your spec, at a.own:2\n// replaces the one at ...c.own:...\nown...",
        ),
        ("make a.c", 0, "// make: inferred from the body at a.c:2\nown(heap) blank char *make(void);"),
        (
            "make a.c --spec a.own",
            0,
            "// make: from your spec, at a.own:2\n// overrules the body at a.c:2\nown(mine)...",
        ),
        ("error a.c", 0, "// error: inferred from the body at a.c:3\n// the spec at ... gives way to a body\nint..."),
        ("widget_free", 0, "// widget_free: a guess from its name, by ...\n// ...\nvoid `*_free`(own void *p) ..."),
        ("pair_free a.c", 1, "// pair_free: unknown\n// it is called, but has neither a spec nor a body"),
        ("mallco", 1, "// mallco: unknown\n// ...\n// did you mean 'malloc'?"),
        ("mak a.c", 1, "// mak: unknown\n// ...\n// did you mean 'make'?"),
        ("vector", 1, "// vector: unknown\n// ...\n// did you mean 'std::vector'?"),
        (
            "kit::add --spec a.own",
            0,
            "// ...a.own:4\nvoid kit::add(int n);\n\n// ...a.own:5\nvoid kit::add(own char *p);",
        ),
        ("kit::Queue --spec a.own", 0, "// ...a.own:6\nclass {List, Queue}<T> {\n    T items[];\n...\n...\n}"),
        ("kit::List::push --spec a.own", 0, "// ...a.own:8\n{append, push}(value) { items.add(value); }"),
        ("kit::List::reserve --spec a.own", 0, "// ...a.own:9\nborrows size, reserve;"),
        ("kit::drop --spec a.own", 0, "// ...a.own:11\nmodel drop(value) { delete value; }"),
    ],
)
def test_show(run, arguments, status, expected):
    found, output, _ = run(f"spec show {arguments}")
    assert re.fullmatch(".*".join(map(re.escape, expected.split("..."))) + "\n", output), output
    assert found == status


def test_shipped_models_are_quoted_whole():
    places = {place.at: place for place in load().places if place.topic in (Topic.CLASS, Topic.METHOD, Topic.MODEL)}
    for place in places.values():
        text = quoted(place)
        assert place.name.rpartition("::")[2] in text
        assert text.count("{") == text.count("}")
        assert place.topic is Topic.METHOD or text.startswith(place.topic)
        is_one_line = text.startswith("borrows") or text.rpartition("}")[2].count(" = ") == 1
        assert text.endswith(";" if is_one_line else "}")
