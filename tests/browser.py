"""A Chromium page for tests. Import the fixture: `from tests.browser import page  # noqa: F401`."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture
def page():
    """A Playwright page. `page.errors` gathers the page's errors, and `page.requests` what it asks for."""
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with api.sync_playwright() as playwright:
        installed = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
        program = next(
            (path for path in (playwright.chromium.executable_path, *installed) if Path(path).exists()), None
        )
        if program is None:
            pytest.skip("Chromium is not installed; `playwright install chromium` gets it")
        browser = playwright.chromium.launch(executable_path=program)
        tab = browser.new_page(viewport={"width": 1280, "height": 900})
        tab.errors, tab.requests = [], []
        tab.on("pageerror", lambda error: tab.errors.append(str(error)))
        tab.on("console", lambda message: message.type == "error" and tab.errors.append(message.text))
        tab.on("request", lambda request: tab.requests.append(request.url))
        yield tab
        browser.close()
