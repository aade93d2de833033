"""One link of a chain: check a model's inputs, fit it, and fill the gaps in its y."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._wording import count, first_few, warn
from ._columns import Flags, Floats, Ints, rows
from ._fit import Fits, Sample, fit
from ._model import Model
from ._strata import Tree


@dataclass(frozen=True)
class Link:
    """A fitted model and the variable that it completed."""

    model: Model
    values: Floats  # (units,) y, observed or imputed
    imputed: Flags  # (units,)
    c: Floats  # (units,) from the completed scale; unchecked where it is not needed
    sample: Sample
    zero_scale: Ints  # respondents that only c = 0 kept out of the sample
    fits: Fits


def run(
    model: Model,
    register: pd.DataFrame,
    values: Mapping[str | None, Floats],
    earlier: Mapping[str, Link],
    tree: Tree,
    min_sample: int,
    sigma: str,
) -> Link:
    """Impute one variable. `values` holds completed columns, and ones under None."""
    y = values[model.y]
    imputed = np.isnan(y)
    observed = np.flatnonzero(~imputed)
    _require_x(model, register.index, values, earlier, imputed)

    usable = with_observed_x(model, values, earlier, observed)
    w = _weights(model, register.index, values, usable)
    usable, w = usable[w > 0], w[w > 0]
    c = _variance_scale(model, register.index, values, earlier, imputed, usable)
    positive = c[usable] > 0
    used = usable[positive]
    x = design_matrix(model, values, used)
    sample = Sample(used, tree.leaf.take(used), x, y.take(used), c[used], w[positive])

    fits = fit(tree, sample, min_sample, sigma)
    _check_fits(model, register, tree, fits, len(observed))
    completed = _predict(model, values, fits.slope[fits.donor], tree.leaf)
    completed[observed] = y.take(observed)
    return Link(model, completed, imputed, c, sample, usable[~positive], fits)


def with_observed_x(
    model: Model,
    values: Mapping[str | None, Floats],
    links: Mapping[str, Link],
    units: Ints,
) -> Ints:
    """Those of these units for which every x was observed, and none imputed."""
    for name in model._design:
        if name is not None and name in links:
            units = units[~links[name].imputed.take(units)]
        elif name is not None:
            units = units[~np.isnan(values[name].take(units))]
    return units


def design_matrix(
    model: Model, values: Mapping[str | None, Floats], units: Ints
) -> Floats:
    """(units, p): the x of these units."""
    return np.array([values[name][units] for name in model._design]).T


def _predict(
    model: Model, values: Mapping[str | None, Floats], slope: Floats, leaf: Ints
) -> Floats:
    first, *others = model._design
    prediction = slope[:, 0].take(leaf)
    prediction *= values[first]
    for j, name in enumerate(others, start=1):
        prediction += slope[:, j].take(leaf) * values[name]
    return prediction


def _require_x(
    model: Model,
    index: pd.Index,
    values: Mapping[str | None, Floats],
    earlier: Mapping[str, Link],
    imputed: Flags,
) -> None:
    for name in model._design:
        if name is None or name in earlier:
            continue
        if (stuck := imputed & np.isnan(values[name])).any():
            raise ValueError(
                f"{model.y!r} cannot be imputed in {rows(index, stuck)}, because "
                f"{name!r} is missing there too. Add a model for {name!r}; "
                f"Model({name!r}) imputes its mean."
            )


def _weights(
    model: Model, index: pd.Index, values: Mapping[str | None, Floats], usable: Ints
) -> Floats:
    w = values[model.weights]
    if model.weights is not None:
        if (negative := w < 0).any():
            raise ValueError(
                f"The weight {model.weights!r} is negative in {rows(index, negative)}. "
                "Use weight 0 to keep a unit out of the fit."
            )
        if len(gaps := usable[np.isnan(w[usable])]):
            raise ValueError(
                f"The weight {model.weights!r} is missing in {rows(index, gaps)}, "
                f"where {model.y!r} is observed. Give these units a weight, or 0 to "
                "keep them out of the fit."
            )
    return w[usable]


def _variance_scale(
    model: Model,
    index: pd.Index,
    values: Mapping[str | None, Floats],
    earlier: Mapping[str, Link],
    imputed: Flags,
    usable: Ints,
) -> Floats:
    name = model._scale
    c = values[name]
    if name is None:
        return c
    if model.power != 1:
        with np.errstate(all="ignore"):
            c = c**model.power
    if c.min() > 0 and c.max() < np.inf:
        return c

    needed = imputed.copy()
    needed[usable] = True
    formula = f"c = {name!r} ** {model.power:g} in the model for {model.y!r}"
    if (gaps := needed & np.isnan(values[name])).any():
        raise ValueError(
            f"{formula} is undefined in {rows(index, gaps)}, where {name!r} is "
            f"missing. Add a model for {name!r}, or choose another `scale`."
        )
    if (wrong := needed & ~(np.isfinite(c) & (c >= 0))).any():
        predicted = name in earlier and (wrong & earlier[name].imputed).any()
        raise ValueError(
            f"{formula} is negative or undefined in {rows(index, wrong)}"
            + (f", where {name!r} was itself imputed" if predicted else "")
            + ". Choose a positive column as `scale`, or set power=0."
        )
    if (zero := needed & (c == 0)).any():
        unseen = np.count_nonzero(zero & imputed)
        warn(
            f"{formula} is 0 for {count(zero.sum(), 'unit')}: {zero.sum() - unseen:,} "
            f"observed, which stay in the totals but out of the fit, and {unseen:,} "
            "imputed, which the model takes to have no error of their own. If "
            f"{model.y!r} can vary there, give a positive `scale` and intercept=True."
        )
    return c


def _check_fits(
    model: Model, register: pd.DataFrame, tree: Tree, fits: Fits, n_observed: int
) -> None:
    p = len(model._design)
    if not fits.able[0]:
        raise ValueError(
            f"The whole register cannot give sigma² for {model.y!r}: it is observed "
            f"for {count(n_observed, 'unit')}, of which {fits.n[0]:.0f} can enter the "
            f"fit (every x observed, weight > 0, c > 0), and {count(p, 'coefficient')} "
            f"and sigma² need at least {p + 1}. Add respondents or simplify the model."
        )
    if len(singular := np.unique(fits.donor[fits.rank[fits.donor] < p])):
        warn(
            f"In the model for {model.y!r}, the terms {model._terms} are collinear or "
            f"all zero in {count(len(singular), 'fit')} "
            f"({first_few(tree.describe(register, singular[:6]))}), so the "
            "Moore-Penrose inverse is used. Predictions and errors hold only for units "
            "whose x obey the same relation. "
            "Drop a column, raise min_sample, or subtract its mean "
            "from a column that lies far from 0 and varies little."
        )
