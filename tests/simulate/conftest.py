import json

import pytest

PRELUDE = "void *malloc(__SIZE_TYPE__); void free(void *); int open(const char *, int, ...); int close(int);\n"


@pytest.fixture
def program(tmp_path):
    """Writes a C file, and gives its path."""

    def program(source):
        (tmp_path / "program.c").write_text(PRELUDE + source)
        return tmp_path / "program.c"

    return program


@pytest.fixture
def check(run, program):
    """The warnings of `ownership check` on some C, as in its JSON."""

    def check(source, *options):
        status, output, errors = run("check", "--format=json", "--no-cache", "-j1", *options, program(source))
        assert status in (0, 1), errors
        return json.loads(output)["warnings"]

    return check
