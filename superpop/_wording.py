"""The parts of error messages and warnings that several subpackages need."""

import contextlib
import difflib
import inspect
import os
import warnings
from collections.abc import Iterable
from itertools import islice
from typing import SupportsInt


def first_few(items: Iterable[object], limit: int = 5) -> str:
    """List the start of `items`."""
    shown = [
        repr(str(i)) if isinstance(i, str) else str(i) for i in islice(items, limit + 1)
    ]
    return ", ".join(shown[:limit]) + (", ..." if len(shown) > limit else "")


def count(n: SupportsInt, noun: str, plural: str = "") -> str:
    """Write "1 row" or "2 rows"."""
    return f"{int(n):,} {noun if n == 1 else plural or noun + 's'}"


def nearest(name: object, known: Iterable[object]) -> object | None:
    """Give the known name that `name` may be a slip for."""
    folded = {str(each).casefold(): each for each in known}
    near = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    return folded[near[0]] if near else None


def require(wanted: Iterable[object], columns: Iterable[object], where: str) -> None:
    """Refuse a name that is not a column, with the nearest one as a hint."""
    known = list(dict.fromkeys(columns))
    for name in wanted:
        if name not in known:
            hint = f"the columns are {first_few(known, 12)}"
            if (near := nearest(name, known)) is not None:
                hint = f"did you mean {near!r}?"
            raise ValueError(f"there is no column {name!r} in {where}; {hint}")


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn from the user's own line, however deep in the package the doubt arose."""
    inside = (os.path.dirname(__file__) + os.sep, contextlib.__file__)
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(inside):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)
