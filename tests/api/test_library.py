"""The Python interface."""

import random
import subprocess
import sys

import numpy as np
import pytest
import sympy

import orthorun
from tests.reference import random_gamma, square_model

alpha, v, t = sympy.symbols("alpha v t")


def test_results_are_plain_sympy_in_the_models_own_parameters():
    result = orthorun.derive(orthorun.load("symmetric"))
    rate = 2 * alpha * sum(sympy.symbols("gamma_B gamma_P"))
    assert sympy.simplify(result.msd - 2 * v**2 / rate**2 * (rate * t - 1 + sympy.exp(-rate * t))) == 0
    assert result["drift"] == {"drift_x": 0, "drift_y": 0}
    assert result.conditions("diffusion") == [alpha > 0, sum(sympy.symbols("gamma_B gamma_P")) > 0]
    assert {symbol.name for symbol in result.propagator.free_symbols} == {
        "alpha",
        "v",
        "gamma_B",
        "gamma_P",
        "s",
        "k_x",
        "k_y",
    }


def test_the_callers_symbols_come_back():
    p, speed = sympy.Symbol("p", positive=True), sympy.Symbol("v", real=True)
    rate = sympy.Symbol(r"\lambda_{0}")
    walk = orthorun.Walk(gamma=sympy.Matrix([[1 - p, p], [p, 1 - p]]), alpha=rate, velocities=[speed, "-v"])
    assert orthorun.derive(walk).diffusion == speed**2 / (2 * rate * p)
    assert orthorun.derive(walk.subs({p: 0})).msd == speed**2 * t**2


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_arrays_and_sums_over_roots(dtype):
    gamma = random_gamma(random.Random(1), 4)
    msd = orthorun.derive(orthorun.Walk(gamma=np.array(gamma, dtype=dtype), alpha=np.int64(1))).msd
    assert msd.has(sympy.RootSum)
    assert not msd.has(sympy.Float)
    assert complex(msd.subs({v: 1, t: 2}).evalf()) == pytest.approx(square_model(gamma).msd(2))


def test_a_symbolic_sum_over_roots_can_be_evaluated():
    gamma = [[0, "1/2", "p", 0], ["1/3", 0, 0, "1/4"], ["2/3", 0, 0, "3/4"], [0, "1/2", "1 - p", 0]]
    msd = orthorun.derive(orthorun.Walk(gamma=gamma)).msd.subs({"p": sympy.Rational(1, 5), v: 1, alpha: 1, t: 2})
    numbers = [[{"p": "1/5", "1 - p": "4/5"}.get(entry, entry) for entry in row] for row in gamma]
    assert complex(msd.evalf()) == pytest.approx(square_model(numbers).msd(2))


def test_nothing_is_derived_until_it_is_asked_for(monkeypatch):
    monkeypatch.setattr("orthorun.theory.states.propagator.system_matrix", None)
    assert orthorun.derive(orthorun.load("cyclic")).diffusion == v**2 / (4 * alpha)


def test_atoms():
    assert orthorun.derive(orthorun.load("telegraph")).atoms("density") == [
        ((sign * v * t,), sympy.exp(-alpha * t / 2) / 2) for sign in (1, -1)
    ]


def test_errors():
    result = orthorun.derive(orthorun.load("1 0; 0 1"))
    assert not hasattr(result, "msdd")
    with pytest.raises(KeyError, match="did you mean 'msd'"):
        result["msdd"]
    with pytest.raises(orthorun.UndefinedError, match="ballistic"):
        result["diffusion"]
    with pytest.raises(orthorun.InputError, match="did you mean 'gamma'"):
        orthorun.Walk(gama=[[1]])


def test_notebook_display():
    walk = orthorun.load("cyclic")
    assert r"\begin{pmatrix}0 & 0 & 0 & 1" in walk._repr_latex_()
    assert r"\frac{v^{2}}{4 \alpha}" in orthorun.derive(walk)._repr_latex_()


def test_no_global_state_changes(tmp_path):
    script = """
import matplotlib, mpmath, sympy
from sympy.core.parameters import global_parameters as flags
def state():
    settings = sympy.printing.printer.Printer._global_settings
    return mpmath.mp.prec, dict.copy(matplotlib.rcParams), dict(vars(flags)), dict(settings)
before = state()
import orthorun, orthorun.emit.figure, orthorun.checking.verdicts
orthorun.derive(orthorun.load("telegraph")).density
assert state() == before
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False).returncode == 0


def test_an_array_in_the_wrong_place_is_told_where_to_go():
    with pytest.raises(orthorun.InputError, match=r"Walk\(gamma="):
        orthorun.load([[0, 1], [1, 0]])
    with pytest.raises(orthorun.InputError, match="under gamma"):
        orthorun.Walk(rates=[[0, 1], [1, 0]])


def test_a_state_may_be_spelt_as_in_generated_code():
    walk = orthorun.Walk(rates=[["slow run", "rest", 1], ["rest", "slow run", 3]], states=["slow run", "rest"])
    assert orthorun.derive(walk).stationary_slow_run == sympy.Rational(3, 4)


def test_a_parameter_is_never_taken_for_the_variable_of_an_integral():
    with pytest.raises(orthorun.InputError, match="rename"):
        orthorun.derive(orthorun.load("three-state").subs(alpha="t_prime"))["density"]
    telegraph = orthorun.load("telegraph")
    renamed, usual = (
        orthorun.derive(each).function("density") for each in (telegraph.subs(alpha="t_prime"), telegraph)
    )
    assert renamed(0.5, 2, t_prime=3, v=1) == pytest.approx(usual(0.5, 2, alpha=3, v=1))
