"""Designs that favour large units: Poisson, Midzuno and Sampford."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from superpop.design import _inputs, _pairs
from superpop.design._design import Design, smallest
from superpop.design._inputs import Flags, Floats, Integers
from superpop.design._sampford import draw_sampford, sampford_factors


class Poisson(Design):
    """Each unit enters on its own, with probability proportional to its size.

    The sample size is random, and a sample can be empty.

    Parameters
    ----------
    size : array_like, shape (N,)
        A positive measure of each unit's size.
    n : float
        The expected sample size. Units whose probability would reach 1 are always
        taken, and the others share what is left of n.

    Examples
    --------
    >>> from superpop import design as sd
    >>> sd.Poisson([1, 1, 2, 96], n=2).inclusion
    array([0.25, 0.25, 0.5 , 1.  ])
    """

    _fixed_size = False

    def __init__(self, size: ArrayLike, n: float) -> None:
        n = _inputs.amount(n, "n")
        super().__init__(_proportional(_shares(size, n), n), n)

    def _draw(self, rng: np.random.Generator, repeats: int) -> Flags:
        return rng.random((repeats, self.N)) < self.inclusion

    def _off_diagonal(self, units: Integers) -> Floats:
        pi = self.inclusion[units]
        return pi[:, :, None] * pi[:, None, :]

    def _delta(self, u: Floats) -> Floats:
        return self.inclusion * (1 - self.inclusion) * u

    def _pairs(self, units: Integers, pi: Floats) -> _pairs.Pairs:
        return _pairs.independent(pi)


class _Factored(Design):
    """A fixed-size design whose pi_ij, off the diagonal, is P Q' + Q P'."""

    @property
    @abstractmethod
    def _factors(self) -> tuple[Floats, Floats]:
        """P and Q, each with N rows and few columns."""

    def _off_diagonal(self, units: Integers) -> Floats:
        P, Q = (factor[units] for factor in self._factors)
        left, right = np.concatenate([P, Q], axis=2), np.concatenate([Q, P], axis=2)
        joint = left @ right.transpose(0, 2, 1)
        return np.clip(joint, 0, 1, out=joint)

    def _delta(self, u: Floats) -> Floats:
        pi, (P, Q) = self.inclusion, self._factors
        uncertain = pi < 1
        if not uncertain.any():
            return np.zeros_like(u)
        # Delta ignores constants and take-all units. Removing them first makes
        # sum pi u vanish, and with it a subtraction that would lose digits.
        u = uncertain * (u - np.average(u, weights=pi * uncertain))
        diagonal = pi - 2 * np.einsum("ik,ik->i", P, Q)
        return uncertain * (P @ (u @ Q) + Q @ (u @ P) + diagonal * u)


class Midzuno(_Factored):
    """One unit by size, then a simple random sample of n - 1 from the others.

    The inclusion probabilities are nearly equal, whatever the sizes. This is the design
    of Hidiroglou, Kim and Nambeu (2016, section 4.1); ``UPmidzuno`` in R's ``sampling``
    package is another one.

    Parameters
    ----------
    size : array_like, shape (N,)
        A positive measure of each unit's size.
    n : int
        The sample size.

    Examples
    --------
    >>> from superpop import design as sd
    >>> sd.Midzuno([1, 3, 6], n=2).inclusion
    array([0.55, 0.65, 0.8 ])
    """

    def __init__(self, size: ArrayLike, n: int) -> None:
        n = _inputs.count(n, "n")
        self._first = first = _shares(size, n)
        N = len(first)
        super().__init__(((N - n) * first + n - 1) / (N - 1) if N > 1 else first, n)

    def _draw(self, rng: np.random.Generator, repeats: int) -> Flags:
        keys = rng.random((repeats, self.N))
        keys[np.arange(repeats), rng.choice(self.N, repeats, p=self._first)] = -1
        return smallest(keys, int(self.n))

    @cached_property
    def _factors(self) -> tuple[Floats, Floats]:
        # A pair enters because one of the two is drawn first, or both are drawn later.
        one_later = (self.n - 1) / max(self.N - 1, 1)
        both_later = one_later * (self.n - 2) / max(self.N - 2, 1)
        half = one_later * self._first + both_later * (0.5 - self._first)
        return half[:, None], np.ones((self.N, 1))


class Sampford(_Factored):
    """Exactly n units, with probabilities proportional to their sizes.

    A sample's probability is proportional to sum(1 - pi_i) prod(pi_i / (1 - pi_i))
    over its units. Draws and joint probabilities are exact at every n.

    Parameters
    ----------
    size : array_like, shape (N,)
        A positive measure of each unit's size.
    n : int
        The sample size. Units whose probability would reach 1 are always taken, and
        the others share what is left of n.

    References
    ----------
    Hidiroglou, Kim and Nambeu (2016), section 4.1.

    Examples
    --------
    >>> from superpop import design as sd
    >>> design = sd.Sampford([1, 2, 3, 4], n=2)
    >>> design.joint([0, 3]).round(4)
    array([[0.2   , 0.1188],
           [0.1188, 0.8   ]])
    >>> len(design.draw(rng=1))
    2
    """

    def __init__(self, size: ArrayLike, n: int) -> None:
        n = _inputs.count(n, "n")
        super().__init__(_proportional(_shares(size, n), n), n)

    def _draw(self, rng: np.random.Generator, repeats: int) -> Flags:
        return draw_sampford(self.inclusion, int(self.n), rng, repeats)

    @cached_property
    def _factors(self) -> tuple[Floats, Floats]:
        return sampford_factors(self.inclusion, int(self.n))


def _shares(size: ArrayLike, n: float) -> Floats:
    sizes = _inputs.positive(size, "size")
    _inputs.check_sample_size(n, len(sizes))
    return sizes / sizes.sum()


def _proportional(shares: Floats, n: float) -> Floats:
    """Probabilities that add up to n, proportional to `shares` but capped at 1."""
    pi = np.ones(len(shares))
    free = np.arange(len(shares))
    while free.size:
        trial = (n - len(pi) + len(free)) * shares[free] / shares[free].sum()
        capped = trial >= 1 - 1e-14  # equal sizes with n = N may round to just below 1
        if not capped.any():
            pi[free] = trial
            break
        free = free[~capped]
    _inputs.reject(
        pi <= 0,
        "size is too small beside the largest to give any chance of selection",
        "Set a floor under the sizes, or raise n.",
    )
    return pi
