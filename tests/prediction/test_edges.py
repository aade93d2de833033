"""No figure is silently 0, NaN or short of some units."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import superpop as sp
from tests.prediction.direct import Direct

pytestmark = pytest.mark.filterwarnings("error")
nan, RATIO = np.nan, sp.Model("y", "x")


def small(**changes):
    columns = {
        "k": list("aaaabbcc"),
        "x": [1.0, 2, 3, 4, 5, 6, 7, 8],
        "y": [2.0, 5, 5, nan, 11, nan, nan, nan],
    }
    return pd.DataFrame(columns | changes, index=range(10, 18))


def test_strata_with_no_or_one_respondent_borrow():
    fits = sp.impute(small(), RATIO, strata="k", min_sample=0).fits.loc["y"]
    assert fits["fit"].tolist() == ["k=a", "all", "all"]
    assert fits["n_own"].tolist() == [3, 1, 0]
    assert fits["n_imputed"].tolist() == [1, 1, 2]
    assert_allclose(fits["slope"], [2, 23 / 11, 23 / 11])


def test_a_stratum_that_leaves_no_residual_borrows():
    register = small(y=[2, 5, 5, nan, 11, 14, nan, nan])
    model = sp.Model("y", "x", intercept=True)
    fits = sp.impute(register, model, strata="k", min_sample=2).fits.loc["y"]
    assert fits["borrowed"].tolist() == [False] * 2 + [True] * 4


def test_zero_scale_stays_in_the_total_and_out_of_the_fit():
    with pytest.warns(
        UserWarning, match="2 units: 1 observed.*scale.*intercept"
    ) as got:
        result = sp.impute(small(x=[0, 2, 3, 0, 5, 6, 7, 8]), RATIO)
    assert [warning.filename for warning in got] == [__file__]
    assert result.totals("y")["total"].item() == pytest.approx(23 + 21 * 21 / 10)


def test_weight_zero_keeps_the_value_and_negative_y_is_allowed():
    register = small(
        y=[2, 5, 5, nan, -900, nan, nan, nan], w=[1, 1, 1, nan, 0, 1, 1, 1]
    )
    result = sp.impute(register, sp.Model("y", "x", weights="w"))
    row = result.totals("y").iloc[0]
    assert row["total"] == pytest.approx(-888 + 2 * 25)
    assert row["cv"] == pytest.approx(row["se"] / 838)


def test_a_respondent_without_x_needs_no_model_for_x():
    result = sp.impute(small(x=[1, 2, 3, 4, nan, 6, 7, 8]), RATIO)
    for method in ["model", "robust"]:
        assert np.isfinite(result.totals("y", by="k", method=method)).all(axis=None)
    assert result.totals("y")["total"].item() == pytest.approx(23 + 2 * 25)


def test_missing_labels():
    register = small(k=["a", "a", "a", "a", None, None, "c", "c"])
    with pytest.warns(UserWarning, match=r"'k' is missing in 2 rows \(index 14, 15\)"):
        result = sp.impute(register, RATIO, strata="k", min_sample=3)
    assert len(result.fits) == 3
    totals = result.totals("y", by="k")
    assert pd.isna(totals.index[-1])
    assert totals["total"].iloc[-1] == pytest.approx(11 + 6 * 23 / 11)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("method", ["model", "robust"])
def test_collinearity_does_not_depend_on_units(unit, method):
    register, model = small(), sp.Model("y", ["x", "copy"])
    with pytest.warns(UserWarning, match="collinear"):
        result = sp.impute(register.assign(copy=register.x * unit), model)
    expected = sp.impute(register, RATIO).totals("y", method=method)
    assert_allclose(result.totals("y", method=method), expected)
    distinct = sp.impute(register.assign(copy=register.x**2 * unit), model)
    direct = Direct(register.assign(copy=register.x**2).reset_index(), [model])
    assert_allclose(distinct.data["y"], direct.data["y"])


@pytest.mark.parametrize("method", ["model", "robust"])
def test_nothing_imputed_means_no_error(method):
    result = sp.impute(small(d=list("sssisiii")), RATIO)
    assert result.totals("y", "d", method=method).loc["s"].tolist() == [
        *(23, 0, 0, 0, 23, 23, 4, 0)
    ]
    assert result.totals("x", method=method).iloc[0].tolist()[:3] == [36, 0, 0]
    assert not result.covariance("x", "k", method=method).any(axis=None)
    assert result.breakdown("x", method=method).empty
    census = sp.impute(small(y=[2, 5, 5, 9, 11, 9, 15, 16]), RATIO, strata="k")
    assert census.totals("y", method=method).iloc[0].tolist()[:3] == [72, 0, 0]
    assert not census.covariance("y", "k", method=method).any(axis=None)
    assert census.data["y"].dtype == np.int64


@pytest.mark.parametrize("method", ["model", "robust"])
def test_a_variable_that_is_always_zero(method):
    result = sp.impute(small(y=small().y * 0, k=list("aabbbbcc")), RATIO, strata="k")
    assert result.totals("y", method=method).iloc[0].tolist() == [0] * 6 + [4, 4]


def test_cv_of_a_zero_total():
    result = sp.impute(pd.DataFrame({"y": [-1, 1, nan]}), sp.Model("y"))
    with pytest.warns(UserWarning, match="cv is infinite"):
        assert result.totals("y")["cv"].item() == np.inf


def mixed_sigmas():
    """A noisy stratum dominates the parent's slope; quiet ones set its sigma."""
    quiet = pd.DataFrame({"k": np.arange(60) // 2 + 1, "x": 1.0, "y": 1.0})
    noisy = pd.DataFrame({"k": 0, "x": 100.0, "y": [50.0, 150, 100]})
    unseen = pd.DataFrame({"k": [0, 1], "x": [1000.0, -1000], "y": nan})
    return pd.concat([quiet, noisy, unseen], ignore_index=True)


def test_a_negative_mse_is_replaced_with_a_warning():
    model, register = sp.Model("y", "x", power=0), mixed_sigmas()
    direct = Direct(register, [model], ["k"], min_sample=3)
    assert direct.error(y=np.ones((1, len(register)))) < 0
    result = sp.impute(register, model, strata="k", min_sample=3)
    with pytest.warns(UserWarning, match="negative in 1 domain"):
        mse = result.totals("y")["mse"].item()
    own, parent = 2500, 5000 / 62
    slopes = 30_000 * own * (1 / 30_000 - 1 / 30_060) ** 2 + 60 * parent / 30_060**2
    assert mse == pytest.approx(1e6 * slopes + own + parent)
    with pytest.warns(UserWarning, match="negative sum"):
        result.breakdown("y")


def test_a_correlation_beyond_one_is_reported():
    register = mixed_sigmas().abs()
    result = sp.impute(register, sp.Model("y", "x", power=0), strata="k", min_sample=3)
    with pytest.warns(UserWarning, match=r"beyond 1.* 2 domains \(0, 1\)"):
        matrix = result.covariance("y", by="k")
    assert matrix.loc[0, 1] ** 2 > matrix.loc[0, 0] * matrix.loc[1, 1]


def with_value(column, value):
    values = small(w=1.0)[column].tolist()
    return small(w=1.0).assign(**{column: [*values[:2], value, *values[3:]]})


WEIGHTED = sp.Model("y", "x", weights="w")


@pytest.mark.parametrize(
    ("register", "models", "message"),
    [
        (with_value("x", -1), RATIO, r"'x'.*negative.*index 12\).*power=0"),
        (with_value("x", 0), sp.Model("y", "x", power=-1), r"undefined.*index 12\)"),
        (with_value("w", nan), sp.Model("y", scale="w"), r"index 12\).*'w' is missing"),
        (with_value("w", -1), WEIGHTED, r"'w' is negative in 1 row \(index 12\)"),
        (with_value("w", nan), WEIGHTED, r"'w' is missing in 1 row \(index 12\)"),
        (with_value("y", np.inf), RATIO, r"'y' is infinite in 1 row \(index 12\)"),
        (with_value("y", "n/a"), RATIO, r"'y'.*'n/a', in 1 row \(index 12\)"),
        (with_value("x", "?").astype({"x": str}), RATIO, r"'\?', in 1 row"),
        (with_value("x", -1).set_axis([0] * 8), RATIO, r"position 2\)"),
        (small(x=pd.Timestamp(0)), RATIO, "'x' must hold numbers"),
        (small(x=[1, 2, 3, nan, 5, 6, 7, 8]), RATIO, r"index 13\).*a model for 'x'"),
        (small(y=[1] + [nan] * 7), RATIO, "whole register cannot give sigma"),
        (small(y=None), RATIO, "observed for 0 units"),
        (small(w=0), WEIGHTED, "of which 0 can enter"),
        (small(), [RATIO, sp.Model("x", "y")], "cycle.*'x' -> 'y'"),
        (small(), sp.Model("y", "x", scale="y"), "cycle: 'y' -> 'y'"),
        (small(), [RATIO, sp.Model("y")], "Two models impute 'y'"),
        (small(), sp.Model("y", "xx"), "no column 'xx'. Did you mean 'x'"),
        (small()[["x", "x", "y"]], RATIO, "Several columns are named 'x'"),
        (small(y_imputed=1), RATIO, "already has a column 'y_imputed'"),
        (small(), "y ~ x", "Give one Model"),
        (small()[:0], RATIO, "no rows"),
        ({"y": [1]}, RATIO, "must be a pandas DataFrame"),
    ],
)
def test_bad_input_is_named(register, models, message):
    with pytest.raises(ValueError, match=message):
        sp.impute(register, models)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.totals("y", level=95), "between 0 and 1"),
        (lambda r: r.totals("y", method="sandwich"), "'model', 'robust'"),
        (lambda r: r.totals("y", by="region"), "no column 'region'"),
        (lambda r: r.totals("y", by=["k", "k"]), "twice"),
        (lambda r: r.totals("y", by=r.data["k"]), "names of columns"),
        (lambda r: r.totals(["y", "x"]), "one column"),
        (lambda r: r.totals("other"), "'other' has no model"),
        (lambda r: sp.impute(small(), RATIO, sigma="ml"), "sigma must be one of"),
        (lambda r: sp.impute(small(), RATIO, min_sample=-1), "min_sample"),
        (lambda r: sp.Model("y", "x", power=nan), "finite"),
        (lambda r: sp.Model(["y", "x"]), "one column"),
    ],
)
def test_bad_options_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(sp.impute(small(other=nan), RATIO))


def test_summary_shows_borrowing_and_escapes_names():
    name = "<script>"
    register = small().rename(columns={"y": name, "k": "<b>"})
    result = sp.impute(register, sp.Model(name, "x"), strata="<b>", min_sample=3)
    share = 21 * 23 / 11 / (31 + 21 * 23 / 11)
    for shown in (repr(result), result._repr_html_()):
        assert f"2 strata, 3 units, {share:.1%} of the total" in shown
        assert "robust" in shown
    assert name not in shown and "<b>" not in shown and "&lt;script&gt;" in shown
