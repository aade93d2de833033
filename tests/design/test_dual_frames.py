from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from superpop import design as sd


def test_total_is_unbiased_over_every_pair_of_samples():
    # Units 0-1 are deaths, 2-4 are on both frames, 5-6 are births.
    y = np.array([50.0, 70, 3, 8, 1, 20, 6])
    unit = np.arange(7)
    alive = unit >= 2
    weights = sd.dual_frame_weights(
        np.where(unit < 5, 3 / 5, 0), np.where(alive, 2 / 5, np.nan), in_scope=alive
    )
    pairs = product(combinations(range(5), 3), combinations(range(2, 7), 2))
    drawn = np.array([np.isin(unit, first + second) for first, second in pairs])
    assert drawn.mean(axis=0) * weights == pytest.approx(alive.astype(float))
    assert (drawn @ (weights * y)).mean() == pytest.approx(y[alive].sum())


def test_a_unit_certain_in_either_sample_has_weight_one():
    assert sd.dual_frame_weights([1, 0.3], [0.3, 1]) == pytest.approx([1, 1])


def test_tiny_probabilities_keep_their_digits():
    assert sd.dual_frame_weights(1e-17, 1e-17) == pytest.approx(5e16)


@pytest.mark.parametrize(
    ("p_list", "p_cross", "in_scope", "message"),
    [
        ([0.1, 1.2], 0.1, True, r"p_list is missing or outside .* position 1"),
        (0.1, [np.nan], True, "p_cross is missing"),
        ([0.1, 0], 0, True, "Both probabilities are 0 at position 1"),
        ([0.1, 0.2], [0.1, 0.2, 0.3], True, "one value a unit"),
        (pd.Series([0.1, 0.5]), pd.Series([0.2, 0.9])[::-1], True, "different orders"),
        (["often"], 0.1, True, "p_list must hold numbers"),
        (0.1, 0.1, [np.nan], "neither true nor false"),
    ],
)
def test_bad_input_is_named(p_list, p_cross, in_scope, message):
    with pytest.raises(ValueError, match=message):
        sd.dual_frame_weights(p_list, p_cross, in_scope=in_scope)
