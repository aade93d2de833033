"""Draw many samples from a known population, and compare estimators on them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from superpop._wording import count, warn
from superpop.design import _inputs, _units
from superpop.design._design import Design
from superpop.design._estimator import Estimator
from superpop.design._inputs import Floats, Seed
from superpop.design._pairs import Pairs
from superpop.design._regression import Units


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """What `simulate` found.

    Attributes
    ----------
    true_total : float
        The population total of y.
    totals : pandas.DataFrame
        The estimates: a row per sample and a column per estimator.
    variances : pandas.DataFrame or None
        Their estimated variances, if these were asked for.
    approximate_variances : pandas.Series
        Each estimator's large-sample variance.
    skipped : int
        The number of samples left out, for all estimators alike, as too small for one.
    """

    true_total: float
    totals: pd.DataFrame
    variances: pd.DataFrame | None
    approximate_variances: pd.Series
    skipped: int

    def __repr__(self) -> str:
        head = f"{len(self.totals):,} samples, and {self.skipped:,} skipped"
        return f"{head}\n{self.summary().round(2)}"

    def summary(self) -> pd.DataFrame:
        """Compare each estimator with the first.

        Returns
        -------
        pandas.DataFrame
            The rows are RB, the relative bias in per cent; RE, the ratio of simulated
            mean square errors; and AR, the ratio of approximate variances. These are
            equations 4.1 to 4.3 of Hidiroglou, Kim and Nambeu (2016).
        """
        errors = self.totals - self.true_total
        mse, approximate = (errors**2).mean(), self.approximate_variances
        rows = {
            "RB": 100 * errors.mean() / self.true_total,
            "RE": mse / mse.iloc[0],
            "AR": approximate / approximate.iloc[0],
        }
        return pd.DataFrame(rows).T


def simulate(
    design: Design,
    y: ArrayLike,
    x: ArrayLike | None = None,
    *,
    estimators: Mapping[str, Estimator],
    repeats: int = 2000,
    rng: Seed = None,
    q: ArrayLike | None = None,
    variances: bool = False,
) -> Simulation:
    """Apply several estimators to the same repeated samples.

    Parameters
    ----------
    design : sampling design
        How samples are drawn, such as ``Sampford(size, n)``.
    y : array_like, shape (N,)
        Every unit's value.
    x : array_like, shape (N,) or (N, p), optional
        The auxiliary variables, without a column of ones.
    estimators : mapping of str to estimator
        By name. The first is the yardstick of `Simulation.summary`.
    repeats : int, default 2000
        The number of samples. Any with no more units than an estimator has
        coefficients is skipped, and a warning counts them.
    rng : numpy.random.Generator or int, optional
        The source of randomness, or a seed for it.
    q : array_like, shape (N,), optional
        Regression weights for `GREG` and `SREG`. The others set their own.
    variances : bool, default False
        Also estimate each variance from each sample.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> import numpy as np
    >>> from superpop import design as sd
    >>> x = np.arange(1.0, 101)
    >>> run = sd.simulate(
    ...     sd.SimpleRandom(100, 10), x + 20 * np.sin(x), x,
    ...     estimators={"HT": sd.HorvitzThompson(), "GREG": sd.GREG()}, rng=1,
    ... )
    >>> run.totals.shape
    (2000, 2)
    >>> run.summary().loc["AR"].round(2).tolist()
    [1.0, 0.2]
    """
    repeats = _inputs.count(repeats, "repeats")
    _check_estimators(estimators)
    population, names = _units.population(design, y, x, q)
    X = population.x.sum(axis=(1, 2))
    columns = {key: each._columns(names, None) for key, each in estimators.items()}
    fewest = 1 + max(map(len, columns.values()))
    totals: dict[str, list[Floats]] = {key: [] for key in estimators}
    estimated: dict[str, list[Floats]] = {key: [] for key in estimators}
    dropped = {key: np.zeros(len(columns[key]), dtype=bool) for key in estimators}

    for units in _samples(design, population, fewest, repeats, rng):
        for key, each in estimators.items():
            fit = each._fit(units, each._known(X, design.N, design.n))
            totals[key].append(units.total(fit.g * units.y))
            dropped[key] |= fit.dropped.any(axis=1)
            if variances:
                estimated[key].append(units.estimated_variance(each._linearised(fit)))

    skipped = repeats - sum(map(len, next(iter(totals.values()))))
    problem = (
        f"{skipped:,} of {repeats:,} samples had fewer than {count(fewest, 'unit')}"
    )
    if skipped == repeats:
        raise ValueError(f"{problem}. Raise n, or use fewer auxiliary variables.")
    if skipped:
        warn(f"{problem}, and were skipped. Leaving them out can itself cause bias.")
    approximate = {}
    for key, each in estimators.items():
        each._report(columns[key], dropped[key])
        approximate[key] = each._population_variance(
            population, each._fit(population, None)
        )
    return Simulation(
        true_total=float(population.y.sum()),
        totals=_frame(totals),
        variances=_frame(estimated) if variances else None,
        approximate_variances=pd.Series(approximate),
        skipped=skipped,
    )


def _check_estimators(estimators: Mapping[str, Estimator]) -> None:
    values = estimators.values() if isinstance(estimators, Mapping) else []
    if not values or not all(isinstance(each, Estimator) for each in values):
        raise ValueError("estimators must be named, as in {'GREG': GREG()}.")


def _frame(blocks: dict[str, list[Floats]]) -> pd.DataFrame:
    return pd.DataFrame({key: np.concatenate(parts) for key, parts in blocks.items()})


def _samples(
    design: Design, population: Units, fewest: int, repeats: int, rng: Seed
) -> Iterator[Units]:
    """Blocks of samples that have at least `fewest` units each."""
    for chosen in design._blocks(np.random.default_rng(rng), repeats):
        rows, members = np.divmod(np.flatnonzero(chosen), design.N)
        sizes = np.bincount(rows, minlength=len(chosen))
        if sizes.max() < fewest:
            continue
        present = np.arange(sizes.max()) < sizes[:, None]
        index = np.zeros(present.shape, dtype=np.intp)
        index[present] = members
        index, present = index[sizes >= fewest], present[sizes >= fewest]
        pi = design.inclusion[index]
        yield Units(
            y=population.y[0, index],
            x=population.x[:, 0, index],
            pi=pi,
            d=present / pi,
            q=None if population.q is None else population.q[0, index],
            pairs=_on_first_use(partial(design._pairs, index, pi)),
            fixed_size=design._fixed_size,
        )


def _on_first_use(build: Callable[[], Pairs]) -> Pairs:
    """Joint probabilities are the dear part, and most estimators never need them."""
    built = cache(build)
    return lambda u: built()(u)
