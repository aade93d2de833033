"""Read the formats whose columns have types: Parquet, Stata, SPSS and SAS."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from superpop.files._names import name_columns
from superpop.files._support import check_size, library

_READSTAT = {
    ".dta": "read_dta",
    ".sav": "read_sav",
    ".zsav": "read_sav",
    ".sas7bdat": "read_sas7bdat",
    ".xpt": "read_xport",
}
BINARY_SUFFIXES = (".parquet", *_READSTAT)


def read_binary(
    path: Path, wanted: Sequence[str], encoding: str | None
) -> pd.DataFrame:
    """Give the table, with rows numbered from 1 and codes in place of labels."""
    suffix = path.suffix.lower()
    if suffix == ".parquet":
        with library("pyarrow.parquet", suffix).ParquetFile(path) as file:
            check_size(rows=file.metadata.num_rows)
            # Long ids with gaps would lose digits as floats.
            table = file.read().to_pandas(integer_object_nulls=True)
        named = [name for name in table.index.names if name not in (None, *table)]
        table = table.reset_index(named) if named else table
    else:
        read = getattr(library("pyreadstat", suffix), _READSTAT[suffix])
        _, about = read(str(path), metadataonly=True, encoding=encoding)
        check_size(rows=about.number_rows or 0)
        table, _ = read(str(path), encoding=encoding)
    table.columns = name_columns(table.columns, wanted)
    table.index = pd.RangeIndex(1, len(table) + 1)
    return table
