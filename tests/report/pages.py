"""Warnings to fill a page with, and ways to read the page."""

from pathlib import Path

import pytest

from ownership import Kind, Location, Rank, Warning

MARKUP = "</script><!--<img src=x onerror=alert(1)>&amp;$data"
SHELL = "$(touch made) `id` 'a' \"b\"; \\"

once = pytest.mark.parametrize("opened", [(1440, 900)], ids=["wide"], indirect=True)
"""For a test that the width has no bearing on."""


def source(name, text=None):
    Path(name).write_text(text or "".join(f"call_{line}();\n" for line in range(1, 1001)), encoding="utf-8")
    return str(Path(name).resolve())


def warning(id, file, line=1, **fields):
    usual = {"kind": Kind.LEAK, "rank": Rank.CONFIRMED, "message": f"'{id}' leaks", "function": "run"}
    return Warning(id=id, at=Location(file, line, 1), **usual | fields)


def listed(page):
    return "".join(page.locator(".row .message code").all_text_contents())


def heading(page):
    return page.locator("#detail h2")
