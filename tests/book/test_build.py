"""Build a tiny book with the real configuration and extension."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

ROOT = Path(__file__).parents[2]
CHAPTER = (Path(__file__).parent / "tiny/chapter.md").read_text(encoding="utf-8")
LEDGER = """(ledger)=
# The ledger

```{ledger} NK
```

```{formula-sheet}
```

```{bibliography}
```
"""
TOC = """format: jb-book
root: book/ledger
options: {numbered: true}
chapters: [{file: book/chapter}]
"""


def build(folder, chapter, *flags):
    for name in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("_config.yml", "book/references.bib"):
        shutil.copy(ROOT / name, folder / name)
    pages = {"_toc.yml": TOC, "book/ledger.md": LEDGER, "book/chapter.md": chapter}
    for name, text in pages.items():
        (folder / name).write_text(text, encoding="utf-8")
    command = [Path(sys.executable).with_name("jupyter-book"), "build", folder, *flags]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    run = build(folder, CHAPTER, "-W", "-n", "--keep-going")
    assert run.returncode == 0, run.stderr
    return folder / "_build/html"


def parse(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def test_ledger_csv_lists_the_checks_that_ran(site):
    assert (site / "ledger.csv").read_text(encoding="utf-8").splitlines() == [
        "source,equation,page,derived,simulated,computed,verdict",
        "NK,9,book/chapter.html,yes,,,holds",
        "NK,10,book/chapter.html,yes,,yes,holds",
        "HKN,2.3,book/chapter.html,yes,,,corrected",
    ]


def test_ledger_links_each_yes_to_its_own_check(site):
    chapter = parse(site / "book/chapter.html")
    row = parse(site / "book/ledger.html").select("table.ledger tbody tr")[1]
    anchors = [a["href"].split("#")[1] for a in row.find_all("a", string="yes")]
    kinds = [chapter.find(id=anchor)["data-kind"] for anchor in anchors]
    assert kinds == ["derived", "computed"]


def test_formula_sheet_has_the_marked_formula_and_keeps_its_title_as_text(site):
    (entry,) = parse(site / "book/ledger.html").select(".formula")
    assert entry.a.text == "A <b>sum</b>"
    assert entry.select_one(".math").text.startswith(r"\[S = \frac{n")


def test_page_offers_a_plain_notebook(site):
    link = parse(site / "book/chapter.html").select_one("a[href$='.ipynb']")
    notebook = nbformat.read(site / "book" / link["href"], as_version=4)
    nbformat.validate(notebook)
    kinds = [cell.cell_type[0] for cell in notebook.cells]
    assert "".join(kinds) == "mccmcm"
    opening, first, figure, exercise, solution, references = notebook.cells

    assert (
        "Novák and Kosina (2012) give Theorem 1.1, which is (1.1). With 10 terms it "
        r"costs \$5; see Figure 1.1 and The ledger."
    ) in opening.source
    assert r"> $$\sum_{i=1}^n i = \frac{n (n + 1)}{2}. \tag{1.1}$$" in opening.source
    assert len(first.outputs) == 2
    assert figure.metadata == {"jupyter": {"source_hidden": True}}
    assert exercise.source.startswith("**Figure 1.1** The sum grows as $n^2$.")
    assert exercise.source.endswith("**Solution to Exercise 1.1 (Squares)**\n\nNo.")
    assert solution.source.startswith("checks.refuted")
    assert "Statistika, 2012" in references.source


def test_failed_check_fails_even_a_lenient_build(tmp_path):
    run = build(tmp_path, CHAPTER.replace('"NK 10", 55', '"NK 10", 55 * 1.1'))
    assert run.returncode != 0
    assert "CheckFailed" in run.stderr
    assert "NK,10" not in (tmp_path / "_build/html/ledger.csv").read_text()
