import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.site import WIDTHS

NO_NETWORK = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
TYPESET = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
}"""


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not path:
        pytest.exit("Install chromium, or set CHROMIUM to its path.", returncode=1)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=NO_NETWORK)


@pytest.fixture(params=WIDTHS)
def device(request):
    return request.param


@pytest.fixture
def visit(browser, device):
    """Open a file offline. A failed request or a script's error fails the test."""
    viewport = {"width": WIDTHS[device], "height": 800}
    context = browser.new_context(viewport=viewport, offline=True)
    context.set_default_timeout(60_000)
    faults = []

    def note_failure(request):
        # Leaving a page aborts what it was still loading.
        if "ERR_ABORTED" not in request.failure:
            faults.append(f"{request.failure}: {request.url}")

    def open_page(path):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("requestfailed", note_failure)
        page.goto(path.as_uri())
        page.evaluate(TYPESET)
        return page

    yield open_page
    seen = list(faults)
    context.close()
    assert not seen
