import sympy

from superpop.algebra import (
    Sample,
    Set,
    SimpleRandomSampling,
    Total,
    compare,
    named,
    tidy,
    units,
    var,
)

y = units("y")


def stratum(k):
    N, n = sympy.symbols(f"N_{k} n_{k}", positive=True)
    U = Set(f"U_{k}", N)
    s = Sample(f"s_{k}", U, n)
    S2 = named(f"S^2_{k}", Total((y - Total(y, U) / N) ** 2, U) / (N - 1))
    return N / n * Total(y, s), SimpleRandomSampling(s), S2, N * (N - n) * S2 / n


def test_a_stratified_variance_has_one_term_for_each_stratum():
    totals, laws, names, terms = zip(stratum(1), stratum(2), strict=True)
    found = var(sum(totals), laws)
    assert compare(found, sum(terms))
    assert [len(term.atoms(Set)) for term in found.args] == [1, 1]
    short = tidy(found, *names)
    assert compare(short, found)
    assert short.has(names[0]) and short.has(names[1])
    assert not short.xreplace(dict.fromkeys(names, 1)).has(Total)
