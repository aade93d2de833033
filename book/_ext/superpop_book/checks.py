"""Gather the checks that ran in this build, from the lines they left on the pages."""

import html
import json
import re
from collections.abc import Callable
from dataclasses import dataclass

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

RECORD = re.compile(r'data-check="([^"]*)"')
STORE = "superpop_checks"


@dataclass(frozen=True)
class Check:
    """The record of `superpop.checks`, and where in the book it stands."""

    page: str
    anchor: str
    kind: str
    how: str | None
    equations: list[list[str]]
    detail: str
    formula: str | None
    title: str | None


def all_checks(app: Sphinx) -> list[Check]:
    """Return every check, in reading order."""
    pages = app.env.collect_relations()
    return [check for page in pages for check in app.env.metadata[page].get(STORE, [])]


@dataclass(frozen=True)
class Links:
    """Writes the links from one page to the checks on others."""

    app: Sphinx
    origin: str

    def to(self, check: Check, text: str, hint: str) -> str:
        uri = self.app.builder.get_relative_uri(self.origin, check.page)
        return (
            f'<a class="reference internal" href="{uri}#{check.anchor}" '
            f'title="{html.escape(hint)}">{html.escape(text)}</a>'
        )

    def title(self, page: str) -> str:
        return self.app.env.titles[page].astext()

    def chapter(self, page: str) -> str:
        """Return the page's chapter number, or "" if it has none."""
        number = self.app.env.toc_secnumbers.get(page, {}).get("")
        return str(number[0]) if number else ""


def add_directive(app: Sphinx, name: str, render: Callable[..., str]) -> None:
    """Add a directive whose HTML is rendered once all pages have been read.

    `render` gets the checks, a `Links`, and the directive's argument if it has one.
    """

    class Placeholder(SphinxDirective):
        optional_arguments = 1

        def run(self) -> list[nodes.Node]:
            return [nodes.container(directive=name, arguments=self.arguments)]

    def fill(app: Sphinx, doctree: nodes.document, docname: str) -> None:
        for node in list(doctree.findall(nodes.container)):
            if node.get("directive") == name:
                text = render(all_checks(app), Links(app, docname), *node["arguments"])
                node.replace_self(nodes.raw("", text, format="html"))

    app.add_directive(name, Placeholder)
    app.connect("doctree-resolved", fill)


def _gather(app: Sphinx, doctree: nodes.document) -> None:
    page = app.env.docname
    found: list[Check] = []

    def note(record: re.Match[str]) -> str:
        anchor = f"check-{len(found) + 1}"
        found.append(Check(page, anchor, **json.loads(html.unescape(record[1]))))
        return f'id="{anchor}" {record[0]}'

    for raw in doctree.findall(nodes.raw):
        if RECORD.search(raw.astext()):
            raw[:] = [nodes.Text(RECORD.sub(note, raw.astext()))]
    app.env.metadata[page][STORE] = found


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _gather)
