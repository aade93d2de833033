"""Read a sheet of an Excel workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from superpop._wording import first_few
from superpop.files._names import (
    HEADER_WITHIN,
    count_matches,
    find_header,
    fold,
    name_columns,
)
from superpop.files._support import check_size, library

_ZERO_PADDED = re.compile(r"0+(\.0+)?")


def read_excel(
    path: Path, wanted: Sequence[str], numbers: Sequence[str], sheet: str | None
) -> pd.DataFrame:
    """Give the cells under the header, indexed by row number."""
    with zipfile.ZipFile(path) as archive:
        check_size(size=sum(member.file_size for member in archive.infolist()))
    with warnings.catch_warnings(), closing(_open(path, values=True)) as book:
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles
        page = _choose_sheet(book, wanted, sheet)
        head = _head(page)
        top = find_header(head, wanted)
        names = name_columns(head[top], wanted)
        is_code = [name not in numbers for name in names]
        body = page.iter_rows(min_row=top + 2, max_col=len(names))
        progress = tqdm(
            body, path.name, unit=" rows", delay=2, disable=None, leave=False
        )
        rows = []
        gaps: set[tuple[int, int]] = set()
        for row in progress:
            rows.append(list(map(_value, row, is_code)))
            gaps.update((c.row, c.column) for c in row if _may_be_formula(c))
        for cell in _formulas(path, page.title) if gaps else ():
            if (cell.row, cell.column) in gaps and names[cell.column - 1] in wanted:
                raise ValueError(
                    f"the formula in {cell.coordinate} has no stored result; open "
                    "the workbook in a spreadsheet program and save it again"
                )
    index = pd.RangeIndex(top + 2, top + 2 + len(rows))
    return pd.DataFrame(rows, index=index, columns=names, dtype=object)


def _open(path: Path, *, values: bool) -> Any:
    openpyxl = library("openpyxl", path.suffix)
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(path, read_only=True, data_only=values)
    for page in book.worksheets:
        page.reset_dimensions()  # some programs record too few rows
    return book


def _head(page: Any) -> list[Sequence[object]]:
    return list(islice(page.iter_rows(values_only=True), HEADER_WITHIN))


def _choose_sheet(book: Any, wanted: Sequence[str], sheet: str | None) -> Any:
    """Take the sheet that is named, or else the one with the wanted columns."""
    titles = [page.title for page in book.worksheets]
    if sheet is not None:
        for title in titles:
            if fold(title) == fold(sheet):
                return book[title]
        raise ValueError(f"there is no sheet {sheet!r}, only {first_few(titles, 12)}")

    def score(title: str) -> tuple[int, bool, bool]:
        head = _head(book[title])
        matches = max((count_matches(row, wanted) for row in head), default=0)
        return matches, any(map(any, head)), book[title].sheet_state == "visible"

    scores = {title: score(title) for title in titles}
    best = [title for title in titles if scores[title] == max(scores.values())]
    if len(best) > 1:
        raise ValueError(
            f"the table could be on any of the sheets {first_few(best)}; "
            f"choose one, as in `sheet={best[0]!r}`"
        )
    return book[best[0]]


def _value(cell: Any, is_code: bool) -> object:
    """Give a cell's value; the code 7 that the sheet shows as 007 is "007"."""
    value = cell.value
    if isinstance(value, str):
        return value.strip() or None
    if is_code and type(value) in (int, float):
        shown = cell.number_format
        if _ZERO_PADDED.fullmatch(shown) and (shown.startswith("00") or value % 1):
            places = len(shown.partition(".")[2])
            if round(value, places) == value:
                return f"{value:0{len(shown)}.{places}f}"
    return value


def _may_be_formula(cell: Any) -> bool:
    """Tell whether a cell is in the file, and yet has no value."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "row")


def _formulas(path: Path, title: str) -> Iterator[Any]:
    with closing(_open(path, values=False)) as book:
        for row in book[title].iter_rows():
            yield from (cell for cell in row if cell.data_type == "f")
