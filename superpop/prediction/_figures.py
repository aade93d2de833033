"""Each kind of published figure, written as a sum Σ a y for the backward sweep."""

from __future__ import annotations

import numpy as np

from ._cells import Cells, State
from ._columns import Names, names
from ._estimate import Estimate


def totals(state: State, y: str, by: Names) -> Estimate:
    cells = Cells(state, [y], names(by, "by"))
    a = {y: np.ones(len(cells.member))}
    return Estimate("total", cells.total(y), cells, cells.domains, cells.index, a)
