import textwrap

import pytest

import ownership

PRELUDE = "void *malloc(__SIZE_TYPE__); void free(void *); void abort(void); int ask(int);"


@pytest.fixture
def check(tmp_path):
    """Check a source, whose first line follows the prelude's on line 1."""

    def run(source, suffix=".c", **options):
        prelude = PRELUDE if suffix == ".c" else "int ask(int);"
        (file := tmp_path / f"t{suffix}").write_text(prelude + textwrap.dedent(source))
        return ownership.check(file, jobs=1, **options)

    return run
