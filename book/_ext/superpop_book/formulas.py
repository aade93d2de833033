"""The formula sheet: the results that the chapters proved and marked for it."""

import html
from itertools import groupby

from sphinx.application import Sphinx

from .checks import Check, Links, add_directive


def _entry(check: Check, links: Links) -> str:
    name = links.to(check, check.title or check.equations[0][1], check.detail)
    cited = ", ".join(f"{s} {number}" for s, number in check.equations if s != "book")
    return (
        f'<div class="formula"><p data-chapter="{links.chapter(check.page)}">'
        f"{name} <small>{html.escape(cited)}</small></p>"
        f'<div class="math">\\[{html.escape(check.formula or "")}\\]</div></div>'
    )


def _sheet(checks: list[Check], links: Links) -> str:
    firsts: dict[str, Check] = {}
    for check in checks:
        if check.formula:
            firsts.setdefault(check.formula, check)
    parts = []
    for page, group in groupby(firsts.values(), key=lambda check: check.page):
        heading = ". ".join(filter(None, [links.chapter(page), links.title(page)]))
        parts.append(f"<h2>{html.escape(heading)}</h2>")
        parts += [_entry(check, links) for check in group]
    return '<div class="formula-sheet">' + "\n".join(parts) + "</div>"


def setup(app: Sphinx) -> None:
    add_directive(app, "formula-sheet", _sheet)
