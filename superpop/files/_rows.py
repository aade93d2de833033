"""Leave out what is not a unit: empty rows, footnotes and a row of totals."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from superpop.files._support import first_few, warn

_TOTAL = re.compile(
    r"\W*(grand )?(totals?|totaa?le?|sum|summe|gesamt|insgesamt|celkem|spolu|razem)\W*",
    re.IGNORECASE,
)


def drop_empty(cells: pd.DataFrame) -> pd.DataFrame:
    """Drop empty rows, notes under the table, and empty columns with no name."""
    if cells.shape[1] == 1:
        return _trim_single_column(cells)
    # Rows with nothing after their first cell; each column narrows the search.
    bare = np.arange(len(cells))
    for name in sorted(cells.columns[1:], key=lambda n: cells[n].dtype == object):
        bare = bare[cells[name].iloc[bare].isna().to_numpy()]
    first = cells.iloc[bare, 0]
    is_last = bare == np.arange(len(cells) - len(bare), len(cells))
    text = first.astype(object).where(first.notna(), "").astype(str).str.strip()
    is_note = (text.str.contains(r"\s") & is_last) | text.str.startswith("# ")
    if is_note.any():
        warn(
            f"left out as notes: {first_few(text[is_note], 2)} "
            f"(row {first_few(text.index[is_note])})"
        )
    unwanted = text.index[is_note | (text == "")]
    nameless = [
        name
        for i, name in enumerate(cells.columns, 1)
        if name == f"column {i}" and cells[name].isna().all()
    ]
    if len(unwanted) or nameless:
        return cells.drop(index=unwanted, columns=nameless)
    return cells


def _trim_single_column(cells: pd.DataFrame) -> pd.DataFrame:
    """With one column, an empty row cannot be told from a missing value."""
    empty = cells.index[cells.iloc[:, 0].isna()]
    if len(empty):
        warn(f"empty rows count as units with no value (row {first_few(empty)})")
    return cells


def drop_total(table: pd.DataFrame, numbers: Sequence[str]) -> pd.DataFrame:
    """Drop a last row that adds up the others, or every total would double."""
    if len(table) < 3 or not numbers:
        return table
    last, above = table.iloc[-1], table.iloc[:-1]
    given = [name for name in numbers if pd.notna(last[name]) and last[name] != 0]
    sums = [n for n in given if np.isclose(last[n], above[n].sum(), rtol=1e-4, atol=0)]
    if not sums:
        return table
    if any(isinstance(cell, str) and _TOTAL.fullmatch(cell) for cell in last):
        warn(f"left out row {last.name}, which holds the totals of the rows above")
        return above
    if above[sums[0]].count() >= 5:
        warn(
            f"{sums[0]!r} in row {last.name} is the sum of the rows above; "
            "if that row is a total and not a unit, delete it"
        )
    return table
