"""Means, ratios and differences."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import superpop as sp
from tests.prediction.direct import MODELS, STRATA, Direct, random_register

both_methods = pytest.mark.parametrize("method", ["model", "robust"])
REGISTER = random_register(10)
RESULT = sp.impute(REGISTER, MODELS["chain"], strata=STRATA)


@pytest.mark.parametrize(("y", "per"), [("y", "x"), ("x", "u"), ("y", "z")])
def test_ratio_equals_the_linearised_pairwise_formula(y, per):
    direct = Direct(REGISTER, MODELS["chain"], STRATA)
    a = direct.indicators("region")
    bottom = a @ direct.data[per].to_numpy()
    ratio = a @ direct.data[y].to_numpy() / bottom
    a = a / bottom[:, None]
    sums = {y: a} if per == "z" else {y: a, per: -ratio[:, None] * a}
    table = RESULT.ratios(y, per, by="region")
    assert_allclose(table["ratio"], ratio)
    assert_allclose(table["mse"], np.diag(direct.error(**sums)), rtol=1e-9)


@both_methods
def test_means_and_differences_follow_from_the_covariance(method):
    totals = RESULT.totals("y", by="region", method=method)
    matrix = RESULT.covariance("y", by="region", method=method)
    size = totals["n_observed"] + totals["n_imputed"]
    means = RESULT.means("y", by="region", method=method)
    expected = totals[["total", "se", "lower"]].div(size, axis=0)
    assert_allclose(means[["mean", "se", "lower"]], expected)
    sign = pd.Series({"E": 0, "N": 1, "S": -1, "W": 0})
    for of_means, a in [(False, sign), (True, sign / size)]:
        row = RESULT.differences("y", "region", "N", "S", means=of_means, method=method)
        assert row["difference"].item() == pytest.approx(a @ totals["total"])
        assert row["mse"].item() == pytest.approx(a @ matrix @ a)
        assert row["n_imputed"].item() == totals["n_imputed"][["N", "S"]].sum()


def test_differences_within_domains():
    table = RESULT.differences("y", "k", 1, 0, by="region")
    matrix = RESULT.covariance("y", by=["region", "k"])
    for region, mse in table["mse"].items():
        assert mse == pytest.approx([-1, 1] @ matrix.loc[region, region] @ [-1, 1])


@both_methods
def test_a_ratio_to_itself_has_no_error(method):
    row = RESULT.ratios("y", "y", method=method).iloc[0]
    assert (row["ratio"], row["mse"]) == (1, 0)


def test_only_the_robust_method_sees_residuals_that_move_together():
    register = REGISTER.assign(twice=2 * REGISTER["x"])
    result = sp.impute(
        register, [sp.Model("x", "z"), sp.Model("twice", "z")], strata="a"
    )
    with pytest.warns(UserWarning, match="uncorrelated"):
        assert result.ratios("twice", "x")["cv"].item() > 0.01
    assert result.ratios("twice", "x", method="robust")["cv"].item() < 1e-7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.ratios("y", "k", by="k"), r"total of 'k' is 0 in 1 domain \(0\)"),
        (
            lambda r: r.differences("y", "region", "N", "X"),
            "No unit has 'region' = 'X'",
        ),
        (lambda r: r.differences("y", "region", "N", "N"), "two different"),
        (lambda r: r.differences("y", "k", 0, 1, by="k"), "both"),
        (lambda r: r.differences("y", "k", 0, 1, by="z", means=True), "no mean there"),
    ],
)
def test_impossible_figures_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(RESULT)
