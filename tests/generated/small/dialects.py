"""How C and C++ spell the same operations. `@` stands for the program's seed.

AddressSanitizer keeps its own data in the first eight bytes of a freed block, and a run goes on after a write to one.
So no program touches those bytes: a box starts with an unused `id`, and a buffer is used from its third element.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dialect:
    suffix: str
    allocate: str
    release: str
    box: str  # the type of a record that holds a buffer and a flag
    box_definition: str
    new_box: str
    release_box: str
    reads: bool = True  # whether a new buffer is initialised, so that it may be read

    @property
    def is_cpp(self):
        return self.suffix == ".cpp"


def _c(allocate, reads):
    definition = "struct box_@ { long id; int *item; int flag; };"
    new_box = "calloc(1, sizeof(struct box_@))"
    return Dialect(".c", allocate, "free({});", "struct box_@", definition, new_box, "free({});", reads)


MALLOC = _c("malloc(4 * sizeof(int))", reads=False)
CALLOC = _c("calloc(4, sizeof(int))", reads=True)
CPP = Dialect(
    ".cpp",
    "new int[4]()",
    "delete[] {};",
    "box_@",
    "namespace { struct box_@ { long id; int *item; int flag; box_@(); ~box_@(); }; }",
    "new box_@",
    "delete {};",
)
