"""Every ordinary form of a text file gives the table that its clean form gives."""

import codecs
import unicodedata
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from superpop import files
from superpop.files import _support

CLEAN = """\
id,nace,region,sales
007,01.10,Plzeň,1234.5
7,01.1,NA,
008,01.10,Jižní Morava,-0.25
009,01.10,,2000000
"""
CONTINENTAL = CLEAN.replace(",", ";").replace(".5", ",5").replace(".25", ",25")
EXPECTED = pd.DataFrame(
    {
        "id": ["007", "7", "008", "009"],
        "nace": ["01.10", "01.1", "01.10", "01.10"],
        "region": ["Plzeň", "NA", "Jižní Morava", np.nan],
        "sales": [1234.5, np.nan, -0.25, 2e6],
    }
)


@pytest.fixture
def read(tmp_path):
    def read(content, numbers="sales", codes=(), **options):
        path = tmp_path / "file.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return files.read(path, numbers, codes, **options)

    return read


def each_line(change):
    return "".join(change(line) + "\n" for line in CLEAN.splitlines())


def grouped(thousands):
    text = CONTINENTAL.replace("1234", f"1{thousands}234")
    return text.replace("2000000", f"2{thousands}000{thousands}000")


QUIET = {
    "clean": CLEAN,
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    **{e: CLEAN.encode(e) for e in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    "no last newline": CLEAN.rstrip(),
    "DOS end": CLEAN + "\x1a",
    **{repr(mark): CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", " , ")},
    "decimal comma": CONTINENTAL,
    **{f"thousands {mark!r}": grouped(mark) for mark in " \xa0\u202f.'"},
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "quoted decimal comma": CLEAN.replace("1234.5", '"1234,5"').replace(
        "-0.25", '"-0,25"'
    ),
    "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "exponent and minus": CLEAN.replace("2000000", "2E+06").replace("-", "\u2212"),
    "title": "Sales, 2024; all regions\n\n" + CLEAN,
    "title that is a name": "Sales,,,\n,,,\n" + CLEAN,
    "title of two lines": '"Survey\nof sales"\n' + CLEAN,
    "sep line": "sep=;\n" + CONTINENTAL,
    "empty rows": "\n" + CLEAN.replace("\n7,", "\n\n,,,\n  \n7,") + ",,,\n\n",
    "rows of no-break spaces": CLEAN.replace("\n7,", "\n\xa0,\xa0, ,\n7,") + "\xa0",
    "header spelling": CLEAN.replace("id,nace,region,sales", " ID,Nace ,REGION,Sales"),
    "delimiter ends lines": each_line(lambda line: line + ","),
    "delimiter ends rows": each_line(lambda line: line + "," * (line[0] != "i")),
    "empty first column": each_line(lambda line: "," + line),
    **{m: CLEAN.replace("NA,", f"NA,{m}") for m in ("NA", ".", "n/a", "#N/A", " ")},
}
WARNED = {
    "windows-1250, which gives 'Plzeň'": CLEAN.encode("cp1250"),
    "notes: 'Source: tax returns'": CLEAN + "\nSource: tax returns,,,\n",
    "left out row 6": CLEAN + "Total,,,2001234.25\n",
    "left out row 2": CLEAN.replace("sales\n", "sales\nTotal,,,2001234.25\n"),
    "row 6, which holds": CLEAN + ",,Česko celkem,2001234.25\n",
    "notes: 'Source: VAT'": CLEAN + "Source: VAT, 2024\n",
    "notes: 'Note: provisional'": CLEAN + ",Note: provisional,,\n",
    "windows-1250, which gives 'Tržby'": f"Tržby; 2024\n\n{grouped(chr(160))}".replace(
        "\n", "\r\n"
    ).encode("cp1250"),
    r"fewer in 1 row \(3\)": CLEAN.replace("NA,", "NA"),
}


@pytest.mark.parametrize("form", [*QUIET, *WARNED])
@pytest.mark.filterwarnings("error")
def test_forms_of_one_table(read, form):
    with pytest.warns(match=form) if form in WARNED else nullcontext():
        table = read((QUIET | WARNED)[form], codes=["id", "nace", "region"])
    pd.testing.assert_frame_equal(table.reset_index(drop=True), EXPECTED)


@pytest.mark.parametrize("mark", ".,")
def test_repeated_codes_stay_text_in_a_long_file(read, mark):
    table = read("nace;sales\n" + f"01.10;1{mark}5\n01.1;2\n007;3\n" * 50, codes="nace")
    assert table["nace"].tolist() == ["01.10", "01.1", "007"] * 50


def test_columns_not_named_stay_text_and_rows_keep_their_numbers(read):
    table = read("Title\n\n" + CLEAN.replace("\n7,", "\n\n7,"))
    assert table["id"].to_dict() == {4: "007", 6: "7", 7: "008", 8: "009"}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Liège Genève", "cp1252"),
        ("Tromsø Ålesund", "cp1252"),
        ("España São", "cp1252"),
        ("Středočeský kraj", "cp1250"),
        ("Łódź Śląsk", "cp1250"),
        ("Győr Fűzfő", "cp1250"),
    ],
)
def test_code_page_is_guessed_and_named(read, text, encoding):
    with pytest.warns(match=f"read as windows-{encoding[2:]}"):
        table = read(f"region,sales\n{text},1\n".encode(encoding))
    assert table["region"].item() == text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("actual", ["cp1251", "utf-8", "utf-16"])
def test_named_encoding_applies_only_where_the_file_is_not_unicode(read, actual):
    table = read("region,sales\nСофия,1\n".encode(actual), encoding="cp1251")
    assert table["region"].item() == "София"


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ("id;sales\na;1,234\nb;12\n", 1234, 1.234),
        ("id;sales\na;1.234\nb;12.500\n", 1.234, 1234),
        ('id,sales\na,"1,234"\nb,"2,500"\n', 1234, 1.234),
        ("id,sales\na,1.234\nb,987\n", 1.234, 1234),
        ("sales\n1,234\n2,500\n", 1234, 1.234),
    ],
)
def test_ambiguous_numbers_need_the_decimal_mark(read, text, with_point, with_comma):
    with pytest.raises(ValueError, match=r"row 2.*decimal='\.'"):
        read(text)
    assert read(text, decimal=".")["sales"].iloc[0] == with_point
    assert read(text, decimal=",")["sales"].iloc[0] == with_comma


@pytest.mark.parametrize(
    ("other", "value"),
    [("0,123", 1.234), ("1234,567", 1.234), ("5,5", 1.234), ("1,234,567", 1234)],
)
def test_one_clear_number_settles_the_rest(read, other, value):
    table = read(f"sales;x\n1,234;{other}\n", numbers=["sales", "x"])
    assert table["sales"].item() == value


def test_three_decimals_throughout_are_plain_csv(read):
    assert read("id,sales\na,1.234\nb,12.500\n")["sales"].tolist() == [1.234, 12.5]


def test_a_mark_that_first_appears_far_down_is_still_examined(read):
    start = "id;sales\n" + "a;1\n" * 6000
    assert read(start + "b;2,5\n")["sales"].iloc[-1] == 2.5
    with pytest.raises(ValueError, match="row 6002.*thousands"):
        read(start + "b;2.500\n")


@pytest.mark.parametrize("seed", range(12))
def test_random_numbers_survive_any_convention(read, seed):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=40) * 10.0 ** rng.integers(-2, 10, 40)).round(2)
    group, point = [("", "."), (",", "."), (".", ","), (" ", ",")][seed % 4]
    marks = str.maketrans({",": group, ".": point})
    rows = "".join(f"a\t{f'{value:,.2f}'.translate(marks)}\n" for value in values)
    assert read("id\tsales\n" + rows)["sales"].tolist() == pytest.approx(values, 1e-15)


def test_codes_for_no_answer(read):
    text = "id;sales\n-99;-99\nb;-99,0\nc;-\nd;5,5\n"
    table = read(text, codes="id", missing=[-99, "-"])
    assert table["sales"].isna().tolist() == [True, True, True, False]
    assert table["id"].iloc[0] == "-99"
    with pytest.warns(match="-99 in 2 rows.*missing=-99"):
        read(text, missing="-")


@pytest.mark.filterwarnings("error")
def test_units_that_resemble_notes_or_totals_are_kept(read):
    assert len(read("name,sales\nAcme Ltd,1\nBest Co,2\nTop Ltd,3\nLast Ltd,\n")) == 4
    assert len(read("name,sales\nAlfa,1\nBeta,2\nDelta Ltd,\n")) == 3
    assert len(read("name,sales\nTotal Fitness,1\nBeta,2\nShop 2: North,4\n")) == 3
    assert len(read("name,sales\na,1\nb,2\nc,3\n")) == 3


def test_a_last_row_that_may_be_a_total_is_kept_with_a_warning(read):
    with pytest.warns(match="total in row 7 counts"):
        assert len(read("name,sales\n" + "a,2\n" * 5 + ",10\n")) == 6


@pytest.mark.parametrize("label", ["Total", "Subtotal:", "North total", "Average"])
@pytest.mark.parametrize("codes", [(), "name"])
def test_summaries_among_the_units_get_a_warning(read, label, codes):
    rows = "a,2\n" * 3
    with pytest.warns(match="total in row 5 counts"):
        assert len(read(f"name,sales\n{rows}{label},6\n{rows}", codes=codes)) == 7


@pytest.mark.parametrize(
    ("cells", "codes"), [("-99 -98", "-99,-98"), ("999999999", "999999999")]
)
def test_rows_of_nines_get_a_warning(read, cells, codes):
    with pytest.warns(match=f"`missing={codes}`"):
        read("\n".join(["sales", "5", "120", *cells.split()]))


@pytest.mark.filterwarnings("error")
def test_nines_among_their_like_are_amounts(read):
    assert read("sales\n-99\n-40\n870\n999\n")["sales"].sum() == 1730


def test_an_address_of_two_lines_is_not_an_unclosed_quote(read):
    table = read('id,address,sales\n1,"Main St, 5, rear,\nBrno",7\n2,Zlín,8\n')
    assert table["sales"].tolist() == [7, 8]


def test_a_text_file_has_no_sheet(read):
    with pytest.raises(ValueError, match="only a workbook has sheets"):
        read(CLEAN, sheet="2024")


def test_quoted_delimiters_and_line_breaks(read):
    table = read('name,x,sales\n"Acme, Inc.\n""Best""",1,5\n5" disks,2,6\n')
    assert table["name"].tolist() == ['Acme, Inc.\n"Best"', '5" disks']


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "file.csv: the file is empty"),
        ("id,sales\n", "no rows"),
        ("id,salse\n1,2\n", "no column 'sales'.*did you mean 'salse'"),
        ("sales,id,sales\n1,2,3\n", "columns 1, 3 are all called 'sales'"),
        *[
            (f'id;sales\na;1\nb;"{cell}"\n', r"\(row 3\) is not a number")
            for cell in ("-", "inf", "12 34", "1.2.3", "5%", "(5)", "1_000", "1\n2")
        ],
        ("id,sales\na,True\nb,False\n", "'True'.*not a number"),
        ("id;sales\na;1,5\nb;2.5\n", "'2.5'.*decimal point.*'1,5'.*decimal comma"),
        ("id,sales\na,1\nb,2,5\n", r"more in 1 row \(3\)"),
        ("id,sales\na,1,5\nb,2,5\n", r"more in 2 rows \(2, 3\)"),
        ("id,x,sales\na,1,1\nAcme, Inc,2,\n", r"more in 1 row \(3\)"),
        ('id,sales\n"a,1\nb,2\n"c",3\n', "in row 2 is not closed"),
        ('id,sales\na,1\nb,"2', "not closed"),
        (CLEAN.encode() + "1,2,é,3\n".encode("cp1252"), "line 6 is not"),
        (b"PK\x03\x04\x00", "workbook"),
        (b"\x1f\x8b\x08\x00", "compressed"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_ROWS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(_support, limit, {"MAX_BYTES": 50, "MAX_ROWS": 3}[limit])
    with pytest.raises(ValueError, match="over the limit"):
        read(CLEAN)
