"""Registers and arguments as users really have them."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import superpop as sp
from tests.prediction.direct import MODELS, STRATA, random_register

pytestmark = pytest.mark.filterwarnings("error")
RATIO = sp.Model("y", "z")


def regions(register, models=MODELS["chain"]):
    result = sp.impute(register, models, strata=STRATA)
    return [result.totals("y", "region", method=m) for m in ("model", "robust")]


def with_nan_inside(values):
    """Nullable floats whose gaps are NaN and not NA, as Arrow files may hold."""
    return pd.arrays.FloatingArray(values.to_numpy(), np.zeros(len(values), bool))


@pytest.mark.parametrize(
    "convert",
    [
        with_nan_inside,
        lambda y: y.map(Decimal),
        lambda y: y.astype("Float64").astype(object),
        lambda y: y.astype("double[pyarrow]"),
        lambda y: y.astype("Sparse[float]"),
    ],
)
def test_every_kind_of_gap_is_a_gap(convert):
    register = random_register(1)
    converted = register.assign(y=convert(register["y"]))
    assert_allclose(regions(converted), regions(register))
    assert_allclose(
        sp.stratum_weights(converted, "y", STRATA),
        sp.stratum_weights(register, "y", STRATA),
    )


def test_a_large_offset_costs_few_digits_in_a_weighted_fit():
    register = random_register(2)
    model = sp.Model("y", ["z", "staff"], power=0, intercept=True, weights="w")
    shifted = register.assign(z=register.z + 3e4 * register.z.std())
    assert_allclose(regions(shifted, model), regions(register, model), rtol=1e-5)


@pytest.mark.parametrize("method", ["model", "robust"])
def test_units_beyond_a_float_are_refused(method):
    register = random_register(3)

    def upper(unit):
        result = sp.impute(register.assign(y=register.y * unit), RATIO)
        return result.totals("y", method=method)["upper"].item() / unit

    for unit in (1e-60, 1e60):
        assert upper(unit) == pytest.approx(upper(1))
    for unit in (1e-100, 1e100):
        with np.errstate(all="ignore"), pytest.raises(ValueError, match="units"):
            upper(unit)


def test_domains_by_an_imputed_variable_are_doubted():
    result = sp.impute(random_register(4), RATIO)
    with pytest.warns(UserWarning, match="'y' as it was observed"):
        table = result.totals("y", by="y")
    assert table["n_imputed"].iloc[-1] == result.data["y_imputed"].sum()


def test_a_result_survives_pickling_and_copying():
    result = sp.impute(random_register(5), MODELS["chain"], strata=STRATA)
    expected = result.totals("y", "region", method="robust")
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert_frame_equal(twin.totals("y", "region", method="robust"), expected)


def test_power_and_level_may_be_fractions():
    exact, rounded = (
        sp.impute(random_register(6), sp.Model("y", "z", power=half))
        for half in (Fraction(1, 2), 0.5)
    )
    assert repr(exact) == repr(rounded)
    assert_frame_equal(
        exact.totals("y", level=Fraction(9, 10)), rounded.totals("y", level=0.9)
    )


def two_header_rows(frame):
    return frame.set_axis(pd.MultiIndex.from_product([frame.columns, [2024]]), axis=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f, r: sp.impute(f.set_index("a"), RATIO, strata="a"), "reset_index"),
        (lambda f, r: sp.impute(two_header_rows(f), RATIO), "are a MultiIndex"),
        (lambda f, r: sp.impute(f.assign(a=[[1]] * 160), RATIO, strata="a"), "label"),
        (lambda f, r: sp.stratum_weights(f, [], "a"), "Give y"),
        (lambda f, r: sp.Model("y", [None, "z"]), "names of columns"),
        (lambda f, r: sp.Model("y", "z", intercept=f.z), "True or False"),
        (lambda f, r: r.differences("y", "a", 0, 1, means="no"), "True or False"),
        (lambda f, r: r.differences("y", "a", [0, 1], 2), "one label of 'a'"),
        (lambda f, r: r.differences("y", ["a"], 0, 1), "one column's name"),
        (lambda f, r: r.diagnostics(f.y), "No model imputes"),
    ],
)
def test_slips_are_named(call, message):
    register = random_register(7)
    with pytest.raises(ValueError, match=message):
        call(register, sp.impute(register, RATIO))
