"""The estimated power, against a likelihood maximised directly, and its coverage."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import superpop as sp
from superpop.checks import ERRORS
from tests.prediction.direct import random_register


def replicates(count, n, power, shape="normal", seed=0):
    rng = np.random.default_rng(seed)
    x = rng.lognormal(0, 1, count * n)
    y = 2 * x + x ** (power / 2) * ERRORS[shape](rng, len(x))
    return pd.DataFrame({"x": x, "y": y, "k": np.repeat(np.arange(count), n)})


def estimate(register, by=None, **model):
    result = sp.impute(register, sp.Model("y", "x", **model), strata="k")
    return result.estimate_power("y", by)


def restricted_deviance(power, pools):
    deviance = 0
    for pool in pools:
        root = pool.z.to_numpy() ** (power / 2)
        x = np.column_stack([np.ones(len(pool)), pool[["z", "staff"]]]) / root[:, None]
        squares = np.linalg.lstsq(x, pool.y / root, rcond=None)[1][0]
        deviance += (len(pool) - 3) * np.log(squares) + 2 * np.log(root).sum()
        deviance += np.linalg.slogdet(x.T @ x)[1]
    return deviance


@pytest.mark.parametrize("seed", range(3))
def test_it_maximises_the_restricted_likelihood(seed):
    register = random_register(seed, 250)
    model = sp.Model("y", ["z", "staff"], intercept=True, weights="w")
    result = sp.impute(register, model, strata=["a", "b"])
    used = register.query("w > 0").dropna(subset="y")
    used = used.join(result.fits.loc["y"].query("term == 'z'")["fit"], on=["a", "b"])
    pools = [pool for _, pool in used.groupby("fit") if len(pool) > 4]
    best = optimize.minimize_scalar(restricted_deviance, (0, 2), args=(pools,))
    found = result.estimate_power("y").iloc[0]
    assert found["power"] == pytest.approx(best.x, abs=1e-5)
    assert found["n"] == sum(map(len, pools))


@pytest.mark.parametrize("shape", ERRORS)
@pytest.mark.parametrize(("n", "power"), [(30, 2), (120, 0.5)])
def test_the_interval_covers_and_is_not_much_too_wide(shape, n, power):
    found = estimate(replicates(1000, n, power, shape), "k")
    assert 0.92 < ((found["lower"] < power) & (power < found["upper"])).mean() < 0.99
    assert abs(found["power"].mean() - power) < 4 * found["power"].sem()
    assert 0.7 < found["se"].mean() / found["power"].std() < 1.2


def test_units_of_measurement_and_the_present_power_do_not_matter():
    register = replicates(3, 40, 1.5)
    other = register.assign(x=register.x * 1e9, y=register.y * 1e-3 * 10.0**register.k)
    pd.testing.assert_frame_equal(estimate(other, power=0), estimate(register, power=2))


def test_domains_give_what_separate_runs_give():
    register = replicates(3, 40, 1)
    alone = [estimate(part).iloc[0] for _, part in register.groupby("k")]
    np.testing.assert_allclose(estimate(register, "k"), alone, atol=1e-5)


def test_zero_scales_and_exact_strata_are_left_out():
    register = replicates(1, 40, 1)
    zero = pd.DataFrame({"x": [0.0], "y": 9.0, "k": 0}, index=[40])
    exact = register.assign(y=register.x * 0.21, k=1).set_axis(range(41, 81))
    with pytest.warns(UserWarning, match=r"not positive in 1 row \(index 40\)"):
        found = estimate(pd.concat([register, zero, exact]), power=0)
    pd.testing.assert_frame_equal(found, estimate(register))


def test_a_domain_that_shows_nothing_is_named():
    register = replicates(3, 40, 1)
    register.loc[register.k == 1, "x"] = 7.3
    register.loc[register.k == 2, "y"] = np.nan
    with pytest.warns(UserWarning, match=r"in 2 domains \(1, 2\)"):
        found = estimate(register, "k")
    assert found["power"].isna().tolist() == [False, True, True]


def test_bad_arguments_name_the_remedy():
    register = replicates(1, 20, 1)
    with pytest.raises(ValueError, match="Give it a `scale`"):
        sp.impute(register, sp.Model("y")).estimate_power("y")
    for hopeless in (register.assign(x=0.1), register.head(2), register.assign(y=0)):
        with pytest.raises(ValueError, match="show no power"):
            estimate(hopeless)
    with pytest.raises(ValueError, match="level must lie between"):
        sp.impute(register, sp.Model("y", "x")).estimate_power("y", level=95)
