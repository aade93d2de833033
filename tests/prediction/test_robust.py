"""The robust method: its formulas, its expectations, and its coverage."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import superpop as sp
from superpop import datasets
from tests.prediction.direct import MODELS, STRATA, random_register


def stacked(runs, **columns):
    """Replicates of a register, from (units,) or (runs, units) arrays."""
    shape = runs, np.shape(next(iter(columns.values())))[-1]
    columns["run"] = np.arange(runs)[:, None]
    return pd.DataFrame(
        {k: np.broadcast_to(v, shape).ravel() for k, v in columns.items()}
    )


def test_sandwich_equals_the_hat_matrix_formula():
    # The curve gives the residuals a bias to show.
    register = random_register(11).query("w > 0").eval("y = y + z**2")
    model = sp.Model("y", ["z", "staff"], power=2, intercept=True, weights="w")
    seen, unseen = register.dropna(subset="y"), register[register.y.isna()]
    x = np.column_stack([np.ones(len(seen)), seen.z, seen.staff])
    y, c, w = seen.y.to_numpy(), seen.z.to_numpy() ** 2, seen.w.to_numpy()
    to_slope = np.linalg.solve((x.T * w / c) @ x, x.T * w / c)
    to_residual = np.eye(len(x)) - x @ to_slope
    v = (to_residual @ y) ** 2 * c / (to_residual**2 @ c)
    to_total = [len(unseen), unseen.z.sum(), unseen.staff.sum()] @ to_slope
    parts = sp.impute(register, model).breakdown("y", method="robust")["y"].iloc[0]
    assert parts["slopes"] == pytest.approx(to_total**2 @ v)
    assert parts["units"] == pytest.approx((unseen.z**2).sum() * (w @ v) / (w @ c))

    to_sum = w @ to_residual
    kept = 1 - to_sum**2 @ v / (to_sum @ y) ** 2
    assert 0 < kept < 1
    bias = kept * (to_sum @ y) * unseen.z.sum() / (w @ seen.z)
    assert parts["bias"] == pytest.approx(bias**2)


def test_a_ratio_fit_that_holds_has_the_sandwich_and_satterthwaites_df():
    register = random_register(12)
    result = sp.impute(register, sp.Model("y", "z"))
    x, y = register.dropna(subset="y")[["z", "y"]].to_numpy().T
    v = (y - x * y.sum() / x.sum()) ** 2 / (1 - x / x.sum())
    assert result.breakdown("y", method="robust")["y", "bias"].item() == 0
    row = result.totals("y", method="robust").iloc[0]
    unseen = register.z.sum() - x.sum()
    assert row.mse == pytest.approx(unseen * register.z.sum() * v.sum() / x.sum() ** 2)
    df = v.sum() ** 2 / (v**2).sum()
    assert row.upper - row.total == pytest.approx(stats.t.ppf(0.975, df) * row.se)


@pytest.mark.parametrize("name", MODELS)
def test_covariance_is_positive_semi_definite(name):
    for seed in range(3):
        result = sp.impute(random_register(seed), MODELS[name], strata=STRATA)
        matrix = result.covariance("y", by=[*STRATA, "region"], method="robust")
        values = np.linalg.eigvalsh(matrix)
        assert values[0] > -1e-12 * values[-1]


@pytest.mark.parametrize("levels", [["k"], ["g", "k"]])
def test_the_variance_between_strata_is_recovered(levels):
    rng, runs = np.random.default_rng(0), 400
    k = np.arange(360) // 6
    g, x, seen = k // 3, rng.uniform(1, 3, 360), (np.arange(360) % 6 < 3) & (k > 2)
    slope = 2 + rng.normal(0, 0.3, (runs, 60))[:, k]
    if "g" in levels:
        slope += rng.normal(0, 0.4, (runs, 20))[:, g]
    y = slope * x + rng.normal(0, 0.1, (runs, 360)) * np.sqrt(x)
    register = stacked(runs, x=x, y=np.where(seen, y, np.nan), g=g, k=k)
    result = sp.impute(register, sp.Model("y", "x"), strata=["run", *levels])
    bias = result.breakdown("y", ["run", "g"], method="robust")["y", "bias"]

    def misfit(label):  # Σ (U_k - f_k U)² for the unsampled group g = 0
        unseen, share = np.bincount(label, x * (g == 0)), np.bincount(label, x * seen)
        return ((unseen - share / share.sum() * unseen.sum()) ** 2).sum()

    expected = 0.3**2 * misfit(k) + ("g" in levels) * 0.4**2 * misfit(g)
    found = bias.xs(0, level="g")
    assert abs(found.mean() - expected) < 4 * found.sem() < 0.07 * expected


def test_chain_corrections_remove_the_plug_ins_bias():
    rng, runs, n, size = np.random.default_rng(1), 1500, 60, 64
    z = np.linspace(1, 2, size)
    x = z * rng.gamma(2, 1 / 2, (runs, size))
    y = x * rng.normal(1, 2, (runs, size))
    seen = np.where(np.arange(size) < n, 1, np.nan)
    models = [sp.Model("x", "z", power=2), sp.Model("y", "x", power=2)]
    register = stacked(runs, z=z, x=x * seen, y=y * seen)
    result = sp.impute(register, models, strata="run")
    squares = (z[n:] ** 2).sum()
    units = {"y": 2**2 * 1.5 * squares, "x": 1**2 * 0.5 * squares}
    for link, expected in units.items():
        found = result.breakdown("y", "run", method="robust")[link, "units"]
        assert abs(found.mean() - expected) < 4 * found.sem()
    assert result.breakdown("y", "run")["y", "units"].mean() < 0.7 * units["y"]


def test_units_with_zero_scale_are_charged_their_respondents_error():
    register = pd.DataFrame(
        {"x": [1, 2, 3, 0, 0, 0, 0], "y": [2, 5, 5, 10, 20, np.nan, np.nan]}
    )
    with pytest.warns(UserWarning, match="is 0 for 4 units"):
        result = sp.impute(register, sp.Model("y", "x"))
    assert result.totals("y")["mse"].item() == 0
    mse = result.totals("y", method="robust")["mse"].item()
    assert mse == pytest.approx((2 * 15) ** 2 + 2 * 250)


def test_it_says_when_strata_cannot_be_compared():
    register = pd.DataFrame({"k": list("aaab"), "y": [1, 2, 4, np.nan]})
    result = sp.impute(register, sp.Model("y"), strata="k", min_sample=2)
    with pytest.warns(UserWarning, match="Fewer than two strata"):
        assert_allclose(result.totals("y", method="robust").mse, result.totals("y").mse)


@pytest.mark.parametrize(
    "models",
    [
        [("Totaltaxation", "Tot04")],
        [("TaxableIncome", "Tot04"), ("Totaltaxation", "TaxableIncome")],
    ],
)
def test_coverage_on_belgium(models):
    population, runs = datasets.belgium(), 200
    large = population["Tot04"].rank(ascending=False).to_numpy() <= 18
    seen = large | (np.random.default_rng(2).random((runs, 589)) < 0.2)
    hidden = {y: np.where(seen, population[y], np.nan) for y, _ in models}
    register = stacked(runs, **population[["Tot04", "Province"]], **hidden, w=~large)
    models = [sp.Model(y, x, weights="w") for y, x in models]
    result = sp.impute(register, models, strata=["run", "Province"])
    truth = population["Totaltaxation"].sum()
    model, robust = (
        result.totals("Totaltaxation", "run", method=m) for m in ("model", "robust")
    )
    assert ((model.lower < truth) & (truth < model.upper)).mean() < 0.8
    assert ((robust.lower < truth) & (truth < robust.upper)).mean() > 0.9
    assert robust.mse.mean() < 1.5**2 * ((robust.total - truth) ** 2).mean()


def test_a_missing_intercept_is_charged_by_the_distance_from_the_samples_mean():
    register = random_register(13).query("w > 0").eval("y = y + 20")
    register["small"] = register.z < register.z.median()
    result = sp.impute(register, sp.Model("y", "z", weights="w"))
    x, y, w = register.dropna(subset="y")[["z", "y", "w"]].to_numpy().T
    terms = np.column_stack([x, x**0])
    with_intercept = np.linalg.solve((terms.T * w / x) @ terms, terms.T * w / x)[0]
    to_slope = w / (w @ x)
    to_residual = np.eye(len(x)) - np.outer(x, to_slope)
    v = (to_residual @ y) ** 2 * x / (to_residual**2 @ x)
    to_tilt = to_slope - with_intercept
    kept = 1 - to_tilt**2 @ v / (to_tilt @ y) ** 2
    assert 0 < kept < 1
    unseen = register[register.y.isna()]
    imbalance = (unseen.z - w @ x / w.sum()).groupby(unseen.small).sum()
    found = result.breakdown("y", "small", method="robust")["y", "bias"]
    assert_allclose(found, (kept * (to_tilt @ y) * imbalance) ** 2)
    whole = result.breakdown("y", method="robust")["y", "bias"].item()
    assert whole == pytest.approx((kept * (to_tilt @ y) * imbalance.sum()) ** 2)


def test_a_balanced_sample_is_not_charged_for_a_missing_intercept():
    x = np.tile(np.arange(1.0, 21), 2)
    register = pd.DataFrame({"x": x, "y": 5 + 2 * x, "small": x < 5})
    register.loc[20:, "y"] = np.nan
    result = sp.impute(register, sp.Model("y", "x"))
    assert result.breakdown("y", method="robust")["y", "bias"].item() < 1e-20
    assert result.breakdown("y", "small", method="robust")["y", "bias"].min() > 1


def test_dummies_that_span_a_constant_are_as_good_as_an_intercept():
    register = random_register(14).eval("y = y + 20").assign(one=lambda f: f.k % 2)
    register = register.assign(other=1 - register.one, small=register.z < 3)
    dummies, intercept = (
        sp.impute(register, model).totals("y", "small", method="robust")
        for model in (
            sp.Model("y", ["z", "one", "other"]),
            sp.Model("y", ["z", "one"], intercept=True),
        )
    )
    assert_allclose(dummies, intercept)


@pytest.mark.parametrize(
    ("favour", "below"),
    [(0, 3), (0.5, np.inf)],
    ids=["the smallest units", "all units, from a sample that favours the large"],
)
def test_coverage_under_a_missing_intercept(favour, below):
    rng, runs = np.random.default_rng(3), 400
    x = np.geomspace(1, 100, 400)
    small = x < below
    seen = rng.random((runs, 400)) < 0.2 * x**favour / np.mean(x**favour)
    width = {}
    for intercept in (0, 5):
        y = intercept + 2 * x + np.sqrt(x) * rng.normal(size=(runs, 400))
        register = stacked(runs, x=x, small=small, y=np.where(seen, y, np.nan))
        result = sp.impute(register, sp.Model("y", "x"), strata="run")
        truth = y[:, small].sum(axis=1)
        for method in ("model", "robust"):
            found = result.totals("y", ["small", "run"], method=method).loc[True]
            held = ((found.lower < truth) & (truth < found.upper)).mean()
            assert held < 0.05 if intercept and method == "model" else held > 0.9
            width[intercept, method] = (found.upper - found.lower).mean()
    assert width[0, "robust"] < 1.5 * width[0, "model"]
