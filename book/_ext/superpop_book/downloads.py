"""Offer each executed page as a notebook that needs Jupyter and superpop alone."""

from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
from bs4 import BeautifulSoup
from nbformat import NotebookNode, v4
from sphinx.application import Sphinx
from sphinx.util import logging

from . import markdown
from .execute import executed

logger = logging.getLogger(__name__)

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
PREFACE = (
    "*From the book “{title}”. To run this notebook, install the `superpop` package "
    "with `pip install .` in a copy of the book's repository.*"
)


def _tags(cell: NotebookNode) -> set[str]:
    return {tag.replace("_", "-") for tag in cell.metadata.get("tags", [])}


def _on_page(cell: NotebookNode) -> bool:
    tags = _tags(cell)
    removed = "remove-cell" in tags or {"remove-input", "remove-output"} <= tags
    return cell.cell_type == "code" and bool(cell.source.strip()) and not removed


def _plain(cell: NotebookNode, count: int) -> NotebookNode:
    tags = _tags(cell)
    outputs = [] if "remove-output" in tags else cell.outputs
    for output in outputs:
        if "execution_count" in output:
            output.execution_count = count
    plain = v4.new_code_cell(cell.source, outputs=outputs, execution_count=count)
    if tags & {"hide-input", "remove-input", "hide-cell"}:
        plain.metadata.jupyter = {"source_hidden": True}
    if "raises-exception" in tags:
        plain.metadata.tags = ["raises-exception"]
    return plain


def plain_notebook(body: str, source: NotebookNode, title: str) -> NotebookNode:
    """Join the prose of a page's HTML with the code cells of its source."""
    page = BeautifulSoup(body, "html.parser")
    cited = sorted({str(a["title"]) for a in page.select(".bibtex-citation a[title]")})
    blocks = markdown.blocks(page)
    blocks.insert(1, PREFACE.format(title=title))
    if cited:
        blocks += ["## References", "\n".join(f"- {entry}" for entry in cited)]

    code = [_plain(c, n) for n, c in enumerate(filter(_on_page, source.cells), 1)]
    if len(code) != blocks.count(markdown.CODE_CELL):
        raise ValueError("its code cells do not match those that the page shows")
    cells = []
    for is_code, run in groupby(blocks, key=markdown.CODE_CELL.__eq__):
        if is_code:
            cells += [code.pop(0) for _ in run]
        else:
            cells.append(v4.new_markdown_cell("\n\n".join(run)))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # not random, so that two builds agree
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return v4.new_notebook(cells=cells, metadata=metadata)


def _offer(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    source = executed(app, page) if doctree else None
    if source is None:
        return
    try:
        notebook = plain_notebook(context["body"], source, app.config.html_title)
    except ValueError as error:
        logger.warning(f"cannot offer this page as a notebook: {error}", location=page)
        return
    if any("myst_nb" in c.source for c in notebook.cells if c.cell_type == "code"):
        logger.warning("use myst_nb only in cells tagged remove-cell", location=page)
    path = Path(app.outdir) / "_sources" / f"{page}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    context["ipynb_source"] = f"{page}.ipynb"


def setup(app: Sphinx) -> None:
    # Before the theme, which adds a button when it finds `ipynb_source`.
    app.connect("html-page-context", _offer, priority=400)
