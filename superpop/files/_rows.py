"""Leave out what is not a unit: empty rows, footnotes and a row of totals."""

import re
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd

from superpop._wording import first_few, warn
from superpop.files._codes import to_codes
from superpop.files._names import fold

NOTE = re.compile(
    r"\s*(sources?|notes?|quellen?|anmerkung|fuente|fonte|zdroj|poznámka|źródło) ?:",
    re.IGNORECASE,
)
_WORD = "(sub|grand )?totals?|totaa?le?|sum|summe|(ins)?gesamt|celkem|spolu|razem"
_HAS_TOTAL = re.compile(rf"\b({_WORD})\b", re.IGNORECASE)
# "Total" and "North total", but not the firm "Total Fitness".
_IS_SUMMARY = re.compile(rf"\W*((.* )?({_WORD})|average|mean)\W*", re.IGNORECASE)
_LOOKED_AT = 1000  # rows at each end of a long table


def drop_empty(cells: pd.DataFrame) -> pd.DataFrame:
    """Drop empty rows, notes under the table, and empty columns with no name."""
    for i, name in enumerate(cells.columns, 1):
        if name == f"column {i}" and cells[name].isna().all():
            cells = cells.drop(columns=name)
    if cells.shape[1] == 1:
        return _trim_single_column(cells)
    cells = _drop_footnotes(cells)
    # Rows with nothing after their first cell; each column narrows the search.
    bare = np.arange(len(cells))
    for name in sorted(cells.columns[1:], key=lambda n: cells[n].dtype == object):
        bare = bare[cells[name].iloc[bare].isna().to_numpy()]
    if not len(bare):
        return cells
    first = to_codes(cells.iloc[bare, 0]).fillna("").astype(str)
    empty = first == ""
    is_last = bare == np.arange(len(cells) - len(bare), len(cells))
    # A phrase may be the name of a unit with no answer, unless it is set off or the
    # units above are not called like that.
    units = cells.iloc[:_LOOKED_AT, 0].drop(first.index, errors="ignore").dropna()
    name_like = r"\S\s+\S" if cells.shape[1] > 2 else r"\S\s+\S|^\D+$"
    named = units.astype(str).str.contains(name_like).any()
    apart = (empty & is_last).cummax() | first.str.contains(r"^[*(\[]|: ") | (not named)
    note = first.str.contains(r"\s|^\W+$") & is_last & apart
    note |= first.str.startswith("# ")
    _mention_notes(first[note].to_dict())
    return cells.drop(index=first.index[note | empty])


def _drop_footnotes(cells: pd.DataFrame) -> pd.DataFrame:
    """Drop last rows such as "Source: VAT, 2024", which may fill several cells."""
    notes = {}
    for row in reversed(cells.index[-20:]):
        filled = cells.loc[row].dropna()
        if len(filled):
            if not NOTE.match(str(filled.iloc[0])):
                break
            notes[row] = filled.iloc[0]
    _mention_notes(dict(reversed(notes.items())))
    return cells.drop(index=list(notes)) if notes else cells


def _mention_notes(notes: Mapping[Hashable, object]) -> None:
    if notes:
        warn(
            f"left out as notes: {first_few(notes.values(), 2)} "
            f"(row {first_few(notes)})"
        )


def _trim_single_column(cells: pd.DataFrame) -> pd.DataFrame:
    """With one column, an empty row cannot be told from a missing value."""
    empty = cells.index[cells.iloc[:, 0].isna()]
    if len(empty):
        warn(f"empty rows count as units with no value (row {first_few(empty)})")
    return cells


def drop_total(table: pd.DataFrame, numbers: Sequence[str]) -> pd.DataFrame:
    """Drop a first or last row that adds up the others, or totals would double."""
    doubtful = set()
    for end, rest in ((-1, slice(None, -1)), (0, slice(1, None))):
        if len(table) < 3 or not numbers:
            return table
        row, others = table.iloc[end], table.iloc[rest]
        given = [name for name in numbers if pd.notna(row[name]) and row[name] != 0]
        sums = [n for n in given if np.isclose(row[n], others[n].sum(), 1e-4, 0)]
        if sums and any(isinstance(c, str) and _HAS_TOTAL.search(c) for c in row):
            warn(f"left out row {row.name}, which holds the totals of the other rows")
            table = others
        elif any(others[name].count() >= 5 for name in sums):
            doubtful.add(table.index[end])
    for name in table.columns:
        if table[name].dtype.kind == "O":
            doubtful.update(_summary_rows(table[name]))
    if doubtful:
        warn(
            f"what looks like a total in row {first_few(sorted(doubtful))} counts as "
            "a unit; delete any totals and subtotals"
        )
    return table


def _summary_rows(column: pd.Series) -> pd.Index:
    if not isinstance(column.dtype, pd.CategoricalDtype):
        column = pd.concat([column.iloc[:_LOOKED_AT], column.iloc[-_LOOKED_AT:]])
        texts = {cell for cell in column if isinstance(cell, str)}
    else:
        texts = set(map(str, column.cat.categories))
    found = list(filter(_IS_SUMMARY.fullmatch, texts))
    return column.index[column.astype(str).isin(found)] if found else column.index[:0]


def doubt_labels(labels: pd.Series) -> None:
    """Warn of labels that may be one label spelt twice."""
    distinct = pd.Series(labels.unique()).dropna().astype(str)
    folded = distinct.map(lambda label: fold(label).rstrip("."))
    if len(alike := distinct[folded.duplicated(keep=False)]):
        warn(
            f"{labels.name!r} has labels that are nearly the same "
            f"({first_few(sorted(alike, key=fold), 4)}); they are kept apart"
        )
