"""`spec check` says when a `fields` line is overruled, or when the code contradicts it."""

import pytest

SOURCE = """
    #include <vector>
    struct Item { int x; };
    class Box {
        Item *owned = new Item, *seen = nullptr;
        std::vector<Item *> all, views;
    public:
        ~Box() { delete owned; for (Item *each : all) delete each; }
        void see(Item *item) { seen = item; views.push_back(item); all.push_back(new Item); }
    };
    void use(Item &item) { Box box; box.see(&item); }
"""
VECTOR = "container std::vector<T>;\n"


@pytest.mark.parametrize(
    ("member", "message"),
    [
        ("ref Item *owned;", "'Box.owned' does not own, but 'Box::~Box' releases it, so it is taken to own"),
        ("std::vector<ref Item *> all;", "each element of 'Box.all' does not own, but 'Box::~Box' releases it"),
        ("own Item *seen;", "'Box.seen' owns, but nothing releases it"),
        ("std::vector<own Item *> views;", "each element of 'Box.views' owns, but nothing releases it"),
        ("own(heap) Item *owned;", "is of the family 'heap', but it is released as 'new'"),
    ],
)
def test_the_code_contradicts_a_line(write, run, member, message):
    write("a.cpp", SOURCE)
    write("a.own", f"{VECTOR}fields Box {{\n{member}\n}};")
    status, output, _ = run("spec check a.own a.cpp -j1")
    assert status == 1
    assert output.startswith("a.own:3:") and message in output and "[fields]" in output


def test_right_lines_and_printed_ones_pass(write, run):
    write("a.cpp", SOURCE)
    members = "own(new) Item *owned; ref Item *seen; std::vector<own Item *> all; std::vector<ref Item *> views;"
    write("a.own", f"{VECTOR}fields Box {{ {members} }};")
    write("b.own", run("signatures a.cpp -j1")[1])
    assert [run(f"spec check {name}.own a.cpp -j1")[:2] for name in "ab"] == [(0, "")] * 2


def test_nothing_is_said_where_unread_code_may_release(write, run):
    write(
        "a.c", "struct s { char *p; }; void free(void *), drop(char *); void end(struct s *s) { drop(s->p); free(s); }"
    )
    write("a.own", "fields s { own char *p; };")
    assert run("spec check a.own a.c -j1")[:2] == (0, "")


@pytest.mark.parametrize(
    ("later", "message"),
    [
        ("fields box { ref char *p; };", "a later line overrules this one on 'box.p'"),
        ("container box<T> { T p; };", "these fields are ignored, since the container 'box' says what it holds"),
        ("fields box { own char *p; ref char *q; };", ""),
    ],
)
def test_another_declaration_overrules_a_line(write, run, later, message):
    write("a.own", f"fields box {{ own char *p; }};\n{later}")
    status, output, _ = run("spec check a.own")
    assert (status, message in output) == (bool(message), True)
