"""Read and run the notebooks that the built site offers: `make notebook-test`."""

import os
import re
from pathlib import Path

import nbformat
import pytest

from book._ext.superpop_book.execute import run_notebook

ROOT = Path(__file__).parents[2]
SOURCES = Path(os.environ.get("SUPERPOP_SITE", ROOT / "_build/html")) / "_sources"
NOTEBOOKS = sorted(SOURCES.rglob("*.ipynb"))
MYST = re.compile(r"(```|:::)\{|\{[\w:-]+\}\\?`|^\([\w-]+\)=$", re.MULTILINE)
# A reader has the package and Jupyter, but not the tools that build the book.
WITHOUT_BOOK_TOOLS = """import sys
for name in ("myst_nb", "myst_parser", "sphinx", "docutils", "jupyter_book", "jinja2"):
    sys.modules[name] = None
"""
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def test_every_chapter_is_offered():
    chapters = {path.stem for path in SOURCES.glob("book/part*/*.md")}
    assert chapters
    assert chapters <= {path.stem for path in NOTEBOOKS}


@each_notebook
def test_prose_is_plain_markdown(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    assert prose[0].startswith("# ")
    assert not [text for text in prose if MYST.search(text)]


@each_notebook
def test_runs_from_top_to_bottom(path):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(WITHOUT_BOOK_TOOLS))
    error = run_notebook(notebook, timeout=900)
    assert error is None, error
