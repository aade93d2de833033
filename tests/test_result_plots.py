"""The pictures of a result show its numbers, and users' labels as text."""

import io

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import superpop as sp
from superpop import plots

pytestmark = pytest.mark.filterwarnings("ignore:c = ")


@pytest.fixture
def register():
    rng = np.random.default_rng(0)
    x = rng.uniform(5, 50, 60)
    y = 2 * x + np.sqrt(x) * rng.uniform(-1, 1, 60)
    x[0], y[0], y[-6:], x[-1] = 0, 80, np.nan, 70
    return pd.DataFrame(
        {"x": x, "y": y, "k": np.tile(["a", "b"], 30), "unit": range(60)}
    )


def axes():
    return Figure().subplots()


def drawn(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata()


def test_the_band_is_the_interval_of_one_imputed_unit(register):
    result = sp.impute(register, sp.Model("y", "x", intercept=True), strata="k")
    ax = plots.fit(result, "y", "b", ax=axes())
    edge = ax.collections[0].get_paths()[0].vertices
    at_the_end = edge[edge[:, 0] == 70, 1]
    unit = result.totals("y", by="unit").loc[59]
    assert_allclose([at_the_end.min(), at_the_end.max()], unit[["lower", "upper"]])
    assert_allclose(drawn(ax, "fit")[-1], [70, unit["total"]])
    seen = register.query("k == 'b'").dropna()[["x", "y"]]
    assert_allclose(drawn(ax, "respondent"), seen)


def test_several_fits_are_drawn_against_their_fitted_values(register):
    result = sp.impute(register, sp.Model("y", "x"), strata="k")
    ax = plots.fit(result, "y", ax=axes())
    expected = result.diagnostics("y").query("~outlier")[["fitted", "observed"]]
    assert_allclose(drawn(ax, "respondent"), expected)
    assert len(ax.collections[0].get_segments()) == 54


@pytest.mark.parametrize("plot", [plots.fit, plots.residuals])
@pytest.mark.parametrize("log", [False, True])
def test_an_outlier_at_zero_is_in_view(register, plot, log):
    ax = plot(sp.impute(register, sp.Model("y", "x")), "y", log=log, ax=axes())
    (point,) = drawn(ax, "outlier, not in the fit")
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert point[0] == 0 and ax.bbox.contains(*ax.transData.transform(point))


def test_residuals_of_a_mean_are_drawn_by_row(register):
    result = sp.impute(register, sp.Model("y"))
    points = drawn(plots.residuals(result, "y", ax=axes()), "respondent")
    assert_allclose(points.T, [range(54), result.diagnostics("y")["studentised"]])


def test_intervals_keep_the_order_and_the_missing_label(register):
    register["region"] = np.tile(["south", None, "north"], 20)
    table = sp.impute(register, sp.Model("y", "x")).totals("y", by=["k", "region"])
    ax = plots.intervals(table, ax=axes())
    ends = np.array(ax.collections[0].get_segments())[:, :, 0]
    assert_allclose(ends, table[["lower", "upper"]])
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert (
        labels[:3] == ["a, north", "a, south", "a, (missing)"] and ax.yaxis_inverted()
    )


def test_labels_with_dollars_stay_text(register):
    x, y, k, label = "US$ or CA$", r"$\nonsense$", "$k_$", "$5 to $10"
    register = register.set_axis([x, y, k, "unit"], axis=1).replace({"a": label})
    result = sp.impute(register, sp.Model(y, x))
    pictures = {
        plots.fit(result, y, ax=axes()): [x, y],
        plots.residuals(result, y, ax=axes()): [x],
        plots.intervals(result.totals(y, by=k), ax=axes()): [k, label],
    }
    for ax, texts in pictures.items():
        svg = io.StringIO()
        with mpl.rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(svg, format="svg")
        assert all(f">{text}</text>" in svg.getvalue() for text in texts)


def test_bad_arguments_name_the_remedy(register):
    result = sp.impute(register, sp.Model("y", "x"), strata="k")
    for stratum in ("c", ("a", 1)):
        with pytest.raises(ValueError, match="There is no stratum"):
            plots.fit(result, "y", stratum)
    with pytest.raises(ValueError, match=r"what impute\(\) returned"):
        plots.residuals(register, "y")
    with pytest.raises(ValueError, match=r"as from result.totals\(\)"):
        plots.intervals(register)
    with pytest.raises(ValueError, match="has 0 rows"):
        plots.intervals(result.totals("y").head(0))


@pytest.mark.parametrize("draw", [plots.fit, plots.residuals])
def test_columns_may_be_numbered_and_a_stratum_label_missing(register, draw):
    named = sp.impute(register, sp.Model("y", "x"), strata="k")
    numbered = register.assign(k=pd.array([1, None] * 30)).set_axis(range(4), axis=1)
    with pytest.warns(UserWarning, match="label 2 is missing"):
        result = sp.impute(numbered, sp.Model(1, 0), strata=2)
    ax, expected = draw(result, 1, np.nan, ax=axes()), draw(named, "y", "b", ax=axes())
    assert ax.get_xlabel() == "0"
    for line, other in zip(ax.lines, expected.lines, strict=True):
        assert_allclose(line.get_xydata(), other.get_xydata())


@pytest.mark.parametrize("by", ["k", "unit"])
def test_a_domain_label_is_not_drawn_as_the_estimate(register, by):
    table = sp.impute(register, sp.Model("y", "x")).totals("y", by)
    with pytest.raises(ValueError, match="set_index"):
        plots.intervals(table.reset_index(), ax=axes())
    with pytest.raises(ValueError, match="one Axes, not a Figure"):
        plots.intervals(table, ax=Figure())
