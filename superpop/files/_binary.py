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
) -> tuple[pd.DataFrame, dict[str, dict[float, str]]]:
    """Give the table, with rows numbered from 1, and each column's value labels."""
    suffix, labels = path.suffix.lower(), {}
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
        table, about = read(str(path), encoding=encoding)
        labels = about.variable_value_labels
    names = dict(zip(table.columns, name_columns(table.columns, wanted), strict=True))
    table.columns = list(names.values())
    table.index = pd.RangeIndex(1, len(table) + 1)
    return table, {new: labels[old] for old, new in names.items() if old in labels}
