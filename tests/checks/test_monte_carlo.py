import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import stats

from superpop.checks import ERRORS, simulate, simulate_shapes, stack


def test_batches_give_the_moments_of_all_values():
    sizes = []

    def draw(rng, size):
        sizes.append(size)
        return 1e6 + rng.exponential(size=size)

    run = simulate(draw, 1050, seed=3, units=5000)
    values = run.values()
    assert (max(sizes), len(values)) == (100, 1050)
    for estimate, terms in [(run.mean(), values), (run.mean_square(), values**2)]:
        assert estimate.value == pytest.approx(terms.mean(), rel=1e-12)
        assert estimate.se == pytest.approx(stats.sem(terms))
    assert run.variance().value == pytest.approx(values.var(ddof=1))
    assert run.variance().se == pytest.approx(stats.sem((values - values.mean()) ** 2))


def test_a_seed_repeats_a_run():
    def mean(seed):
        return simulate_shapes(
            lambda rng, size, errors: errors(rng, size), 99, seed=seed
        ).mean()

    assert mean(1) == mean(1) != mean(2)


@pytest.mark.parametrize("shape", ERRORS.values(), ids=ERRORS)
def test_errors_have_their_stated_moments(shape):
    e = shape(np.random.default_rng(0), 400_000)
    for power, moment in enumerate([0, 1, shape.skewness, shape.kurtosis], start=1):
        assert abs((e**power).mean() - moment) < 4 * stats.sem(e**power)


def test_bad_draws_are_named():
    with pytest.raises(ValueError, match="'t' is missing or infinite in 10 of 10"):
        simulate(lambda rng, size: {"t": np.full(size, np.nan)}, 10, seed=0)
    with pytest.raises(ValueError, match="expected"):
        simulate(lambda rng, size: np.zeros((size, 2)), 10, seed=0)
    with pytest.raises(ValueError, match="same shape"):
        stack(pd.DataFrame({"x": [1, 2]}), y=np.zeros((4, 3)))


@pytest.mark.parametrize("run", [simulate, simulate_shapes])
def test_an_expression_is_not_a_draw(run):
    with pytest.raises(ValueError, match="sampler"):
        run(sympy.Symbol("y"), 100, seed=1)


def test_replicates_may_be_written_as_a_float():
    run = simulate(lambda rng, size: rng.random(size), 1e3, seed=1)
    assert len(run.values()) == 1000
