import pytest
import sympy

from superpop.algebra import (
    Pair,
    PairTotal,
    Sample,
    Set,
    Total,
    at_j,
    latex,
    named,
    show,
    tidy,
    units,
)

n, N, b, sigma = sympy.symbols("n N b sigma")
x, y, pi, cx = units("x y pi c^x")
s = Set("s", n)
r = named("r", y - b * x)


@pytest.mark.parametrize(
    "expr, text",
    [
        (Total(x, Set("sam", n)), r"\sum_{\mathrm{sam}} x_{i}"),
        (Total(x + y, s), r"\sum_{s} \left(x_{i} + y_{i}\right)"),
        (Total(x, s) ** 2, r"\left(\sum_{s} x_{i}\right)^{2}"),
        (Total(x, s) * Total(y, s), r"\left(\sum_{s} x_{i}\right)\,\sum_{s} y_{i}"),
        (Total(r**2, s) / (n - 1), r"\frac{1}{n - 1} \sum_{s} r_{i}^{2}"),
        ((b - Total(x, s)) / n, r"\frac{1}{n} \left(b - \sum_{s} x_{i}\right)"),
        (sympy.Mul(-1, b + n, sigma), r"- \left(b + n\right)\,\sigma"),
        (sympy.Mul(-1, pi - 1, y), r"y_{i}\,\left(1 - \pi_{i}\right)"),
        (cx**2 * sigma**2, r"\left(c^{x}_{i}\right)^{2}\,\sigma^{2}"),
        (PairTotal(Pair("pi") * at_j(r), s), r"\sum_{i \ne j \in s} \pi_{ij}\,r_{j}"),
        (named(r"\hat\beta", Total(y, s)) ** 2, r"\hat\beta^{2}"),
        ([n, -b], "n - b"),
        (1 - (1 - x) * (1 - y), r"1 - \left(1 - x_{i}\right)\,\left(1 - y_{i}\right)"),
        (b * (1 - n / N) / n, r"\frac{b}{n} \left(1 - \frac{n}{N}\right)"),
        (b * named("1 - f", 1 - n / N), r"b\,\left(1 - f\right)"),
        (named("n/N", n / N) ** 2, r"\left(n/N\right)^{2}"),
        (b * named("B^{-1}", 1 / n), r"b\,B^{-1}"),
        (-Total(y * (pi - 1), s), r"\sum_{s} y_{i}\,\left(1 - \pi_{i}\right)"),
        (Total(Sample("a", s).indicator, Sample("b", s)), r"\sum_{b} I^{a}_{i}"),
        ((n - N) * (n + 1 - N), r"\left(N - n\right)\,\left(N - n - 1\right)"),
        (sympy.Mul(-1, n - 1, b), r"- b\,\left(n - 1\right)"),
        (tidy(Total(y, Sample("t", s))), r"\sum_{t} y_{i}"),
    ],
)
def test_latex(expr, text):
    assert latex(expr) == text


def test_show_prints_plain_text_outside_a_notebook(capsys):
    show(named(r"X_\mathrm{imp}", Total(x, s)))
    show("v", b / n)
    assert capsys.readouterr().out == "X_imp = Total(x, s)\nv = b/n\n"
