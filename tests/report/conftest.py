"""A browser to open reports in."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from ownership.report.formats import Format, render


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if "CI" in os.environ else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page. A test fails if the page logs an error, or asks for anything but itself."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(120_000)
    file, troubles = tmp_path / "report.html", []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: request.url.startswith(file.as_uri()) or troubles.append(request.url))

    def opened(result, address=""):
        file.write_text(render(result, Format.HTML), encoding="ascii")
        page.goto(file.as_uri() + address)
        return page

    yield opened
    page.close()
    assert troubles == []
