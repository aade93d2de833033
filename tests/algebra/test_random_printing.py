"""Read the LaTeX of random expressions back, by the rules that a reader follows."""

import random
import re

import pytest
import sympy

from superpop.algebra import Set, Total, evaluate, latex, named, tidy, units

n, N, b = sympy.symbols("n N b", positive=True)
x, y = units("x y", positive=True)
s = Set("s", n)
COLUMNS = {"x": [2.3, 3.1, 0.7], "y": [1.9, 0.4, 5.3]}
CONSTANTS = {"n": 3, "N": 7.0, "b": 1.3}
TOKEN = r"\\sum_\{s\}|\\left\(|\\right\)|\\frac|\\sqrt|[xy]_\{i\}|\d+|[^\s]"


def as_python(text):
    """A summation sign governs the rest of its term, and nothing after a + or -."""
    tokens = [*re.findall(TOKEN, text.replace(r"\,", " ")), "}"]

    def group():
        tokens.pop(0)
        inside = terms()
        tokens.pop(0)
        return inside

    def terms():
        code = ""
        while tokens[0] not in ("}", r"\right)"):
            code += (tokens.pop(0) if tokens[0] in "+-" else "") + product()
        return f"({code})"

    def product():
        factors = []
        while tokens[0] not in ("+", "-", "}", r"\right)"):
            factors.append(factor())
            if tokens[0] == "^":
                tokens.pop(0)
                factors[-1] += "**" + group()
        return "*".join(factors)

    def factor():
        if tokens[0] == r"\left(":
            return group()
        token = tokens.pop(0)
        if token == r"\frac":
            return f"({group()}/{group()})"
        if token == r"\sqrt":
            return f"({group()}**0.5)"
        if token == r"\sum_{s}":
            return f"sum({product()} for i in range(n))"
        return token.replace("_{i}", "[i]")

    return terms()


def expression(rng, depth, inside=False):
    if depth == 0:
        constants = [n, N, b, n - N, named("1 - b", 1 - b), sympy.Rational(-2, 3)]
        return rng.choice([*constants, *[x, y, x - 1] * 2 * inside, Total(x, s)])
    kind = rng.choice("+-**/^ST")
    left = expression(rng, depth - 1, inside or kind in "ST")
    if kind in "ST":
        return Total(left, s)
    if kind == "^":
        return rng.choice([left**2, 1 / (left**2 + 1), sympy.sqrt(left**2 + b)])
    right = expression(rng, rng.randrange(depth), inside)
    if kind == "/":
        return left / (right + sympy.Rational(1, 7))
    return {"+": left + right, "-": left - right, "*": -left * right}[kind]


def check(seed):
    expr = expression(random.Random(seed), 3)
    value = evaluate(expr, {s: COLUMNS}, {N: 7, b: 1.3})
    for form in [expr, tidy(expr)] if seed % 4 == 0 else [expr]:
        read = eval(as_python(latex(form)), COLUMNS | CONSTANTS)
        assert read == pytest.approx(value, rel=1e-7, abs=1e-7), latex(form)


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_printed_formulas_have_the_value_of_the_expression(first):
    for seed in range(first, first + 40):
        check(seed)
