"""After an edit, only the functions that it can affect are analysed again, and the result is that of a cold run."""

import json
import os
import random
import re
from collections import defaultdict

import pytest

from ownership.ir.types import plain_name
from ownership.schedule.tasks import Analysis

HEADER = """#include <stdlib.h>
#include <fcntl.h>
#include <unistd.h>
struct node { struct node *next; char *name; int fd, refs, owned; };
struct stack { void **items; int size; };
struct hooks { void (*drop)(void *); };
extern int verbose; extern struct hooks hooks; extern char *kept;
struct node *make(void); void destroy(struct node *); void rename_node(struct node *, char *);
void drop(void *); void ignore(void *); void push(struct stack *, void *); void *pop(struct stack *);
int even(struct node *); int odd(struct node *); char *find(int); void unref(struct node *);
"""

# Each «a¦b» is a choice that an edit may change.
TEMPLATES = {
    "node.c": """#include "all.h"«¦\n»
struct node *make(void) {
    struct node *n = calloc(1, sizeof *n);
    «if (!n) abort();¦if (!n) return 0;»
    «n->name = malloc(8);¦n->name = "fixed";¦»
    «n->fd = open("f", 0);¦»
    return n;
}
void destroy(struct node *n) { «free(n->name);¦if (n->owned) free(n->name);¦» «close(n->fd);¦» «free(n);¦drop(n);¦» }
void rename_node(struct node *n, char *name) { «free(n->name);¦» n->name = name; }
void unref(struct node *n) { «if (--n->refs == 0)¦» destroy(n); }
int even(struct node *n) { if (!n) return 1; «¦n->name = 0;» return odd(n->next); }
int odd(struct node *n) { «if (!n) return 0;¦» int r = even(n->next); «¦destroy(n);» return r; }
""",
    "tools.c": """#include "all.h"
int verbose = «0¦1»; char *kept;
struct hooks hooks = { «drop¦ignore» };
void drop(void *p) { «free(p);¦if (verbose) free(p);¦kept = p;¦free(p); free(p);» }
void ignore(void *p) { «¦verbose++;» }
void push(struct stack *s, void *e) { s->items[s->size++] = e; }
void *pop(struct stack *s) { return s->items[«--s->size¦s->size - 1»]; }
char *find(int key) { return «key ? kept : 0¦kept¦malloc(1)»; }
""",
    "main.c": """#include "all.h"
static void finish(char *p, int really) { if (really) «free(p)¦hooks.drop(p)¦ignore(p)»; }
void one(void) { char *p = malloc(1); finish(p, «1¦0¦verbose»); «¦*p = 0;¦free(p);» }
void two(void) {
    struct node *n = make(); rename_node(n, «malloc(2)¦0»); «destroy(n);¦unref(n);¦even(n);» «¦n->refs++;»
}
void three(struct stack *s) { push(s, malloc(1)); «free(pop(s));¦pop(s);¦» }
int four(int key) { char *p = find(key); «if (!p) return 0;¦» return *p; }
«¦int five(void) { return four(0) + (find(1) ? 1 : 0); }»
«¦int main(void) { one(); two(); return 0; }»
""",
    "shapes.cpp": """struct Shape { «virtual¦» ~Shape() {} virtual void take(int *p) { «delete p;¦» } };
«¦\n»struct Box : Shape { int *size = new int; ~Box() { «delete size;¦» } «void take(int *p) override { delete p; }¦» };
void use(Shape *s) { int *p = new int; s->take(p); «¦delete p;¦*p = 1;» }
void box() { Shape *s = new Box; use(s); «delete s;¦» }
""",
}
CHOICE = re.compile("«(.*?)»", re.DOTALL)


class Program:
    def __init__(self, write):
        self._write = write
        self.choices = {
            (file, each.start()): each[1].split("¦") for file in TEMPLATES for each in CHOICE.finditer(TEMPLATES[file])
        }
        self.chosen = {place: options[0] for place, options in self.choices.items()}
        write("all.h", HEADER)
        for file in TEMPLATES:
            self._save(file)

    def choose(self, place, text):
        self.chosen[place] = text
        self._save(place[0])

    def edit(self, file, old, new):
        (place,) = (each for each, options in self.choices.items() if each[0] == file and old == options[0])
        self.choose(place, new)

    def _save(self, file):
        self._write(file, CHOICE.sub(lambda each: self.chosen[file, each.start()], TEMPLATES[file]))


@pytest.fixture
def performed(monkeypatch):
    """The functions for which each analysis has run a task."""
    names = defaultdict(set)

    def perform(self, name, real=Analysis.perform):
        names[type(self).__name__].add(plain_name(name))
        return real(self, name)

    monkeypatch.setattr(Analysis, "perform", perform)
    return names


@pytest.mark.parametrize(
    ("old", "new", "again"),
    [
        ("free(pop(s));", "free(pop(s)); malloc(1);", {"three"}),
        ("free(p)", "free(p); else malloc(1)", {"finish"}),  # what its caller needs of it is as before
        ("free(p)", "(void)p", {"finish", "one"}),
    ],
)
def test_only_what_an_edit_reaches_is_analysed_again(check, write, performed, old, new, again):
    program = Program(write)
    check("-j1")
    assert {"make", "destroy", "one", "three", "box"} <= performed["Inferrer"] & performed["Simulator"]
    performed.clear()
    program.edit("main.c", old, new)
    check("-j1")
    assert performed["Inferrer"] == again
    assert again <= performed["Simulator"] <= again | {"one"}
    assert performed["Hearings"] <= again | {"one"}


@pytest.mark.parametrize("seed", range(int(os.environ.get("EDIT_SEEDS", "1"))))
def test_cached_and_cold_results_are_equal(check, write, seed):
    choose, program, reports = random.Random(seed).choice, Program(write), set()
    for _ in range(20):
        place = choose(list(program.choices))
        program.choose(place, choose([each for each in program.choices[place] if each != program.chosen[place]]))
        cached = check("-j1", "--all")
        assert cached.report == check("-j1", "--all", "--no-cache").report, program.chosen
        reports.add(json.dumps(cached.report))
    assert len(reports) > 8, "the edits should matter"
