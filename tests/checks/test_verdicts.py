import numpy as np
import pytest
import sympy

from superpop.algebra import Law, Set, Total, units, var
from superpop.checks import (
    CheckFailed,
    Estimate,
    approximate,
    computed,
    derived,
    refuted,
    simulate,
    simulated,
)
from superpop.checks._record import equations

n, y = sympy.Symbol("n"), units("y")
FOUND = var(Total(y, Set("s", n)) / n, Law(y, 0, 3))
RUN = simulate(lambda rng, size: rng.normal(size=size), 40_000, seed=1)


@pytest.mark.parametrize(
    "check, truth, formula",
    [
        (derived, FOUND, 3 / n),
        (simulated, RUN.mean_square(), 1),
        (computed, 7e-12, 7e-12),
    ],
)
@pytest.mark.parametrize("tenths", [9, 11])
def test_each_check_fails_on_a_formula_that_is_off_by_a_tenth(
    check, truth, formula, tenths, capsys
):
    check("right", truth, formula)
    assert "✓" in capsys.readouterr().out
    with pytest.raises(CheckFailed, match="wrong"):
        check("wrong", truth, formula * tenths / 10)
    assert capsys.readouterr().out == ""
    refuted("wrong", truth, formula * tenths / 10)
    with pytest.raises(CheckFailed, match="not shown to be wrong"):
        refuted("right", truth, formula)


def test_a_simulation_too_small_to_fail_is_refused():
    for check in (simulated, approximate):
        with pytest.raises(CheckFailed, match="over 1%"):
            check("vague", Estimate(1.0, 0.02), 1.0)


def test_a_value_of_zero_needs_a_scale():
    with pytest.raises(CheckFailed, match="give a scale"):
        simulated("bias", RUN.mean(), 0)
    simulated("bias", RUN.mean(), 0, scale=1)
    with pytest.raises(CheckFailed, match="standard errors away"):
        simulated("bias", RUN.mean(), 0.1, scale=1)


def test_one_bad_case_or_entry_fails_the_whole_check():
    with pytest.raises(CheckFailed, match="skewed"):
        simulated(
            "c", {"normal": Estimate(1, 0.005), "skewed": Estimate(1.1, 0.005)}, 1
        )
    with pytest.raises(CheckFailed):
        derived("c", sympy.Matrix([n, n]), sympy.Matrix([n, n + 1]))
    with pytest.raises(CheckFailed):
        computed("c", [1e9, 1.0], [1e9, 1.1])


@pytest.mark.parametrize("values", [np.nan, np.inf, []])
def test_nothing_is_not_agreement(values):
    with pytest.raises(CheckFailed, match="cannot compare"):
        computed("c", values, values)


def test_an_approximation_reports_its_gap(capsys):
    approximate("c", Estimate(2.0, 0.01), 1.7)
    assert "0.850" in capsys.readouterr().out


def test_claims_name_their_equations():
    found = equations("NK 5, 6; M V(Y1); Mean, plain")
    assert found == [["NK", "5"], ["NK", "6"], ["M", "V(Y1)"], ["book", "Mean, plain"]]


def test_rounding_refutes_nothing():
    with pytest.raises(CheckFailed):
        refuted("c", 5.22, 5.26, beyond=0.05)


def test_a_formula_must_be_evaluated_before_it_meets_a_simulation():
    with pytest.raises(ValueError, match="evaluate"):
        simulated("mine", Estimate(1.0, 0.001), sympy.Symbol("n"))


def test_sympy_numbers_are_numbers(capsys):
    computed("c", sympy.Integer(3), 3.0)
    refuted("c", 3.0, sympy.Rational(7, 2))
    printed = capsys.readouterr().out
    assert "both give 3" in printed and "printed 3.5, found 3" in printed
