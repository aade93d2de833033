"""Find each recipient's nearest donor in its class, by sorting."""

import numpy as np
from pandas.util import hash_array

NO_DONOR = -1


def stable_order(codes: np.ndarray) -> np.ndarray:
    """Sort non-negative integers, keeping the order of equal ones."""
    # NumPy has a radix sort, several times faster, for 16 bits at a time.
    order = np.argsort(codes.astype(np.uint16), kind="stable")
    if codes.max(initial=0) >> 16:
        order = order[stable_order(codes[order] >> 16)]
    return order


def nearest_donors(
    classes: np.ndarray,
    x: np.ndarray,
    is_donor: np.ndarray,
    rows: np.ndarray,
    values: np.ndarray,
    ratio: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Match the recipients among `rows` to the donors among them.

    `rows` are positions in the other arrays, sorted by x; `values` has a row for
    each y. Return the recipients' positions and their donors', or NO_DONOR.
    """
    rows = rows[stable_order(classes[rows])]
    classes, x, gives = classes[rows], x[rows], is_donor[rows]
    donors, takers = np.flatnonzero(gives), np.flatnonzero(~gives)
    if len(donors) == 0:
        return rows[takers], np.full(len(takers), NO_DONOR)

    # In this order, the nearest donor is the one just before or just after.
    donor_class, donor_x = classes[donors], x[donors]
    own_class, own_x = classes[takers], x[takers]
    n_before = takers - np.arange(len(takers))

    def distance(donor: np.ndarray) -> np.ndarray:
        usable = donor_class[donor] == own_class
        if ratio:
            usable &= (donor_x[donor] > 0) | (own_x == 0)
        return np.where(usable, np.abs(donor_x[donor] - own_x), np.inf)

    before = np.maximum(n_before - 1, 0)
    after = np.minimum(n_before, len(donors) - 1)
    to_before, to_after = distance(before), distance(after)
    # In floating point 0.2 is nearer to 0.3 than to 0.1, yet that is a tie.
    rounding = 4 * np.spacing(np.abs(own_x) + np.abs(donor_x[after]))
    nearest = np.where(to_before <= to_after + rounding, before, after)
    found = np.minimum(to_before, to_after) < np.inf

    # Donors with one class and one x form a pool, and take turns.
    pool = np.cumsum(_changes(donor_class) | _changes(donor_x)) - 1
    pool_size = np.bincount(pool)
    pool_start = np.cumsum(pool_size) - pool_size
    queue = rows[donors]
    tied = pool_size[pool] > 1
    if tied.any():
        order = _shuffle(pool[tied], donor_x[tied], values[:, queue[tied]])
        queue[tied] = queue[tied][order]
    chosen = pool[nearest[found]]
    turn = _count_repeats(_changes(chosen)) % pool_size[chosen]
    matches = np.full(len(takers), NO_DONOR)
    matches[found] = queue[pool_start[chosen] + turn]
    return rows[takers], matches


def _shuffle(pool: np.ndarray, x: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Order each pool as if at random, from its donors' values alone.

    Sorting by y would also ignore the order of rows, but would favour small donors.
    """
    key = hash_array(x + 0.0)  # adding 0 turns -0.0 into 0.0
    for variable in values:
        key = hash_array(key + np.uint64(1)) ^ hash_array(variable + 0.0)
    order = np.lexsort((key, pool))
    key, pool = key[order], pool[order]
    # Number the copies of one value, or a pool's zeros would all queue together.
    copy = _count_repeats(_changes(pool) | _changes(key)).astype(np.uint64)
    new_pool = _changes(pool)
    salt = np.add.reduceat(key, np.flatnonzero(new_pool))[np.cumsum(new_pool) - 1]
    key = hash_array(hash_array(key + copy + np.uint64(1)) + salt)
    return order[np.lexsort((key, pool))]


def _changes(values: np.ndarray) -> np.ndarray:
    """Mark the first of each run of equal values."""
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def _count_repeats(starts: np.ndarray) -> np.ndarray:
    """Count 0, 1, 2, ... along each run."""
    position = np.arange(len(starts))
    return position - np.maximum.accumulate(position * starts)
