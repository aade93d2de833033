import random

import pytest
import sympy

from superpop.algebra import (
    Pair,
    PairTotal,
    Sample,
    Set,
    Total,
    at_j,
    compare,
    evaluate,
    expand_totals,
    named,
    tidy,
    union,
    units,
)

n, m, b, gamma = sympy.symbols("n m b gamma", positive=True)
x, y = units("x y", positive=True)
sam, imp = Set("sam", n), Set("imp", m)
U = union("U", sam, imp)
X = named("X", Total(x, sam))
h = named("h", x / X)

IDENTITIES = [
    (Total((x - X / n) ** 2, sam), Total(x**2, sam) - X**2 / n),
    (Total(x + b, U), X + Total(x, imp) + b * (n + m)),
    (PairTotal((x - at_j(x)) ** 2, sam), 2 * (n * Total(x**2, sam) - X**2)),
    (PairTotal(Pair("p") * x, sam), PairTotal(Pair("p") * at_j(x), sam)),
    (Total(1 / (1 - h), sam), Total(h / (1 - h), sam) + n),
    (Total(x / (1 - h), sam), Total(x * h / (1 - h), sam) + X),
    (Total(x ** (2 - gamma), sam), Total(x**2 / x**gamma, sam)),
    (
        Total((sympy.sqrt(1 + x) + y) ** 2, sam),
        Total(1 + x + y**2 + 2 * y * sympy.sqrt(1 + x), sam),
    ),
    (Total(y / (b * x), sam), Total(y / x, sam) / b),
    (Total((y - b * x) ** 2, sam).diff(b), -2 * Total(x * (y - b * x), sam)),
]


@pytest.mark.parametrize("left, right", IDENTITIES)
def test_identities_are_proved_and_a_tenth_more_is_refuted(left, right):
    assert compare(left, right)
    wrong = compare(left, right * sympy.Rational(11, 10))
    assert not wrong
    example = wrong.example
    assert example.right == pytest.approx(1.1 * example.left)
    assert evaluate(left, example.data, example.values) == pytest.approx(example.left)


def test_a_failed_proof_shows_the_missing_term():
    result = compare(Total((x + b) ** 2, sam), Total(x**2, sam) + n * b**2)
    assert result.difference == 2 * b * Total(x, sam)
    assert "2*b*" in repr(result) and "For example" in result._repr_latex_()


def test_a_sample_is_not_apart_from_its_population():
    s = Sample("s", sam)
    assert compare(Total(x, s) + Total((1 - s.indicator) * x, sam), X)
    assert compare(Total(x, s), X).example is not None


def test_division_by_zero_proves_nothing():
    with pytest.raises(ValueError, match="divides by zero"):
        compare(1 / (Total(h, sam) - 1), 0)


def random_expression(rng, depth, inside=False):
    if depth == 0:
        return rng.choice([x, y, h] if inside else [b, n, X, Total(y, U)])
    left, right = (random_expression(rng, depth - 1, inside) for _ in range(2))
    summed = Total(random_expression(rng, depth - 1, True) + 1, rng.choice([sam, U]))
    return rng.choice(
        [left + 2 * right, left * right, left / (right**2 + 1), summed - left]
    )


@pytest.mark.parametrize("seed", range(25))
def test_rewriting_never_changes_a_value(seed, written_out):
    expr = random_expression(random.Random(seed), 2)
    members = {sam: [0, 1, 2], imp: [3, 4], U: range(5)}
    columns = {x: [2, 3, 5, 7, 11], y: [1, 4, 9, 6, 8], n: 3, m: 2, b: 13}
    value = written_out(expr, members, columns)
    for form in (expand_totals(expr), tidy(expr), tidy(expr, X, by=b)):
        assert written_out(form, members, columns) == value
    data = {
        s: {u: [columns[u][k] for k in members[s]] for u in (x, y)} for s in (sam, imp)
    }
    assert evaluate(expr, data, {b: 13}) == pytest.approx(float(value))


def test_tidy_prefers_the_names_that_it_is_given():
    stale, whole = named("B", Total(x, sam)), named("T", Total(x, U))
    assert tidy(b * stale + b * Total(x, imp), whole) == b * whole
    assert tidy(stale, X) == X


def test_sympy_can_minimise_over_a_constant():
    (best,) = sympy.solve(expand_totals(Total((y - b * x) ** 2, sam)).diff(b), b)
    assert compare(best, Total(x * y, sam) / Total(x**2, sam))
    with pytest.raises(ValueError, match="per-unit symbol"):
        compare(Total(x**2, sam).diff(x), 0)
