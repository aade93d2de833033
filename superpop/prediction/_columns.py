"""Read the user's columns, and say clearly what is wrong with them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._wording import count, first_few, nearest

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Names: TypeAlias = str | Sequence[str] | None

_SHOWN = 5


def names(columns: Names, role: str) -> tuple[str, ...]:
    """Turn none, one or several column names into a tuple."""
    if columns is None:
        return ()
    if isinstance(columns, list | tuple | pd.Index):
        listed: tuple[Any, ...] = tuple(columns)
    else:
        listed = (columns,)
    if not all(isinstance(name, Hashable) and name is not None for name in listed):
        raise ValueError(
            f"{role} takes names of columns: one name, or a list of them. "
            "To use values, add them to the register and give that column's name."
        )
    if len(set(listed)) < len(listed):
        raise ValueError(f"{role} names a column twice: {list(listed)}. Name it once.")
    return listed


def column(register: pd.DataFrame, name: str) -> pd.Series:
    """The one column of this name."""
    if not isinstance(name, Hashable):
        raise ValueError(f"Expected one column's name, not a {type(name).__name__}.")
    if name not in register.columns:
        known = [str(label) for label in register.columns]
        near = nearest(name, known)
        hint = f"Did you mean {near!r}?" if near else f"It has {first_few(known, 12)}."
        if name is not None and name in register.index.names:
            hint = "It is in the index; use register.reset_index()."
        raise ValueError(f"The register has no column {name!r}. {hint}")
    found = register[name]
    if isinstance(found, pd.DataFrame):
        if register.columns.nlevels > 1:
            raise ValueError(
                "The register's columns are a MultiIndex. Give each a single name."
            )
        raise ValueError(f"Several columns are named {name!r}. Rename all but one.")
    return found


def numbers(register: pd.DataFrame, name: str) -> Floats:
    """A column as floats, with NaN in its gaps. It may be a view: never write to it."""
    series = column(register, name)
    if series.dtype.kind not in "fiub":
        gaps = series.isna().to_numpy()
        _refuse_text(series.astype(object), gaps)
        values = np.full(len(series), np.nan)
        values[~gaps] = series[~gaps].to_numpy(dtype=float)
    elif isinstance(series.dtype, np.dtype):
        values = series.to_numpy(dtype=float)
    else:
        values = series.to_numpy(dtype=float, na_value=np.nan)
    if (infinite := np.isinf(values)).any():
        raise ValueError(
            f"Column {name!r} is infinite in {rows(register.index, infinite)}. "
            "Correct these values, or set them to NaN if they are unknown."
        )
    return values


def missing(register: pd.DataFrame, name: str) -> Flags:
    """A column's gaps. In Arrow and nullable floats, `isna` alone overlooks NaN."""
    series = column(register, name)
    if series.dtype.kind == "f":
        return np.isnan(series.to_numpy(dtype=float, na_value=np.nan))
    return series.isna().to_numpy()


def _refuse_text(series: pd.Series, gaps: Flags) -> None:
    kinds = Real | Decimal | np.bool_
    wrong = ~gaps & np.array([not isinstance(value, kinds) for value in series])
    if not wrong.any():
        return
    # One stray word makes a whole CSV column text: point at the word.
    words = wrong & pd.to_numeric(series.astype(str), errors="coerce").isna().to_numpy()
    wrong = words if words.any() else wrong
    raise ValueError(
        f"Column {series.name!r} must hold numbers, but has text or other values, "
        f"such as {series[wrong].iloc[0]!r}, in {rows(series.index, wrong)}. "
        "Convert it with pandas.to_numeric, with NaN where a value is unknown."
    )


def rows(index: pd.Index, which: Flags | Ints) -> str:
    """Count some rows and name the first few, by position if labels repeat."""
    positions = np.flatnonzero(which) if which.dtype == bool else which
    first = positions[: _SHOWN + 1]
    if index.is_unique:
        return (
            f"{count(len(positions), 'row')} (index {first_few(index[first].tolist())})"
        )
    return f"{count(len(positions), 'row')} (position {first_few(first.tolist())})"


def name_domains(index: pd.Index, which: Flags) -> str:
    """Count some domains and name the first few."""
    first = index[which][: _SHOWN + 1].tolist()
    return f"{count(which.sum(), 'domain')} ({first_few(first)})"


def choice(name: str, value: object, allowed: Iterable[str]) -> None:
    """Refuse an option that is not one of those allowed."""
    options = list(allowed)
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {first_few(options)}, not {value!r}.")


def switch(name: str, value: object) -> None:
    """Refuse anything but True or False: the text "no" would count as true."""
    if not isinstance(value, Hashable) or value not in (True, False):
        raise ValueError(f"{name} is True or False, not {value!r}.")


def upper_tail(level: float) -> float:
    """The probability below the upper end of an interval of this level."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, like 0.95: {level!r}.")
    return (1 + float(level)) / 2
