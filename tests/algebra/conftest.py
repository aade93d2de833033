"""A slow witness: totals written out term by term, and averaged by enumeration."""

import itertools

import pytest
import sympy

from superpop.algebra import Pair, PairTotal, Total
from superpop.algebra._sets import Indicator
from superpop.algebra._terms import Named, Partner


def _written_out(expr, members, columns, i=None, j=None):
    """`members` lists each set's units; `columns` holds each symbol's values."""

    def again(part, i=i, j=j):
        return _written_out(part, members, columns, i, j)

    if isinstance(expr, Total):
        return sum(again(expr.summand, k) for k in members[expr.over])
    if isinstance(expr, PairTotal):
        pairs = itertools.permutations(members[expr.over], 2)
        return sum(again(expr.summand, k, m) for k, m in pairs)
    if isinstance(expr, Named):
        return again(expr.definition)
    if isinstance(expr, Partner):
        return again(expr.args[0], j)
    if isinstance(expr, Pair):
        return columns[expr][i, j]
    if isinstance(expr, Indicator):
        return sympy.Integer(i in members[expr.sample])
    if expr in columns:
        value = columns[expr]
        return sympy.sympify(value[i] if isinstance(value, list | tuple) else value)
    return expr.func(*map(again, expr.args)) if expr.args else expr


@pytest.fixture
def written_out():
    return _written_out
