import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest

from superpop import files
from superpop.files._write import write_all

RISKY = ["=1+1", "@SUM(A1)", "+A1", "-2+3"]
HARMLESS = ["-5", "-", "+420 123", "a=b", "#N/A"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".parquet"])
def test_what_is_written_is_read_back(tmp_path, suffix):
    table = pd.DataFrame(
        {"id": ["007", "NA", "Plzeň, město"], "y": [1 / 3, np.nan, -2e12]}
    )
    files.write(table.set_index("id"), tmp_path / f"a{suffix}")
    again = files.read(tmp_path / f"a{suffix}", "y", "id")
    pd.testing.assert_frame_equal(again.reset_index(drop=True), table, rtol=1e-15)
    assert [path.name for path in tmp_path.iterdir()] == [f"a{suffix}"]


def test_a_workbook_stores_text_as_text(tmp_path):
    table = pd.DataFrame({"=name": [*RISKY, *HARMLESS, 2**60 + 1]})
    files.write(table, tmp_path / "a.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A"]
    assert [c.value for c in cells] == ["=name", *RISKY, *HARMLESS, str(2**60 + 1)]
    assert {c.data_type for c in cells} == {"s"}


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_csv_guards_formulas_and_nothing_else(tmp_path, dtype):
    table = pd.DataFrame({"=name": RISKY + HARMLESS}, dtype=dtype)
    with pytest.warns(match="apostrophe"):
        files.write(table, tmp_path / "a.csv")
    cells = [
        row[0] for row in csv.reader((tmp_path / "a.csv").read_text().splitlines())
    ]
    assert cells == [f"'{text}" for text in ["=name", *RISKY]] + HARMLESS
    assert table["=name"].tolist() == RISKY + HARMLESS


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_lists_and_time_zones_do_not_stop_the_writing(tmp_path, suffix):
    when = pd.Timestamp("2024-05-01", tz="UTC")
    table = pd.DataFrame({"tags": [[1, 2], None], "when": when, "y": [1, 2]})
    files.write(table, tmp_path / f"a{suffix}")
    assert files.read(tmp_path / f"a{suffix}", "y")["y"].tolist() == [1, 2]


def test_parquet_takes_a_column_of_mixed_types(tmp_path):
    files.write(pd.DataFrame({"code": [1, "1a"]}), tmp_path / "a.parquet")
    assert pd.read_parquet(tmp_path / "a.parquet")["code"].tolist() == ["1", "1a"]


@pytest.mark.parametrize(
    ("column", "message"), [(["bell\a"], "cannot hold"), (np.zeros(2**20), "overfill")]
)
def test_one_failure_leaves_every_file_as_it_was(tmp_path, column, message):
    old, table = tmp_path / "old.csv", pd.DataFrame({"a": column})
    old.write_text("old")
    with pytest.raises(ValueError, match=message):
        write_all({old: table.head(1), tmp_path / "new.xlsx": table})
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "old"


def test_a_private_file_stays_private(tmp_path):
    path = tmp_path / "a.csv"
    path.touch(mode=0o600)
    before = path.stat().st_mode
    files.write(pd.DataFrame({"a": [1]}), path)
    assert path.stat().st_mode == before and path.read_text() == "a\n1\n"
