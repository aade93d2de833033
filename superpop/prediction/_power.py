"""Estimate the power in c = scale ** power from how the residuals grow.

At the right power, the adjusted squares u = r²/(c σ² (1 - h)) have mean 1 at every
scale. The estimate is the power at which they show no trend in log scale: the root of
the restricted likelihood's score, which needs no normal errors to have mean 0.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from .._wording import warn
from ._cells import State
from ._columns import (
    Flags,
    Floats,
    Ints,
    Names,
    name_domains,
    names,
    rows,
    upper_tail,
)
from ._fit import Sample, fit, leverages, quotient
from ._groups import group, keys_of, labels_at, sum_by
from ._link import Link
from ._strata import grow

_LOWEST, _HIGHEST = -4.0, 6.0
_STEPS, _TOLERANCE = 50, 1e-6


class Trend:
    """Respondents in pools, each with its own slopes and σ², and a power per domain."""

    def __init__(self, sample: Sample, domain: Ints, n_domains: int) -> None:
        """The sample has its pool as `leaf` and its scale as `c`."""
        self.tree = grow(pd.DataFrame({"pool": sample.leaf}), ("pool",))
        self.sample = replace(sample, leaf=self.tree.leaf, w=np.ones(len(domain)))
        self.node = self.tree.path[-1].take(self.tree.leaf)
        self.domain, self.n_domains = domain, n_domains
        self.log = self._centred(np.log(sample.c), self.sample.w)

    def sum(self, values: Floats) -> Floats:
        return sum_by(self.domain, values, self.n_domains)

    def at(self, power: Floats) -> tuple[Floats, Floats, Floats]:
        """Each unit's share 1 - h of a degree of freedom, centred log scale, and u."""
        sample = replace(self.sample, c=np.exp(power.take(self.domain) * self.log))
        fits = fit(self.tree, sample, 0, "residual")
        share = 1 - leverages(sample, fits, self.node)[0]
        # A pool needs two residuals, and scatter beyond rounding, to show a trend.
        size = self.tree.sum(sample.leaf, sample.y**2 / sample.c)
        telling = (fits.n > fits.rank + 1) & (fits.sigma2 * fits.df > 1e-22 * size)
        share *= telling.take(self.node) & (share > 1e-9)
        squares = sample.residuals(fits.slope, self.node) ** 2
        u = quotient(squares, sample.c * fits.sigma2.take(self.node) * share)
        return share, self._centred(self.log, share), u

    def solve(self) -> tuple[Floats, Flags]:
        """Newton's method, with a limit on the step that halves when it turns back."""
        power, limit = np.ones((2, self.n_domains))
        step = np.zeros(self.n_domains)
        for _ in range(_STEPS):
            share, log, u = self.at(power)
            curvature = self.sum(share * u * self._centred(log, share * u) ** 2)
            wanted = quotient(self.sum(share * log * (u - 1)), curvature)
            limit[wanted * step < 0] /= 2
            step = np.clip(power + np.clip(wanted, -limit, limit), _LOWEST, _HIGHEST)
            step -= power
            power = power + step
            if (np.abs(step) < _TOLERANCE).all():
                break
        inside = (power > _LOWEST + _TOLERANCE) & (power < _HIGHEST - _TOLERANCE)
        return power, inside & (np.abs(step) < _TOLERANCE)

    def error(self, power: Floats) -> tuple[Floats, Floats, Floats]:
        """The standard error, its degrees of freedom and the units that count.

        The score's variance is the greater of two estimates. One takes the errors to
        have one shape. The other, a sandwich, does not, but often comes out too low.
        The degrees of freedom are Satterthwaite's, and few if a few residuals rule.
        """
        share, log, u = self.at(power)
        spread = self.sum(share * log**2)
        spread[spread < 1e-18] = np.nan  # every unit has the same scale
        size = self._in_pool(share)
        df = self.sum(share - quotient(share, size)) - 1
        df[df < 0.5] = np.nan
        pooled = spread * self.sum(share * (u - 1) ** 2) / df
        terms = (share * log * (u - 1)) ** 2
        variance = np.maximum(pooled, self.sum(terms))
        few = quotient(self.sum(terms) ** 2, self.sum(terms**2))
        n = self.sum((share > 0).astype(float))
        return np.sqrt(variance) / spread, np.minimum(df, few), n

    def _in_pool(self, values: Floats) -> Floats:
        return sum_by(self.node, values, self.tree.n_nodes).take(self.node)

    def _centred(self, values: Floats, weight: Floats) -> Floats:
        return values - quotient(self._in_pool(weight * values), self._in_pool(weight))


def estimate_power(state: State, y: str, by: Names, level: float) -> pd.DataFrame:
    """The table of `Result.estimate_power`."""
    link, register, columns = state.link(y), state.register, names(by, "by")
    tail = upper_tail(level)
    sample = _with_scale(state, link)
    domains = group(len(register), keys_of(register, columns))
    index = labels_at(register, columns, domains.member)
    domain = domains.code.take(sample.rows)
    pool = domain * state.tree.n_nodes + link.fits.donor.take(sample.leaf)

    trend = Trend(replace(sample, leaf=pool), domain, len(domains))
    power, found = trend.solve()
    se, df, n = trend.error(power)
    if (failed := ~found | np.isnan(se)).any():
        where = f" in {name_domains(index, failed)}" if columns else ""
        message = (
            f"The residuals of {y!r} show no power between {_LOWEST:g} and "
            f"{_HIGHEST:g}{where}. That needs several respondents to a fit, which "
            "differ in scale and do not all lie on the line."
        )
        if failed.all():
            raise ValueError(f"{message} Use coarser strata, or choose the power.")
        warn(f"{message} The power is NaN there; merge such domains with others.")
        power[failed] = se[failed] = np.nan
    margin = special.stdtrit(df, tail) * se
    table = {"power": power, "se": se, "lower": power - margin, "upper": power + margin}
    return pd.DataFrame({**table, "n": n.astype(np.int64)}, index=index)


def _with_scale(state: State, link: Link) -> Sample:
    """The units of the fits that have a positive scale, with that scale as c."""
    model, sample = link.model, link.sample
    name = model._size
    if name is None:
        raise ValueError(
            f"The model for {model.y!r} has no x and no `scale`, so there is nothing "
            "to raise to a power. Give it a `scale`."
        )
    scale = state.values[name].take(sample.rows)
    if not (ok := scale > 0).all():
        message = (
            f"The scale {name!r} is not positive in "
            f"{rows(state.register.index, sample.rows[~ok])}"
        )
        if not ok.any():
            raise ValueError(f"{message}. Choose a positive column as `scale`.")
        warn(f"{message}. These units are left out of the estimate of the power.")
    values = sample.x[ok], sample.y[ok], scale[ok], sample.w[ok]
    return Sample(sample.rows[ok], sample.leaf[ok], *values)
