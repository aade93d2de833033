"""Turn cells into numbers, whichever way the file writes them."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from superpop._wording import count, first_few, warn

# A dash is not here: in many official tables it stands for zero.
_MISSING = {"", ".", "..", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none"}
_NINES = [10**digits - less for digits in range(2, 13) for less in (1, 2, 3)]
_PLAIN = str.maketrans("\xa0\u202f\u2009\t’\u2212\u2013", "    '--")
_DIGITS = str.maketrans("0123456789", "9" * 10)


def _grammar(point: str, group: str) -> re.Pattern[str]:
    """Match the shape of a number: its digits are 9, or 0 for a leading zero."""
    whole = rf"[09]9*|9{{1,3}}(?P<g>[{group} '])999(?:(?P=g)999)*"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{point}]9*)?|[{point}]9+)(?:e[+-]?9+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


class _Column:
    """The cells of a number column, with its text reduced to a few shapes.

    A million numbers have some dozens of shapes, such as "9 999,99", and only
    those need to meet a regular expression.
    """

    def __init__(self, cells: pd.Series, missing: set[str]) -> None:
        self.cells, self.name = cells, cells.name
        self.values = np.full(len(cells), np.nan)
        self.places = np.empty(0, dtype=int)
        self.text: list[str] = []
        if cells.dtype.kind in "iufb":
            self.values = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        else:
            self._collect_text(missing)
        joined = "\n" + "\n".join(self.text)
        joined = joined.replace("\n0", "\n\0").replace("\n-0", "\n-\0")
        self.shapes = joined.translate(_DIGITS).replace("\0", "0").split("\n")[1:]
        self.marks = {
            shape: {mark for mark, rule in _GRAMMARS.items() if rule.fullmatch(shape)}
            for shape in set(self.shapes if self.text else ())
        }

    def _collect_text(self, missing: set[str]) -> None:
        places = np.flatnonzero(self.cells.notna())
        cells = self.cells.to_numpy(dtype=object)[places]
        if pd.api.types.infer_dtype(cells) != "string":
            typed = np.array([isinstance(c, Real | Decimal) for c in cells], dtype=bool)
            self.values[places[typed]] = cells[typed].astype(float)
            places, cells = places[~typed], cells[~typed].astype(str)
        if len(places):
            joined = "\0".join(cells).replace("\n", "\\n").translate(_PLAIN).lower()
            text = pd.Series(list(map(str.strip, joined.split("\0"))), dtype=object)
            present = ~text.isin(missing).to_numpy()
            self.places, self.text = places[present], text[present].tolist()

    def quote(self, shapes: set[str]) -> str:
        """Point at the first cells that have one of these shapes."""
        places = self.places[[shape in shapes for shape in self.shapes]]
        value, rows = str(self.cells.iloc[places[0]]), self.cells.index[places]
        more = f"; likewise rows {first_few(rows[1:], 4)}" if len(rows) > 1 else ""
        return f"{value[:40]!r} in column {self.name!r} (row {rows[0]}{more})"

    def fitting(self, *marks: str) -> set[str]:
        """Give the shapes that are numbers under exactly these decimal marks."""
        return {shape for shape, fits in self.marks.items() if fits == set(marks)}

    def parse(self, mark: str) -> np.ndarray:
        if self.text:
            other = "," if mark == "." else "."
            plain = str.maketrans(mark, ".", other + " '")
            text = "\n".join(self.text).translate(plain).split("\n")
            self.values[self.places] = np.array(text, dtype=float)
        return self.values


def to_numbers(
    table: pd.DataFrame,
    decimal: str | None,
    missing: Sequence[str | float],
    comma_separated: bool,
) -> dict[str, np.ndarray]:
    """Give each column as floats, under one decimal mark for the whole table."""
    declared = [str(code).translate(_PLAIN).strip().lower() for code in missing]
    codes = pd.to_numeric(pd.Series(declared, dtype=object), errors="coerce").dropna()
    # In single precision, as Stata often stores it, -99.9 is -99.90000153.
    codes = pd.Series([*codes, *codes[codes % 1 != 0].astype(np.float32)], dtype=float)
    columns = [_Column(table[name], _MISSING | set(declared)) for name in table]
    for column in columns:
        if shapes := column.fitting():
            raise ValueError(
                f"{column.quote(shapes)} is not a number; correct it, or if it means "
                "no answer, declare it with `missing=TEXT`"
            )
    mark = _decimal_mark(columns, decimal, comma_separated)
    numbers = {}
    for name, column in zip(table.columns, columns, strict=True):
        values = numbers[name] = column.parse(mark)
        values[np.isin(values, codes)] = np.nan
    return numbers


def proven_mark(table: pd.DataFrame) -> str | None:
    """Give the decimal mark, if these cells leave no doubt about it."""
    columns = [_Column(table[name], _MISSING) for name in table]
    marks = [mark for mark in _GRAMMARS if any(c.fitting(mark) for c in columns)]
    return marks[0] if len(marks) == 1 else None


def _decimal_mark(
    columns: list[_Column], given: str | None, comma_separated: bool
) -> str:
    proof = {m: next((c for c in columns if c.fitting(m)), None) for m in _GRAMMARS}
    shown = {m: column for m, column in proof.items() if column is not None}
    if given:
        for mark, column in shown.items():
            if mark != given:
                raise ValueError(
                    f"{column.quote(column.fitting(mark))} does not fit the decimal "
                    f"mark {given!r}; correct it, or use `decimal={mark!r}`"
                )
        return given
    if len(shown) == 2:
        point, comma = (c.quote(c.fitting(m)) for m, c in shown.items())
        raise ValueError(
            f"{point} needs a decimal point, but {comma} a decimal comma; "
            "write all numbers one way"
        )
    if shown:
        return next(iter(shown))
    for column in columns:
        unclear = {s for s in column.marks if "." in s or "," in s}
        # Three decimals in every cell, between commas, are plain CSV.
        plain = comma_separated and all("." in shape for shape in column.marks)
        if unclear and not plain:
            raise ValueError(
                f"{column.quote(unclear)} could hold a decimal mark or a thousands "
                "separator; name the decimal mark with `decimal='.'` or `decimal=','`"
            )
    return "."


def doubt_codes(name: str, values: np.ndarray, labels: Mapping[float, str]) -> None:
    """Warn of amounts that look like codes: labelled ones, and stray rows of nines."""
    values = values[~np.isnan(values)]
    suspect = np.isin(values, [code for code in labels if isinstance(code, Real)])
    if suspect.all():  # a variable such as yes or no
        return
    if np.isin(-values[values < 0], [9, *_NINES]).all():
        suspect |= values < 0
    if values.max() in _NINES[3:]:
        nines = values >= values.max() - 2
        if values.max() > 2 * values[~nines].max(initial=0) and not nines.all():
            suspect |= nines
    if len(codes := np.unique(values[suspect])[:5]):
        texts = [f"{code:.15g}" for code in codes]
        shown = [
            f"{text} ({labels[code]!r})" if code in labels else text
            for code, text in zip(codes, texts, strict=True)
        ]
        warn(
            f"column {name!r} is {' or '.join(shown)} in "
            f"{count(int(np.isin(values, codes).sum()), 'row')}; if that means no "
            f"answer, declare it with `missing={','.join(texts)}`"
        )
