"""One reader for every format."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from superpop._wording import nearest, require, warn
from superpop.files._binary import BINARY_SUFFIXES, read_binary
from superpop.files._codes import to_categories, to_codes
from superpop.files._delimited import read_delimited
from superpop.files._encoding import to_utf8
from superpop.files._excel import read_excel
from superpop.files._numbers import doubt_codes, to_numbers
from superpop.files._rows import drop_empty, drop_total
from superpop.files._support import check_size

EXCEL_SUFFIXES = (".xlsx", ".xlsm")


def read(
    path: str | os.PathLike[str],
    numbers: str | Sequence[str] = (),
    codes: str | Sequence[str] = (),
    *,
    missing: str | float | Sequence[str | float] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a table from CSV, TSV, Excel, Parquet, Stata, SPSS or SAS.

    A column becomes numbers only if you say so, since no rule can tell the
    industry 01.10 from the amount 1.1. The delimiter, the header's row, the
    encoding and the decimal mark are found from the file.

    Parameters
    ----------
    path : str or pathlib.Path
        The file. Its suffix gives the format: ``.xlsx``, ``.xlsm``, ``.parquet``,
        ``.dta``, ``.sav``, ``.zsav``, ``.sas7bdat`` or ``.xpt``. Any other is
        read as delimited text.
    numbers : str or list of str
        The columns that hold amounts. They are returned as floats.
    codes : str or list of str
        The columns that hold ids, strata and domains. They are returned as
        trimmed text, missing only where the cell is empty.
    missing : str, float or list
        What else means "no answer" in `numbers`, such as -99. An empty cell,
        ``NA`` and a lone point always do.
    decimal : str, optional
        The decimal mark, ``"."`` or ``","``, for a file that does not show it.
    encoding : str, optional
        The encoding of a file that is not Unicode. By default Windows-1250 or
        Windows-1252 is guessed, with a warning.
    sheet : str, optional
        The sheet of a workbook; by default, the one that has the columns.

    Returns
    -------
    pandas.DataFrame
        Indexed by each row's number in the file, so that messages point to the
        right place. The columns that you named are found whatever their case and
        spacing, and take your spelling. The others are left as the file has
        them, which in a text file is text.

    Raises
    ------
    ValueError
        If the file is ambiguous, damaged or too large, or lacks a column.
    ImportError
        If the format needs a library that is not installed.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from superpop import files
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "firms.csv")
    ...     _ = path.write_text("ID;Sales\\n007;1 250,5\\n008;-99\\n")
    ...     files.read(path, numbers="sales", codes="id", missing=-99)
          id   sales
    row
    2    007  1250.5
    3    008     NaN
    """
    numbers = [numbers] if isinstance(numbers, str) else list(numbers)
    codes = [codes] if isinstance(codes, str) else list(codes)
    table = read_available(
        Path(path),
        numbers,
        codes,
        missing=[missing] if isinstance(missing, str | int | float) else missing,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    require([*numbers, *codes], table.columns, str(path))
    return plain_text(table)


def read_available(
    path: Path,
    numbers: Sequence[str],
    codes: Sequence[str],
    *,
    missing: Sequence[str | float],
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    verbatim: bool = True,
    key: str | None = None,
) -> pd.DataFrame:
    """Do the work of `read`, but pass over names that are not in the file.

    Without `verbatim`, the columns that were not named may be read as numbers,
    which is quicker for a caller that will not use them. Likewise `key`, a code
    that serves only to join, may be left as integers.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    wanted, suffix, delimiter = [*numbers, *codes], path.suffix.lower(), None
    check_source(path)
    with _naming(path):
        if sheet is not None and suffix not in EXCEL_SUFFIXES:
            raise ValueError(f"only a workbook has sheets; leave out `sheet={sheet!r}`")
        labels: dict[str, dict[float, str]] = {}
        if suffix in BINARY_SUFFIXES:
            with _as_damage(suffix):
                table, labels = read_binary(path, wanted, encoding)
        elif suffix in EXCEL_SUFFIXES:
            with _as_damage(suffix):
                table = drop_empty(read_excel(path, wanted, numbers, sheet))
        else:
            data = to_utf8(path.read_bytes(), encoding)
            table, delimiter = read_delimited(
                data, numbers, codes, decimal, verbatim, key
            )
            del data
            table = drop_empty(table)
        if table.empty:
            raise ValueError("there are no rows under the header")
        table.index.name = "row"
        numbers = [name for name in table.columns if name in numbers]
        parsed = to_numbers(table[numbers], decimal, missing, delimiter == ",")
        for name in table.columns:
            if name in parsed:
                table[name] = parsed[name]
                doubt_codes(name, parsed[name], labels.get(name, {}))
            elif name in codes and not (name == key and table[name].dtype.kind == "i"):
                start = table[name].iloc[:5000]
                convert = (
                    to_categories if 2 * start.nunique() < len(start) else to_codes
                )
                table[name] = convert(table[name])
        return drop_total(table, numbers)


def plain_text(table: pd.DataFrame) -> pd.DataFrame:
    """Undo the categoricals that only served for speed."""
    categorical = table.select_dtypes("category").columns
    return table.astype(dict.fromkeys(categorical, object)).infer_objects()


def check_source(path: Path) -> None:
    """Refuse a file that is not there, or is too large, without opening it."""
    if not path.exists():
        beside = os.listdir(path.parent) if path.parent.is_dir() else []
        near = nearest(path.name, beside)
        hint = f"; did you mean {path.with_name(str(near))}?" if near else ""
        raise FileNotFoundError(f"there is no file {path}{hint}")
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder; name a file")
    with _naming(path):
        check_size(size=path.stat().st_size)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of every error and warning."""
    try:
        with warnings.catch_warnings(record=True, action="always") as doubts:
            yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error.__cause__
    finally:
        for doubt in doubts:
            warn(f"{path}: {doubt.message}", doubt.category)


@contextmanager
def _as_damage(suffix: str) -> Iterator[None]:
    """Give one kind of error for the many that libraries raise on a bad file."""
    try:
        yield
    except (ImportError, MemoryError, PermissionError):
        raise
    except Exception as error:
        if type(error) is ValueError:
            raise
        raise ValueError(
            f"the file is damaged, locked or not really {suffix} ({error}); "
            "save it again, or give it the suffix of its true format"
        ) from error
