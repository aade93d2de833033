"""Lay out totals for a reader, or for a program."""

import json
import math
from collections.abc import Sequence

import pandas as pd

from superpop._command.messages import printable


def as_json(totals: pd.DataFrame) -> str:
    """Give a list of records, with every digit, and null for what is undefined."""
    records = [
        {
            name: None if pd.isna(value) or value in (math.inf, -math.inf) else value
            for name, value in record.items()
        }
        for record in totals.to_dict("records")
    ]
    return json.dumps(records, indent=2, ensure_ascii=False)


def as_text(totals: pd.DataFrame, overall: pd.DataFrame | None, level: float) -> str:
    """Give a table for each variable, with `overall` as its last row."""
    by = list(totals.columns[1 : list(totals.columns).index("total")])
    percent = f"{100 * level:g}%"
    header = [*by, "total", "se", "cv", f"{percent} from", "to", "observed", "imputed"]
    blocks = []
    for y, part in totals.groupby("variable", sort=False):
        labels = part[by].astype(object).fillna("(missing)").to_numpy().tolist()
        if overall is not None:
            part = pd.concat([part, overall[overall["variable"] == y]])
            labels.append(["(all)"] + [""] * (len(by) - 1))
        places = _places(part)
        rows = [
            [
                *map(str, label),
                *(f"{row[name]:,.{places}f}" for name in ("total", "se")),
                f"{row['cv']:.2%}" if math.isfinite(row["cv"]) else "-",
                *(f"{row[name]:,.{places}f}" for name in ("lower", "upper")),
                *(f"{row[name]:,}" for name in ("n_observed", "n_imputed")),
            ]
            for label, row in zip(labels, part.to_dict("records"), strict=True)
        ]
        blocks.append(f"{printable(str(y))}\n{align([header, *rows], len(by))}")
    return "\n\n".join(blocks)


def align(rows: Sequence[Sequence[str]], labels: int) -> str:
    """Set the first `labels` columns flush left, and the figures flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            printable(cell).ljust(width) if i < labels else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )


def _places(totals: pd.DataFrame) -> int:
    """Give enough decimals for three digits of a typical standard error."""
    for name in ("se", "total"):
        sizes = totals[name].abs()
        if (sizes > 0).any():
            return min(max(2 - math.floor(math.log10(sizes[sizes > 0].median())), 0), 9)
    return 0
