"""What must hold for any register, under either method."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import superpop as sp
from tests.prediction.direct import MODELS, STRATA, random_register

both_methods = pytest.mark.parametrize("method", ["model", "robust"])


def regions(register, method, models="diamond"):
    result = sp.impute(register, MODELS[models], strata=STRATA)
    return result.totals("y", by="region", method=method)


@both_methods
@pytest.mark.parametrize("name", MODELS)
def test_domains_add_up(name, method):
    register = random_register(5)
    register.loc[::9, "region"] = None
    result = sp.impute(register, MODELS[name], strata=STRATA)
    whole = result.totals("y", method=method).iloc[0]
    for by in ["region", ["b", "region"]]:
        parts = result.totals("y", by=by, method=method)
        matrix = result.covariance("y", by=by, method=method).to_numpy()
        for column in ["total", "n_observed", "n_imputed"]:
            assert parts[column].sum() == pytest.approx(whole[column])
        assert matrix.sum() == pytest.approx(whole["mse"])
        assert_allclose(np.diag(matrix), parts["mse"])
    assert_allclose(result.breakdown("y", by, method=method).sum(axis=1), parts["mse"])


@both_methods
def test_row_order_and_index_change_nothing(method):
    register = random_register(6)
    shuffled = register.sample(frac=1, random_state=0).set_axis(["same"] * 160)
    assert_frame_equal(regions(shuffled, method), regions(register, method), rtol=1e-9)
    data = sp.impute(shuffled, MODELS["ratio"]).data
    assert data.index.equals(shuffled.index)
    assert_allclose(data["y"][~data["y_imputed"].to_numpy()], shuffled["y"].dropna())


@pytest.mark.parametrize(
    "dtypes",
    [
        {"y": "Int64", "x": "Float64", "z": "int64", "a": "Int8", "k": "bool"},
        {"y": object, "z": "uint64", "a": "category", "b": object, "k": "float32"},
        {"z": "category", "b": "category", "region": "string", "a": "int8"},
    ],
)
def test_dtypes_change_nothing(dtypes):
    register = random_register(7)
    # Squares of these overflow a 64-bit integer.
    register[["z", "x", "y"]] = (register[["z", "x", "y"]] * 1e12).round()
    expected = regions(register, "model", "chain")
    assert_allclose(regions(register.astype(dtypes), "model", "chain"), expected)


def test_labels_of_any_kind_make_the_same_strata():
    register = random_register(7)
    relabelled = register.assign(
        a=register["a"] * 2**61 - 2**61,
        b=register["b"].map({"p": 1, "q": "one", "r": (1, 2)}),
        k=pd.to_datetime(register["k"], unit="D"),
    )
    assert_frame_equal(regions(relabelled, "model"), regions(register, "model"))


@both_methods
def test_units_of_measure_change_nothing(method):
    register = random_register(8)
    factors = {"z": 1e9, "x": 1e-8, "v": 1e7, "staff": 1e12, "w": 1e3, "y": 1e-3}
    rescaled = register.assign(**{k: register[k] * f for k, f in factors.items()})
    columns = ["total", "se", "lower", "upper"]
    expected = regions(register, method)[columns] * 1e-3
    assert_allclose(regions(rescaled, method)[columns], expected, rtol=1e-8)


@both_methods
def test_stacked_replicates_equal_separate_runs(method):
    registers = [random_register(seed).assign(run=seed) for seed in (1, 2)]
    stacked = sp.impute(pd.concat(registers), MODELS["chain"], strata=["run", *STRATA])
    together = stacked.totals("y", by=["run", "region"], method=method)
    apart = [regions(register, method, "chain") for register in registers]
    assert_allclose(together, pd.concat(apart), rtol=1e-9)


def test_more_links_than_the_bits_of_an_integer():
    x = np.linspace(1, 2, 12)
    gaps = np.random.default_rng(0).random((70, 12)) < 0.2
    gaps[:, :3] = False
    columns = {f"v{j + 1}": np.where(gap, np.nan, x) for j, gap in enumerate(gaps)}
    models = [sp.Model(f"v{j + 1}", f"v{j}") for j in range(70)]
    totals = sp.impute(pd.DataFrame({"v0": x} | columns), models).totals("v70")
    assert totals["total"].item() == pytest.approx(18)
    assert totals["n_imputed"].item() == gaps[-1].sum()


def test_neither_the_register_nor_the_result_can_change_the_other():
    register = random_register(9)
    original = register.copy()
    result = sp.impute(register, MODELS["chain"], strata=STRATA)
    before = result.totals("y", by="region")
    assert_frame_equal(register, original)
    for frame in (register, result.data):
        frame.loc[:, ["z", "x", "y"]] = 1.0
        frame.loc[:, "region"] = "N"
    assert_frame_equal(result.totals("y", by="region"), before)
    with pytest.raises(AttributeError):
        result.data = register
