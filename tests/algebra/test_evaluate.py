import numpy as np
import pandas as pd
import pytest
import sympy

from superpop.algebra import (
    Law,
    Pair,
    PairTotal,
    PoissonSampling,
    Sample,
    Set,
    SimpleRandomSampling,
    Total,
    at_j,
    evaluate,
    sampler,
    union,
    units,
    var,
)
from superpop.checks import simulate, simulate_shapes, simulated

n, N, b = sympy.symbols("n N b")
x, y, z = units("x y z")
sam, imp = Set("sam", n), Set("imp", N - n)
U = union("U", sam, imp)
frame = pd.DataFrame({"x": [1.0, 2, 3, 6, 8], "sales": [2, 5, np.nan, np.nan, np.nan]})
DATA = {sam: frame[:2], imp: frame[2:]}


def test_sizes_are_counted_and_unions_added_up():
    assert evaluate(Total(x, U) / N + n, DATA) == 6
    assert evaluate(Total(b * y * z, sam), DATA, {y: "sales", z: 3, b: 2}) == 42


def test_a_sample_is_a_frame_or_a_column():
    s = Sample("s", U)
    assert evaluate(Total(y, s), {s: frame[:2]}, {y: "sales"}) == 7
    marked = frame.assign(I=frame.sales.notna())
    assert evaluate(Total(y, s) / Total(1, s), {U: marked}, {y: "sales"}) == 3.5


def test_pairs_leave_out_the_diagonal():
    expr = PairTotal(Pair("p") * x / at_j(x), sam)
    assert evaluate(expr, DATA, {Pair("p"): [[np.nan, 4], [4, 9]]}) == 10


@pytest.mark.parametrize(
    "expr, values, message",
    [
        (Total(y, sam), {}, "no column 'y'"),
        (Total(y, U), {y: "sales"}, "missing"),
        (b * Total(x, sam), {}, "b has no value"),
        (Total(x, sam), {n: 3}, "do not match"),
        (Total(x, Set("other", b)), {}, "no data for the set other"),
    ],
)
def test_mistakes_are_named(expr, values, message):
    with pytest.raises(ValueError, match=message):
        evaluate(expr, DATA, values)


def test_the_sampler_follows_a_chain_of_laws():
    laws = [Law(y, 2 * z, 3, on=sam), Law(y, z, 1, on=imp), Law(z, x, x)]
    runs = simulate_shapes(sampler(Total(y, U), laws, DATA), 60_000, seed=1, units=5)
    simulated("chain", runs.variance(), (4 * 3 + 3 * 2) + (17 + 3))


@pytest.mark.parametrize("poisson", [True, False])
def test_the_sampler_follows_two_phases(poisson):
    first = Sample("first", U, 4)
    second = Sample("second", first, None if poisson else 2, letter="J")
    later = PoissonSampling(second, x / 10) if poisson else SimpleRandomSampling(second)
    laws, expr = [SimpleRandomSampling(first), later], Total(x, second)
    run = simulate(sampler(expr, laws, DATA), 60_000, seed=2, units=5)
    simulated("two phases", run.variance(), evaluate(var(expr, laws), DATA))
