"""Turn cells of any type into text, so that codes from two files compare."""

import datetime
import unicodedata

import numpy as np
import pandas as pd

_BLANKS = " \t\r\n\xa0\u202f\u2009\u3000\u200b\ufeff"


def to_codes(column: pd.Series) -> pd.Series:
    """Give a column as trimmed text, with NaN where it is empty."""
    if _is_clean(column):
        return column
    return to_categories(column).astype(object)


def to_categories(column: pd.Series) -> pd.Series:
    """Give the same text as a categorical, which is quick to group by."""
    positions, values = pd.factorize(column)
    merged, labels = pd.factorize(
        np.array(list(map(_text, values.tolist())), dtype=object)
    )
    # A missing cell has position -1, and so takes the last entry.
    codes = np.append(merged, -1)[positions]
    categories = pd.Categorical.from_codes(codes, pd.Index(labels, dtype=object))
    return pd.Series(categories, index=column.index, name=column.name)


def _is_clean(column: pd.Series) -> bool:
    """Spare a column of a million ordinary ids the look at each one."""
    cells = column.to_numpy() if column.dtype == object else None
    if cells is None or pd.api.types.infer_dtype(cells, skipna=False) != "string":
        return False
    text = "".join(cells)
    return text.isascii() and not any(blank in text for blank in _BLANKS) and all(cells)


def _text(value: object) -> str | float:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip(_BLANKS)) or np.nan
    if isinstance(value, bytes):
        return _text(value.decode(errors="backslashreplace"))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, float) and float(np.float32(value)) == value:
        return str(np.float32(value))  # Stata's 1.1 is 1.100000023841858
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
