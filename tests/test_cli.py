import io
import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import superpop as sp
from superpop import datasets, files
from superpop.cli import main

FIRMS = datasets.synthetic_businesses()
CHAIN = "--model sales=turnover --model lease=sales"
JOIN = "estimate register.csv --id firm_id --model sales=turnover --sample"
ONE = "estimate one.csv --model sales=turnover"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    FIRMS.assign(w=FIRMS["firm_id"] % 3).to_csv("one.csv", index=False)
    FIRMS.drop(columns=["sales", "lease"]).to_csv("register.csv", index=False)

    def run(line):
        return main(shlex.split(line)), *capsys.readouterr()

    return run


def assert_same_totals(found, expected):
    assert list(found.columns) == ["variable", *expected.reset_index().columns]
    assert found[expected.columns].to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.parametrize("form", ["csv", "json"])
def test_two_files_give_the_totals_of_the_library(run, form):
    FIRMS.dropna()[["firm_id", "sales", "lease"]].to_excel("answers.xlsx", index=False)
    status, out, err = run(
        f"estimate register.csv --sample answers.xlsx --id firm_id {CHAIN} "
        f"--strata size,nace3 --by region --format {form}"
    )
    models = [sp.Model("sales", "turnover"), sp.Model("lease", "sales")]
    result = sp.impute(FIRMS, models, strata=["size", "nace3"])
    found = (
        pd.read_csv(io.StringIO(out))
        if form == "csv"
        else pd.DataFrame(json.loads(out))
    )
    assert status == 0 and "sales in 2 units" in err
    assert found["region"].tolist() == ["Bohemia", "Moravia", "Prague"] * 2
    for y in ("sales", "lease"):
        assert_same_totals(found[found["variable"] == y], result.totals(y, "region"))


@pytest.mark.parametrize("method", ["model", "robust"])
def test_every_flag_reaches_the_engine(run, method):
    _, out, _ = run(
        "estimate one.csv --model lease=sales+turnover --model sales=turnover "
        "--power lease=2 --power 0.5 --scale lease=turnover --weights sales=w "
        f"--intercept --strata size --min-sample 50 --level 0.8 --method {method} "
        "--by nace3 --format csv"
    )
    models = [
        sp.Model("sales", "turnover", power=0.5, weights="w", intercept=True),
        sp.Model(
            "lease", ["sales", "turnover"], power=2, scale="turnover", intercept=True
        ),
    ]
    result = sp.impute(pd.read_csv("one.csv"), models, strata="size", min_sample=50)
    expected = result.totals("lease", "nace3", level=0.8, method=method)
    assert_same_totals(pd.read_csv(io.StringIO(out)).head(3), expected)


def test_the_table_orders_codes_as_a_reader_would(run):
    Path("a.csv").write_text("k,x,y\n10,1,2\n9,2,4\n9,3,-99\n,4,8\n")
    status, out, _ = run("estimate a.csv --model y=x --by k --missing -99,-98")
    rows = [line.split()[:2] for line in out.splitlines()[2:]]
    assert status == 0
    assert [(k, float(total)) for k, total in rows] == [
        ("9", 10),
        ("10", 2),
        ("(missing)", 8),
        ("(all)", 20),
    ]


@pytest.mark.parametrize("last", ["07", "+7", "7.0", "7e0", "7a", '"07"', "9" * 25])
def test_a_late_id_that_is_no_plain_number_stays_itself(run, last):
    rows = "".join(f"{i},1\n" for i in range(1, 5100))
    Path("r.csv").write_text(f"id,x\n{rows}{last},1000\n")
    for answers in (f"7,2\n{last},2000\n", "7,2\n8,2\n"):
        Path("a.csv").write_text(f"id,y\n{answers}")
        out = run("estimate r.csv --sample a.csv --id id --model y=x --format json")[1]
        assert json.loads(out)[0]["total"] == pytest.approx(2 * 6099)


@pytest.mark.parametrize(("own", "given"), [("007", 7), ("7", "007")])
def test_an_id_never_loses_or_gains_zeros(run, own, given):
    Path("r.csv").write_text(f"id,x\n{own},1\n8,2\n9,3\n")
    pd.DataFrame({"id": [given, 8], "y": [2, 4]}).to_excel("a.xlsx", index=False)
    status, _, err = run("estimate r.csv --sample a.xlsx --id id --model y=x")
    assert status == 1 and "leading zeros" in err


def test_json_has_null_for_what_is_undefined(run):
    Path("a.csv").write_text("k,x,y\na,1,2\na,2,5\na,3,\n,4,0\n")
    last = json.loads(run("estimate a.csv --model y=x --by k --format json")[1])[-1]
    assert (last["k"], last["total"], last["n_observed"]) == (None, 0, 1)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_the_completed_register_keeps_its_other_columns(run, suffix):
    Path("a.csv").write_text("id,nace,x,y\n001,01.10,1,2\n002,01.1,2,4\n003,NA,3,\n")
    status, *_ = run(
        f"estimate a.csv --model y=x --out t.{suffix} --imputed r.{suffix}"
    )
    done = files.read(f"r.{suffix}", "y", ["id", "nace", "y_imputed"])
    assert status == 0 and files.read(f"t.{suffix}", "total")[
        "total"
    ].item() == pytest.approx(12)
    assert done.iloc[:, [0, 1, 3, 4]].to_numpy().tolist() == [
        ["001", "01.10", 2, "False"],
        ["002", "01.1", 4, "False"],
        ["003", "NA", pytest.approx(6), "True"],
    ]


def test_an_ambiguous_sample_names_the_flag_that_settles_it(run):
    Path("a.csv").write_text("firm_id;sales\n1;1,234\n2;2,500\n")
    status, _, err = run(f"{JOIN} a.csv")
    assert status == 1 and "--sample-decimal ','" in err
    assert run(f"{JOIN} a.csv --sample-decimal , --imputed r.csv")[0] == 0
    assert pd.read_csv("r.csv")["sales"].head(2).tolist() == [1.234, 2.5]


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("k,x,y\na,1,2\nA,2,5\na,9,\n", "nearly the same ('a', 'A')"),
        ("k,x,y\na,1,2\nTotal,2,5\na,9,\n", "subtotals"),
        ("k,x,y\na,1,2\na,2,5\n", "'y' has no gaps"),
    ],
)
def test_doubts_are_warnings(run, content, doubt):
    Path("a.csv").write_text(content)
    status, out, err = run("estimate a.csv --model y=x --by k")
    assert status == 0 and doubt in err and "warning" not in out


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("estimat", 2, "estimate"),
        ("estimate one.csv", 2, "--model"),
        ("estimate one.csv --model sales=", 2, "sales=turnover"),
        (f"{ONE} --min_sample 3", 2, "no flag --min_sample; did you mean --min-sample"),
        (f"{ONE} --strata size nace3", 2, "'nace3' belongs to no flag"),
        (f"{ONE} --level 95", 2, "fraction"),
        (f"{ONE} --power nan", 2, "takes a number"),
        (f"{ONE} --power lease=2", 2, "no --model for 'lease'"),
        (f"{ONE} --sample register.csv", 2, "needs --id"),
        ("estimate on.csv --model sales", 1, "did you mean one.csv"),
        ("estimate . --model sales", 1, "folder"),
        (f"{ONE} --by regoin", 1, "did you mean 'region'"),
        (f"{ONE} --id size", 1, "duplicate ids"),
        (f"{ONE} --model turnover=sales", 1, "cycle"),
        ("estimate one.csv --model lease=sales", 1, "--model 'sales'"),
        (f"{ONE} --out ./one.csv", 1, "is an input"),
        (f"{ONE} --out nowhere/../one.csv", 1, "no folder"),
        (f"{JOIN} one.csv --imputed one.csv", 1, "is an input"),
        (f"{ONE} --out a.csv --imputed ./a.csv", 1, "same file"),
        (f"{ONE} --out a.csv --imputed b.xls", 1, ".xlsx"),
        (f"{ONE} --out a.csv --imputed nowhere/b.csv", 1, "no folder"),
        (f"{ONE} --out a.csv --by sizes", 1, "no column"),
    ],
)
def test_a_mistake_gives_one_line_and_touches_no_file(run, line, status, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    found, out, err = run(line)
    assert (found, out) == (status, "")
    assert err.startswith("superpop: error: ") and err.count("\n") == 1
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_to_an_input_is_that_input(run, link):
    link("one.csv", "other.csv")
    assert "is an input" in run(f"{ONE} --out other.csv")[2]


@pytest.mark.parametrize("target", ["link.csv", "nowhere/../one.csv"])
def test_a_broken_link_is_no_place_to_write(run, target):
    os.symlink(target, "link.csv")
    assert "not an ordinary file" in run(f"{ONE} --out link.csv")[2]


def test_an_old_output_in_a_closed_folder_is_refused_at_once(run, monkeypatch):
    Path("a.csv").touch()
    # The superuser may write anywhere, so real permissions would not do.
    monkeypatch.setattr(os, "access", lambda path, _: not Path(path).is_dir())
    assert "may not be written" in run(f"{ONE} --out a.csv")[2]


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (signal.SIGTERM, 130, "interrupted"),
        (OSError(28, "No space left"), 1, "error: b.parquet: No space left"),
    ],
)
def test_a_run_cut_short_leaves_no_file(run, monkeypatch, fault, status, message):
    def write_half(_, path, **options):
        path.write_text("half")
        if isinstance(fault, BaseException):
            raise fault
        signal.raise_signal(fault)

    monkeypatch.setattr(pd.DataFrame, "to_parquet", write_half)
    before = set(Path().iterdir())
    found = run(f"{ONE} --out a.csv --imputed b.parquet")
    assert found == (status, "", f"superpop: {message}\n")
    assert set(Path().iterdir()) == before


def test_a_closed_pipe_ends_the_run_quietly(run):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "superpop", *ONE.split()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_the_demo_runs_as_a_process_without_the_extra(tmp_path):
    code = (
        "import runpy, sys;"
        "sys.modules.update(openpyxl=None, pyarrow=None, pyreadstat=None);"
        "runpy.run_module('superpop', run_name='__main__')"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "demo"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    row = next(line for line in done.stdout.splitlines() if line.startswith("(all)"))
    estimate, _, lower, upper, truth = (
        int(f.replace(",", "")) for f in row.split()[1:6]
    )
    assert truth == 32_524 and estimate == pytest.approx(truth, rel=0.1)
    assert row.endswith("yes" if lower <= truth <= upper else "no")
    assert not list(tmp_path.iterdir())
