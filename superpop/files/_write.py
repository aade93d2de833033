"""Write tables whole or not at all, and keep their text as text."""

import math
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

import pandas as pd
from pandas.api.types import infer_dtype, is_scalar
from tqdm import tqdm

from superpop._wording import first_few, warn
from superpop.files._codes import to_codes
from superpop.files._support import library

_LIBRARIES = {".csv": None, ".tsv": None, ".xlsx": "openpyxl", ".parquet": "pyarrow"}
_EXCEL_ROWS = 1_048_575
_EXCEL_CHARACTERS = 32_767
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
# What a spreadsheet would compute on opening a CSV file; a signed number is safe.
_FORMULA = re.compile(r"\s*([=@]|[+-](?![\d .,]*(e[+-]?\d+)?$))", re.IGNORECASE)


def write(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table as CSV, TSV, Excel or Parquet.

    The file appears only when it is complete; after a failure, an older file of
    that name is still there. Text never becomes a formula: a workbook stores it
    as text, and CSV, which cannot, puts an apostrophe before it, with a warning.

    Parameters
    ----------
    table : pandas.DataFrame
        The index is written too if it has names, as the domains of totals do,
        unless it is the row number that `read` gives.
    path : str or pathlib.Path
        Ends in ``.csv``, ``.tsv``, ``.xlsx`` or ``.parquet``. Text is UTF-8, with
        a decimal point.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from superpop import datasets, files
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mu284.csv")
    ...     files.write(datasets.mu284().head(2), path)
    ...     print(path.read_text(), end="")
    LABEL,REG,P75,ME84,RMT85
    1,1,27,2135,288
    2,1,15,957,139
    """
    named = [name for name in table.index.names if name not in (None, "row", *table)]
    write_all({Path(path): table.reset_index(named) if named else table})


def check_target(path: Path) -> None:
    """Refuse a path that cannot be written, before any work is done for it."""
    suffix = path.suffix.lower()
    if suffix not in _LIBRARIES:
        raise ValueError(f"{path}: end the name in one of {', '.join(_LIBRARIES)}")
    if os.path.lexists(path) and not path.is_file():
        raise ValueError(f"{path} is not an ordinary file; choose another name")
    # Not the resolved path's folder: that would let nowhere/../a.csv stand for a.csv.
    if not path.parent.is_dir():
        raise ValueError(f"{path}: there is no folder {path.parent}; create it first")
    for place in (path, path.resolve().parent):  # the draft is made in the folder
        if place.exists() and not os.access(place, os.W_OK):
            raise ValueError(f"{place} may not be written to; choose another place")
    if name := _LIBRARIES[suffix]:
        library(name, suffix)


def write_all(tables: Mapping[Path, pd.DataFrame]) -> None:
    """Draft every file beside its target, then move them all into place."""
    with ExitStack() as stack:
        drafts = {}
        for path, table in tables.items():
            check_target(path)
            target = path.resolve()
            folder = tempfile.TemporaryDirectory(dir=target.parent, prefix=".superpop-")
            drafts[target] = Path(stack.enter_context(folder), path.name)
            try:
                _draft(table, drafts[target])
            except OSError as error:  # such as a full disk: name the user's file
                raise OSError(error.errno, error.strerror, str(path)) from error
        for target, draft in drafts.items():
            if target.exists():
                shutil.copymode(target, draft)  # a confidential file stays private
            draft.replace(target)


def write_delimited(table: pd.DataFrame, file: TextIO, delimiter: str = ",") -> None:
    """Write CSV, with an apostrophe before any text that could run as a formula."""
    table = table.copy(deep=False)
    guarded = [name for name in table.columns if _is_formula(name)]
    for name in table.columns:
        if risky := list(filter(_is_formula, _texts(table[name]))):
            cells = table[name].astype(object)
            table[name] = cells.map(lambda c: f"'{c}" if _is_formula(c) else c)
            guarded += risky
    if guarded:
        warn(
            f"an apostrophe was put before {first_few(guarded, 3)}, so that no "
            "spreadsheet runs it as a formula; .xlsx and .parquet keep text unchanged"
        )
    header = [f"'{name}" if _is_formula(name) else str(name) for name in table.columns]
    table.to_csv(file, sep=delimiter, header=header, index=False, lineterminator="\n")


def _texts(column: pd.Series) -> list[str]:
    """Give the distinct pieces of text in a column of any type."""
    cells = column.tolist() if column.dtype.kind == "O" else []
    return list({cell: None for cell in cells if isinstance(cell, str)})


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and _FORMULA.match(cell) is not None


def _draft(table: pd.DataFrame, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        _write_excel(table, path)
    elif suffix == ".parquet":
        # A workbook's column can mix text and numbers; Parquet's cannot.
        mixed = [
            n for n in table if "mixed" in infer_dtype(table[n]) and _texts(table[n])
        ]
        table = table.assign(**{str(name): to_codes(table[name]) for name in mixed})
        table.to_parquet(path, index=False)
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            write_delimited(table, file, "\t" if suffix == ".tsv" else ",")


def _write_excel(table: pd.DataFrame, path: Path) -> None:
    remedy = "write .csv or .parquet instead"
    if len(table) > _EXCEL_ROWS:
        raise ValueError(f"{path.name}: {len(table):,} rows overfill a sheet; {remedy}")
    for name in table.columns:
        for cell in [str(name), *_texts(table[name])]:
            if len(cell) > _EXCEL_CHARACTERS or _CONTROL.search(cell):
                raise ValueError(
                    f"{path.name}: a sheet cannot hold {cell[:40]!r} in column "
                    f"{name!r}; {remedy}"
                )
    openpyxl = library("openpyxl", ".xlsx")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("superpop")

    def stored(value: object) -> object:
        value = value if is_scalar(value) else str(value)
        if value is None or value is pd.NA or value != value:
            return None
        too_long = isinstance(value, int) and abs(value) >= 10**15
        infinite = isinstance(value, float) and math.isinf(value)
        if (
            isinstance(value, str)
            or too_long
            or infinite
            or getattr(value, "tzinfo", False)
        ):
            cell = openpyxl.cell.WriteOnlyCell(sheet, str(value))
            cell.data_type = "s"
            return cell
        return value

    sheet.append([stored(str(name)) for name in table.columns])
    rows = table.itertuples(index=False, name=None)
    for row in tqdm(rows, path.name, len(table), leave=False, delay=2, disable=None):
        sheet.append([stored(value) for value in row])
    book.save(path)
