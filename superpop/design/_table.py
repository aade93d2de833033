"""Read columns and groups from a user's table, with errors that name the rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api import types

from superpop._wording import require
from superpop.design._inputs import reject

Columns = str | Sequence[str] | None


def column_names(table: pd.DataFrame, columns: Columns) -> list[str]:
    """Turn none, one or several names into a list, and check that they exist."""
    if not isinstance(table, pd.DataFrame):
        raise ValueError(f"Pass a pandas DataFrame, not a {type(table).__name__}.")
    if columns is None:
        return []
    names = list(dict.fromkeys(columns if types.is_list_like(columns) else [columns]))
    present: list[object] = list(table.columns)
    require(names, present, "the sample")
    for name in names:
        if present.count(name) > 1:
            raise ValueError(f"Several columns are called {name!r}. Rename them.")
    return names  # type: ignore[return-value]


def numbers(table: pd.DataFrame, name: str, *, complete: bool = False) -> np.ndarray:
    """Read a column as floats, with NaN where missing unless it must be complete."""
    column = _column(table, name)
    if not types.is_numeric_dtype(column):
        parsed = pd.to_numeric(column.astype(object), errors="coerce")
        text = (parsed.isna() & column.notna()).to_numpy()
        reject(text, f"{name!r} is not a number", "Correct or blank it.", table.index)
        column = parsed
    values = column.to_numpy(dtype=float, na_value=np.nan)
    reject(np.isinf(values), f"{name!r} is infinite", "Correct it.", table.index)
    if complete:
        reject(np.isnan(values), f"{name!r} is missing", "Fill it in.", table.index)
    return values


def flags(table: pd.DataFrame, name: str) -> np.ndarray:
    values = numbers(table, name, complete=True)
    neither = (values != 0) & (values != 1)
    reject(neither, f"{name!r} is neither true nor false", "Recode it.", table.index)
    return values == 1


def groups(table: pd.DataFrame, names: list[str]) -> tuple[np.ndarray, pd.Index]:
    """Number each row's group, and list the groups. A missing label is a label."""
    if not names:
        return np.zeros(len(table), dtype=np.int64), pd.Index(["all"])
    keys = [table[name] for name in names]
    grouped = table.groupby(keys, dropna=False, observed=True)
    return grouped.ngroup().to_numpy(), grouped.size().index


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    if name is None or types.is_list_like(name):
        raise ValueError(f"Name one column, not a {type(name).__name__}.")
    column_names(table, name)
    return table[name]
