"""Leave out what is not a unit: empty rows, footnotes and a row of totals."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from superpop.files._codes import to_codes
from superpop.files._names import fold
from superpop.files._support import first_few, warn

_TOTAL = re.compile(
    r"\W*(grand )?(totals?|totaa?le?|sum|summe|gesamt|insgesamt|celkem|spolu|razem)\W*",
    re.IGNORECASE,
)


def drop_empty(cells: pd.DataFrame) -> pd.DataFrame:
    """Drop empty rows, notes under the table, and empty columns with no name."""
    for i, name in enumerate(cells.columns, 1):
        if name == f"column {i}" and cells[name].isna().all():
            cells = cells.drop(columns=name)
    if cells.shape[1] == 1:
        return _trim_single_column(cells)
    # Rows with nothing after their first cell; each column narrows the search.
    bare = np.arange(len(cells))
    for name in sorted(cells.columns[1:], key=lambda n: cells[n].dtype == object):
        bare = bare[cells[name].iloc[bare].isna().to_numpy()]
    if not len(bare):
        return cells
    first = to_codes(cells.iloc[bare, 0]).fillna("").astype(str)
    empty = first == ""
    is_last = bare == np.arange(len(cells) - len(bare), len(cells))
    # A phrase may be a unit's name, unless it is set off or no unit has one like it.
    units = cells.iloc[:1000, 0].drop(first.index, errors="ignore").dropna()
    named = any(" " in str(cell).strip() for cell in units)
    set_off = (empty & is_last).cummax()
    note = first.str.contains(r"\s|^\W+$") & is_last & (set_off | (not named))
    note |= first.str.startswith("# ")
    if note.any():
        warn(
            f"left out as notes: {first_few(first[note], 2)} "
            f"(row {first_few(first.index[note])})"
        )
    return cells.drop(index=first.index[note | empty])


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
    labelled = any(isinstance(cell, str) and _TOTAL.fullmatch(cell) for cell in last)
    if sums and labelled:
        warn(f"left out row {last.name}, which holds the totals of the rows above")
        return above
    if labelled or any(above[name].count() >= 5 for name in sums):
        warn(f"row {last.name} looks like a total, yet counts as a unit; check it")
    return table


def doubt_labels(labels: pd.Series) -> None:
    """Warn of labels that may be one label spelt twice, or may mark subtotals."""
    distinct = pd.Series(labels.unique()).dropna().astype(str)
    folded = distinct.map(lambda label: fold(label).rstrip("."))
    if len(alike := distinct[folded.duplicated(keep=False)]):
        warn(
            f"{labels.name!r} has labels that are nearly the same "
            f"({first_few(sorted(alike, key=fold), 4)}); they are kept apart"
        )
    if totals := list(filter(_TOTAL.fullmatch, distinct)):
        warn(
            f"{labels.name!r} has the label {totals[0]!r}, whose rows count as units; "
            "if they are subtotals, delete them"
        )
