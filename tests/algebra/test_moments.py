import itertools
import math
import random

import pytest
import sympy
from sympy import Rational

from superpop.algebra import (
    Bernoulli,
    E,
    Law,
    Normal,
    PairTotal,
    Set,
    Total,
    at_j,
    compare,
    cov,
    evaluate,
    named,
    union,
    units,
    var,
)

n, m, beta, sigma, kappa = sympy.symbols("n m beta sigma kappa", positive=True)
x, y, z, c = units("x y z c")
sam, imp = Set("sam", n), Set("imp", m)
U = union("U", sam, imp)
MEMBERS = {sam: [0, 1], imp: [2], U: [0, 1, 2]}
FIXED = {z: [2, 3, 7], n: 2, m: 1}

# A lopsided error with mean 0, so that odd moments matter.
ERROR = {-1: Rational(1, 2), 0: Rational(1, 3), 3: Rational(1, 6)}
M2, M3, M4 = (sum(p * e**k for e, p in ERROR.items()) for k in (2, 3, 4))


def lopsided(symbol, mean, spread, on=None):
    return Law(symbol, mean, M2 * spread**2, M3 * spread**3, M4 * spread**4, on=on)


def errors(count):
    for es in itertools.product(ERROR, repeat=count):
        yield es, math.prod(ERROR[e] for e in es)


@pytest.mark.parametrize("seed", range(12))
def test_products_of_totals_match_enumeration(seed, written_out):
    rng = random.Random(seed)
    powers = rng.choice([(1, 1), (2, 1), (1, 1, 1), (2, 2), (2, 1, 1), (1, 1, 1, 1)])
    expr = math.prod(
        Total(
            z ** rng.randint(-1, 2) * y**p + rng.randint(0, 2),
            rng.choice([sam, imp, U]),
        )
        for p in powers
    )
    exact = sum(
        p
        * written_out(
            expr,
            MEMBERS,
            {**FIXED, y: [2 + k * e for k, e in zip(FIXED[z], es, strict=True)]},
        )
        for es, p in errors(3)
    )
    assert written_out(E(expr, lopsided(y, 2, z)), MEMBERS, FIXED) == exact


def test_a_chain_of_laws_matches_enumeration(written_out):
    expr = (Total(x * y, sam) + Total(y, imp)) * Total(y, U)
    exact = 0
    for (first, p), (second, q) in itertools.product(errors(3), errors(3)):
        xs = [k + e for k, e in zip(FIXED[z], first, strict=True)]
        ys = [k * (3 + e) for k, e in zip(xs, second, strict=True)]
        exact += p * q * written_out(expr, MEMBERS, {x: xs, y: ys})
    laws = [lopsided(x, z, 1), lopsided(y, 3 * x, x)]
    for order in (laws, laws[::-1]):
        assert written_out(E(expr, order), MEMBERS, FIXED) == exact


def test_each_set_can_have_its_own_law():
    laws = [Law(y, 1, 2, on=sam), Law(y, 5, 7, on=imp)]
    assert E(Total(y, U), laws) == n + 5 * m
    assert var(Total(y, U), laws) == 2 * n + 7 * m
    assert E(Total(y, U), laws[0]) == n + Total(y, imp)


def test_pairs_of_independent_units(written_out):
    expr = PairTotal((y - at_j(y)) ** 2 / (z + at_j(z)), sam)
    exact = sum(
        p * written_out(expr, MEMBERS, {**FIXED, y: list(es)}) for es, p in errors(2)
    )
    assert written_out(E(expr, lopsided(y, 0, 1)), MEMBERS, FIXED) == exact


def test_sixth_order_under_normality_matches_the_generating_function(written_out):
    expr = Total(y**2, sam) ** 2 * Total(z * y, sam) ** 2
    ys, t = sympy.symbols("y:2"), sympy.Symbol("t")

    def moment(unit, order):
        generating = sympy.exp(t + FIXED[z][unit] ** 2 * t**2 / 2)
        return generating.diff(t, order).subs(t, 0)

    terms = sympy.Poly(written_out(expr, MEMBERS, {**FIXED, y: ys}), *ys).terms()
    exact = sum(k * moment(0, i) * moment(1, j) for (i, j), k in terms)
    assert written_out(E(expr, Normal(y, 1, z**2)), MEMBERS, FIXED) == exact


def test_bernoulli_total_is_binomial():
    p = Rational(1, 3)
    found = E(Total(y, sam) ** 4, Bernoulli(y, p)).subs(n, 5)
    chances = [math.comb(5, k) * p**k * (1 - p) ** (5 - k) for k in range(6)]
    assert found == sum(k**4 * chance for k, chance in enumerate(chances))


def test_variance_of_the_sample_variance():
    s2 = Total((y - Total(y, sam) / n) ** 2, sam) / (n - 1)
    law = Law(y, beta, sigma**2, fourth=kappa * sigma**4)
    assert compare(var(s2, law), sigma**4 * (kappa - (n - 3) / (n - 1)) / n)


def test_a_moment_that_is_needed_and_absent_is_refused():
    with pytest.raises(ValueError, match="order 3 of y"):
        cov(Total(y**2, sam), Total(y, sam), Law(y, 0, 1))


CHAIN = [Law(y, beta * x, sigma**2), Law(x, z, 1)]


def test_conditioning_and_the_tower_rule():
    slope = Total(x * y, sam) / Total(x**2, sam)
    conditional = var(slope, CHAIN, given=x)
    assert conditional == sigma**2 / Total(x**2, sam)
    assert compare(var(slope, CHAIN), E(conditional, CHAIN))


def test_a_random_denominator_is_left_unevaluated():
    law = CHAIN[1]
    found = E(Total(x, imp) / Total(x, sam), law)
    assert str(found).count("E[") == 1
    assert compare(found, Total(z, imp) * E(1 / Total(x, sam), law))
    assert not compare(found, Total(z, imp) / Total(z, sam))
    assert not compare(found, E(Total(x, imp) / Total(x, sam), Law(x, z, 2)))
    with pytest.raises(ValueError, match="no closed form"):
        evaluate(found, {sam: {z: [1]}, imp: {z: [1]}})


@pytest.mark.parametrize(
    "summand", [1 / x, sympy.sqrt(x), sympy.exp(x), x**beta, z / (z + Total(x, sam))]
)
def test_no_other_function_of_a_random_symbol_is_guessed(summand):
    assert "E[" in str(E(Total(summand, sam), CHAIN[1]))


def test_an_unevaluated_conditional_mean_stays_random():
    inner = E(1 / Total(y, sam), CHAIN, given=x)
    assert compare(E(inner, CHAIN), E(1 / Total(y, sam), CHAIN))
    assert not compare(var(inner, CHAIN), 0)


def test_shares_of_a_random_total_add_up_to_one():
    shares = [E(Total(x, part) / Total(x, U), CHAIN[1]) for part in (sam, imp)]
    assert compare(sum(shares), 1)


def test_a_random_total_over_a_union_cancels_where_it_can():
    slope = Total(x * y, U) / Total(x**2, U)
    assert var(slope, CHAIN) == sigma**2 * E(1 / Total(x**2, U), CHAIN)


def test_one_unit_needs_its_set():
    law, residual = Law(y, beta, sigma**2), named("r", y - Total(y, sam) / n)
    assert var(y, law) == sigma**2
    assert compare(var(residual, law, unit_in=sam), sigma**2 * (1 - 1 / n))
    assert compare(var(residual, law, unit_in=imp), sigma**2 * (1 + 1 / n))
    with pytest.raises(ValueError, match="unit_in"):
        var(residual, law)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: E(Total(x, sam), CHAIN, given=y), "Put both in given"),
        (lambda: E(Total(x, sam), CHAIN, given=beta), "per-unit symbols"),
        (lambda: E(Total(x, sam), [Law(x, y, 1), Law(y, x, 1)]), "circle"),
        (lambda: E(Total(x, sam), [Law(x, 0, 1), Law(x, 1, 1, on=sam)]), "two laws"),
        (lambda: E(Total(x, sam), x), "Expected a Law"),
        (lambda: E(sympy.Matrix([Total(x, sam)]), CHAIN), "each entry"),
        (lambda: Law(beta, 0, 1), "per-unit symbol"),
        (lambda: union("V", U, sam), "overlap"),
        (lambda: Total(x, "sam"), "runs over a Set"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_unevaluated_mean_can_be_named():
    mean = named("M", E(1 / Total(x, sam), CHAIN[1]))
    assert compare(3 * mean, mean).difference == 2 * mean
