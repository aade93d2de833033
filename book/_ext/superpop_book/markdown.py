"""Turn a built page's HTML into the plain Markdown that Jupyter reads.

Starting from the HTML, not the source, means that Sphinx has already filled in every
number, citation and glued value.
"""

import re
import textwrap
from collections.abc import Iterable
from itertools import groupby
from typing import Any

from bs4 import Comment, Tag

CODE_CELL = "\0"
BLOCKS = re.compile(
    r"(h\d|p|div|section|aside|blockquote|details|summary|figure|figcaption"
    r"|table|pre|hr|ul|ol|dl|dt|dd)"
)
UNSEEN = "script, style, .headerlink, .backrefs"
NUMBERS_ITSELF = re.compile(r"\\begin\{(align|equation|gather|multline)")


def blocks(page: Tag) -> list[str]:
    """Return the page's paragraphs, with `CODE_CELL` where a code cell stands."""
    for node in page.select(UNSEEN):
        node.extract()
    return _children(page)


def _is_block(node: Any) -> bool:
    return isinstance(node, Tag) and bool(BLOCKS.fullmatch(node.name))


def _children(parent: Tag) -> list[str]:
    found = []
    for is_block, run in groupby(parent.children, key=_is_block):
        if is_block:
            found += [text for node in run for text in _block(node)]
        else:
            found.append(_line(run))
    return [text for text in found if text]


def _block(node: Any) -> list[str]:
    classes = node.get("class", [])
    if "cell" in classes:
        captions = [_line(caption) for caption in node.select("figcaption")]
        return [CODE_CELL, *captions]
    if "math" in classes:
        return [_display_maths(node)]
    if re.fullmatch(r"h\d", node.name):
        return [f"{'#' * int(node.name[1])} {_line(node)}"]
    if node.name in ("dt", "summary") or {"admonition-title", "rubric"} & set(classes):
        for number in node.select(".caption-number"):
            number.unwrap()
        return [f"**{_line(node)}**"]
    if node.name == "pre":
        return [f"```\n{node.get_text().rstrip()}\n```"]
    if node.name == "hr":
        return ["---"]
    if node.name in ("ul", "ol"):
        return [_list(node)]
    if node.name == "table":
        return [*map(_line, node.select("caption")), _table(node)]
    inside = _children(node)
    # A quotation cannot span cells, so a solution with code is left unquoted.
    if ("admonition" in classes or node.name == "blockquote") and (
        CODE_CELL not in inside
    ):
        return [textwrap.indent("\n\n".join(inside), "> ", lambda line: True)]
    return inside


def _display_maths(node: Tag) -> str:
    number = node.select_one(".eqno")
    label = number.extract().get_text().strip("()") if number else ""
    # On one line, or Jupyter takes a quotation's ">" for part of the formula.
    tex = " ".join(node.get_text().split()).removeprefix(r"\[").removesuffix(r"\]")
    if not label:
        return f"$${tex.strip()}$$"
    if NUMBERS_ITSELF.match(tex.strip()):
        return f"$${tex.strip()}$$ ({label})"
    return rf"$${tex.strip()} \tag{{{label}}}$$"


def _list(node: Any) -> str:
    items = []
    first = int(node.get("start", 1))
    for number, item in enumerate(node.find_all("li", recursive=False), first):
        marker = f"{number}. " if node.name == "ol" else "- "
        text = textwrap.indent("\n\n".join(_children(item)), " " * len(marker))
        items.append(marker + text.lstrip())
    return "\n".join(items)


def _table(node: Tag) -> str:
    rows = [[_line(cell) for cell in row.select("th, td")] for row in node.select("tr")]
    if not node.select("thead"):
        rows.insert(0, [""] * len(rows[0]))
    rows.insert(1, ["---"] * len(rows[0]))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _line(parts: Iterable[Any]) -> str:
    return " ".join("".join(map(_inline, parts)).split())


def _inline(node: Any) -> str:
    if isinstance(node, Comment):
        return ""
    if not isinstance(node, Tag):
        return re.sub(r"([\\`*_$|\[\]])", r"\\\1", node).replace("<", "&lt;")
    classes = node.get_attribute_list("class")
    if "math" in classes:
        return f"${node.get_text().strip()[2:-2].strip()}$"
    if node.name == "code":
        return f"`{node.get_text()}`"
    if node.name == "img":
        return f"({node.get('alt', 'a picture')})"
    text = "".join(map(_inline, node.children))
    if node.name == "strong" or "caption-number" in classes:
        return f"**{text.strip()}**" + " " * text.endswith(" ")
    if node.name == "em":
        return f"*{text}*"
    # A notebook travels alone, so links within the book become their words.
    if node.name == "a" and "external" in classes:
        return f"[{text}]({node['href']})"
    return f" {text} " if node.name == "br" or _is_block(node) else text
