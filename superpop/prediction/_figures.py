"""Each kind of published figure, written as a sum Σ a y for the backward sweep."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._wording import first_few
from ._cells import Cells, State
from ._columns import Flags, Names, column, name_domains, names, switch
from ._estimate import Estimate
from ._groups import group, has_label, keys_of, labels_at


def totals(state: State, y: str, by: Names) -> Estimate:
    cells = Cells(state, [y], names(by, "by"))
    a = {y: np.ones(len(cells.member))}
    return Estimate("total", cells.total(y), cells, cells.domains, cells.index, a)


def means(state: State, y: str, by: Names) -> Estimate:
    cells = Cells(state, [y], names(by, "by"))
    size = cells.domains.sum(cells.size)
    a = {y: 1 / size[cells.domains.code]}
    return Estimate("mean", cells.total(y) / size, cells, cells.domains, cells.index, a)


def ratios(state: State, y: str, per: str, by: Names) -> Estimate:
    """To first order, the error of R = Y/X is that of Σ (y - R x)/X."""
    cells = Cells(state, [y, per], names(by, "by"))
    bottom, domain = cells.total(per), cells.domains.code
    if (zero := bottom == 0).any():
        raise ValueError(
            f"The total of {per!r} is 0 in {name_domains(cells.index, zero)}, so "
            "there is no ratio. Merge such domains with others."
        )
    ratio = cells.total(y) / bottom
    a = {y: 1 / bottom[domain]}
    a[per] = a.get(per, 0.0) - (ratio / bottom)[domain]
    return Estimate("ratio", ratio, cells, cells.domains, cells.index, a)


def differences(
    state: State,
    y: str,
    between: str,
    pair: tuple[Hashable, Hashable],
    by: Names,
    of_means: bool,
) -> Estimate:
    register, by = state.register, names(by, "by")
    switch("means", of_means)
    if names(between, "between") != (between,):
        raise ValueError(f"between takes one column's name, not {between!r}.")
    if between in by:
        raise ValueError(f"{between!r} is both `between` and in `by`. Drop it there.")
    cells = Cells(state, [y], (*by, between))
    at_cells = register[[*by, between]].iloc[cells.member]
    domains = group(len(at_cells), keys_of(at_cells, by))
    index = labels_at(at_cells, by, domains.member)
    first, second = (_labelled(column(at_cells, between), label) for label in pair)
    if (first & second).any():
        raise ValueError(f"Give two different labels of {between!r}, not {pair}.")
    a = np.zeros(len(at_cells))
    for label, inside, sign in zip(pair, (first, second), (1, -1), strict=True):
        size = domains.sum(cells.size * inside)
        if of_means and (empty := size == 0).any():
            raise ValueError(
                f"No unit has {between!r} = {label!r} in {name_domains(index, empty)}, "
                "so it has no mean there. Merge such domains with others."
            )
        a += sign * inside / (size[domains.code] if of_means else 1)
    value = domains.sum(a * cells.sum(cells.targets[y]))
    return Estimate("difference", value, cells, domains, index, {y: a}, first | second)


def _labelled(labels: pd.Series, label: Hashable) -> Flags:
    found = has_label(labels, label)
    if not found.any():
        raise ValueError(
            f"No unit has {labels.name!r} = {label!r}. "
            f"Its labels are {first_few(labels.drop_duplicates().tolist())}."
        )
    return found
