"""Each design against the probabilities of all samples of a tiny population."""

from itertools import combinations, product
from math import comb, prod

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from superpop import design as sd

SIZE = np.array([1.0, 2, 3, 4, 5, 7, 20])
N = len(SIZE)
STRATA = ["a", "b", "a", "b", "a", "b", "b"]


def simple_random(design, sample):
    return (len(sample) == design.n) / comb(N, design.n)


def stratified(design, sample):
    return (sorted(STRATA[i] for i in sample) == list("aabb")) / (3 * 6)


def poisson(design, sample):
    return prod(p if i in sample else 1 - p for i, p in enumerate(design.inclusion))


def midzuno(design, sample):
    first = SIZE[list(sample)].sum() / SIZE.sum()
    return (len(sample) == design.n) * first / comb(N - 1, design.n - 1)


def sampford(design, sample):
    """Sampford's own procedure: one draw by pi, the others by the odds."""
    pi = design.inclusion
    drawn = [i for i in sample if pi[i] < 1]
    if len(sample) != design.n or len(sample) - len(drawn) != (pi == 1).sum():
        return 0
    if not drawn:
        return 1
    odds = {i: pi[i] / (1 - pi[i]) for i in drawn}
    return sum(pi[i] * prod(odds[j] for j in drawn if j != i) for i in drawn)


CASES = [
    *[(sd.SimpleRandom(N, n), simple_random) for n in (1, 3, N)],
    (sd.Stratified(STRATA, {"a": 2, "b": 2}), stratified),
    *[(sd.Poisson(SIZE, n), poisson) for n in (1.5, 4)],
    *[(sd.Midzuno(SIZE, n), midzuno) for n in (1, 2, 4, N)],
    *[(sd.Sampford(SIZE, n), sampford) for n in range(1, N + 1)],
]
every_design = pytest.mark.parametrize(
    ("design", "law"), CASES, ids=[repr(design) for design, _ in CASES]
)


def all_samples(design, law):
    indicators = np.array(list(product([0, 1], repeat=N)))
    chance = np.array([law(design, set(np.flatnonzero(row))) for row in indicators])
    return indicators, chance / chance.sum()


@every_design
def test_probabilities_equal_the_enumerated_ones(design, law):
    indicators, chance = all_samples(design, law)
    assert design.inclusion == pytest.approx(chance @ indicators, abs=1e-14)
    joint = indicators.T @ (chance[:, None] * indicators)
    assert design.joint() == pytest.approx(joint, abs=1e-14)
    assert design.joint([5, 0]) == pytest.approx(joint[np.ix_([5, 0], [5, 0])])


@every_design
def test_draws_follow_the_law(design, law):
    _, chance = all_samples(design, law)
    drawn = design.indicators(0, 30_000) @ 2 ** np.arange(N)[::-1]
    counts = np.bincount(drawn, minlength=2**N)
    assert not counts[chance == 0].any()
    if (chance > 0).sum() > 1:
        expected = 30_000 * chance[chance > 0]
        assert stats.chisquare(counts[chance > 0], expected).pvalue > 1e-4


@every_design
def test_variance_equals_the_enumerated_one(design, law):
    y = np.array([3.0, -1, 4, 1, 5, 9, 26])
    indicators, chance = all_samples(design, law)
    exact = chance @ (indicators @ (y / design.inclusion) - y.sum()) ** 2
    found = sd.HorvitzThompson().approximate_variance(design, y)
    assert found == pytest.approx(exact, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize(("design", "law"), [CASES[k] for k in (1, 3, 5, 8, 12, 13)])
def test_estimated_variance_is_unbiased(design, law):
    y = np.array([3.0, -1, 4, 1, 5, 9, 26])
    mean = 0
    for row, chance in zip(*all_samples(design, law), strict=True):
        if chance > 0:
            sample = np.flatnonzero(row)
            found = sd.HorvitzThompson().estimate(
                y[sample],
                inclusion=design.inclusion[sample],
                fixed_size=law is not poisson,
                joint=design.joint(sample),
            )
            mean += chance * found.variance
    assert mean == pytest.approx(sd.HorvitzThompson().approximate_variance(design, y))


def test_take_all_units_are_found_in_rounds():
    pi = sd.Sampford([1, 1, 2, 10, 100], 3).inclusion
    assert pi == pytest.approx([0.25, 0.25, 0.5, 1, 1])


@pytest.mark.parametrize("n", [2, 100, 150, 290, 500, 653])
def test_sampford_works_at_every_size(n):
    design = sd.Sampford(np.random.default_rng(n).gamma(9, size=654), n)
    pi, joint = design.inclusion, design.joint()
    assert joint.sum(axis=1) == pytest.approx(n * pi, rel=1e-11)
    assert (np.triu(joint - np.outer(pi, pi), 1) < 1e-13).all()
    assert (design.indicators(1, 20).sum(axis=1) == n).all()


def test_sampford_with_equal_sizes_is_simple_random():
    """At pi = 1/2 a factor of the transform has a zero on the unit circle."""
    joint = sd.Sampford(np.ones(400), 200).joint()
    np.testing.assert_allclose(joint, sd.SimpleRandom(400, 200).joint(), rtol=1e-12)


def test_sampford_with_probabilities_near_zero_and_one():
    design = sd.Sampford([1, 1, 1, 1e-7, 1e-7, 1e-7, 1e-7], 3)
    indicators, chance = all_samples(design, sampford)
    joint = indicators.T @ (chance[:, None] * indicators)
    # Two small units meet with probability 3e-21, which rounding blurs.
    np.testing.assert_allclose(design.joint(), joint, rtol=1e-6, atol=1e-22)
    assert design.draw(0).tolist() == [0, 1, 2]


@pytest.mark.parametrize("kind", [sd.Poisson, sd.Midzuno, sd.Sampford])
def test_large_population_needs_no_matrix(kind):
    design = kind(np.ones(40_000), 100)
    with pytest.raises(ValueError, match="11.9 GiB.*joint\\(units\\)"):
        design.joint()
    y = np.tile([-1.0, 1.0], 20_000)
    found = sd.HorvitzThompson().approximate_variance(design, y)
    assert found == pytest.approx(40_000**2 * (1 / 100 - 1 / 40_000), rel=1e-4)


@pytest.mark.parametrize("size", [[5], [1, 3]])
def test_midzuno_census_of_the_smallest_populations(size):
    assert sd.Midzuno(size, len(size)).joint() == pytest.approx(1)


def test_a_design_cannot_be_changed_and_a_seed_repeats():
    size = SIZE.copy()
    design = sd.Midzuno(size, 3)
    size[0] = 99
    assert design.joint() == pytest.approx(sd.Midzuno(SIZE, 3).joint())
    assert tuple(design.draw(7)) in combinations(range(N), 3)
    assert design.draw(7).tolist() == design.draw(np.random.default_rng(7)).tolist()
    with pytest.raises(ValueError, match="read-only"):
        design.inclusion[0] = 1


@pytest.mark.parametrize("kind", [sd.Poisson, sd.Midzuno, sd.Sampford])
@pytest.mark.parametrize(
    ("size", "n", "message"),
    [
        ([1, 0, 2], 1, "zero or negative at position 1"),
        ([1, np.nan, 2], 1, "missing or infinite at position 1"),
        (pd.Series([1, None, 2], dtype="Int64"), 1, "missing"),
        (["1", "big"], 1, "numbers only"),
        ([[1, 2], [3, 4]], 1, "one value per unit"),
        ([1, 2], 3, "more than the 2 units"),
        ([], 1, "more than the 0 units"),
        ([1, 2], 0, "n must be"),
        ([1, 2], np.nan, "n must be"),
    ],
)
def test_bad_sizes(kind, size, n, message):
    with pytest.raises(ValueError, match=message):
        kind(size, n)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sd.SimpleRandom(3, 4), "more than the 3 units of the population"),
        (lambda: sd.Sampford(SIZE, 2.5), "whole number"),
        (lambda: sd.Stratified(STRATA, {"a": 4, "b": 1}), "3 units of stratum 'a'"),
        (lambda: sd.Stratified(STRATA, {"a": 1}), "no size for the strata \\['b'\\]"),
        (lambda: sd.Stratified(["a"], {"a": 1, "c": 1}), "no units: \\['c'\\]"),
        (lambda: sd.Stratified(STRATA, {"a": 0, "b": 1}), "n of stratum 'a'"),
        (lambda: sd.Stratified(STRATA, 4), "each stratum its size"),
        (lambda: sd.Stratified(["a", None], {"a": 1}), "missing at position 1"),
        (lambda: sd.SimpleRandom(3, 2).joint([0, 3]), "out of range"),
        (lambda: sd.SimpleRandom(3, 2).joint([0, 0]), "twice"),
        (lambda: sd.SimpleRandom(3, 2).joint([True, False, True]), "positions"),
        (lambda: sd.SimpleRandom(3, 2).indicators(0, 10**10), "batches"),
    ],
)
def test_other_bad_input(make, message):
    with pytest.raises(ValueError, match=message):
        make()
