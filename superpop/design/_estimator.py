"""What every regression estimator can do."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from superpop._wording import count, warn
from superpop.design import _units
from superpop.design._design import Design
from superpop.design._inputs import Flags, Floats, amount, flag
from superpop.design._regression import Fit, Units, norm, solve


@dataclass(frozen=True, eq=False)
class Estimate:
    """A total estimated from one sample.

    Attributes
    ----------
    total, variance : float
        The estimate and its estimated variance.
    coefficients : pandas.Series
        The fitted coefficient of each column; 0 for a dropped one.
    weights : ndarray, shape (n,)
        Final weights: the total is ``weights @ y``.
    dropped : tuple of str
        The columns left out because the regression was singular with them.
    """

    total: float
    variance: float
    coefficients: pd.Series = field(repr=False)
    weights: Floats = field(repr=False)
    dropped: tuple[str, ...]

    @property
    def se(self) -> float:
        """The standard error; NaN if the estimated variance is negative."""
        return self.variance**0.5 if self.variance >= 0 else float("nan")


class Estimator:
    """The Horvitz-Thompson total plus (Z - Z_hat)' b, for columns z and slopes b."""

    _uses_x = True
    _uses_N = True
    _uses_q = False

    def estimate(
        self,
        y: ArrayLike,
        x: ArrayLike | None = None,
        *,
        inclusion: ArrayLike,
        fixed_size: bool,
        totals: ArrayLike | Mapping[str, float] | None = None,
        N: float | None = None,
        n: float | None = None,
        joint: ArrayLike | None = None,
        strata: ArrayLike | None = None,
        q: ArrayLike | None = None,
    ) -> Estimate:
        """Estimate the population total of y, and its variance, from one sample.

        Parameters
        ----------
        y : array_like, shape (m,)
            The sampled values. All arrays list the units in the same order.
        x : array_like, shape (m,) or (m, p), optional
            Their auxiliary variables, without a column of ones.
        inclusion : array_like, shape (m,)
            Their inclusion probabilities.
        fixed_size : bool
            Whether the design always gives the same number of units.
        totals : float, array_like of shape (p,) or mapping, optional
            The population totals of x. A mapping or Series is matched by name.
        N : float, optional
            The population size, for an estimator with an intercept.
        n : float, optional
            The expected sample size, for an estimator with pi among its columns.
            Needed only where the size is random.
        joint : array_like, shape (m, m), optional
            The joint inclusion probabilities. Without them, a random size is taken to
            mean Poisson sampling. A fixed size gets the variance formula of simple
            random sampling, adapted to unequal probabilities: then an approximation.
        strata : array_like, shape (m,), optional
            In place of `joint`: labels of strata that each had a fixed sample size.
        q : array_like, shape (m,), optional
            For `GREG` and `SREG`: regression weights, 1 over the variance scale.

        Returns
        -------
        Estimate

        Notes
        -----
        The variance is that of the residuals times their final weights. It takes the
        Sen-Yates-Grundy form if the size is fixed, and Horvitz and Thompson's if not.

        Examples
        --------
        Four of 40 units are drawn at random. The total of x is known to be 120.

        >>> from superpop import design as sd
        >>> found = sd.GREG().estimate(
        ...     [3, 4, 8, 9], [1, 2, 3, 4],
        ...     inclusion=[0.1] * 4, fixed_size=True, totals=120, N=40,
        ... )
        >>> round(found.total, 6)
        284.0
        """
        flag(fixed_size, "fixed_size")
        units, names = _units.sample(y, x, inclusion, fixed_size, joint, strata, q)
        columns, size = self._columns(names, q), units.y.size
        if size <= len(columns):
            raise ValueError(
                f"The sample has {count(size, 'unit')}, and {self!r} needs at least "
                f"{len(columns) + 1}. Use a larger sample or fewer auxiliary variables."
            )
        if N is not None and amount(N, "N") < size:
            raise ValueError(f"N = {N:g} is less than the {size} units of the sample.")
        if fixed_size and n is not None and not np.isclose(amount(n, "n"), size):
            raise ValueError(
                f"n = {n:g}, but the sample has {size} units. Leave n out: it is for "
                "samples of random size."
            )
        X = _units.known_totals(totals, names) if self._uses_x else np.empty(0)
        known = self._known(X, N, size if fixed_size and n is None else n)
        fit = self._fit(units, known)
        weights = (units.d * fit.g)[0]
        weights.flags.writeable = False
        variance = float(units.estimated_variance(self._linearised(fit))[0])
        if variance < 0:
            warn(
                "The estimated variance is negative, as an unbiased estimate can be "
                "under some designs. Leave out `joint` for one that never is."
            )
        return Estimate(
            total=float(weights @ units.y[0]),
            variance=variance,
            coefficients=pd.Series(fit.coefficients[:, 0], columns),
            weights=weights,
            dropped=self._report(columns, fit.dropped[:, 0]),
        )

    def approximate_variance(
        self,
        design: Design,
        y: ArrayLike,
        x: ArrayLike | None = None,
        *,
        q: ArrayLike | None = None,
    ) -> float:
        """The large-sample variance, from the whole population.

        This is equation 2.3 of Hidiroglou, Kim and Nambeu (2016). For
        `HorvitzThompson` it is exact. No matrix of joint probabilities is formed.

        Parameters
        ----------
        design : sampling design
            How samples are drawn, such as ``Sampford(size, n)``.
        y : array_like, shape (N,)
            Every unit's value.
        x : array_like, shape (N,) or (N, p), optional
            The auxiliary variables, without a column of ones.
        q : array_like, shape (N,), optional
            Regression weights, for `GREG` and `SREG`.
        """
        units, names = _units.population(design, y, x, q)
        columns = self._columns(names, q)
        fit = self._fit(units, None)
        self._report(columns, fit.dropped[:, 0])
        return self._population_variance(units, fit)

    @property
    def _lead(self) -> tuple[bool, bool]:
        """Whether a column of ones, and whether pi, stand before x."""
        return False, False

    def _instruments(self, units: Units, z: Floats) -> tuple[Floats, Floats]:
        """The instruments h, and the size against which each counts as vanished."""
        h = z if units.q is None else units.q * z
        return h, norm(h)

    def _columns(self, names: list[str], q: Any) -> list[str]:
        if q is not None and not self._uses_q:
            raise ValueError(
                f"{self!r} sets its own weights. Leave q out, or use GREG."
            )
        return [*compress(["intercept", "pi"], self._lead), *names * self._uses_x]

    def _known(self, X: Floats, N: float | None, n: float | None) -> Floats:
        """The population total of each column."""
        known, (intercept, pi) = [], self._lead
        if intercept and self._uses_N:
            if N is None:
                raise ValueError(
                    f"{self!r} needs the population size N. Without it, use KREG."
                )
            known.append(amount(N, "N"))
        elif intercept:
            known.append(np.nan)
        if pi:
            if n is None:
                raise ValueError(
                    f"{self!r} needs n, the expected sample size. Pass it."
                )
            known.append(amount(n, "n"))
        return np.concatenate([known, X])

    def _fit(self, units: Units, known: Floats | None) -> Fit:
        """`known` is None for the population, which has no gaps to close."""
        lead = compress([np.ones_like(units.pi), units.pi], self._lead)
        x = units.x if self._uses_x else units.x[:0]
        z = np.reshape([*lead, *x], (-1, *units.y.shape)) * (units.d > 0)
        gap = np.zeros(z.shape[:2])
        if known is not None:
            gap = known[: len(z), None] - units.total(z)
            if not self._uses_N:
                gap[0] = 0
        return solve(units, z, *self._instruments(units, z), gap)

    def _linearised(self, fit: Fit) -> Floats:
        """The variable whose Horvitz-Thompson total varies as the estimator does."""
        if self._uses_N:
            return fit.g * fit.residuals
        return fit.g * fit.residuals + fit.coefficients[0, :, None]

    def _population_variance(self, units: Units, fit: Fit) -> float:
        u = self._linearised(fit) / units.pi
        return max(float(np.vdot(u, units.pairs(u))), 0.0)

    def _report(self, columns: list[str], flags: Flags) -> tuple[str, ...]:
        dropped = tuple(compress(columns, flags))
        if dropped:
            warn(
                f"{self!r} is singular here, and was reduced by dropping "
                f"{', '.join(dropped)}: such a column is fixed by the design, is zero, "
                "or repeats the others. Leave it out to silence this warning."
            )
        return dropped
