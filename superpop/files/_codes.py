"""Turn cells of any type into text, so that codes from two files compare."""

import datetime
import unicodedata

import numpy as np
import pandas as pd

_BLANKS = " \t\r\n\xa0\u202f\u2009\u3000\u200b\ufeff"


def to_codes(column: pd.Series) -> pd.Series:
    """Give a column as trimmed text, with NaN where it is empty."""
    positions, values = pd.factorize(column)
    # A missing cell has position -1, and so takes the last entry.
    text = np.array([*map(_text, values.tolist()), np.nan], dtype=object)
    return pd.Series(
        text[positions], index=column.index, dtype=object, name=column.name
    )


def _text(value: object) -> str | float:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip(_BLANKS)) or np.nan
    if isinstance(value, bytes):
        return _text(value.decode(errors="backslashreplace"))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
