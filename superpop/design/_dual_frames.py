"""One weight for a unit that either of two independent samples could have drawn."""

import numpy as np
from numpy.typing import ArrayLike

from superpop.design._inputs import check_order, floats, reject


def dual_frame_weights(
    p_list: ArrayLike, p_cross: ArrayLike, *, in_scope: ArrayLike = True
) -> np.ndarray:
    """Weight each unit by the inverse of its chance of being in either sample.

    With independent samples from two frames, ``1/W = 1 - (1 - P_h)(1 - P_k)``.
    Pool the samples and keep one row for a unit that both drew. Every unit needs
    both probabilities, whichever sample it came from.

    Parameters
    ----------
    p_list : array_like, shape (n,), or float
        The inclusion probability in the sample from the list, which may be out of
        date. Give 0 for a birth, a unit that is not on the list.
    p_cross : array_like, shape (n,), or float
        The inclusion probability in the cross-sectional sample, or 0 for a unit
        that is not on its frame.
    in_scope : array_like of bool, shape (n,), optional
        False for a death, a unit that has left the population. Its weight is 0,
        and its probabilities may be missing.

    Returns
    -------
    numpy.ndarray, shape (n,)
        The weights. Arguments are matched by position, not by index label.

    References
    ----------
    Michaud (1986), section 3.

    Examples
    --------
    A business on both frames, a birth and a death:

    >>> from superpop import design as sd
    >>> sd.dual_frame_weights([0.5, 0, 0.5], 0.2, in_scope=[True, True, False])
    array([1.66666667, 5.        , 0.        ])
    """
    given = {"p_list": p_list, "p_cross": p_cross, "in_scope": in_scope}
    check_order(**given)
    arrays = [floats(values, name) for name, values in given.items()]
    try:
        first, second, scope = np.broadcast_arrays(*arrays)
    except ValueError:
        raise ValueError(
            "p_list, p_cross and in_scope need one value a unit, but their shapes "
            f"are {', '.join(str(array.shape) for array in arrays)}."
        ) from None
    alive = scope == 1
    reject(~alive & (scope != 0), "in_scope is neither true nor false", "Recode it.")
    for name, p in (("p_list", first), ("p_cross", second)):
        reject(
            alive & ~((p >= 0) & (p <= 1)),
            f"{name} is missing or outside [0, 1]",
            "Give a probability, or 0 for a unit that is not on that frame.",
        )
    # Unlike 1 - (1 - a)(1 - b), this form keeps its digits when a and b are tiny.
    either = first + second * (1 - first)
    reject(
        alive & (either == 0),
        "Both probabilities are 0",
        "No sample can draw such a unit: check the frames, or set in_scope to False.",
    )
    return np.divide(1, either, out=np.zeros(either.shape), where=alive)
