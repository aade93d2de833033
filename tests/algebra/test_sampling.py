import itertools
import math

import pytest
import sympy
from sympy import Rational

from superpop.algebra import (
    E,
    Law,
    Pair,
    PairTotal,
    PoissonSampling,
    Sample,
    Sampling,
    Set,
    SimpleRandomSampling,
    Total,
    at_j,
    compare,
    union,
    units,
    var,
)

N, n, m = sympy.symbols("N n m", positive=True)
x, y, pi = units("x y pi")
pi_ij = Pair("pi")
U = Set("U", N)
sam = Sample("sam", U, n)
UNITS = range(5)
COLUMNS = {x: [2, 3, 5, 7, 11], y: [1, -4, 9, 16, 6], N: 5, n: 3, m: 2}


def statistics(s):
    return [
        Total(x, s) * Total(y, s),
        Total(x, s) ** 2 * Total(y + 1, s) * Total(x * y, s),
        PairTotal(y / (x + at_j(x)), s),
        Total(1 - s.indicator, s._population) * Total(x, s),
    ]


@pytest.mark.parametrize("expr", statistics(sam))
def test_simple_random_sampling_matches_all_samples(expr, written_out):
    samples = list(itertools.combinations(UNITS, 3))
    exact = sum(written_out(expr, {U: UNITS, sam: s}, COLUMNS) for s in samples) / 10
    found = E(expr, SimpleRandomSampling(sam))
    assert written_out(found, {U: UNITS}, COLUMNS) == exact


def test_a_sample_from_a_union_ties_its_parts_together(written_out):
    a, b = Set("a", 2), Set("b", 3)
    s = Sample("s", union("V", a, b), 3)
    expr = Total(s.indicator * x, a) * Total(s.indicator * y, b) * Total(x, s)
    parts = {a: [0, 1], b: [2, 3, 4]}
    samples = itertools.combinations(UNITS, 3)
    exact = sum(written_out(expr, {**parts, s: k}, COLUMNS) for k in samples) / 10
    assert written_out(E(expr, SimpleRandomSampling(s)), parts, COLUMNS) == exact


POISSON = Sample("sam", U)


@pytest.mark.parametrize("expr", statistics(POISSON))
def test_poisson_sampling_matches_all_samples(expr, written_out):
    columns = {**COLUMNS, pi: [Rational(k + 1, 7) for k in UNITS]}
    exact = 0
    for drawn in itertools.product([False, True], repeat=5):
        chance = math.prod(
            p if d else 1 - p for p, d in zip(columns[pi], drawn, strict=True)
        )
        members = {U: UNITS, POISSON: [k for k in UNITS if drawn[k]]}
        exact += chance * written_out(expr, members, columns)
    found = E(expr, PoissonSampling(POISSON, pi))
    assert written_out(found, {U: UNITS}, columns) == exact


def test_any_design_matches_all_samples(written_out):
    samples = itertools.combinations(UNITS, 3)
    design = {s: Rational(k + 1, 55) for k, s in enumerate(samples)}

    def chance(*members):
        return sum(p for s, p in design.items() if set(members) <= set(s))

    joint = {(i, j): chance(i, j) for i in UNITS for j in UNITS}
    columns = {**COLUMNS, pi: [chance(k) for k in UNITS], pi_ij: joint}
    for expr in [
        Total(y / pi, sam) * Total(x, sam),
        Total(y, sam) * Total(sam.indicator, U),
        PairTotal(x * at_j(y) / pi_ij + y, sam),
    ]:
        exact = sum(
            p * written_out(expr, {U: UNITS, sam: s}, columns)
            for s, p in design.items()
        )
        found = E(expr, Sampling(sam, pi, pi_ij))
        assert written_out(found, {U: UNITS}, columns) == exact


def test_the_sen_yates_grundy_form_needs_a_fixed_size():
    gaps = (pi * at_j(pi) - pi_ij) * (y / pi - at_j(y / pi)) ** 2
    for sample, holds in [(sam, True), (POISSON, False)]:
        design = Sampling(sample, pi, pi_ij)
        found = var(Total(y / pi, sample), design)
        assert bool(compare(found, design.reduce(PairTotal(gaps, U) / 2))) == holds


def test_third_order_is_not_guessed_from_joint_probabilities():
    assert "E[" in str(E(Total(y, sam) ** 3, Sampling(sam, pi, pi_ij)))


def test_two_phases_match_all_samples(written_out):
    sub = Sample("sub", sam, m, letter="J")
    expr = (Total(y, sub) + Total(x, sam)) ** 2 * Total(x, sub)
    outcomes = [
        written_out(expr, {sam: first, sub: second}, COLUMNS)
        for first in itertools.combinations(UNITS, 3)
        for second in itertools.combinations(first, 2)
    ]
    laws = [SimpleRandomSampling(sam), SimpleRandomSampling(sub)]
    assert written_out(E(expr, laws), {U: UNITS}, COLUMNS) == sum(outcomes) / 30
    assert E(Total(y, sub), laws, given=sam) == m / n * Total(y, sam)


def test_a_model_and_a_design_together():
    error = N / n * Total(y, sam) - Total(y, U)
    found = E(error**2, [Law(y, m, 1), SimpleRandomSampling(sam)])
    assert compare(found, N * (N - n) / n)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: PoissonSampling(sam, pi), "random size"),
        (lambda: SimpleRandomSampling(POISSON), "needs a size"),
        (lambda: SimpleRandomSampling(U), "is fixed"),
        (lambda: Total(pi_ij, U), "PairTotal"),
        (lambda: Law(y, 0, 1, on=sam), "random sample"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_moment_of_higher_order_than_the_population_has_units(written_out):
    tiny = Set("tiny", 3)
    s = Sample("s", tiny, 2)
    found = E(Total(x, s) ** 4, SimpleRandomSampling(s))
    exact = Rational(5**4 + 7**4 + 8**4, 3)
    assert written_out(found, {tiny: range(3)}, COLUMNS) == exact


def test_a_counter_example_respects_the_size_of_a_sample():
    a, b = Set("a", 2), Set("b", 3)
    drawn = Sample("s", union("V", a, b), 3).indicator
    assert compare(Total(drawn, a) + Total(drawn, b), 3).example is None
    assert compare(Total(drawn, a) + Total(drawn, b), 4).example.left == 3


def test_a_counter_example_tells_two_samples_apart():
    other = Sample("other", U, n, letter="J")
    assert compare(Total(y, sam), Total(y, other)).example is not None
