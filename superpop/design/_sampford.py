"""The numerics of Sampford's design.

Both functions start from one fact. A sample of n units has, up to a constant, its
probability under Poisson sampling times the sum of 1 - pi_i over its units.
"""

import numpy as np

from superpop.design._inputs import Flags, Floats

NEGLIGIBLE = 40  # terms below exp(-40) are lost to rounding anyway


def draw_sampford(pi: Floats, n: int, rng: np.random.Generator, repeats: int) -> Flags:
    """Force one unit into a Poisson sample, and accept if there are then n units.

    Forcing unit i divides the sample's probability by pi_i. Picking it in proportion
    to pi_i (1 - pi_i) therefore leaves the factor sum(1 - pi_i). A draw takes about
    2.5 trials per standard deviation of the Poisson size, however large n is.
    """
    spread = pi * (1 - pi)
    if not spread.any():
        return np.ones((repeats, len(pi)), dtype=bool)
    cumulative = np.cumsum(spread)
    cumulative /= cumulative[-1]
    trials = np.arange(repeats)
    accepted, found = [], 0
    while found < repeats:
        chosen = rng.random((repeats, len(pi))) < pi
        chosen[trials, cumulative.searchsorted(rng.random(repeats), "right")] = True
        accepted.append(chosen[chosen.sum(axis=1, dtype=np.int32) == n])
        found += len(accepted[-1])
    return np.concatenate(accepted)[:repeats]


def sampford_factors(pi: Floats, n: int) -> tuple[Floats, Floats]:
    """P and Q such that pi_ij is entry (i, j) of P Q' + Q P', for i other than j.

    Let g_i(z) = 1 - pi_i + pi_i z, so that G = prod g_i generates the Poisson size. Put
    a_i = pi_i z / g_i, b_i = (1 - pi_i)^2 / g_i and H = sum (1 - pi_i) a_i. Then pi_ij
    is the coefficient of z^n in G a_i a_j (H + b_i + b_j), over that in G H. A discrete
    Fourier transform reads those coefficients off the unit circle, where no large
    terms cancel as they do in the classical recursion.
    """
    variance = float(pi @ (1 - pi))
    if variance == 0:
        return np.full((len(pi), 1), 0.5), np.ones((len(pi), 1))
    angles = _angles(variance)
    z = np.exp(1j * angles)
    g = 1 + np.outer(pi, z - 1)
    a = np.outer(pi, z) / g
    H = (1 - pi) @ a
    # Each angle but 0 stands for its mirror image too.
    weight = np.where(angles > 0, 2, 1) * g.prod(axis=0) * np.exp(-1j * n * angles)
    weight /= (weight @ H).real
    left = weight * a * (H / 2 + (1 - pi[:, None]) ** 2 / g)
    return np.hstack([left.real, -left.imag]), np.hstack([a.real, a.imag])


def _angles(variance: float) -> Floats:
    """The few angles in [0, pi) at which the transform is not negligible.

    With m points on the circle, sizes n - m and n + m are mistaken for n: Bernstein's
    inequality says how large m must be for that not to matter. An odd m avoids z = -1,
    where g_i can vanish. And |G| is at most exp(-2 variance sin^2(angle / 2)).
    """
    reach = NEGLIGIBLE / 3 + np.sqrt(NEGLIGIBLE**2 / 9 + 2 * NEGLIGIBLE * variance)
    half = int(reach / 2) + 3
    angles = 2 * np.pi * np.arange(half + 1) / (2 * half + 1)
    # Leaving out three units lowers the variance by less than 1.
    return angles[2 * (variance - 1) * np.sin(angles / 2) ** 2 < NEGLIGIBLE]
