"""A member that owned, and that nothing releases now, is a new warning against a baseline or a diff."""

import json
import re
import subprocess
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
[TREE] = re.findall(r"```cpp\n(.*?)```", (DOCS / "reviewing.md").read_text(), re.S)
LOOP = "        for (Node *child : children) delete child;\n"
MESSAGE = "'Node.children' owned its elements, and nothing releases them now"
C_PRELUDE = "void *malloc(__SIZE_TYPE__); void free(void *); char *strdup(const char *);\n"


@pytest.fixture
def check(run):
    """The warnings of the kind, with the attributes `summary`, and `places` for the functions of all kinds."""

    def check(*arguments):
        status, output, check.summary = run("check", "-j1", "--format=json", *arguments)
        assert status != 2, check.summary
        warnings = json.loads(output)["warnings"]
        check.places = [each["function"] for each in warnings]
        return [each for each in warnings if each["kind"] == "lost-release"]

    return check


@pytest.fixture
def after(check):
    """The warnings after an edit, against a baseline from before it."""

    def after(before, *edits, file="tree.cpp"):
        Path(file).write_text(before)
        assert not check("--write-baseline=b.json")
        assert json.loads(Path("b.json").read_text())["owners"]
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert old in before
            before = before.replace(old, new)
        Path(file).write_text(before)
        return check("--baseline=b.json")

    return after


def git(*arguments):
    subprocess.run(
        ["git", "-c", "user.name=t", "-c", "user.email=t@example.org", *arguments], check=True, capture_output=True
    )


def test_the_documented_example(after, check, run):
    [warning] = after(TREE, LOOP, "")
    assert (warning["message"], warning["function"], warning["rank"]) == (MESSAGE, "Node::~Node", "likely")
    assert f"{MESSAGE} [lost-release, likely]" in (DOCS / "reviewing.md").read_text()
    assert json.loads(Path("b.json").read_text())["owners"] == {"Node.children[]": "tree.cpp:Node::~Node"}
    assert "0 fixed" in check.summary
    assert "'Node::~Node' released from it before" in run("explain", warning["id"])[1]
    assert not check()


def test_the_example_of_the_kind(after):
    example, _ = re.findall(r"```c\n(.*?)```", (DOCS / "kinds/lost-release.md").read_text(), re.S)
    source = C_PRELUDE + example
    before = source.replace("/* free(job->name); */", "free(job->name);")
    [warning] = after(before, before, source, file="job.c")
    assert source.splitlines()[warning["line"] - 1].endswith("// lost-release")


def test_it_is_triaged_recorded_and_fixed_like_any_other(after, check, run):
    [warning] = after(TREE, LOOP, "")
    assert run("triage", warning["id"], "--as=bug", "--baseline=b.json")[0] == 0
    assert not check("--baseline=b.json")
    check("--write-baseline=b.json")
    check("--baseline=b.json")
    assert warning["id"] in run("report", "--state=bug")[1]
    Path("tree.cpp").write_text(TREE)
    check("--baseline=b.json")
    assert f"fixed in 'Node::~Node': {MESSAGE}" in check.summary


def test_a_baseline_that_starts_with_a_verdict_knows_the_owners(check, run):
    Path("tree.cpp").write_text(TREE)
    warnings = json.loads(run("check", "-j1", "--format=json")[1])["warnings"]
    run("triage", warnings[0]["id"], "--as=bug", "--baseline=b.json")
    Path("tree.cpp").write_text(TREE.replace(LOOP, ""))
    assert len(check("--baseline=b.json")) == 1


@pytest.mark.parametrize(
    "edits",
    [
        (LOOP, "", "children", "kids"),
        (
            LOOP,
            "",
            "vector<Node *>",
            "vector<std::unique_ptr<Node>>",
            "push_back",
            "emplace_back",
            "<vector>",
            "<vector>\n#include <memory>",
        ),
        (LOOP, "", "new Node", "&spare", "void build", "Node spare;\nvoid build"),
        (LOOP, "        clear();\n", "    void add", "    void clear() {\n" + LOOP + "    }\n    void add"),
        (
            LOOP,
            "        destroy(children);\n",
            "class Node",
            "class Node;\nvoid destroy(std::vector<Node *> &);\nclass Node",
        ),
        (
            LOOP,
            "        for (Node *child : children) child->later();\n",
            "    void add",
            "    void later();\n    void add",
        ),
        (
            LOOP,
            "",
            "children.push_back(child);",
            "children.push_back(child); pool.emplace_back(child);",
            "public:",
            "    std::vector<std::unique_ptr<Node>> pool;\npublic:",
            "<vector>",
            "<vector>\n#include <memory>",
        ),
        (LOOP, "", "~Node() {", "~Node() { // ownership-ignore[lost-release] a collector sees to them"),
    ],
    ids=["renamed", "smart", "lent", "moved", "unread", "unread method", "other owner", "ignored"],
)
def test_these_changes_are_no_finding(after, edits):
    assert not after(TREE, *edits)


@pytest.mark.parametrize(
    ("members", "add", "release"),
    [
        ("Item *held = nullptr;", "held = item;", "delete held;"),
        ("Item *held[9]; int count = 0;", "held[count++] = item;", "for (int i = 0; i < count; i++) delete held[i];"),
        ("std::map<int, Item *> held;", "held[held.size()] = item;", "for (auto &each : held) delete each.second;"),
        ("Chain<Item> held;", "held.add(item);", "held.deleteAll();"),
        ("std::list<Item *> held;", "held.push_back(item);", "deleteAll(held);"),
    ],
)
@pytest.mark.parametrize("user", ["", "void use() { Box box; box.add(new Item); }"], ids=["library", "program"])
def test_each_kind_of_member(after, check, members, add, release, user):
    source = f"""
        #include <list>
        #include <map>
        struct Item {{ int x; }};
        template <class C> void deleteAll(const C &all) {{ for (auto *each : all) delete each; }}
        template <class T> struct Chain {{
            struct Link {{ T *item; Link *next; }} *head = nullptr;
            ~Chain() {{ while (Link *link = head) {{ head = link->next; delete link; }} }}
            void add(T *item) {{ head = new Link{{item, head}}; }}
            void deleteAll() {{ while (Link *link = head) {{ head = link->next; delete link->item; delete link; }} }}
        }};
        struct Box {{ {members} ~Box(); void add(Item *item); }};
        Box::~Box() {{ {release} }}
        void Box::add(Item *item) {{ {add} }}
        {user}
    """
    after(source, f"Box::~Box() {{ {release} }}", "Box::~Box() { }")
    assert check.places.count("Box::~Box") == 1  # as a lost release, or else as a leak


def test_a_destructor_that_no_longer_calls_its_helper(after, check):
    before = TREE.replace(LOOP, "        clear();\n").replace(
        "    void add", "    void clear() {\n" + LOOP + "    }\n    void add"
    )
    after(before, "        clear();\n", "")
    assert check.places == ["Node::~Node"]


def test_the_releases_that_remain_do_not_hide_it(after, check):
    drop = "void drop() { Node *last = children.back(); children.pop_back(); delete last; }"
    before = TREE.replace("    void add", f"    {drop}\n    void add").replace(
        "    }\n", "        children.clear();\n    }\n", 1
    )
    assert not after(before, LOOP, "")  # a leak in the destructor says as much
    [warning] = check("--baseline=b.json", "--disable=leak")
    assert warning["message"] == "'Node.children' owned its elements, and only some of the code releases them now"


def test_a_factory_that_also_returns_what_it_stores(after, check):
    before = TREE.replace(
        "void add(Node *child) { children.push_back(child); }",
        "Node *add() { Node *made = new Node; children.push_back(made); return made; }",
    )
    after(before.replace("add(new Node)", "add()"), LOOP, "")
    assert check.places == ["Node::~Node"]


def test_files_that_were_not_looked_at_say_nothing(check):
    Path("tree.h").write_text("struct Node { int *data; ~Node(); };\n")
    Path("tree.cpp").write_text('#include "tree.h"\nNode::~Node() { delete data; }\n')
    Path("use.cpp").write_text('#include "tree.h"\nvoid fill(Node &node) { node.data = new int; }\n')
    check("--write-baseline=b.json")
    written = Path("b.json").read_text()
    assert not check("use.cpp", "--baseline=b.json", "--write-baseline=b.json")
    Path("tree.cpp").write_text('#include "missing.h"\n')
    assert not check("--baseline=b.json", "--write-baseline=b.json")
    assert json.loads(Path("b.json").read_text())["owners"] == json.loads(written)["owners"] != {}


def test_a_removed_member_is_forgotten(after, check):
    assert not after(TREE, TREE, "void nothing() {}")
    check("--write-baseline=b.json")
    assert "owners" not in json.loads(Path("b.json").read_text())


def test_a_damaged_owner_is_refused(run):
    Path("tree.cpp").write_text(TREE)
    Path("b.json").write_text('{"version": 1, "owners": {"Node.children[]": "Node::~Node"}, "warnings": []}')
    assert "is not FILE:FUNCTION" in run("check", "--baseline=b.json")[2]


@pytest.mark.parametrize("file", ["tree.cpp", "tree.h"])
def test_a_diff_analyses_its_revision(check, file):
    Path("tree.cpp").write_text('#include "tree.h"\n')
    Path(file).write_text(TREE.replace("void build", "__attribute__((used)) void build"))
    git("init")
    git("add", ".")
    git("commit", "-m", "first")
    Path(file).write_text(Path(file).read_text().replace(LOOP, ""))
    assert [each["message"] for each in check("--diff=HEAD")] == [MESSAGE]
    git("commit", "-am", "second")
    Path(file).write_text(Path(file).read_text().replace("{ children.push_back", "{  children.push_back"))
    assert not check("--diff=HEAD")


DRAIN = "while (!blocks.empty()) delete blocks.pop();"
POOL = f"""
    template <class T> class Stack {{
        T *items = new T[64]; int size = 0;
    public:
        ~Stack() {{ delete[] items; }}
        void push(T item) {{ items[size++] = item; }}
        T pop() {{ return items[--size]; }}
        bool empty() const {{ return size == 0; }}
    }};
    void release(void *);
    template <int N> class Pool {{
        union Item {{ Item *next; char bytes[N]; }};
        struct Block {{ Item items[4]; }};
        Stack<Block *> blocks;
        Item *next = nullptr;
    public:
        ~Pool() {{ clear(); }}
        void clear() {{ {DRAIN} next = nullptr; }}
        void *get() {{
            if (!next) {{ Block *made = new Block(); blocks.push(made); next = made->items; }}
            Item *item = next;
            next = next->next;
            return item;
        }}
    }};
    struct Document {{ Pool<8> a; Pool<16> b; Pool<32> c; ~Document(); void fill(); }};
    Document::~Document() {{}}
    void Document::fill() {{ a.get(); b.get(); c.get(); }}
"""


def test_a_member_that_is_still_believed_to_own(after, check):
    [warning] = after(POOL, DRAIN, "")
    assert check.places == ["Pool::~Pool"]
    assert warning["message"].endswith(".blocks' owned its elements, and nothing releases them now")
    check("--write-baseline=b.json")
    assert "Pool<8>.blocks[]" in json.loads(Path("b.json").read_text())["owners"]
    assert not check("--baseline=b.json")
    assert "0 new, 1 known, 0 fixed" in check.summary


def test_a_diff_finds_one_that_is_still_believed_to_own(check):
    Path("tree.cpp").write_text(POOL)
    git("init")
    git("add", ".")
    git("commit", "-m", "first")
    Path("tree.cpp").write_text(POOL.replace(DRAIN, ""))
    [warning] = check("--diff=HEAD")
    assert warning["message"].endswith(".blocks' owned its elements, and nothing releases them now")


def test_its_release_may_have_moved_to_unread_code(after):
    assert not after(POOL, DRAIN, "release(this);")


def test_a_dropped_owner_is_named(after, check):
    after(TREE, "children", "kids")
    check("--write-baseline=b.json")
    assert "It no longer lists 1 owner: Node.children[].\n" in check.summary


def test_one_that_gives_way_to_a_leak_is_not_left_out(after, check):
    before = C_PRELUDE.join(('extern "C" {', "}\n")) + "struct A { void *p = malloc(1); ~A() { free(p); } };"
    assert not after(before + "void use() { A a; }", "free(p);", "")
    assert check.places == ["A::~A"]
    assert "Left out" not in check.summary


def test_one_that_a_comment_silences_is_counted_so(after, check):
    after(TREE, LOOP, "", "~Node() {", "~Node() { // ownership-ignore[lost-release] a collector sees to them")
    assert "Left out: 1 by comments." in check.summary


def test_the_test_of_a_model_has_a_column(run):
    source = POOL.replace("delete blocks.pop()", "blocks.pop()").replace("void fill();", "void fill(); Document();")
    Path("tree.cpp").write_text(source.replace("Document::~Document() {}", "void drop(Pool<8> &p) { p.clear(); }"))
    text = run("check", "-j1")[1]
    assert ":1: note: when 'this->blocks.size() != 0'" in text
    assert '"column": 0' not in run("check", "-j1", "--format=json")[1]
