import numpy as np
import pandas as pd
import pytest

from superpop.datasets import synthetic_businesses

REGIONS = ["Prague", "Bohemia", "Moravia"]


def counts(rows, columns):
    register = synthetic_businesses()
    register["imputed"] = register["sales"].isna()
    register["region"] = pd.Categorical(register["region"], REGIONS)
    table = pd.crosstab(register[rows], [register[c] for c in columns], dropna=False)
    return table.to_numpy().tolist()


def test_strata_have_the_counts_of_table_3():
    assert counts("size", ["nace3", "imputed"]) == [
        [20, 38, 86, 110, 42, 82],
        [4, 1, 35, 4, 14, 0],
        [10, 0, 25, 1, 12, 1],
    ]


def test_regions_have_the_margins_of_table_4():
    assert counts("size", ["imputed", "region"]) == [
        [10, 100, 38, 37, 109, 84],
        [5, 32, 16, 1, 0, 4],
        [2, 32, 13, 1, 1, 0],
    ]
    assert counts("nace3", ["imputed", "region"]) == [
        [3, 20, 11, 6, 22, 11],
        [9, 98, 39, 12, 53, 50],
        [5, 46, 17, 21, 35, 27],
    ]


def test_the_register_is_the_truth_with_the_unsampled_hidden():
    register, truth = synthetic_businesses(4), synthetic_businesses(4, truth=True)
    assert truth.notna().all(axis=None)
    assert register.dropna().equals(truth[truth["sampled"]])
    assert register["lease"].notna().equals(register["sampled"])
    assert not register.equals(synthetic_businesses(5))


@pytest.mark.parametrize(("y", "x"), [("sales", "turnover"), ("lease", "sales")])
def test_variance_grows_in_proportion_to_the_auxiliary(y, x):
    firms = pd.concat([synthetic_businesses(seed, truth=True) for seed in range(30)])
    sums = firms.groupby(["size", "nace3"])[[y, x]].transform("sum")
    scaled = (firms[y] - sums[y] / sums[x] * firms[x]) ** 2 / firms[x]
    large = firms[x] > firms[x].median()
    halves = scaled.groupby(large).agg(["mean", "sem"])
    assert abs(np.diff(halves["mean"])[0]) < 4 * np.hypot(*halves["sem"])
