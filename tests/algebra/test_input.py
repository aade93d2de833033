"""A newcomer's slips: each is read as it was meant, or refused by name."""

import numpy as np
import pytest
import sympy
from sympy import Rational

from superpop.algebra import (
    E,
    Law,
    PoissonSampling,
    Sample,
    Set,
    SimpleRandomSampling,
    Total,
    compare,
    evaluate,
    named,
    sampler,
    union,
    units,
    var,
)

n, m, N, i = sympy.symbols("n m N i", positive=True)
x, y = units("x y")
other_n, other_y = sympy.Symbol("n"), units("y", positive=True)
U, fixed = Set("U", N), Set("sam", n)
sam = Sample("sam", U, n)
sub = Sample("sub", sam, m)
model, srs = Law(y, 0, 1), SimpleRandomSampling(sam)
T = Total(y, fixed)
FRAME = {"y": [1, 2, 4, 8], "I": [1, 1, 1, 0], "J": [0, 1, 1, 1], "town": list("abcd")}


@pytest.mark.parametrize(
    "typed, meant",
    [
        (0.1 * T + 0.2 * T, 3 * T / 10),
        (Total(x**0.5, U), Total(sympy.sqrt(x), U)),
        (var(T, Law(y, 0, x ** (1 / 3))), Total(x ** Rational(1, 3), fixed)),
        (var(1 / 7 * T, model), n / 49),
        (1e-20 * T, T / 10**20),
    ],
)
def test_a_float_is_the_fraction_that_was_meant(typed, meant):
    assert compare(typed, meant)


def test_a_rounded_fraction_is_not_the_fraction():
    assert not compare(0.333333333 * T, T / 3)


def test_a_later_phase_has_a_letter_and_a_column_of_its_own():
    assert evaluate(Total(y, sub), {U: FRAME}) == 6


def test_a_second_phase_is_drawn_from_the_frame_of_the_first():
    draw = sampler(
        Total(y, sub), SimpleRandomSampling(sub), {sam: {y: [1, 2, 4]}}, {m: 2}
    )
    assert set(draw(np.random.default_rng(1), 100)) == {3, 5, 6}


def test_two_unions_may_share_a_name():
    both = Total(y, union("d", fixed)) + Total(y, union("d", fixed, Set("imp", m)))
    assert var(both, model) == 4 * n + m


def test_a_constant_may_share_a_name_with_a_random_symbol_beside_it():
    assert var(sympy.Symbol("y") * T, model) == n * sympy.Symbol("y") ** 2


PARTS = Set("a", 4), Set("b", 4)
OF_PARTS = Sample("s", union("V", *PARTS), 2)
TWO_FRAMES = Total(y, Sample("one", U)) - Total(y, Sample("two", U))


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: var(Total(other_y, U), model), "symbols are called y"),
        (lambda: compare(var(T, model), other_n), "symbols are called n"),
        (lambda: E(T, model, given=other_y), "symbols are called y"),
        (lambda: evaluate(m, {}, {sympy.Symbol("m"): 1}), "symbols are called m"),
        (lambda: var(Total(sympy.Symbol("y"), U), model), "y is a constant"),
        (lambda: var(T, srs), "sets are called sam"),
        (lambda: var(Total(y, Sample("sam", U)), srs), "sets are called sam"),
        (lambda: E(y * T, model, unit_in=Set("sam", m)), "sets are called sam"),
        (lambda: compare(Total(y, U), Total(y, union("U", fixed))), "called U"),
        (lambda: sampler(T, srs, {U: FRAME}), "sets are called sam"),
        (lambda: evaluate(T, {sam: FRAME}), "sets are called sam"),
        (lambda: var(Total(y, sub), srs), "sub .* needs a law"),
        (lambda: E(1 / (x + T), model), "differs between units"),
        (lambda: E(y, model, unit_in="sam"), "takes a Set"),
        (lambda: var(sympy.Sum(y, (i, 1, n)), model), "Write Total"),
        (lambda: var(model, T), "Expected an expression"),
        (lambda: compare(T, "n"), "Expected an expression"),
        (lambda: Total("y", U), "not text"),
        (lambda: PoissonSampling(Sample("s", U), sympy.pi), "3.14 is not in"),
        (lambda: Law(y, 0, -n), "negative"),
        (lambda: Law(y, 0, 1, on=[U, fixed]), "one Set"),
        (lambda: Set("a", 2.5), "whole number"),
        (lambda: Sample("s", PARTS[0], 5), "cannot take 5"),
        (lambda: union(fixed, U), "name comes first"),
        (lambda: named(T, "T"), "name comes first"),
        (lambda: evaluate(T, {fixed: FRAME}, {"y": "J"}), "without quotes"),
        (lambda: evaluate(T, {fixed: FRAME}, {y: "town"}), "only numbers"),
        (lambda: evaluate(TWO_FRAMES, {U: FRAME}), "letter="),
        (lambda: sampler(Total(y, sam), srs, {sam: FRAME}), "whole of U"),
        (
            lambda: sampler(n, SimpleRandomSampling(OF_PARTS), {PARTS[0]: FRAME}),
            "whole of V",
        ),
    ],
)
def test_slips_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
