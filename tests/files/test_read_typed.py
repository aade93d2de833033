"""Workbooks, Parquet, Stata, SPSS and SAS."""

import sys

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from superpop import files

TABLE = pd.DataFrame(
    {
        "ID": ["007", "7", "008"],
        "Size": [1.0, 10.0, np.nan],
        "region": ["NA", " Praha ", ""],
        "sales": [1.234, np.nan, -99.0],
    }
)
WRITERS = {
    ".xlsx": lambda table, path: table.to_excel(path, index=False),
    ".parquet": lambda table, path: table.set_index("ID").to_parquet(path),
    ".dta": pyreadstat.write_dta,
    ".sav": pyreadstat.write_sav,
    ".xpt": pyreadstat.write_xport,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format_gives_the_same_table(tmp_path, suffix):
    path = tmp_path / f"file{suffix}"
    WRITERS[suffix](TABLE, str(path))
    table = files.read(path, "sales", ["id", "size", "region"], missing=-99)
    assert table.astype(object).fillna("-").to_dict("list") == {
        "id": ["007", "7", "008"],
        "size": ["1", "10", "-"],
        "region": ["NA", "Praha", "-"],
        "sales": [1.234, "-", "-"],
    }


@pytest.mark.parametrize("suffix", [*WRITERS, ".sas7bdat"])
def test_a_damaged_file_is_a_value_error(tmp_path, suffix):
    path = tmp_path / f"file{suffix}"
    path.write_text("id,sales\n1,2\n")
    with pytest.raises(ValueError, match=f"not really {suffix}"):
        files.read(path, "sales")


@pytest.mark.parametrize(
    ("suffix", "module", "package"),
    [
        (".xlsx", "openpyxl", "openpyxl"),
        (".parquet", "pyarrow.parquet", "pyarrow"),
        (".sav", "pyreadstat", "pyreadstat"),
    ],
)
def test_a_missing_library_is_named(tmp_path, monkeypatch, suffix, module, package):
    path = tmp_path / f"file{suffix}"
    WRITERS[suffix](TABLE, str(path))
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {package}$"):
        files.read(path, "sales")


def test_long_ids_and_single_precision_codes_keep_their_digits(tmp_path):
    ids = pd.array([2**60 + 1, None], dtype="Int64")
    table = pd.DataFrame({"id": ids, "nace": np.float32([1.1, 2])})
    table.to_parquet(tmp_path / "a.parquet")
    read = files.read(tmp_path / "a.parquet", codes=["id", "nace"])
    assert read.iloc[0].tolist() == [str(2**60 + 1), "1.1"]


@pytest.mark.parametrize("suffix", [".dta", ".sav"])
@pytest.mark.filterwarnings("error")
def test_a_labelled_amount_is_doubted_until_it_is_declared(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    table = pd.DataFrame(
        {"K": [1, 2, 2.0], "Sales": [5, 8, 77.0], "exports": [0, 1, 1]}
    )
    labels = {
        "K": {1: "North"},
        "Sales": {77: "refused"},
        "exports": {0: "no", 1: "yes"},
    }
    WRITERS[suffix](table, str(path), variable_value_labels=labels)
    with pytest.warns(match=r"77 \('refused'\) in 1 row.*missing=77"):
        files.read(path, "sales")
    read = files.read(path, ["sales", "exports"], "k", missing=77)
    assert (read["sales"].sum(), read["k"].tolist()) == (13, ["1", "2", "2"])


@pytest.mark.parametrize(
    ("suffix", "code", "declared"),
    [(".sav", 77.0, "missing_ranges"), (".dta", "a", "missing_user_values")],
)
def test_a_file_may_declare_its_own_missing_codes(tmp_path, suffix, code, declared):
    path = tmp_path / f"a{suffix}"
    table = pd.DataFrame({"sales": [5.0, code]})
    WRITERS[suffix](table, str(path), **{declared: {"sales": [code]}})
    assert files.read(path, "sales")["sales"].isna().tolist() == [False, True]


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport_files_keep_zeros_gaps_and_digits(tmp_path, version):
    path, sales = tmp_path / "a.xpt", [0, np.nan, -1234567.891, 0.1]
    table = pd.DataFrame({"ID": ["007", "7", "NA", "01.10"], "SALES": sales})
    pyreadstat.write_xport(table, str(path), file_format_version=version)
    read = files.read(path, "sales", "id")
    assert read["id"].tolist() == table["ID"].tolist()
    np.testing.assert_array_equal(read["sales"], sales)


def test_a_missing_code_is_found_in_single_precision(tmp_path):
    pd.DataFrame({"y": np.float32([2, -99.9])}).to_parquet(tmp_path / "a.parquet")
    assert files.read(tmp_path / "a.parquet", "y", missing=-99.9)["y"].sum() == 2


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_a_sheet_as_an_office_lays_it_out(tmp_path):
    path = tmp_path / "a.xlsx"
    rows = [
        ["Annual survey"],
        [],
        [None, "Firm\nID", "nace", " Sales "],
        [None, 7, 1.1, 1.234],
        [],
        [None, 8, 10.1, "1 250,5"],
        [None, 9, 2, "NA"],
    ]
    book = workbook(path, notes=[["Sales are in euros"]], data=rows)
    for row in (4, 6, 7):
        book["data"].cell(row, 2).number_format = "000"
        book["data"].cell(row, 3).number_format = "00.00"
    book.save(path)
    table = files.read(path, "sales", ["firm_id", "nace"])
    assert table.astype(object).fillna("-").to_dict("index") == {
        4: {"firm_id": "007", "nace": "01.10", "sales": 1.234},
        6: {"firm_id": "008", "nace": "10.10", "sales": 1250.5},
        7: {"firm_id": "009", "nace": "02.00", "sales": "-"},
    }


def test_two_likely_sheets_need_a_choice(tmp_path):
    path = tmp_path / "a.xlsx"
    workbook(path, old=[["id", "sales"], [1, 5]], new=[["id", "sales"], [1, 6]])
    with pytest.raises(ValueError, match="'old', 'new'.*sheet='old'"):
        files.read(path, "sales")
    assert files.read(path, "sales", sheet="New")["sales"].item() == 6
    with pytest.raises(ValueError, match="no sheet 'newer'"):
        files.read(path, "sales", sheet="newer")


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=2*B2", "formula in B3 has no stored result"),
        ("#DIV/0!", "not a number"),
        (pd.Timestamp("2024-05-01"), "not a number"),
    ],
)
def test_a_cell_without_a_number_is_not_taken_for_a_gap(tmp_path, cell, message):
    workbook(tmp_path / "a.xlsx", data=[["id", "sales"], [1, 5], [2, cell]])
    with pytest.raises(ValueError, match=message):
        files.read(tmp_path / "a.xlsx", "sales")
