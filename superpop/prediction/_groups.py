"""Number the groups that labels form, and sum over them, without sorting units."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from ._columns import Flags, Floats, Ints, column, rows

# Codes from 0 to size - 1, and that size. Some codes may be unused.
Key: TypeAlias = tuple[Ints | Flags, int]


@dataclass(frozen=True)
class Groups:
    """A partition of rows into groups 0, 1, ..., in the order of their labels."""

    code: Ints  # each row's group
    member: Ints  # one row of each group, from which to read what the group shares

    def __len__(self) -> int:
        return len(self.member)

    def sum(self, values: Floats) -> Floats:
        return sum_by(self.code, values, len(self))


def sum_by(code: Ints, values: Floats, size: int) -> Floats:
    """Sum the rows of an (n, ...) array by code, into (size, ...)."""
    width = math.prod(values.shape[1:])
    sums = np.zeros((width, size))
    for total, entry in zip(sums, values.reshape(len(code), width).T, strict=True):
        # Unlike bincount, add.at does not copy a read-only column or scan the codes.
        np.add.at(total, code, entry)
    return sums.T.reshape(size, *values.shape[1:])


def key_of(labels: pd.Series) -> Key:
    """Codes in the order of the labels, with a missing label last."""
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind == "i":
        values = labels.to_numpy(dtype=np.intp)
        low, high = int(values.min()), int(values.max())
        if high - low < len(values):
            return (values - low if low else values), high - low + 1
    if isinstance(labels.dtype, pd.CategoricalDtype):
        codes, size = labels.cat.codes.to_numpy(), len(labels.cat.categories)
    else:
        try:
            codes, distinct = pd.factorize(labels, sort=True)
        except TypeError:  # labels of mixed kinds have no order
            _refuse_lists(labels)
            codes, distinct = pd.factorize(labels)
        size = len(distinct)
    codes = codes.astype(np.intp, copy=False)
    if codes.min() < 0:
        return np.where(codes < 0, size, codes), size + 1
    return codes, size


def _refuse_lists(labels: pd.Series) -> None:
    wrong = np.array([not isinstance(label, Hashable) for label in labels])
    if wrong.any():
        raise ValueError(
            f"Column {labels.name!r} must hold one label for each unit, but has values "
            f"such as {labels[wrong].iloc[0]!r} in {rows(labels.index, wrong)}. "
            "Convert it to text."
        )


def has_label(labels: pd.Series, label: Hashable) -> Flags:
    """Where a column has this label. None, NaN and NA all find the missing ones."""
    if not isinstance(label, Hashable):
        raise ValueError(
            f"Give one label of {labels.name!r}, not a {type(label).__name__}. "
            "To treat several as one, merge them in a new column."
        )
    found = labels.isna() if pd.Series([label]).isna().all() else labels == label
    return found.to_numpy(bool, na_value=False)


def group(n_rows: int, keys: Sequence[Key]) -> Groups:
    """The combinations of these keys that occur."""
    combined, size = np.zeros(n_rows, dtype=np.intp), 1
    for codes, n_codes in keys:
        if size * n_codes > np.iinfo(np.intp).max:
            so_far = _occupied(combined, size)
            combined, size = so_far.code, len(so_far)
        if size > 1:
            combined *= n_codes
        combined += codes
        size *= n_codes
    return _occupied(combined, size)


def _occupied(codes: Ints, size: int) -> Groups:
    if size > 4 * len(codes):  # a table of all combinations would be mostly empty
        codes, distinct = pd.factorize(codes, sort=True)
        size = len(distinct)
    member = np.full(size, -1)
    member[codes] = np.arange(len(codes))
    used = np.flatnonzero(member >= 0)
    if len(used) == size:
        return Groups(codes, member)
    renumbered = np.empty(size, dtype=np.intp)
    renumbered[used] = np.arange(len(used))
    return Groups(renumbered.take(codes), member[used])


def keys_of(register: pd.DataFrame, columns: Sequence[str]) -> list[Key]:
    return [key_of(column(register, name)) for name in columns]


def labels_at(register: pd.DataFrame, columns: Sequence[str], at: Ints) -> pd.Index:
    """The labels of these rows, as the index of a table."""
    if not columns:
        return pd.Index(["all"])
    labels = [register[name].iloc[at] for name in columns]
    return pd.MultiIndex.from_arrays(labels) if labels[1:] else pd.Index(labels[0])
