from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
import pytest

from superpop import design as sd

Y = np.array([3.0, 11, 4, 20, 7, 9, 0, 0])
ALIVE = np.arange(8) < 6


def every_two_phase_sample(y, alive, n, m):
    """Stack all samples and subsamples, and give the probability of each."""
    rows, chances = [], []
    for first in combinations(range(len(y)), n):
        living = [i for i in first if alive[i]]
        taken = min(m, len(living))
        for second in combinations(living, taken):
            rows += [
                (len(chances), alive[i], y[i] if i in second else np.nan) for i in first
            ]
            chances.append(1 / comb(len(y), n) / comb(len(living), taken))
    return pd.DataFrame(rows, columns=["draw", "alive", "y"]), np.array(chances)


@pytest.mark.parametrize(("n", "m"), [(2, 2), (3, 2), (5, 2), (5, 3), (8, 2), (8, 6)])
@pytest.mark.parametrize("alive", [ALIVE, np.ones(8, dtype=bool)])
def test_total_and_variance_are_exactly_unbiased(n, m, alive):
    samples, chance = every_two_phase_sample(Y, alive, n, m)
    result = sd.two_phase_total(
        samples, "y", size=8, strata="draw", in_scope="alive", by="draw"
    )
    assert chance @ result["total"] == pytest.approx(Y.sum())
    assert chance @ result["variance"] == pytest.approx(
        chance @ (result["total"] - Y.sum()) ** 2
    )
    assert chance @ result["first_phase"] == pytest.approx(
        8 * (8 - n) / n * Y.var(ddof=1)
    )


@pytest.fixture
def sample():
    rng = np.random.default_rng(5)
    h = np.repeat(["a", "b", "c"], 20)
    x = rng.gamma(2, 5, 60)
    return pd.DataFrame(
        {
            "h": h,
            "N": pd.Series(h).map({"a": 100, "b": 250.5, "c": 20}),
            "alive": rng.random(60) < 0.8,
            "x": x,
            "y": np.where(rng.random(60) < 0.5, rng.gamma(x), np.nan),
        }
    )


def test_first_estimator_matches_the_corrected_appendix(sample):
    total = variance = 0
    for _, part in sample.groupby("h"):
        y = part.loc[part["alive"], "y"].dropna()
        N, n, n1, m = part["N"].iloc[0], len(part), part["alive"].sum(), len(y)
        G, gamma, W = (N - n) / (N - 1), n * m / n1, n1 / n
        total += N / n * n1 / m * y.sum()
        variance += (N * n * (N - 1) / (n - 1)) * (
            W * y.var() * (1 / gamma - 1 / N)
            + G / n * y.var() * (W / N - 1 / gamma)
            + G / n * W * (1 - W) * y.mean() ** 2
        )
    result = sd.two_phase_total(
        sample, "y", size="N", strata="h", in_scope="alive", coverage=1.2
    )
    assert result["total"].item() == pytest.approx(1.2 * total)
    assert result["variance"].item() == pytest.approx(1.2**2 * variance)
    assert result["se"].item() == pytest.approx(1.2 * variance**0.5)


def test_plain_and_ratio_forms_match_the_corrected_appendix(sample):
    call = {"size": "N", "strata": "h", "by": "h"}
    plain = sd.two_phase_total(sample, "y", **call)
    ratio = sd.two_phase_total(sample, "y", x="x", **call)
    for h, part in sample.groupby("h"):
        sub = part.dropna()
        N, n, m = part["N"].iloc[0], len(part), len(sub)
        y, x = sub["y"], sub["x"]
        R = y.mean() / x.mean()
        residual = y.var() + R**2 * x.var() - 2 * R * y.cov(x)
        assert plain.loc[h, ["total", "variance"]].tolist() == pytest.approx(
            [N * y.mean(), N * (N - m) / m * y.var()]
        )
        assert ratio.loc[h, "total"] == pytest.approx(N * R * part["x"].mean())
        assert ratio.loc[h, "variance"] == pytest.approx(
            N**2 * ((1 / m - 1 / n) * residual + (1 / n - 1 / N) * y.var())
        )
        assert ratio.loc[h, ["n_sample", "n_subsample"]].tolist() == [n, m]


@pytest.mark.parametrize("x", [None, "x"])
def test_second_estimator_has_the_first_ones_total(sample, x):
    first = sd.two_phase_total(sample, "y", x=x, size="N", strata="h", in_scope="alive")
    sample["N"] *= sample.groupby("h")["alive"].transform("mean")
    second = sd.two_phase_total(sample[sample["alive"]], "y", x=x, size="N", strata="h")
    assert second["total"].item() == pytest.approx(first["total"].item())


def test_row_order_and_missing_labels_change_nothing(sample):
    expected = sd.two_phase_total(sample, "y", size="N", strata="h")
    other = sample.assign(h=sample["h"].replace("b", None))
    other = other.sample(frac=1, random_state=1)
    before = other.copy()
    result = sd.two_phase_total(other, "y", size="N", strata="h", by="h")
    assert len(result) == 3
    assert result["variance"].sum() == pytest.approx(expected["variance"].item())
    pd.testing.assert_frame_equal(other, before)


def test_a_unit_that_is_its_own_stratum_has_no_variance():
    lone = pd.DataFrame({"y": [7], "x": [0]})
    result = sd.two_phase_total(lone, "y", size=1, x="x")
    assert result.loc["all", ["total", "variance"]].tolist() == [7, 0]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"y": [1, 2, None, None]}, {}, "'y' is never observed in stratum 'b'"),
        ({"y": [1, 2, 3, None]}, {}, "two values of 'y'.* stratum 'b'. Merge"),
        ({"y": [1, 2, "n/a", 4]}, {}, "'y' is not a number in row 2"),
        ({"y": [1, np.inf, 3, 4]}, {}, "'y' is infinite in row 1"),
        ({"N": [9, 9, 1, 1]}, {}, "larger than size in stratum 'b'"),
        ({"N": [9, 8, 9, 9]}, {}, "size 'N' varies in stratum 'a'"),
        ({"N": [9, None, 9, 9]}, {}, "'N' is missing in row 1"),
        ({"x": [1, None, 1, 1]}, {"x": "x"}, "'x' is missing in row 1"),
        ({"x": [1, -1, 1, 1]}, {"x": "x"}, "'x' is negative in row 1"),
        ({"s": [1, 2, 1, 1]}, {"in_scope": "s"}, "neither true nor false in row 1"),
        ({}, {"coverage": 0}, "coverage is not positive"),
        ({}, {"coverage": [1, 2]}, "a column's name or one finite number"),
        ({}, {"by": "N"}, "must be among strata"),
        ({}, {"x": "nope"}, "no column 'nope'"),
    ],
)
def test_bad_input_is_named(change, options, message):
    table = pd.DataFrame({"h": list("aabb"), "N": 9, "y": [1, 2, 3, 4]})
    with pytest.raises(ValueError, match=message):
        sd.two_phase_total(table.assign(**change), "y", size="N", strata="h", **options)


def test_a_ratio_is_never_taken_over_zero():
    table = pd.DataFrame({"x": [0, 0, 5], "y": [1, 2, None]})
    with pytest.raises(ValueError, match="'x' adds up to 0 over the subsample"):
        sd.two_phase_total(table, "y", size=9, x="x")
