"""`superpop demo`: the whole job on a real population whose totals are known."""

import tempfile
from contextlib import chdir

import pandas as pd

from superpop import datasets, files
from superpop._command import arguments, estimate, tables

_COMMAND = """\
superpop estimate register.csv --sample answers.csv --id INS \\
    --model TaxableIncome=Tot04 --model Totaltaxation=TaxableIncome \\
    --weights weight --strata Province --by Province --method robust"""
_ASKED = ["TaxableIncome", "Totaltaxation"]
_LARGEST, _DRAWN = 18, 114  # 3% of the municipalities, and 20% of the rest
_STORY = f"""\
The register lists Belgium's municipalities and their inhabitants (source:
Statbel). We ask the {_LARGEST} largest, and {_DRAWN} others at random, for their
taxable income and tax. The largest get weight 0, so that they speak only
for themselves. Inhabitants predict income, and income predicts tax:

{_COMMAND}

Total tax in 2001, in millions of euros"""


def run() -> None:
    """Survey Belgium's municipalities, estimate, and show the truth alongside."""
    population = datasets.belgium()
    largest = population.nlargest(_LARGEST, "Tot04")
    drawn = datasets.hide_unsampled(
        population.drop(largest.index), _ASKED, _DRAWN, rng=0
    )
    answers = pd.concat([largest.assign(weight=0), drawn.dropna().assign(weight=1)])

    options = arguments.parse(_COMMAND.replace("\\\n", "").split()[1:])
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        files.write(population.drop(columns=_ASKED), "register.csv")
        files.write(answers[["INS", "weight", *_ASKED]], "answers.csv")
        result = estimate.impute(options, step=lambda _: None)
    provinces = estimate.totals(result, options, options.by)
    found = pd.concat([provinces, estimate.totals(result, options, [])])
    found = found[found["variable"] == "Totaltaxation"].fillna({"Province": "(all)"})

    tax = population["Totaltaxation"]
    truth = tax.groupby(population["Province"].astype(str)).sum()
    found["truth"] = found["Province"].map({**truth.to_dict(), "(all)": tax.sum()})
    print(_STORY)
    print(_beside_truth(found))


def _beside_truth(found: pd.DataFrame) -> str:
    rows = [["Province", "estimate", "se", "95% from", "to", "truth", "inside"]]
    for row in found.to_dict("records"):
        figures = [row[name] for name in ("total", "se", "lower", "upper", "truth")]
        inside = "yes" if row["lower"] <= row["truth"] <= row["upper"] else "no"
        rows.append([row["Province"], *(f"{f / 1e6:,.0f}" for f in figures), inside])
    return tables.align(rows, labels=1)
