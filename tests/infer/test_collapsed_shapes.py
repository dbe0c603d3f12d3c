"""Casts can make many unrelated members one slot, of which nothing can then be believed."""

import ownership

KIND = """
struct part{n} {{ int number; }};
struct whole{n} {{ struct part{n} *part; }};
void point_at_member{n}(struct whole{n} *whole) {{ cursor = (struct any **)&whole->part; }}
void point_at_record{n}(struct part{n} *part) {{ cursor = (struct any **)part; }}
"""
USERS = """
struct whole0 *owner_new(void) {
    struct whole0 *whole = malloc(sizeof *whole);
    if (whole) whole->part = malloc(sizeof *whole->part);
    return whole;
}
void owner_free(struct whole0 *whole) { free(whole->part); free(whole); }
void lend(struct whole1 *whole, struct part1 *part) { whole->part = part; }
void right(struct whole1 *whole) {
    static struct part1 fixed;
    lend(whole, &fixed);
}
void wrong(void) { owner_new(); }
"""


def test_members_that_casts_confuse_draw_no_false_warning(tmp_path):
    records = "".join(KIND.format(n=n) for n in range(50))
    (tmp_path / "casts.c").write_text(f"#include <stdlib.h>\nstatic struct any **cursor;\n{records}{USERS}")
    assert [(each.function, each.kind) for each in ownership.check(tmp_path).warnings] == [("wrong", "leak")]
