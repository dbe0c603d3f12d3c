"""A model that cannot be instantiated is an error at its own statement, and skips no function."""

import pytest

SOURCE = """struct Item { int x; };
struct Ref { Ref(const Item &); Item *p; };
template <class T> struct Box { Box(); void add(T *); T *get(int); Ref ref(); void drop(int); };
void use() { Box<Item> box; box.add(new Item); delete box.get(0); box.ref(); box.drop(0); }
"""


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.cpp").write_text(SOURCE)
    return lambda text: (tmp_path / "a.own").write_text(f"class Box<T> {{\n    T *items[];\n    {text}\n}}\n")


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("add(item) { add(item); }", 3, "calls itself without end, in 'use' at"),
        ("get(index) { return items; }", 3, "a container's elements as one value"),
        ("get(index) {\nif (index == 0) {\nreturn *index; } }", 5, "'Box::get' tries to follow a number"),
        ("ref() { return &items[0]; }", 3, "returns 'Item **' where 'Ref' is declared"),
        ("add(item) { put(item); }\nput(item) { items.copy(item); }", 4, "only 'copy', 'move' and 'swap' take"),
        ("add(item) { get(); } get(index) { return 0; }", 3, "calls 'get' with arguments that none"),
        ("add(item) { std::swap(items, item); }", 3, "a container's elements as one value"),
        ("add(item) { items.ensure(); }", 3, "'ensure' needs an argument"),
        ("add(item) { 1 = item; }", 3, "cannot be assigned to"),
        ("class Node : cursor { T *item; T *other; }", 3, "a cursor's only member"),
        ("class Node : curser { }", 3, "did you mean 'cursor'?"),
        ("ref T current;", 3, "only a pointer can be marked 'ref'"),
    ],
)
def test_the_error_is_at_the_statement(run, model, text, line, message):
    model(text)
    status, _, errors = run("check", "a.cpp", "--spec=a.own", "-j1", "--no-cache")
    assert status == 2
    assert errors.startswith(f"a.own:{line}:")
    assert message in errors


def test_a_cached_run_and_spec_check_give_the_same_error(run, model):
    model("get(index) { return *index; }")
    first, second = (run("check", "a.cpp", "--spec=a.own", "-j1") for _ in range(2))
    assert first == second
    status, output, _ = run("spec", "check", "a.own", "a.cpp", "-j1")
    assert (first[0], status) == (2, 1)
    assert output.startswith("a.own:3:26: error: the model of 'Box::get' tries to follow a number")


def test_an_index_may_stand_for_a_position(run, model):
    model("add(item) { items.append(item); } borrows get, ref; drop(index) { items.remove(index); }")
    assert "from 'box' leaks it" in run("check", "a.cpp", "--spec=a.own", "-j1", "--no-cache")[1]


def test_words_of_the_language_stay_free_as_names(run, model):
    model("int cursor; ref() { } own T *first; borrows *;")
    assert run("spec", "check", "a.own")[0] == 0
