"""The model for one variable, and the order in which several are run."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from graphlib import CycleError, TopologicalSorter
from numbers import Real

from ._columns import Names, names, switch


@dataclass(frozen=True)
class Model:
    """A regression model y = x'β + e, with independent errors of variance c σ².

    Parameters
    ----------
    y : str
        The column to impute. NaN marks the units where it was not observed.
    x : str or list of str, optional
        The auxiliary columns. Another model may impute them, which forms a chain.
        None means x = 1 for every unit: imputation by the mean.
    power : float, default 1
        The variance scale is ``c = scale ** power``. With one x, power 1 gives the
        ratio of sums, 0 least squares, and 2 the mean of ratios.
    scale : str, optional
        The column that sets c; by default the first x, or 1 if there is no x.
    intercept : bool, default False
        Whether to add a constant to x.
    weights : str, optional
        A column of fit weights w. Weight 0 keeps a unit's value in the totals and
        out of every fit.

    References
    ----------
    Novák and Kosina (2012), sections 1, 4.2 and 4.3.

    Examples
    --------
    >>> import superpop as sp
    >>> print(sp.Model("sales", ["turnover", "staff"], power=2, intercept=True))
    sales ~ intercept + turnover + staff, c = turnover^2
    """

    y: str
    x: Names = None
    _: KW_ONLY
    power: float = 1.0
    scale: str | None = None
    intercept: bool = False
    weights: str | None = None

    def __post_init__(self) -> None:
        if self.y is None:
            raise ValueError("A model needs y, the name of the column to impute.")
        for role in ("y", "scale", "weights"):
            name = getattr(self, role)
            if name is not None and names(name, role) != (name,):
                raise ValueError(f"{role} takes one column's name, not {name!r}.")
        if not isinstance(self.power, Real) or not math.isfinite(self.power):
            raise ValueError(f"power must be a finite number, not {self.power!r}.")
        switch("intercept", self.intercept)
        object.__setattr__(self, "power", float(self.power))
        listed = names(self.x, "x")
        # A list could be changed after the fit; a tuple cannot.
        object.__setattr__(self, "x", listed[0] if len(listed) == 1 else listed or None)

    def __str__(self) -> str:
        scale = "1" if self._scale is None else f"{self._scale}"
        if self._scale is not None and self.power != 1:
            scale += f"^{self.power:g}"
        weights = "" if self.weights is None else f", w = {self.weights}"
        return f"{self.y} ~ {' + '.join(self._terms)}, c = {scale}{weights}"

    @property
    def _design(self) -> tuple[str | None, ...]:
        """The columns of the design matrix; None is the constant."""
        listed = names(self.x, "x")
        return (None, *listed) if self.intercept or not listed else listed

    @property
    def _terms(self) -> list[str]:
        return ["intercept" if name is None else str(name) for name in self._design]

    @property
    def _size(self) -> str | None:
        """The column that `power` applies to, if there is one."""
        if self.scale is not None:
            return self.scale
        return next(iter(names(self.x, "x")), None)

    @property
    def _scale(self) -> str | None:
        """The column behind c, or None where c = 1."""
        return None if self.power == 0 else self._size

    @property
    def _inputs(self) -> list[str]:
        used = (*self._design, self.scale, self.weights)
        return [name for name in used if name is not None]


def in_order(models: Model | Iterable[Model]) -> list[Model]:
    """The models, each after those that impute its inputs."""
    listed = list(models) if isinstance(models, Iterable) else [models]
    if not listed or not all(isinstance(model, Model) for model in listed):
        raise ValueError(
            "Give one Model or a list of them, such as Model('sales', 'turnover')."
        )
    by_target: dict[str, Model] = {}
    for model in listed:
        if model.y in by_target:
            raise ValueError(
                f"Two models impute {model.y!r}: ({by_target[model.y]}) and "
                f"({model}). Keep one."
            )
        by_target[model.y] = model
    sorter = TopologicalSorter({model.y: model._inputs for model in listed})
    try:
        return [by_target[y] for y in sorter.static_order() if y in by_target]
    except CycleError as error:
        cycle = " -> ".join(map(repr, error.args[1]))
        raise ValueError(
            f"The models form a cycle: {cycle}. "
            "Start the chain from a column that is known for every unit."
        ) from None
