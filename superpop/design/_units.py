"""Gather a user's sample or population into the form that the regression takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from superpop.design import _inputs, _pairs
from superpop.design._design import Design
from superpop.design._inputs import Floats
from superpop.design._regression import Units


def population(design: Design, y: Any, x: Any, q: Any) -> tuple[Units, list[str]]:
    """Every unit, each with weight 1, and the names of x."""
    if not isinstance(design, Design):
        raise ValueError(
            "design must be a sampling design, such as SimpleRandom(N, n)."
        )
    _inputs.check_order(y=y, x=x, q=q)
    rows, names = _inputs.auxiliaries(x, design.N)
    units = Units(
        y=_inputs.column(y, "y", design.N)[None],
        x=rows[:, None],
        pi=design.inclusion[None],
        d=np.ones((1, design.N)),
        q=None if q is None else _inputs.positive(q, "q", design.N)[None],
        pairs=lambda u: design._delta(u[0])[None],
        fixed_size=design._fixed_size,
    )
    return units, names


def sample(
    y: Any, x: Any, inclusion: Any, fixed_size: bool, joint: Any, strata: Any, q: Any
) -> tuple[Units, list[str]]:
    """One sample, and the names of x."""
    _inputs.check_order(y=y, x=x, inclusion=inclusion, strata=strata, q=q)
    values = _inputs.column(y, "y")
    size = len(values)
    if size == 0:
        raise ValueError(
            "The sample is empty, as a Poisson sample can be, and nothing can be "
            "estimated from it. Use a design with a larger or a fixed size."
        )
    pi = _inputs.column(inclusion, "inclusion", size)
    _inputs.reject(
        (pi <= 0) | (pi > 1),
        "inclusion is outside (0, 1]",
        "Pass probabilities: if you hold weights, pass 1 / weight.",
    )
    rows, names = _inputs.auxiliaries(x, size)
    units = Units(
        y=values[None],
        x=rows[:, None],
        pi=pi[None],
        d=1 / pi[None],
        q=None if q is None else _inputs.positive(q, "q", size)[None],
        pairs=_sample_pairs(pi, fixed_size, joint, strata),
        fixed_size=fixed_size,
    )
    return units, names


def known_totals(totals: Any, names: list[str]) -> Floats:
    """The population totals of x, in the order of its columns."""
    if totals is None and not names:
        return np.empty(0)
    if totals is None:
        raise ValueError(f"Pass totals: the population total of each of {names}.")
    if not names:
        raise ValueError("totals was given without x. Pass the sample's x as well.")
    if isinstance(totals, Mapping | pd.Series):
        by_name = {str(name): total for name, total in totals.items()}
        if lacking := [name for name in names if name not in by_name]:
            raise ValueError(f"totals has no entry for {lacking}. Name every x in it.")
        totals = [by_name[name] for name in names]
    known = _inputs.numbers(totals, "totals")
    if known.shape != (len(names),):
        raise ValueError(
            f"totals needs one value for each of {names}, and has {known.size}. "
            "The population size goes in N."
        )
    return known


def _sample_pairs(
    pi: Floats, fixed_size: bool, joint: Any, strata: Any
) -> _pairs.Pairs:
    if strata is not None and (joint is not None or not fixed_size):
        raise ValueError(
            "strata is for fixed sizes without joint probabilities. Leave it out: "
            "with joint, or under Poisson sampling, strata change nothing."
        )
    if joint is not None:
        return _pairs.from_joint(pi[None], _checked_joint(joint, pi)[None])
    if not fixed_size:
        return _pairs.independent(pi[None])
    codes, labels = _inputs.stratum_codes(
        np.zeros(len(pi)) if strata is None else strata
    )
    if len(codes) != len(pi):
        raise ValueError(f"strata needs {len(pi)} labels, one per sampled unit.")
    return _pairs.within_strata(pi[None], codes[None], labels)


def _checked_joint(joint: Any, pi: Floats) -> Floats:
    matrix = _inputs.numbers(joint, "joint")
    if matrix.shape != (len(pi), len(pi)):
        raise ValueError(
            f"joint needs a row and a column for each of the {len(pi)} sampled units; "
            f"its shape is {matrix.shape}. Use design.joint(sample)."
        )
    _inputs.reject(
        ~np.isclose(matrix.diagonal(), pi, rtol=1e-6, atol=0),
        "The diagonal of joint differs from inclusion",
        "Both must list the same units in the same order.",
    )
    _inputs.reject(
        (matrix <= 0)
        | (matrix > np.minimum.outer(pi, pi) * (1 + 1e-6))
        | ~np.isclose(matrix, matrix.T, rtol=1e-6, atol=0),
        "joint cannot be right",
        "It must be symmetric and positive, with no pi_ij above pi_i or pi_j.",
    )
    return matrix
