"""Read CSV and its kin: find the delimiter and the header, and check the rows."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from superpop._wording import count, first_few, warn
from superpop.files._names import (
    HEADER_WITHIN,
    count_matches,
    find_header,
    name_columns,
)
from superpop.files._numbers import proven_mark
from superpop.files._rows import NOTE
from superpop.files._support import check_size

_DELIMITERS = ";\t|,"  # the comma last, since it may be a decimal mark
_TRIAL_ROWS = 5000
_NO_MARK = "\x01"  # with this for a decimal mark, only whole numbers are converted


def read_delimited(
    data: bytes,
    numbers: Sequence[str],
    codes: Sequence[str],
    decimal: str | None,
    verbatim: bool,
    key: str | None,
) -> tuple[pd.DataFrame, str]:
    """Give the cells under the header, indexed by row number, and the delimiter.

    The codes are text, and so are the columns not named if `verbatim` is set.
    The column `key` may be integers, if nothing is lost by that.
    """
    wanted = [*numbers, *codes]
    if b"\r" in data:
        data = re.sub(rb"\r+\n?", b"\n", data) if b"\r\r\n" in data else data
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.isascii():  # rows that only look empty, for their no-break spaces
        data = re.sub(
            rb"\n[ ;,|\t]*\xc2\xa0(?:\xc2\xa0|[ ;,|\t])*(?=\n|\Z)", b"\n", data
        )
    check_size(rows=data.count(b"\n") - 1)
    try:
        delimiter = max(_DELIMITERS, key=lambda d: _plausibility(data, d, wanted))
        head = list(islice(_rows(data, delimiter), HEADER_WITHIN))
        top = find_header([cells for cells, _ in head], wanted)
        names = name_columns(head[top][0], wanted)
        if top:
            data = data.split(b"\n", head[top - 1][1])[-1]
        if not _is_regular(data, delimiter, len(names)):
            _check_rows(data, delimiter, len(names), first_row=top + 1)
        text = names if verbatim else codes
        # A first cell that starts with 1 to 9 has no zeros or sign to lose.
        whole = key == names[0] and not re.search(rb"\n[^1-9]", data)
        cells = _parse(data, delimiter, names, numbers, text, decimal, whole)
    except (csv.Error, pd.errors.ParserError) as error:
        raise ValueError(
            f'the rows cannot be told apart ({error}); look for a " that is not closed'
        ) from None
    cells.index += top + 2
    return cells, delimiter


def _rows(data: bytes, delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Yield each row, and the line on which it ends."""
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((cells, reader.line_num) for cells in reader)


def _plausibility(
    data: bytes, delimiter: str, wanted: Sequence[str]
) -> tuple[int, int]:
    """Score a delimiter by the names it reveals, then by rows of equal width."""
    try:
        rows = [cells for cells, _ in islice(_rows(data, delimiter), HEADER_WITHIN)]
    except csv.Error:
        return 0, 0
    matches = max((count_matches(row, wanted) for row in rows), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if matches and all(len(r) == 1 for r in rows if count_matches(r, wanted)):
        return matches, -widths.total()  # one column, which nothing should split
    return matches, max(widths.values(), default=0)


def _is_regular(data: bytes, delimiter: str, width: int) -> bool:
    """Tell quickly whether every line has `width` cells."""
    mark = delimiter.encode()
    content = bytes(set(range(256)) - set(mark + b'"\n'))
    outline = data.translate(None, content).replace(b'""', b"")
    outline = re.sub(rb'"[^"\n]*"', b"", outline) + b"\n" * (data[-1:] != b"\n")
    return outline == (mark * (width - 1) + b"\n") * outline.count(b"\n")


def _check_rows(data: bytes, delimiter: str, width: int, first_row: int) -> None:
    """Object to rows whose cells may stand under the wrong names.

    pandas pads a short row, and lets a stray quote swallow rows, without a word.
    """
    short, long, exact, padded = [], [], -1, True
    previous_line = 0
    for row, (cells, line) in enumerate(_rows(data, delimiter), first_row):
        # An address may span lines, but they do not each look like a whole row.
        lines = delimiter.join(cells).split("\n") if line > previous_line + 1 else []
        whole = sum(text.count(delimiter) >= max(width - 1, 1) for text in lines)
        if whole > len(list(filter(None, lines))) / 2:
            raise ValueError(
                f'a " in row {row} is not closed and swallows rows below; remove it'
            )
        previous_line = line
        if len(cells) == width:
            exact += any(cells)
        elif any(cells) and len(cells) > width:
            long.append(row)
            padded = padded and not any(cells[width:])
        elif cells and NOTE.match(cells[0]):
            continue
        elif any(cells[1:]) or re.fullmatch(r"\S*\w\S*", "".join(cells)):  # no phrase
            short.append(row)
    if long and (exact or not padded):
        raise ValueError(
            f"the header has {count(width, 'cell')}, but there are more in "
            f"{count(len(long), 'row')} ({first_few(long)}); put quotes around any "
            f"text or number that holds a {delimiter!r}"
        )
    if short:
        warn(
            f"the header has {width} cells, but there are fewer in "
            f"{count(len(short), 'row')} ({first_few(short)}); the last columns "
            "there are read as missing"
        )


def _parse(
    data: bytes,
    delimiter: str,
    names: list[str],
    numbers: Sequence[str],
    text: Sequence[str],
    decimal: str | None,
    whole: bool,
) -> pd.DataFrame:
    """Read the cells, leaving as text any numbers that need a closer look.

    pandas converts plain numbers several times faster than we can, so it gets a
    first try, with the decimal mark that the first rows prove. With `whole`, it also
    tries the first column as integers: a million strings cost more than all else.
    """
    read: Callable[..., Any] = partial(
        pd.read_csv,
        sep=delimiter,
        header=0,
        names=names,
        usecols=range(len(names)),
        index_col=False,
        keep_default_na=False,
        skipinitialspace=True,
        skip_blank_lines=False,
    )
    start = read(io.BytesIO(data), nrows=_TRIAL_ROWS, dtype=object, na_values=[""])
    numbers = [name for name in names if name in numbers]
    # Never "category": pandas would turn the code 01.10 into 1.1.
    types = {name: object for name in names if name in text and name not in numbers}
    whole = whole and all(map(str.isdigit, start[names[0]]))
    # Only a column that is not used, or is read again, can have mixed types.
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        cells = read(
            io.BytesIO(data),
            dtype={n: object for n in types if not (whole and n == names[0])},
            na_values={n: ["", "NA", "."] if n in numbers else [""] for n in names},
            decimal=decimal or proven_mark(start[numbers]) or _NO_MARK,
        )
        plain = (
            cells[n].dtype.kind in "if" and np.isfinite(cells[n].dropna()).all()
            for n in numbers
        )
        if all(plain) and (not whole or cells[names[0]].dtype.kind == "i"):
            return cells
        del cells
        types.update(dict.fromkeys(numbers, object))
        return read(io.BytesIO(data), dtype=types, na_values=[""])
