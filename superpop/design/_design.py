"""What every sampling design can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from superpop.design import _inputs, _pairs
from superpop.design._inputs import Flags, Floats, Integers, Seed

BLOCK = 2**18  # numbers worked on at once: few enough to stay in the processor's cache


class Design(ABC):
    """A rule for drawing a sample from the units 0, ..., N - 1."""

    _fixed_size = True

    def __init__(self, inclusion: Floats, n: float) -> None:
        inclusion.flags.writeable = False
        self._inclusion, self._n = inclusion, n

    def __repr__(self) -> str:
        return f"<{type(self).__name__} design: n = {self.n:g} of N = {self.N}>"

    @property
    def inclusion(self) -> Floats:
        """The inclusion probabilities pi_i, of shape (N,)."""
        return self._inclusion

    @property
    def N(self) -> int:
        """The number of units in the population."""
        return len(self._inclusion)

    @property
    def n(self) -> float:
        """The sample size, or its expected value where it is random."""
        return self._n

    def joint(self, units: ArrayLike | None = None) -> Floats:
        """The exact joint inclusion probabilities pi_ij, with pi_i on the diagonal.

        Parameters
        ----------
        units : array_like of int, shape (m,), optional
            Distinct positions, such as a sample. By default, the whole population.

        Returns
        -------
        ndarray, shape (m, m)

        Raises
        ------
        ValueError
            If the matrix would take more than 2 GiB.
        """
        chosen = np.arange(self.N) if units is None else self._positions(units)
        _inputs.check_memory(
            8 * len(chosen) ** 2,
            f"The joint probabilities of {len(chosen):,} units",
            "Ask for those of a sample, with joint(units). Approximate variances "
            "need no such matrix.",
        )
        return self._joint(chosen[None])[0]

    def draw(self, rng: Seed = None) -> Integers:
        """Draw one sample, and return the positions of its units in rising order.

        Parameters
        ----------
        rng : numpy.random.Generator or int, optional
            The source of randomness, or a seed for it.
        """
        return np.flatnonzero(self.indicators(rng, 1))

    def indicators(self, rng: Seed, repeats: int) -> Flags:
        """Draw many samples at once.

        Parameters
        ----------
        rng : numpy.random.Generator or int
            The source of randomness, or a seed for it.
        repeats : int
            The number of samples.

        Returns
        -------
        ndarray of bool, shape (repeats, N)
            The inclusion indicators I_i, one row per sample.
        """
        repeats = _inputs.count(repeats, "repeats")
        _inputs.check_memory(
            repeats * self.N, f"{repeats:,} samples", "Draw them in several batches."
        )
        return np.concatenate(list(self._blocks(np.random.default_rng(rng), repeats)))

    @abstractmethod
    def _draw(self, rng: np.random.Generator, repeats: int) -> Flags:
        """Inclusion indicators, one row per sample."""

    @abstractmethod
    def _off_diagonal(self, units: Integers) -> Floats:
        """pi_ij for each row of `units`; the diagonal may hold anything."""

    @abstractmethod
    def _delta(self, u: Floats) -> Floats:
        """sum_j Delta_ij u_j over the population, without forming Delta."""

    def _pairs(self, units: Integers, pi: Floats) -> _pairs.Pairs:
        """The counterpart of `_delta` within each sample."""
        return _pairs.from_joint(pi, self._joint(units))

    def _joint(self, units: Integers) -> Floats:
        joint = self._off_diagonal(units)
        diagonal = np.arange(units.shape[1])
        joint[:, diagonal, diagonal] = self.inclusion[units]
        return joint

    def _blocks(self, rng: np.random.Generator, repeats: int) -> Iterator[Flags]:
        rows = max(1, BLOCK // self.N)
        for start in range(0, repeats, rows):
            yield self._draw(rng, min(rows, repeats - start))

    def _positions(self, units: ArrayLike) -> Integers:
        chosen = np.asarray(units)
        if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "iu"):
            raise ValueError("units must be a list of positions, as draw() returns.")
        _inputs.reject(
            (chosen < 0) | (chosen >= self.N),
            "units is out of range",
            f"Positions run from 0 to {self.N - 1}.",
        )
        if len(np.unique(chosen)) < len(chosen):
            raise ValueError("units names a position twice. List each unit once.")
        return chosen.astype(np.intp)


def smallest(keys: Floats, n: int) -> Flags:
    """Mark the n smallest keys of each row: random keys give a random sample."""
    chosen = np.zeros(keys.shape, dtype=bool)
    np.put_along_axis(chosen, np.argpartition(keys, n - 1)[:, :n], True, axis=1)
    return chosen
