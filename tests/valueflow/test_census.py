"""`ownership census`."""

import json
import re
import subprocess
import sys

import pytest

SOURCE = """\
void *malloc(__SIZE_TYPE__); void free(void *); void mystery(void *);
struct box { char *item; }; static char *kept;
static char *same(char *p) { return p; }
static void drop(char *p) { free(p); }
void box_free(struct box *box) { free(box->item); free(box); }
char *wrapper(void) { return malloc(1); }                                 // always freed (returned)
void through_calls(void) { drop(same(wrapper())); }                       // always freed (released)
void unmatched_return(void) { same(malloc(1)); }                          // never freed (local)
void either_way(int n) { char *p = malloc(1); if (n) free(p); else drop(p); } // always freed (released)
void one_way(int n) { char *p = malloc(1); if (n) free(p); }              // conditionally freed
void in_a_field(struct box *box) { free(box->item); box->item = malloc(1); } // always freed (handed over)
void in_a_global(void) { kept = malloc(1); }                              // never freed (kept in memory)
void given_away(void) { mystery(malloc(1)); }                             // unknown (not followed)
static void fill(char **out) { *out = malloc(1); }                        // always freed (handed over)
void by_output(void) { char *p; fill(&p); free(p); }                      // always freed (released)
int main(void) { malloc(1); }                                             // never freed (local to main)
"""


@pytest.fixture
def census(tmp_path):
    def run(*arguments, name="t.c"):
        (tmp_path / name).write_text(SOURCE)
        command = [sys.executable, "-m", "ownership", "census", name, *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_each_site_is_in_the_class_of_its_comment(census):
    lines = enumerate(SOURCE.splitlines(), 1)
    expected = {number: line.partition("// ")[2] for number, line in lines if "//" in line}
    run = census()
    assert {int(line): said for line, said in re.findall(r"t\.c:(\d+):\d+: (.*?):", run.stdout)} == expected
    assert re.search(r"^ +3 +27% +never freed$", run.stdout, re.M)
    assert run.returncode == 0


def test_json(census):
    report = json.loads(census("--format", "json").stdout)
    assert report["totals"] == {"never freed": 3, "conditionally freed": 1, "unknown": 1, "always freed": 6}
    assert (report["version"], report["coverage"]["files"]) == (1, 1)
    assert report["sites"][1] == {
        "file": "t.c",
        "line": 7,
        "column": 38,
        "function": "through_calls",
        "allocator": "wrapper",
        "class": "always freed",
        "detail": "released",
    }


def test_a_slice_leads_to_the_release(census):
    dot = census("--slice", "t.c:7").stdout
    labels = dict(re.findall(r'(\w+) \[label="(.*?)\\n', dot))
    edges = {(labels[one], labels[other]) for one, other in re.findall(r"(\w+) -> (\w+);", dot)}
    assert edges == {
        ("wrapper()", "same()"),
        ("same()", "drop()"),
        ("drop()", "parameter p"),
        ("parameter p", "free()"),
    }


def test_a_file_name_stays_text(census):
    name = 'a"\\N&b.c'
    assert r"a\"\\N&amp;b.c:6" in census("--slice", f"{name}:6", name=name).stdout


@pytest.mark.parametrize(
    ("place", "message"), [("t.c", "needs FILE:LINE"), ("t.c:2", "no allocation was found at t.c:2")]
)
def test_a_slice_of_nothing(census, place, message):
    run = census("--slice", place)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr
