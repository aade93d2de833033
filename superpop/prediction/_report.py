"""The table of fits, and the summary that a result prints."""

from __future__ import annotations

import html
import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from .._wording import count
from ._cells import State
from ._link import Link


def fits_table(state: State) -> pd.DataFrame:
    """A row for each variable, finest stratum and term."""
    return pd.concat([_fits_of(state, link) for link in state.links.values()])


def _fits_of(state: State, link: Link) -> pd.DataFrame:
    tree, fits, terms = state.tree, link.fits, link.model._terms
    donors, which = np.unique(fits.donor, return_inverse=True)
    donor_names = np.array(tree.describe(state.register, donors), dtype=object)
    inverse = fits.inverse[fits.donor]
    variance = np.einsum("ijk,ikl,ilj->ij", inverse, fits.A[fits.donor], inverse)
    variance = np.maximum(variance, 0) * fits.sigma2[fits.donor, None]
    n_imputed = np.bincount(tree.leaf[link.imputed], minlength=tree.n_leaves)

    leaf = np.repeat(np.arange(tree.n_leaves), len(terms))
    own, donor = tree.path[-1][leaf], fits.donor[leaf]
    labels = [state.register[name].iloc[tree.member[own]] for name in tree.columns]
    variable = pd.Series([link.model.y] * len(leaf), name="variable")
    columns = {
        "term": terms * tree.n_leaves,
        "fit": donor_names[which[leaf]],
        "borrowed": donor != own,
        "n": fits.n[donor].astype(np.int64),
        "slope": fits.slope[fits.donor].ravel(),
        "se": np.sqrt(variance).ravel(),
        "sigma": np.sqrt(fits.sigma2[donor]),
        "n_own": fits.n[own].astype(np.int64),
        "n_imputed": n_imputed[leaf],
    }
    if not labels:
        return pd.DataFrame(columns, index=pd.Index(variable))
    return pd.DataFrame(columns, index=pd.MultiIndex.from_arrays([variable, *labels]))


class Summary:
    """A heading, a row for each variable, and notes."""

    def __init__(self, state: State, totals: Callable[[str], pd.DataFrame]) -> None:
        tree = state.tree
        self.heading = f"Imputation of {count(len(state.register), 'unit')}"
        if tree.columns:
            strata = count(tree.n_leaves, "stratum", "strata")
            self.heading += f" in {strata} ({' > '.join(map(str, tree.columns))})"
        self.table = pd.DataFrame(
            [_figures(totals(y).iloc[0]) for y in state.links],
            index=[str(y) for y in state.links],
        )
        self.notes = [
            line
            for link in state.links.values()
            for line in (str(link.model), *_borrowing(state, link))
        ]
        self.notes.append(
            'These errors take the models to be true; see totals(..., method="robust").'
        )

    def text(self) -> str:
        return "\n".join([self.heading, self.table.to_string(), *self.notes])

    def html(self) -> str:
        notes = "<br>".join(html.escape(note.strip()) for note in self.notes)
        # The classes stop MathJax from reading a "$" in a column's name as TeX.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{html.escape(self.heading)}</strong></p>"
            f"{self.table.to_html(border=0, escape=True)}"
            f"<p><small>{notes}</small></p></div>"
        )


def _figures(row: pd.Series) -> dict[str, str]:
    # Three digits of the standard error, and the total to the same place.
    size = row["se"] or abs(row["total"]) or 1
    decimals = min(max(2 - math.floor(math.log10(size)), 0), 12)
    return {
        "total": f"{row['total']:,.{decimals}f}",
        "se": f"{row['se']:,.{decimals}f}",
        "cv": f"{row['cv']:.2%}",
        "observed": f"{row['n_observed']:,.0f}",
        "imputed": f"{row['n_imputed']:,.0f}",
    }


def _borrowing(state: State, link: Link) -> list[str]:
    tree = state.tree
    borrowed = link.imputed & (link.fits.donor != tree.path[-1])[tree.leaf]
    if not borrowed.any():
        return []
    strata = count(
        np.count_nonzero(np.bincount(tree.leaf[borrowed])), "stratum", "strata"
    )
    size = np.abs(link.values)
    share = size[borrowed].sum() / (size.sum() or 1)
    return [
        f"  borrowed slopes: {strata}, {count(borrowed.sum(), 'unit')}, "
        f"{share:.1%} of the total"
    ]
