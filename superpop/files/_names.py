"""Find the header of a table, and the user's columns in it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from superpop._wording import first_few

HEADER_WITHIN = 100  # rows


@lru_cache(maxsize=1024)  # the search for a header meets the same cells many times
def fold(name: str) -> str:
    """Reduce a column's name to what counts: not case, spaces or underscores."""
    text = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_\ufeff\u200b]+", " ", text).strip()


def count_matches(row: Iterable[object], wanted: Iterable[str]) -> int:
    """Count the wanted names that stand in a row."""
    return len({fold(str(cell)) for cell in row if cell} & set(map(fold, wanted)))


def find_header(rows: Sequence[Sequence[object]], wanted: Sequence[str]) -> int:
    """Give the position of the header among a table's first rows.

    It is the row with most of the wanted names. Where that does not decide, it
    is the first row that is more than half full, which a title is not.
    """
    filled = [sum(c is not None and bool(str(c).strip()) for c in row) for row in rows]
    if not any(filled):
        raise ValueError("the file is empty")
    half = max(filled) / 2
    return max(
        range(len(rows)),
        key=lambda i: (count_matches(rows[i], wanted), filled[i] > half),
    )


def name_columns(header: Iterable[object], wanted: Sequence[str]) -> list[str]:
    """Give each column a name of its own, spelt as the user spells it."""
    found = [" ".join(str("" if cell is None else cell).split()) for cell in header]
    names = [name or f"column {i}" for i, name in enumerate(found, 1)]
    taken: dict[int, str] = {}
    for name in dict.fromkeys(wanted):
        places = [i for i, cell in enumerate(found) if cell == name]
        places = places or [i for i, c in enumerate(found) if fold(c) == fold(name)]
        if len(places) > 1:
            raise ValueError(
                f"columns {first_few(i + 1 for i in places)} are all called "
                f"{name!r}; rename all but one"
            )
        for place in places:
            if taken.setdefault(place, name) != name:
                raise ValueError(
                    f"{taken[place]!r} and {name!r} are the same column; "
                    "spell it one way"
                )
            names[place] = name
    uses = Counter(names)
    return [n if uses[n] == 1 else f"{n} ({i})" for i, n in enumerate(names, 1)]
