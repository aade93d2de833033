"""The engine against the paper's formulas, written out directly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import superpop as sp
from tests.prediction.direct import MODELS, STRATA, Direct, random_register


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("depth", "min_sample", "sigma"),
    [(0, 15, "weighted"), (1, 15, "unbiased"), (2, 8, "residual"), (3, 12, "unbiased")],
)
def test_engine_equals_pairwise_formulas(name, depth, min_sample, sigma):
    register = random_register(seed=depth)
    options = {"strata": STRATA[:depth], "min_sample": min_sample, "sigma": sigma}
    direct = Direct(register, MODELS[name], **options)
    result = sp.impute(register, MODELS[name][::-1], **options)
    assert_allclose(result.data["y"], direct.data["y"], rtol=1e-9)
    for by in ["region", "b"]:
        a = direct.indicators(by)
        expected = direct.error(y=a)
        totals = result.totals("y", by=by)
        assert_allclose(totals["total"], a @ direct.data["y"], rtol=1e-9)
        assert_allclose(totals["mse"], np.diag(expected), rtol=1e-9)
        assert_allclose(result.covariance("y", by=by), expected, rtol=1e-9)
        assert_allclose(result.breakdown("y", by=by).sum(axis=1), totals["mse"])


def test_fits_show_each_stratum_its_donor():
    register = random_register(1)
    direct = Direct(register, MODELS["diamond"], STRATA)
    fits = sp.impute(register, MODELS["diamond"], strata=STRATA).fits.loc["y"]
    assert set(fits["borrowed"]) == {True, False}
    for label, fit in dict(zip(direct.labels, direct.fit_of["y"], strict=True)).items():
        shown = fits.sort_index(kind="stable").loc[label]
        variance = fit["inverse"] @ fit["A"] @ fit["inverse"] * fit["sigma2"]
        assert shown["term"].tolist() == ["intercept", "x", "v", "staff"]
        assert_allclose(shown["slope"], fit["beta"], rtol=1e-8)
        assert_allclose(shown["se"] ** 2, np.diag(variance), rtol=1e-8)
        assert_allclose(shown["sigma"] ** 2, fit["sigma2"])
        assert (shown["n"] == len(fit["units"])).all()


def test_mean_imputation_gives_the_textbook_interval():
    y = np.array([3.0, 8, 4, 9, 11, 2])
    register = pd.DataFrame({"y": [*y, *[np.nan] * 14]})
    row = sp.impute(register, sp.Model("y")).totals("y", level=0.9).iloc[0]
    se = 20 * np.sqrt((1 - 6 / 20) * y.var(ddof=1) / 6)
    assert_allclose(
        row[["lower", "upper"]], stats.t.interval(0.9, 5, 20 * y.mean(), se)
    )
    assert row["cv"] == pytest.approx(se / (20 * y.mean()))
    assert (row["n_observed"], row["n_imputed"]) == (6, 14)


def test_degrees_of_freedom_are_each_domains_own():
    register = random_register(2)
    result = sp.impute(register, sp.Model("y", "z"), strata="k", min_sample=2)
    parts, whole = result.totals("y", by="k"), result.totals("y")
    df = parts["n_observed"] - 1
    assert_allclose((parts.upper - parts.total) / parts.se, stats.t.ppf(0.975, df))
    welch = parts.mse.sum() ** 2 / (parts.mse**2 / df).sum()
    assert_allclose((whole.upper - whole.total) / whole.se, stats.t.ppf(0.975, welch))


def test_unbiased_sigma_is_unbiased_with_uneven_weights():
    # Errors ±√c in all 2⁶ ways have the model's first two moments, exactly.
    x, w = np.array([1.0, 2, 3, 5, 8, 13]), np.array([1.0, 1, 2, 2, 9, 30])
    signs = 1 - 2 * (np.arange(64)[:, None] >> np.arange(6) & 1)
    register = pd.DataFrame(
        {"way": np.repeat(range(64), 6), "x": np.tile(x, 64), "w": np.tile(w, 64)}
    ).assign(y=(2 * x + signs * np.sqrt(x)).ravel())
    model = sp.Model("y", "x", weights="w", intercept=True)

    def mean_sigma2(sigma):
        result = sp.impute(register, model, strata="way", min_sample=2, sigma=sigma)
        return (result.fits["sigma"] ** 2).mean()

    assert mean_sigma2("unbiased") == pytest.approx(1)
    assert mean_sigma2("weighted") < 0.8


def test_breakdown_names_the_terms_of_equation_28():
    register = random_register(3)
    result = sp.impute(register, MODELS["ratio"], strata=STRATA)
    parts = result.breakdown("y").iloc[0]["y"]
    sigma2 = [
        fit["sigma2"] for fit in Direct(register, MODELS["ratio"], STRATA).fit_of["y"]
    ]
    assert parts["units"] == pytest.approx(
        (register.z * sigma2)[register.y.isna()].sum()
    )
    strata_alone = result.totals("y", by=STRATA)["mse"].sum()
    assert parts["slopes"] + parts["units"] == pytest.approx(strata_alone)
    assert parts["covariance"] > 0


def test_breakdown_by_link_is_equation_21():
    register = random_register(4)
    register["u"] = register["u"].where(register["x"].notna())
    result = sp.impute(register, [sp.Model("x", "z"), sp.Model("u", "x")])
    carried = result.fits.loc["u", "slope"] ** 2 * result.totals("x")["mse"]
    assert_allclose(result.breakdown("u")["x"].sum(axis=1), carried)
