"""Run inference on a snippet of C."""

import textwrap
from pathlib import Path

from ownership.driver.pipeline import analyse
from ownership.driver.settings import Settings
from ownership.ir.types import plain_name
from ownership.spec.printer import format_signature

HEADERS = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n"


def analysed(folder: Path, source, spec=""):
    file, spec_file = folder / "program.c", folder / "program.own"
    file.write_text(HEADERS + textwrap.dedent(source))
    spec_file.write_text(textwrap.dedent(spec))
    analysis = analyse(Settings(paths=(file,), specs=(spec_file,), jobs=1), explain=True)
    assert not analysis.coverage.files_failed
    return analysis.inference


def signature(inference, name):
    """On one line."""
    [found] = [each for linked, each in inference.signatures.items() if plain_name(linked) == name]
    return " ".join(format_signature(found).split())


def warnings(inference):
    """As inference finds them, before any is ranked."""
    return [each.warning for each in inference.suspects]
