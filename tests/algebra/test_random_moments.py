"""Random expressions under random mixtures of laws, against every possible outcome."""

import itertools
import math
import random

import numpy as np
import pytest
import sympy

from superpop.algebra import (
    E,
    Law,
    PairTotal,
    PoissonSampling,
    Sample,
    Set,
    SimpleRandomSampling,
    Total,
    at_j,
    evaluate,
    named,
    union,
    units,
)

N, M, n, m = sympy.symbols("N M n m", positive=True)
x, y, z, marker = units("x y z marker")
Z = np.array([1.0, 2, 3, 5])
BITS = np.array(list(itertools.product([0.0, 1], repeat=4)))


def two_point(symbol, mean, spread, on=None):
    """The error is 2 with probability 1/3, and else -1."""
    return Law(symbol, mean, 2 * spread**2, 2 * spread**3, 6 * spread**4, on=on)


def chance(bits, p):
    return np.where(bits > 0, p, 1 - p).prod(axis=-1)


class World:
    """Four units, a chain x -> y and two phases of sampling, with all outcomes."""

    def __init__(self, rng):
        a, b = Set("a", N), Set("b", M)
        self.rows = rng.choice([{a: slice(0, 4)}, {a: slice(0, 2), b: slice(2, 4)}])
        whole = union("U", *self.rows) if b in self.rows else a
        sized = rng.choice([(), ("sam",), ("sam", "sub")])
        sam = Sample("sam", whole, n if "sam" in sized else None)
        sub = Sample("sub", sam, m if "sub" in sized else None)
        self.sam, self.sub, self.sets = sam, sub, [*self.rows, whole, sam, sub]
        self.laws = [two_point(x, z, 1), two_point(y, 2 * x, z, on=a)]
        self.laws += [two_point(y, 1, x, on=b)] * (b in self.rows)
        for s, p in [(sam, z / 6), (sub, 1 / (1 + z))]:
            self.laws += [SimpleRandomSampling(s) if s.size else PoissonSampling(s, p)]
        rng.shuffle(self.laws)

        first, second = BITS[np.indices((16, 16)).reshape(2, -1)]
        p = (first.sum(1) == 3) / 4 if sam.size else chance(first, Z / 6)
        p = p * (second <= first).all(1)
        p *= (second.sum(1) == 2) / 3 if sub.size else chance(second, first / (1 + Z))
        samples = np.flatnonzero(p)
        ex, ey, k = np.indices((16, 16, len(samples))).reshape(3, -1)
        k = samples[k]
        xs, error = Z + 3 * BITS[ex] - 1, 3 * BITS[ey] - 1
        in_a = np.arange(4) < self.rows[a].stop
        ys = np.where(in_a, 2 * xs + Z * error, 1 + xs * error)
        self.p = p[k] * chance(BITS[ex], 1 / 3) * chance(BITS[ey], 1 / 3)
        self.columns = {"x": xs, "y": ys, "I": first[k], "J": second[k], "z": Z}
        self.columns["marker"] = np.array([1.0, 7, -3, 11])
        self.known = {(): 0 * k, (x,): ex, (sam,): k // 16, (sub,): k}
        self.known |= {(x, y): 16 * ex + ey, (x, sam): 16 * ex + k // 16}

    def value(self, expr):
        data = {
            over: {name: column[..., rows] for name, column in self.columns.items()}
            for over, rows in self.rows.items()
        }
        return np.broadcast_to(evaluate(expr, data, {n: 3, m: 2}), self.p.shape)

    def mean(self, expr, given):
        group = np.unique(self.known[given], return_inverse=True)[1]
        weighted = np.bincount(group, self.p * self.value(expr))
        return (weighted / np.bincount(group, self.p))[group]


def per_unit(rng, world):
    random_part = rng.choice([x, y, y - x, world.sam.indicator, 1, 1 - y])
    return rng.choice([1, z, 1 / z, 1 - world.sub.indicator]) * random_part


def total(rng, world):
    over, body = rng.choice(world.sets), per_unit(rng, world)
    kind = rng.choice(["plain", "plain", "named", "nested", "pairs"])
    if kind == "nested":
        return Total(body * (z + Total(z, rng.choice(world.sets))), over)
    if kind == "pairs" and len(over._leaves) == 1:
        return PairTotal(body * at_j(z + x), over)
    found = Total(body + rng.randint(0, 1), over)
    return named(f"T_{rng.randrange(10**6)}", found) if kind == "named" else found


def check(seed, most_factors=2):
    rng = random.Random(seed)
    world = World(rng)
    given = rng.choice([(), *world.known])
    home = rng.choice([None, None, *world.rows])
    count = rng.randint(1, most_factors) if home else most_factors
    expr = math.prod(total(rng, world) for _ in range(count - bool(home)))
    expr *= per_unit(rng, world) + y if home else 1
    found = E(expr, world.laws, given=given, unit_in=home, raw=bool(seed % 2))
    if home:
        expr, found = Total(marker * expr, home), Total(marker * found, home)
    exact = world.mean(expr, given)
    assert np.abs(world.value(found) - exact).max() <= 1e-9 * (1 + np.abs(exact).max())


@pytest.mark.parametrize("seed", range(24))
def test_a_random_moment_matches_enumeration(seed):
    check(seed)
