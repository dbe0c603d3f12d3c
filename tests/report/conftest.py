"""A browser to open reports in."""

import os
import shutil
from itertools import count

import pytest
from playwright.sync_api import expect, sync_playwright

from ownership.report.formats import Format, render

PATIENCE = 120_000  # milliseconds; a busy machine must not fail a test


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if "CI" in os.environ else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="module")
def tab(browser):
    """One for all the tests of a file, since a new one costs more than most tests do."""
    page = browser.new_context(permissions=["clipboard-read", "clipboard-write"]).new_page()
    page.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)
    return page


@pytest.fixture(params=[(1440, 900), (800, 700)], ids=["wide", "narrow"])
def opened(request, tab, tmp_path):
    """Opens a result, or the text of a page. A test fails if the page logs an error, or requests anything else."""
    file, troubles = tmp_path / "report.html", []
    listeners = {
        "pageerror": lambda error: troubles.append(error),
        "console": lambda message: troubles.append(message.text),
        "request": lambda request: request.url.startswith((file.as_uri(), "blob:")) or troubles.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size(dict(zip(("width", "height"), request.param, strict=True)))
    visits = count()

    def opened(result, address=""):
        file.write_text(result if isinstance(result, str) else render(result, Format.HTML), encoding="ascii")
        tab.goto(f"{file.as_uri()}?{next(visits)}{address}")  # with the same query, the browser would not load it again
        return tab

    yield opened
    tab.evaluate("localStorage.clear()")
    tab.emulate_media(color_scheme="light")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert troubles == []


@pytest.fixture
def in_a_repository(tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)
