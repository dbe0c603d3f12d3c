"""What is shown with no witness in a program that the model does not fit, and what the code alone hides."""

from pathlib import Path

import pytest

import ownership
from ownership.ranking.rank import MOST_ESCAPES
from ownership.witness import limits

PRELUDE = 'extern "C" { void *malloc(__SIZE_TYPE__); void free(void *); } int ask(int); void mystery(void *);\n'
MISFITS = "".join(f"void hides{n}() {{ mystery(malloc(1)); }}\n" for n in range(MOST_ESCAPES + 1))

WITH_NO_SEARCH = """
#include <vector>
struct Part { int size; };

class Unloads {
    Part *part = 0;
public:
    ~Unloads() { delete part; }
    void load() { delete part; part = new Part; }
    void unload() { part = 0; } // shown
};

class Sets {
    Part *part = 0;
public:
    ~Sets() { delete part; }
    void load() { delete part; part = new Part; }
    void set(Part *other) { if (part != other) part = other; } // shown
};

class Detaches {
    Part *part = 0;
public:
    ~Detaches() { delete part; }
    void load() { delete part; part = new Part; }
    Part *detach() { Part *old = part; part = 0; return old; }
};

class Reads {
    char *text;
public:
    Reads() { text = (char *)malloc(1); if (ask(0)) { free(text); text = 0; } }
    ~Reads() {} // shown
};
void end(Reads *reads) { delete reads; }

struct Buffer { char *bytes; };
void clear(Buffer *buffer) { free(buffer->bytes); buffer->bytes = 0; }
void grows(Buffer *buffer) {
    buffer->bytes = (char *)malloc(1);
    if (ask(0))
        buffer->bytes = (char *)malloc(2); // shown
}

void fill(std::vector<Part *> &parts) { parts.push_back(new Part); }
void forgets_elements() {
    std::vector<Part *> parts;
    fill(parts);
} // shown

void *make() { return malloc(1); }
void drops1() { ask(make() != 0); } // shown
void drops2() { ask(make() != 0); } // shown
void drops3() { ask(make() != 0); } // shown

struct Pane { char *root; } panes[2];
void enter(int n) { free(panes[n].root); panes[n].root = (char *)malloc(1); }
void initialise(int count) { for (int n = 0; n < count; n++) panes[n].root = 0; }

extern "C" unsigned long g_signal_connect_data(void *, const char *, void (*)(), void *, void *, int);
void respond() {}
void *show_dialog() { void *dialog = malloc(1); g_signal_connect_data(0, "", respond, dialog, 0, 0); return dialog; }
void shows1() { show_dialog(); }
void shows2() { show_dialog(); }
void shows3() { show_dialog(); }

void destroy(void *block) { free(block); }
void twice(void *block) { destroy(block); destroy(block); } // shown
"""

DISPUTED = """
struct Part { int size; };

struct Session {
    Part *part = new Part;
    void close() { delete part; part = 0; }
};
void end(Session *session) { session->close(); delete session; }
Session *begin() { return new Session; }

struct Locked {
    Part *lock;
    Locked() : lock(new Part) {}
    virtual ~Locked() { delete lock; }
};
struct Reader : Locked {};
struct Writer : Locked {};
struct Both : Reader, Writer {};
void has_two_locks() { Both both; }

[[noreturn]] void quit();
static int parse() {
    void *line = malloc(1);
    if (ask(0))
        return 1;
    if (ask(1))
        return -1; // shown
    free(line);
    return 0;
}
void start() { if (parse() > 0) quit(); }

struct View { const Part &part; View(const Part &part) : part(part) {} ~View() {} };
View *view_of(const Part *part) { return new View(*part); }
void loses_what_it_views() {
    Part *part = new Part;
    delete view_of(part);
} // shown
"""


def assert_shown_as_marked(folder, source):
    (file := folder / "t.cpp").write_text(source)
    marked = {number for number, line in enumerate(source.splitlines(), 1) if line.endswith("// shown")}
    assert {each.at.line for each in ownership.check(file, jobs=1).warnings} == marked


def test_plain_violations_need_no_witness(tmp_path, monkeypatch):
    for name in ("SEARCH_STEPS", "STEPS_FOR_LIVES"):
        monkeypatch.setattr(limits, name, 0)
    assert_shown_as_marked(tmp_path, PRELUDE + MISFITS + WITH_NO_SEARCH)


def test_what_the_code_shows_to_be_harmless_is_hidden(tmp_path):
    assert_shown_as_marked(tmp_path, PRELUDE + DISPUTED)


def test_a_member_that_may_have_a_parent_needs_a_witness(tmp_path, monkeypatch):
    for name in ("SEARCH_STEPS", "STEPS_FOR_LIVES"):
        monkeypatch.setattr(limits, name, 0)
    (tmp_path / "t.cpp").write_text(
        """
        struct Widget { virtual ~Widget(); };
        class Window {
            Widget *view = nullptr;
        public:
            ~Window() {}
            void open() { delete view; view = new Widget; }
            void close() { delete view; view = nullptr; }
        };
        void end(Window *window) { delete window; }
        """
    )
    (spec := tmp_path / "t.own").write_text("class Widget : adoptable { }")
    assert [each.rank for each in ownership.check(tmp_path, jobs=1).warnings] == ["likely"]
    assert ownership.check(tmp_path, specs=spec, jobs=1).warnings == []


@pytest.mark.skipif(not Path("/usr/include/zlib.h").exists(), reason="zlib's header is missing")
def test_a_librarys_own_state_is_not_neglected(tmp_path, monkeypatch):
    for name in ("SEARCH_STEPS", "STEPS_FOR_LIVES"):
        monkeypatch.setattr(limits, name, 0)
    source = """#include <zlib.h>
    void unpack() {
        z_stream stream = {};
        if (inflateInit(&stream) == Z_OK && inflate(&stream, Z_NO_FLUSH) != Z_STREAM_ERROR)
            inflateEnd(&stream);
    }"""
    assert_shown_as_marked(tmp_path, PRELUDE + MISFITS + source)
