"""The book's Sphinx extension: each module with a `setup` does one job."""

from typing import Any

from sphinx.application import Sphinx

from . import checks, citations, downloads, execute, formulas, ledger


def setup(app: Sphinx) -> dict[str, Any]:
    for module in (execute, citations, checks, ledger, formulas, downloads):
        module.setup(app)
    # Sphinx cannot see the maths inside HTML outputs, so load MathJax everywhere.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": False, "parallel_write_safe": False}
