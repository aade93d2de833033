"""The closed forms against refitting, one unit at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import superpop as sp
from tests.prediction.direct import MODELS, STRATA, columns_of, random_register


def line(size=30, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(5, 50, size)
    y = 2 * x + np.sqrt(x) * rng.uniform(-1, 1, size)
    return pd.DataFrame({"x": x, "y": np.where(np.arange(size) < size - 5, y, np.nan)})


def diagnose(register, **model):
    return sp.impute(register, sp.Model("y", "x", **model)).diagnostics("y")


@pytest.mark.parametrize(
    ("case", "y"),
    [
        ("ratio", "y"),
        ("mean", "y"),
        ("chain", "x"),
        ("chain", "u"),
        ("diamond", "x"),
        ("diamond", "v"),
        ("diamond", "y"),
    ],
)
def test_figures_equal_those_of_a_refit(case, y):
    register = random_register(3)
    model = next(model for model in MODELS[case] if model.y == y)
    weight = register[model.weights] if model.weights else 1.0
    register["own"] = weight * np.ones(len(register))
    models = [replace(m, weights="own") if m is model else m for m in MODELS[case]]

    def impute(register):
        return sp.impute(register, models, strata=STRATA, sigma="unbiased")

    result = impute(register)
    found, fits = result.diagnostics(y, total="y"), result.fits
    assert fits["borrowed"].any() and not fits["borrowed"].all()
    assert found.index.equals(register[[y, *columns_of(model)]].dropna().index)
    compared = 0
    for i, row in found.iloc[::8].iterrows():
        without = impute(
            register.assign(own=register["own"].mask(register.index == i, 0))
        )
        refits = without.fits
        if not refits["fit"].equals(fits["fit"]):
            continue  # a stratum fell below min_sample
        own = fits.index.isin([(y, *register.loc[i, STRATA])])
        change = fits["slope"][own] - refits["slope"][own]
        assert_allclose(row.filter(like="on_slope").astype(float), change, atol=1e-9)
        moved = result.data["y"].sum() - without.data["y"].sum()
        assert row["on_total"] == pytest.approx(moved, abs=1e-8)
        compared += 1
    assert compared >= 8


@pytest.mark.parametrize("seed", range(3))
def test_studentised_leverage_and_flags_equal_their_definitions(seed):
    register = random_register(seed).dropna(subset=["y"]).head(70)
    register.loc[register.index[::9], "y"] *= 3
    register.loc[register["w"].idxmax(), "y"] *= 30
    model = sp.Model("y", ["z", "staff"], intercept=True, power=1.5, weights="w")
    result = sp.impute(register, model, strata=["a", "b"], min_sample=12)
    found = result.diagnostics("y", cutoff=2)
    x = np.column_stack([np.ones(len(register)), register[["z", "staff"]]])
    y, c, w = register.y.to_numpy(), register.z.to_numpy() ** 1.5, register.w.to_numpy()
    for i, (a, b) in enumerate(zip(register.a, register.b, strict=True)):
        nested = (register.a == a) & (register.b == b), register.a == a, register.a >= 0
        pool = next(p for p in nested if (p & (w > 0)).sum() >= 12).to_numpy()
        both = []
        for weight in (w * pool, w * pool * (np.arange(len(y)) != i)):
            solver = np.linalg.solve((x.T * weight / c) @ x, x.T * weight / c)
            both.append(solver @ y)
            if len(both) == 1:
                leverage, variance = x[i] @ solver[:, i], (solver * c) @ solver.T
        maker = np.eye(len(y)) - x @ solver
        sigma2 = (weight / c) @ (maker @ y) ** 2 / ((weight / c) @ maker**2 @ c)
        t = maker[i] @ y / np.sqrt(sigma2 * maker[i] ** 2 @ c)
        move = both[0] - both[1]
        distance = move @ np.linalg.solve(variance * sigma2, move) / 3
        row = found.iloc[i]
        assert row["leverage"] == pytest.approx(leverage, abs=1e-10)
        assert row["studentised"] == pytest.approx(t, rel=1e-7)
        assert (row["outlier"], row["influential"]) == (abs(t) > 2, distance > 1)
        assert row["weight"] == (0 if abs(t) > 2 else w[i])
    assert found["outlier"].any() and found["influential"].any()


def test_flags_become_weights_in_one_line_and_stay_flags():
    register = line().set_axis([f"firm {i}" for i in range(30)])
    register.loc["firm 4", "y"] *= 1000
    before = diagnose(register)
    register["w"] = before["weight"]
    after = diagnose(register, weights="w")
    assert before.index[before["outlier"]].tolist() == ["firm 4"]
    assert after["weight"].equals(before["weight"])
    assert after.loc["firm 4", ["leverage", "on_slope", "on_total"]].eq(0).all()
    assert after.loc["firm 4", "studentised"] == pytest.approx(
        before.loc["firm 4", "studentised"], rel=1e-6
    )


@pytest.mark.filterwarnings("ignore:c = ")
@pytest.mark.parametrize("power", [1, 2])
def test_a_zero_x_neither_hides_an_outlier_nor_is_missed(power):
    register = line()
    register.loc[4, "y"] *= 3
    zeros = pd.DataFrame({"x": 0.0, "y": [0, 0.01, 500]}, index=[30, 31, 32])
    plain = diagnose(register, power=power)
    found = diagnose(pd.concat([register, zeros]), power=power)
    pd.testing.assert_frame_equal(found.loc[plain.index], plain)
    assert found.index[found["outlier"]].tolist() == [4, 32]
    assert np.isfinite(found.astype(float)).all().all()


@pytest.mark.parametrize("power", [0, 1])
@pytest.mark.filterwarnings("ignore:c = ")
def test_an_outlier_is_found_among_units_that_lie_on_the_line(power):
    register = line().assign(y=lambda frame: frame.x * 0.21)
    register.loc[0] = 0.0
    assert not diagnose(register, power=power)[["outlier", "influential"]].any().any()
    for unit in (0, 7):
        wrong = register.assign(y=register.y + (register.index == unit))
        found = diagnose(wrong, power=power)
        assert found.index[found["outlier"]].tolist() == [unit]


def test_all_zero_answers_have_no_outlier():
    found = diagnose(line().assign(y=0.0))
    assert (found["studentised"] == 0).all() and not found["influential"].any()


def test_a_unit_with_a_coefficient_to_itself_is_named_and_spoils_no_other():
    register = line().assign(rare=lambda frame: frame.index.isin([3, 29]) * 1.0)
    result = sp.impute(register, sp.Model("y", ["x", "rare"]))
    with pytest.warns(UserWarning, match=r"index 3\) cannot be judged"):
        found = result.diagnostics("y")
    assert found.index[found.isna().any(axis=1)].tolist() == [3]
    assert found.loc[3, "influential"] and found.loc[3, "weight"] == 1
    others = diagnose(register.drop(3))["studentised"]
    assert_allclose(found["studentised"].drop(3), others)


def test_collinear_columns_change_nothing_that_is_determined():
    register = line().assign(twice=lambda frame: 2 * frame.x)
    with pytest.warns(UserWarning, match="collinear"):
        found = sp.impute(register, sp.Model("y", ["x", "twice"])).diagnostics("y")
    same = ["leverage", "studentised", "on_total", "influential"]
    pd.testing.assert_frame_equal(found[same], diagnose(register)[same])


def test_bad_arguments_name_the_remedy():
    result = sp.impute(random_register(0), MODELS["chain"])
    with pytest.raises(ValueError, match="No model imputes 'z'. Name one of 'x'"):
        result.diagnostics("z")
    with pytest.raises(ValueError, match="'x' is not imputed from 'y'"):
        result.diagnostics("y", total="x")
    with pytest.raises(ValueError, match="cutoff must be a positive number"):
        result.diagnostics("y", cutoff=np.nan)
