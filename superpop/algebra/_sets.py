"""Named sets of units, of symbolic size."""

from __future__ import annotations

from typing import Any

import sympy


class Set(sympy.Atom):
    """A named set of units. Sets with different names share no unit.

    Parameters
    ----------
    name
        What stands under the summation sign.
    size
        The number of units, as a symbol or an expression.

    Examples
    --------
    >>> n, N = sympy.symbols("n N")
    >>> sam, imp = Set("sam", n), Set("imp", N - n)
    >>> union("U", sam, imp).size
    N
    """

    name: str
    size: Any
    _parts: tuple[Set, ...]

    def __new__(cls, name: str, size: Any) -> Set:
        return cls._make(name, _checked_size(name, size), ())

    @classmethod
    def _make(cls, name: str, size: Any, parts: tuple[Set, ...]) -> Any:
        if not isinstance(name, str):
            raise ValueError(f"A set's name comes first, as a string; got {name!r}.")
        made = sympy.Atom.__new__(cls)
        made.name, made.size, made._parts = name, size, parts
        return made

    @property
    def _leaves(self) -> tuple[Set, ...]:
        """The smallest named sets in which this one's units lie."""
        return tuple(leaf for part in self._parts for leaf in part._leaves) or (self,)

    def _hashable_content(self) -> tuple[Any, ...]:
        size = () if self.size is None else (self.size,)
        return (self.name, sympy.Tuple(*size), sympy.Tuple(*self._parts))

    def _sympystr(self, printer: Any) -> str:
        return self.name

    def _latex(self, printer: Any) -> str:
        head, _, index = self.name.partition("_")
        text = head if len(head) == 1 else rf"\mathrm{{{head}}}"
        return f"{text}_{{{index}}}" if index else text


def _checked_size(name: str, size: Any) -> sympy.Expr:
    count = None if isinstance(size, str) else sympy.sympify(size)
    if isinstance(count, sympy.Expr) and not count.is_number:
        return count
    if isinstance(count, sympy.Number) and count >= 0 and (count % 1).is_zero:
        return sympy.Integer(count)
    raise ValueError(
        f"The size of {name} must be a SymPy symbol or a whole number, "
        f"not {size!r}: try sympy.Symbol('n')."
    )


class Sample(Set):
    """A random subset of a population, or of another sample.

    A sampling law says how it is drawn. A total over the sample is the total over
    the population of the summand times the sample's `indicator`.

    Parameters
    ----------
    name
        What stands under the summation sign.
    of
        The set that it is drawn from.
    size
        The number of units, where the design fixes it.
    letter
        How its inclusion indicator prints, and the name of its column in data. By
        default I, then J for a second phase, and so on.
    """

    _letter: str

    def __new__(
        cls, name: str, of: Set, size: Any = None, letter: str | None = None
    ) -> Sample:
        if not isinstance(of, Set):
            raise ValueError(f"{name} must be drawn from a Set, not from {of!r}.")
        if size is not None:
            size = _checked_size(name, size)
            if of.size is not None and (of.size - size).is_negative:
                raise ValueError(f"{name} cannot take {size} of the {of.size} in {of}.")
        made = cls._make(name, size, (of,))
        taken = str(of.indicator) if isinstance(of, Sample) else ""
        made._letter = letter or next(k for k in "IJKLMOPQ" if k not in taken)
        return made

    @property
    def indicator(self) -> sympy.Expr:
        """The per-unit symbol that is 1 in the sample and 0 outside it."""
        earlier = self._of.indicator if isinstance(self._of, Sample) else 1
        return Indicator(self) * earlier

    @property
    def _of(self) -> Set:
        return self._parts[0]

    @property
    def _population(self) -> Set:
        return self._of._population if isinstance(self._of, Sample) else self._of


class Indicator(sympy.Expr):
    """1 for a unit that one phase of sampling keeps, else 0."""

    is_commutative = True

    @property
    def sample(self) -> Sample:
        return self.args[0]

    def _eval_power(self, exponent: sympy.Expr) -> Indicator | None:
        return self if exponent.is_positive else None

    def _sympystr(self, printer: Any) -> str:
        return self.sample._letter

    def _latex(self, printer: Any, index: str = "i") -> str:
        letter = self.sample._letter
        if self in getattr(printer, "lookalikes", ()):
            letter += f"^{{{printer._print(self.sample)}}}"
        return f"{letter}_{{{index}}}"

    def _looks_like(self, other: Indicator) -> bool:
        """Whether one letter stands for two samples that can hold the same unit."""
        shared = set(self.sample._leaves) & set(other.sample._leaves)
        return self != other and str(self) == str(other) and bool(shared)


def union(name: str, *parts: Set) -> Set:
    """Join sets that share no unit into a larger named set."""
    if not parts or not all(type(part) is Set for part in parts):
        raise ValueError(
            f"{name} must be a union of one or more Sets. A random Sample cannot be "
            "a part: add up the totals over the samples instead."
        )
    joined = Set._make(name, sympy.Add(*(part.size for part in parts)), parts)
    if len(set(joined._leaves)) < len(joined._leaves):
        raise ValueError(f"The parts of {name} overlap: {parts}.")
    return joined
