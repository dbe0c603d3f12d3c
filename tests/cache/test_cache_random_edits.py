"""After any edits, a run through the cache says what a cold run does."""

import json
import random
from pathlib import Path

import pytest

HEAP = "void *malloc(unsigned long); void free(void *); void sink(void *);\n"
HELPERS = [HEAP + f"static inline void done(void *p) {{ {body} }}\n" for body in ("free(p);", "", "free(p); free(p);")]
BODIES = ["done(p);", "sink(p);", "release(p);", "if (LEVEL) done(p);", "p = 0; // ownership-ignore[leak] known"]
MAIN = """#include "helper.h"
#if __has_include("level.h")
#include "level.h"
#endif
#ifndef LEVEL
#define LEVEL 0
#endif
void release(void *);
{gap}void work(void) {{
    void *p = malloc(1);
    {body}
}}
"""
BOX = """template <class T> struct box { void put(T); };
void fill(box<int *> &b) { b.put(new int); %s }
"""

# Each file's possible contents. None means that it does not exist.
FILES = {
    "src/main.c": [MAIN.format(gap=gap, body=body) for body in BODIES for gap in ("", "\n")],
    "src/release.c": [f"#include <helper.h>\nvoid release(void *p) {{ {body} }}\n" for body in ("done(p);", "", "?")],
    "src/box.cpp": [BOX % "", BOX % "new char;", None],
    "last/helper.h": HELPERS,
    "first/helper.h": [None, *HELPERS],
    "src/helper.h": [None, *HELPERS],
    "last/level.h": [None, "#undef LEVEL\n#define LEVEL 1\n"],
    "my.own": ["", "void sink(own void *p);", "void sink(ref void *p);", "class box<T> { put(x) { delete x; } };"],
}
FLAGS = [["-Ifirst", "-Ilast"], ["-Ilast", "-Ifirst"], ["-Ifirst", "-Ilast", "-DLEVEL=1"]]
OPTIONS = [[], ["--all"], ["--disable", "double-free"], ["--implicit-annotations"]]


@pytest.mark.parametrize("seed", range(2))
def test_cached_and_cold_results_are_equal(check, write, seed):
    choose = random.Random(seed).choice
    choices = FILES | {"flags": FLAGS, "options": OPTIONS}
    state = {name: choose(values) for name, values in choices.items()}
    reports, parsed = set(), []
    for _ in range(12):
        for name in (choose(list(choices)), choose(list(choices))):
            state[name] = choose(choices[name])
        for file in FILES:
            Path(file).unlink(missing_ok=True) if state[file] is None else write(file, state[file])
        arguments = ["src", "--spec", "my.own", *state["options"], "--", *state["flags"]]
        cached = check(*arguments)
        assert cached[:2] == check("--no-cache", *arguments)[:2], state
        reports.add(json.dumps(cached.report))
        parsed.append(cached.parsed)
    assert len(reports) > 3, "the edits should matter"
    assert [] in parsed, "the cache should be used"
