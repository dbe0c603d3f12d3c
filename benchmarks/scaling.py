"""Check a generated program and one ten times as large, and print how time and memory grow.

    python benchmarks/scaling.py [MODULES]

Each module is a file with records of its own, a list, a recursive function, a hook, and one leak. It calls two earlier
modules, so the call graph deepens as the program grows.
"""

import json
import random
import sys
import tempfile
from pathlib import Path
from string import Template

from usage import Usage, usage_of

MODULE = Template("""#include <stdlib.h>
#include <string.h>
struct item$n { struct item$n *next; char *name; int weight; };
struct list$n { struct item$n *first; int count; void (*drop)(void *); };
int work$a(const char *, int); int work$b(const char *, int);

static struct item$n *item_new(const char *name, int weight) {
    struct item$n *item = calloc(1, sizeof *item);
    if (!item) return NULL;
    item->name = strdup(name);
    if (!item->name) { free(item); return NULL; }
    item->weight = weight;
    return item;
}
static int add(struct list$n *list, const char *name, int weight) {
    struct item$n *item = item_new(name, weight);
    if (!item) return -1;
    item->next = list->first;
    list->first = item;
    return ++list->count;
}
static void clear(struct list$n *list) {
    while (list->first) {
        struct item$n *item = list->first;
        list->first = item->next;
        list->drop(item->name);
        free(item);
    }
}
static int total(const struct item$n *item) { return item ? item->weight + total(item->next) : 0; }
static char *shout(const char *text) {
    size_t length = strlen(text);
    char *copy = malloc(length + 1);
    if (!copy) return NULL;
    for (size_t i = 0; i <= length; i++)
        copy[i] = text[i] >= 'a' && text[i] <= 'z' ? text[i] - 32 : text[i];
    return copy;
}
int work$n(const char *name, int turns) {
    struct list$n list = { NULL, 0, free };
    char *loud = shout(name);
    if (!loud) return -1;
    if (turns > 100) return -2;
    for (int turn = 0; turn < turns; turn++)
        if (add(&list, loud, $calls) < 0) break;
    int sum = total(list.first);
    clear(&list);
    free(loud);
    return sum;
}
""")


def measured(modules: int) -> Usage:
    choices = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        for n in range(modules):
            a, b = (choices.randrange(n or 1) for _ in "ab")
            calls = f"work{a}(name, turn) + work{b}(loud, 1)" if n else "turn"
            Path(folder, f"module{n}.c").write_text(MODULE.substitute(n=n, a=a, b=b, calls=calls))
        output = Path(folder, "report.json")
        options = ("--no-config", "--no-cache", "--keep-runs=0", "--exit-zero", "--format=json", "-o", str(output))
        usage = usage_of("-m", "ownership", "check", folder, *options)
        found = len(json.loads(output.read_text())["warnings"])
    lines = modules * MODULE.template.count("\n")
    print(f"| {lines:,} | {found} of {modules} | {usage.seconds:.1f} | {usage.megabytes:.0f} |", flush=True)
    return usage


if __name__ == "__main__":
    size = int(sys.argv[1]) if sys.argv[1:] else 200
    print("| lines | leaks found | seconds | MB |\n" + "|---" * 4 + "|")
    small, large = measured(size), measured(10 * size)
    print(f"| 10 times | | {large.seconds / small.seconds:.1f} times | {large.megabytes / small.megabytes:.1f} times |")
