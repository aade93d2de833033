"""The line that a check leaves on the page, from which the ledger is made."""

from __future__ import annotations

import json
from html import escape

from superpop.algebra._printing import display

_PAPERS = ("NK", "M", "HKN")
_HEADINGS = {
    "defined": "Defined",
    "derived": "✓ Derived",
    "simulated": "✓ Simulated",
    "computed": "✓ Computed",
    "approximate": "≈ Approximate",
    "refuted": "✗ Fails as printed",
}


class CheckFailed(AssertionError):
    """A formula did not pass a check. In the book, this stops the build."""


def equations(claim: str) -> list[list[str]]:
    """Read "NK 5, 6; chain gap" as NK 5, NK 6 and the book's own "chain gap"."""
    found = []
    for part in claim.split(";"):
        source, _, numbers = part.strip().partition(" ")
        if source in _PAPERS:
            found += [[source, number.strip()] for number in numbers.split(",")]
        else:
            found.append(["book", part.strip()])
    if not all(name for _, name in found):
        raise ValueError(
            f"Name the claim, as in 'NK 11' or 'my formula'; got {claim!r}."
        )
    return found


def report(
    kind: str,
    claim: str,
    detail: str,
    how: str | None = None,
    formula: str | None = None,
    title: str | None = None,
) -> None:
    """Display one check's line, with its record attached."""
    record = {
        "kind": kind,
        "how": how,
        "equations": equations(claim),
        "detail": detail,
        "formula": formula,
        "title": title,
    }
    parts = {"kind": _HEADINGS[kind], "claim": claim, "detail": detail}
    spans = " ".join(
        f'<span class="superpop-check-{part}">{escape(text)}</span>'
        for part, text in parts.items()
    )
    data = f'data-kind="{kind}" data-check="{escape(json.dumps(record))}"'
    html = f'<div class="superpop-check" {data}>{spans}</div>'
    display({"text/html": html, "text/plain": f"{_HEADINGS[kind]}: {claim}, {detail}"})
