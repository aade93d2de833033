"""The checks. Each shows one line, or raises `CheckFailed`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from superpop.algebra import compare, latex

from ._monte_carlo import Estimate
from ._record import CheckFailed, report

_STANDARD_ERRORS = 4
_PRECISION = 0.01
_AGREEMENT = 1e-9


def defined(claim: str, note: str = "a definition, with nothing to prove") -> None:
    """Enter a definition in the ledger.

    A claim is named "NK 11" or "NK 5, 6" after a paper's equations (NK, M or HKN).
    Any other name is the author's own, and ";" separates several.
    """
    report("defined", claim, note)


def derived(
    claim: str,
    found: Any,
    formula: Any,
    *,
    note: str = "proved equal, for sets of any size",
    sheet: tuple[str, str] | None = None,
) -> None:
    """Prove that what the algebra found equals the formula.

    Parameters
    ----------
    claim
        The formula's name, as for `defined`.
    found, formula
        Expressions, or matrices or tuples of them. A list is a sum, whose terms
        keep their order on the formula sheet.
    note
        What the line says.
    sheet
        A title, and the left-hand side in LaTeX: puts the formula on the sheet.

    Examples
    --------
    >>> n = sympy.Symbol("n")
    >>> derived("my formula", (n**2 - 1) / (n - 1), n + 1, note="proved")
    ✓ Derived: my formula, proved
    """
    for left, right in _paired(found, formula):
        if not (comparison := compare(left, right)):
            raise CheckFailed(f"{claim}: {comparison}")
    title, equation = (
        (sheet[0], f"{sheet[1]} = {latex(formula)}") if sheet else (None, None)
    )
    report("derived", claim, note, "derived", equation, title)


def simulated(
    claim: str, estimates: Any, formula: Any, *, scale: float | None = None
) -> None:
    """Check a formula's value against Monte Carlo estimates.

    Each estimate must lie within 4 of its standard errors of the value, and that
    standard error must be at most 1% of the value, so that the check can fail.

    Parameters
    ----------
    claim
        The formula's name, as for `defined`.
    estimates
        One estimate from a run, or a dict of them by case.
    formula
        Its value, or a dict with a value for each case.
    scale
        For a value at or near 0, such as a bias: the size that would matter. The
        standard error is held to 1% of this instead, and the line says so.
    """
    cases = _cases(estimates, formula)
    for name, (estimate, value) in cases.items():
        _require_precision(claim, name, estimate, value if scale is None else scale)
        if not _distance(estimate, value) <= _STANDARD_ERRORS:
            raise CheckFailed(
                f"{claim} ({name or 'one run'}): the formula gives {value:.6g} but "
                f"the simulation {estimate.value:.6g}, "
                f"{_distance(estimate, value):.1f} standard errors away."
            )
    if scale is None:
        listed = _listed({name: f"{e.value / v:.3f}" for name, (e, v) in cases.items()})
        se = max(e.se / abs(v) for e, v in cases.values())
        detail = f"run ÷ formula: {listed}; s.e. {_up(se)}"
    else:
        gaps = {name: f"{(e.value - v) / scale:+.3f}" for name, (e, v) in cases.items()}
        se = max(e.se for e, _ in cases.values()) / abs(scale)
        detail = f"(run − formula) ÷ {scale:.3g}: {_listed(gaps)}; s.e. {_up(se)}"
    report("simulated", claim, detail, "simulated")


def computed(claim: str, formula: Any, package: Any, *, note: str = "") -> None:
    """Check that a formula's values on data equal the package's, to 1e-9.

    Both may be numbers or arrays. The note says on what data.
    """
    if (gap := _relative_gap(claim, formula, package)) > _AGREEMENT:
        raise CheckFailed(
            f"{claim}: the formula gives {formula} but the package {package}, "
            f"a relative gap of {gap:.2g}."
        )
    first, *more = _floats(formula)
    values = f"{1 + len(more)} values agree" if more else f"both give {first:.9g}"
    detail = note or "formula against package"
    report("computed", claim, f"{detail}: {values}", "computed")


def approximate(claim: str, estimates: Any, formula: Any, *, note: str = "") -> None:
    """Measure how far an approximation is from the truth, and mark it as one.

    The truth is a Monte Carlo estimate with a standard error of at most 1%, or an
    exact number, or a dict of these by case. The formula is as for `simulated`.
    """
    cases = _cases(estimates, formula, exact=True)
    for name, (truth, _) in cases.items():
        _require_precision(claim, name, truth, truth.value)
    ratios = _listed({name: f"{v / e.value:.3f}" for name, (e, v) in cases.items()})
    se = max(e.se / abs(e.value) for e, _ in cases.values())
    detail = f"formula ÷ truth = {ratios}" + (f"; s.e. {_up(se)}" if se else "")
    how = "simulated" if se else "computed"
    report("approximate", claim, f"{note}: {detail}" if note else detail, how)


def refuted(
    claim: str, truth: Any, printed: Any, *, note: str = "", beyond: float = _AGREEMENT
) -> None:
    """Check that a formula, as printed, is wrong. The ledger then says "corrected".

    The truth is an expression, and then a counter-example must exist; or a Monte
    Carlo estimate, more than 4 standard errors away; or numbers, whose relative gap
    must pass `beyond`. Set that to the most that rounding could explain.
    """
    if isinstance(truth, Estimate | Mapping):
        cases, how = _cases(truth, printed), "simulated"
        wrong = all(_distance(e, v) > _STANDARD_ERRORS for e, v in cases.values())
        ratios = {name: f"{v / e.value:.3g}" for name, (e, v) in cases.items()}
        detail = f"printed ÷ simulated = {_listed(ratios)}"
    elif isinstance(truth, sympy.Basic | sympy.MatrixBase):
        examples = (compare(*pair).example for pair in _paired(truth, printed))
        example, how = next(filter(None, examples), None), "derived"
        wrong = example is not None
        detail = (
            f"a small example gives {example.right:.4g}, not {example.left:.4g}"
            if example
            else ""
        )
    else:
        wrong, how = _relative_gap(claim, truth, printed) > beyond, "computed"
        pairs = zip(_floats(printed), _floats(truth), strict=True)
        detail = "; ".join(f"printed {p:.4g}, found {t:.4g}" for p, t in pairs)
    if not wrong:
        raise CheckFailed(f"{claim}: the printed form was not shown to be wrong.")
    report("refuted", claim, f"{note}: {detail}" if note else detail, how)


def _paired(left: Any, right: Any) -> list[tuple[Any, Any]]:
    def entries(side: Any) -> list[Any]:
        if isinstance(side, list):
            return [sympy.Add(*side)]
        if isinstance(side, tuple | sympy.MatrixBase):
            return [entry for part in side for entry in entries(part)]
        return [side]

    lefts, rights = entries(left), entries(right)
    if len(lefts) != len(rights) or not lefts:
        raise ValueError(f"Cannot compare {len(lefts)} expressions with {len(rights)}.")
    return list(zip(lefts, rights, strict=True))


def _cases(
    estimates: Any, formula: Any, exact: bool = False
) -> dict[str, tuple[Estimate, float]]:
    named = estimates if isinstance(estimates, Mapping) else {"": estimates}
    values = formula if isinstance(formula, Mapping) else dict.fromkeys(named, formula)
    if not named or set(named) != set(values):
        raise ValueError(f"The cases differ: {list(named)} against {list(values)}.")
    cases = {}
    for name, estimate in named.items():
        if not (exact or isinstance(estimate, Estimate)):
            raise ValueError(
                f"Expected an estimate, such as run.mean(); got {estimate!r}."
            )
        if isinstance(values[name], sympy.Expr) and not values[name].is_number:
            raise ValueError(
                f"{values[name]} is not a number yet: put the data in with evaluate()."
            )
        known = (
            estimate
            if isinstance(estimate, Estimate)
            else Estimate(float(estimate), 0.0)
        )
        cases[str(name)] = (known, float(values[name]))
        if not np.isfinite([known.value, known.se, cases[str(name)][1]]).all():
            raise ValueError(f"Cannot compare {known} with {values[name]}.")
    return cases


def _require_precision(claim: str, name: str, estimate: Estimate, size: float) -> None:
    if size == 0 or not estimate.se <= _PRECISION * abs(size):
        raise CheckFailed(
            f"{claim} ({name or 'one run'}): the standard error {estimate.se:.3g} "
            f"is over 1% of {size:.3g}, so a wrong formula could pass. Use more "
            "replicates or, for a value near 0, give a scale."
        )


def _distance(estimate: Estimate, value: float) -> float:
    """The gap in standard errors. A statistic that never varies is held to rounding."""
    floor = max(_AGREEMENT * abs(value), np.finfo(float).tiny)
    return abs(estimate.value - value) / max(estimate.se, float(floor))


def _relative_gap(claim: str, left: Any, right: Any) -> float:
    a, b = (np.squeeze(np.asarray(side, dtype=float)) for side in (left, right))
    if a.shape != b.shape or a.size == 0 or not np.isfinite([a, b]).all():
        raise CheckFailed(f"{claim}: cannot compare {left} with {right}.")
    size = np.maximum(np.abs(a), np.abs(b))
    # An exact 0 among large entries is met only up to their rounding.
    size = np.maximum(size, 1e-5 * size.max())
    return float(np.max(np.abs(a - b) / np.where(size > 0, size, 1)))


def _floats(numbers: Any) -> np.ndarray:
    return np.asarray(numbers, dtype=float).ravel()


def _listed(texts: dict[str, str]) -> str:
    return ", ".join(f"{text} {name}".strip() for name, text in texts.items())


def _up(se: float) -> str:
    return f"≤ {np.ceil(se * 1000) / 1000:.3f}"
