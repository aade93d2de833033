"""Read columns and groups from a user's table, with errors that name the rows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api import types

Columns = str | Sequence[str] | None


def column_names(table: pd.DataFrame, columns: Columns) -> list[str]:
    """Turn none, one or several names into a list, and check that they exist."""
    if not isinstance(table, pd.DataFrame):
        raise ValueError(f"expected a pandas DataFrame, not {type(table).__name__}")
    if columns is None:
        return []
    names = list(dict.fromkeys(columns if types.is_list_like(columns) else [columns]))
    present = list(table.columns)
    for name in names:
        if name not in present:
            raise ValueError(f"there is no column {name!r}; choose among {present}")
        if present.count(name) > 1:
            raise ValueError(f"several columns are called {name!r}; rename them")
    return names  # type: ignore[return-value]


def refuse_rows(table: pd.DataFrame, bad: np.ndarray, fault: str, remedy: str) -> None:
    if bad.any():
        labels = table.index[bad]
        raise ValueError(f"{fault} in {some('row', labels)}; {remedy}")


def some(noun: str, labels: pd.Index) -> str:
    """Quote the first few labels, and count the others."""
    shown = ", ".join(repr(label) for label in labels[:3].tolist())
    more = f" and {len(labels) - 3} more" if len(labels) > 3 else ""
    return f"{noun} {shown}{more}"


def numbers(table: pd.DataFrame, name: str, *, complete: bool = False) -> np.ndarray:
    """Read a column as floats, with NaN where missing unless it must be complete."""
    column = _column(table, name)
    if not types.is_numeric_dtype(column):
        parsed = pd.to_numeric(column.astype(object), errors="coerce")
        text = (parsed.isna() & column.notna()).to_numpy()
        refuse_rows(table, text, f"{name!r} is not a number", "correct or blank it")
        column = parsed
    values = column.to_numpy(dtype=float, na_value=np.nan)
    refuse_rows(table, np.isinf(values), f"{name!r} is infinite", "correct it")
    if complete:
        refuse_rows(table, np.isnan(values), f"{name!r} is missing", "fill it in")
    return values


def flags(table: pd.DataFrame, name: str) -> np.ndarray:
    values = numbers(table, name, complete=True)
    neither = (values != 0) & (values != 1)
    refuse_rows(table, neither, f"{name!r} is neither true nor false", "recode it")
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
        raise ValueError(f"expected the name of one column, not {type(name).__name__}")
    column_names(table, name)
    return table[name]
