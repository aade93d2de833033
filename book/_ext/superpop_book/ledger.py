"""The ledger: a row for each equation that was checked, on a page and in ledger.csv."""

import csv
import html
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from .checks import Check, Links, add_directive, all_checks

SOURCES = ("NK", "M", "HKN", "book")
WAYS = ("derived", "simulated", "computed")
# The first of these kinds that an equation has met decides its verdict.
VERDICTS = {
    "refuted": "corrected",
    "approximate": "approximate",
    "defined": "definition",
}


@dataclass(frozen=True)
class Row:
    """One equation, and its checks in reading order."""

    source: str
    equation: str
    checks: list[Check]

    def first(self, how: str) -> Check | None:
        return next((check for check in self.checks if check.how == how), None)

    @property
    def main(self) -> Check:
        return self.first("derived") or self.checks[0]

    @property
    def deciding(self) -> Check | None:
        ranked = (c for kind in VERDICTS for c in self.checks if c.kind == kind)
        return next(ranked, None)

    @property
    def verdict(self) -> str:
        return VERDICTS[self.deciding.kind] if self.deciding else "holds"


def rows(checks: list[Check]) -> list[Row]:
    """Group by equation: the papers' in numerical order, the book's as they come."""
    groups = defaultdict(list)
    for check in checks:
        for source, equation in check.equations:
            groups[source, equation].append(check)
    return sorted((Row(*key, group) for key, group in groups.items()), key=_order)


def _order(row: Row) -> tuple[int, list[Any]]:
    # Splitting on digits puts them at the odd places, so that 9 precedes 10.
    parts = [] if row.source == "book" else re.split(r"(\d+)", row.equation)
    natural = [int(part) if i % 2 else part for i, part in enumerate(parts)]
    return SOURCES.index(row.source), natural


def _cells(row: Row, links: Links) -> list[str]:
    name = row.equation if row.source == "book" else f"{row.source} {row.equation}"
    title = next((check.title for check in row.checks if check.title), "")
    subtitle = f" <small>{html.escape(title)}</small>" if title else ""
    ticks = [
        links.to(check, "yes", check.detail) if (check := row.first(how)) else ""
        for how in WAYS
    ]
    verdict = row.verdict
    if row.deciding:
        verdict = links.to(row.deciding, verdict, row.deciding.detail)
    firsts: dict[str, Check] = {}
    for check in [row.main, *row.checks]:
        firsts.setdefault(check.page, check)
    pages = ", ".join(
        links.to(check, links.chapter(page) or links.title(page), links.title(page))
        for page, check in firsts.items()
    )
    return [html.escape(name) + subtitle, pages, *ticks, verdict]


def _table(checks: list[Check], links: Links, source: str) -> str:
    headings = ["Equation", "Chapters", *map(str.title, WAYS), "Verdict"]
    head = "".join(f'<th scope="col">{heading}</th>' for heading in headings)
    body = "\n".join(
        f'<tr data-verdict="{row.verdict}">'
        + "".join(f"<td>{cell}</td>" for cell in _cells(row, links))
        + "</tr>"
        for row in rows(checks)
        if row.source == source
    )
    return (
        '<div class="pst-scrollable-table-container"><table class="table ledger">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _summary(checks: list[Check], links: Links) -> str:
    verdicts = Counter(row.verdict for row in rows(checks))
    counts = ", ".join(f"{verdict} ({n})" for verdict, n in verdicts.most_common())
    ran = sum(check.how is not None for check in checks)
    root = "../" * links.origin.count("/")
    return (
        f"<p>This build ran {ran} checks, and its ledger has {verdicts.total()} rows. "
        f"Their verdicts: {counts}. The same rows are in "
        f'<a class="reference internal" href="{root}ledger.csv">ledger.csv</a>.</p>'
    )


def _write_csv(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    path = Path(app.outdir) / "ledger.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["source", "equation", "page", *WAYS, "verdict"])
        for row in rows(all_checks(app)):
            page = app.builder.get_target_uri(row.main.page)
            ran = ["yes" if row.first(how) else "" for how in WAYS]
            writer.writerow([row.source, row.equation, page, *ran, row.verdict])


def setup(app: Sphinx) -> None:
    add_directive(app, "ledger", _table)
    add_directive(app, "ledger-summary", _summary)
    app.connect("build-finished", _write_csv)
