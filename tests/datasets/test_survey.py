import numpy as np
import pandas as pd
import pytest

from superpop.datasets import hide_unsampled, mu284


def test_columns_are_seen_for_the_same_units_and_nothing_else_changes():
    population = mu284().set_index("REG")  # an index with repeats
    before = population.copy()
    register = hide_unsampled(population, ["ME84", "RMT85"], 40, rng=3)
    seen = register["ME84"].notna()
    assert seen.sum() == 40
    assert seen.equals(register["RMT85"].notna())
    pd.testing.assert_frame_equal(register[seen], population[seen], check_dtype=False)
    assert register["P75"].equals(population["P75"])
    assert population.equals(before)
    assert register.equals(hide_unsampled(population, ["ME84", "RMT85"], 40, rng=3))


def test_every_unit_is_equally_likely():
    population, rng = pd.DataFrame({"y": range(5)}), np.random.default_rng(0)
    draws = [hide_unsampled(population, "y", 2, rng)["y"].notna() for _ in range(400)]
    assert np.mean(draws, axis=0) == pytest.approx(0.4, abs=4 * (0.24 / 400) ** 0.5)


@pytest.mark.parametrize(
    ("column", "n", "message"),
    [("RMT", 5, "no column 'RMT'"), ("P75", 285, "0 to 284"), ("P75", 0.2, "whole")],
)
def test_bad_arguments(column, n, message):
    with pytest.raises(ValueError, match=message):
        hide_unsampled(mu284(), column, n, rng=0)
