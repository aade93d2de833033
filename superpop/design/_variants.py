"""The estimators of Hidiroglou, Kim and Nambeu (2016), by columns and weights."""

from dataclasses import dataclass, replace

import numpy as np

from superpop.design._estimator import Estimator
from superpop.design._inputs import Floats, flag
from superpop.design._regression import Units, norm, solve


@dataclass(frozen=True)
class HorvitzThompson(Estimator):
    """The sum of y_i / pi_i over the sample. It is unbiased, and ignores x.

    Examples
    --------
    >>> from superpop import design as sd
    >>> sd.HorvitzThompson().estimate([3, 5], inclusion=[0.5, 0.5], fixed_size=True)
    Estimate(total=16.0, variance=8.0, dropped=())
    """

    _uses_x = False


@dataclass(frozen=True)
class Ratio(Estimator):
    """The known total of one x, times the estimated ratio of y to x.

    Examples
    --------
    >>> from superpop import design as sd
    >>> sd.Ratio().estimate(
    ...     [3, 5], [1, 3], totals=10, inclusion=[0.5, 0.5], fixed_size=True
    ... ).total
    20.0
    """

    def _instruments(self, units: Units, z: Floats) -> tuple[Floats, Floats]:
        if len(z) != 1:
            raise ValueError(f"Ratio takes one x, not {len(z)}. For several, use GREG.")
        h = np.ones_like(z)  # q x with q = 1 / x, and no division by an x of zero
        return h, norm(h)


@dataclass(frozen=True)
class _ChosenColumns(Estimator):
    intercept: bool = True
    pi: bool = False

    def __post_init__(self) -> None:
        flag(self.intercept, "intercept")
        flag(self.pi, "pi")

    @property
    def _lead(self) -> tuple[bool, bool]:
        return self.intercept, self.pi


@dataclass(frozen=True)
class GREG(_ChosenColumns):
    """The generalised regression estimator: least squares with weights q_i / pi_i.

    Parameters
    ----------
    intercept : bool, default True
        Add a column of ones. Its total is N, which must be known.
    pi : bool, default False
        Add the inclusion probabilities as a column. Their total is n.

    References
    ----------
    Hidiroglou, Kim and Nambeu (2016), equations 2.4 to 2.6. Their c_i is `q` here.

    Examples
    --------
    >>> from superpop import design as sd
    >>> design = sd.SimpleRandom(5, 3)
    >>> y, x = [2, 5, 5, 9, 9], [1, 2, 3, 4, 5]
    >>> round(sd.GREG().approximate_variance(design, y, x), 6)
    3.0
    """

    _uses_q = True


@dataclass(frozen=True)
class SREG(Estimator):
    """Singh and Raghunath's estimator: GREG with N replaced by its own estimate.

    It needs no N, but its variance grows with the square of the intercept.

    References
    ----------
    Hidiroglou, Kim and Nambeu (2016), equation 2.11 and Remark 2.1.
    """

    _uses_N = False
    _uses_q = True

    @property
    def _lead(self) -> tuple[bool, bool]:
        return True, False


@dataclass(frozen=True)
class KREG(Estimator):
    """GREG on pi and x, with q = 1 / pi. It needs no N.

    References
    ----------
    Hidiroglou, Kim and Nambeu (2016), equations 3.1 and 3.2.
    """

    @property
    def _lead(self) -> tuple[bool, bool]:
        return False, True

    def _instruments(self, units: Units, z: Floats) -> tuple[Floats, Floats]:
        h = z / units.pi
        return h, norm(h)


@dataclass(frozen=True)
class PseudoOptimal(_ChosenColumns):
    """GREG with q = 1 / pi - 1: the optimal estimator as if sampling were Poisson.

    Parameters
    ----------
    intercept : bool, default True
        Add a column of ones. Its total is N, which must be known.
    pi : bool, default True
        Add the inclusion probabilities as a column. Their total is n.

    References
    ----------
    Hidiroglou, Kim and Nambeu (2016), equation 3.5: POPT.
    """

    pi: bool = True

    def _instruments(self, units: Units, z: Floats) -> tuple[Floats, Floats]:
        h = (1 / units.pi - 1) * z
        return h, norm(h)


@dataclass(frozen=True)
class Optimal(_ChosenColumns):
    """The regression estimator with the least large-sample variance under the design.

    Its slope is estimated from pairs of units, and can be unstable: see
    `PseudoOptimal`. A column whose estimated total cannot vary, such as pi under a
    fixed size, is dropped with a warning.

    Parameters
    ----------
    intercept : bool, default True
        Add a column of ones. Its total is N, which must be known.
    pi : bool, default False
        Add the inclusion probabilities as a column. Their total is n.

    References
    ----------
    Hidiroglou, Kim and Nambeu (2016), equations 2.7 to 2.10 and Remark 3.2. Their KOPT,
    equation 3.4, is ``Optimal(intercept=False, pi=True)``.
    """

    def _instruments(self, units: Units, z: Floats) -> tuple[Floats, Floats]:
        u = z / units.pi
        # Dividing by d pi gives the population 1 / pi, and a sample 1.
        divisor = np.where(units.d > 0, units.d * units.pi, 1)
        h = np.reshape([units.pairs(row) / divisor for row in u], z.shape)
        scale = norm(u * (1 - units.pi))
        if units.fixed_size:
            # A sample's estimate of var(sum d pi) = 0 is not 0, only noise. So columns
            # that repeat pi have to be found from their values.
            both = np.concatenate([units.pi[None], z]) * (units.pi < 1)
            plain = replace(units, d=np.ones_like(units.d))
            gap = np.zeros(both.shape[:2])
            scale[solve(plain, both, both, norm(both), gap).dropped[1:]] = np.inf
        return h, scale
