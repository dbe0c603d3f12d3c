"""A leak at a return or a throw says which callee's outcome leads there."""

import ownership

SOURCE = """
#include <stdio.h>
#include <stdlib.h>
static int submit(char *job) { if (rand() == 0) return -1; free(job); return 0; }
static void risk() { if (rand()) throw 1; }
int refused() { char *job = (char *)malloc(8); return job ? submit(job) : -1; }
int null() { char *p = (char *)malloc(8); FILE *f = fopen("a", "r"); if (!f) return 1; fclose(f); free(p); return 0; }
int negative() { char *p = (char *)malloc(8); int n = puts("a"); if (n < 0) return n; free(p); return 0; }
int flag(int early) { char *p = (char *)malloc(8); if (puts("a") < 0) *p = 0; if (early) return 1; free(p); return 0; }
void thrown() { char *p = (char *)malloc(8); risk(); free(p); }
"""


def test_the_headline_names_the_outcome(tmp_path):
    (tmp_path / "a.cpp").write_text(SOURCE)
    assert {each.function: each.message for each in ownership.check(tmp_path, jobs=1).warnings} == {
        "refused": "'job' leaks at this return, after 'submit' returns -1",
        "null": "'p' leaks at this return, after 'fopen' returns null",
        "negative": "'p' leaks at this return, after 'puts' returns a negative number",
        "flag": "'p' leaks at this return",
        "thrown": "'p' leaks when 'risk' throws here",
    }
