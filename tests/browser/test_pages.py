"""Every page, opened from disk with no network, on a desktop and on a phone."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

from tests.browser.site import PAGES, SITE

FAULTS = Path(__file__).with_name("faults.js").read_text(encoding="utf-8")
each_page = pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)


@cache
def parse(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def anchors(path):
    return {node["id"] for node in parse(path).select("[id]")}


def is_broken(link, path):
    url = urlsplit(link)
    if url.scheme:
        return False
    target = (path.parent / unquote(url.path)).resolve() if url.path else path
    if not (target.is_file() and target.is_relative_to(SITE)):
        return True
    return bool(url.fragment) and unquote(url.fragment) not in anchors(target)


def test_site_is_built():
    assert PAGES, "Run `make book` first."


@each_page
def test_page_has_no_faults(visit, path):
    assert visit(path).evaluate(FAULTS) == []


@each_page
def test_links_lead_somewhere(path):
    links = {node["href"] for node in parse(path).select("a[href]")}
    assert [link for link in links if is_broken(link, path)] == []


@pytest.mark.parametrize("device", ["desktop"])
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_formula_sheet_prints_on_one_page(visit, paper):
    page = visit(SITE / "book/reference/formulas.html")
    assert page.locator(".formula").count() > 0
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1


@pytest.mark.parametrize("device", ["phone"])
def test_faults_are_noticed(visit, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text(
        r'<article><div class="math">\[x\]</div><p>$n$</p><img>'
        '<table width="900"><td>wide</table></article>'
    )
    found = " ".join(visit(path).evaluate(FAULTS))
    for fault in ("untypeset", "raw markup", "no alt", "no caption", "sideways"):
        assert fault in found
