"""Generated functions in a trap: smooth where a rate meets a multiple of K, and as K vanishes."""

import shutil
from fractions import Fraction

import numpy as np
import pytest

from tests.helpers import DATA, ROOT, load_module, measured
from tests.reference import Model

TWO_STATES = """
rates = [["R", "L", "a"], ["L", "R", "b"]]
velocities = [["3*v"], ["-v"]]
initial = "R"
trap = "K"
"""
TIMES = np.array([1e-9, 1e-3, 0.7, 9.0, 1e4])


def two_states(stiffness, reset=0):
    rates = [[0, Fraction(1, 2)], [Fraction(3, 2), 0]]
    return Model(rates, [[3], [-1]], [1, 0], [0, 0], Fraction(reset), Fraction(stiffness))


@pytest.mark.parametrize(("backend", "reset"), [("numpy", 0), ("numpy", 0.25), ("mpmath", 0)])
def test_through_resonances_and_a_vanishing_trap(generate, write, backend, reset):
    module = generate(write(f"{TWO_STATES}reset = {reset}"), "msd", "cumulant_xxx", backend=backend)
    for stiffness in (0, 1e-12, 1e-5, 0.3, 1, 1 + 1e-9, 2, 2 - 1e-13, 1e6):
        model, values = two_states(stiffness, reset), {"a": 1.5, "b": 0.5, "v": 1, "K": stiffness}
        for t in TIMES[:: 1 if backend == "numpy" else 2]:
            assert float(module.msd(t, **values)) == pytest.approx(float(model.precise_msd(t)), rel=1e-11, abs=0)
            exact = model.precise_cumulant((3,), t)
            assert float(module.cumulant_xxx(t, **values)) == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_a_measured_matrix_and_its_limits(generate, write, backend):
    path, model = measured(write, 4)
    path.write_text(path.read_text() + "\ntrap = 'K'")
    module = generate(path, "msd", "msd_laplace", "cumulant_xxx_long", "msd_short", backend=backend)
    model.trap, values = Fraction(3, 4), {"alpha": 1, "v": 1, "K": 0.75}
    found = [module.msd(2, **values), module.msd_laplace(2, **values), module.cumulant_xxx_long(2, **values)]
    expected = [model.msd(t=2), model.msd(s=2), model.cumulant((3,), 200)]
    assert [*map(float, found)] == pytest.approx(expected, rel=1e-10)
    assert float(module.msd_short(2, **values)) == pytest.approx(4 * model.taylor((2,), 3)[2])


def test_stiffness_broadcasts(generate, write):
    stiffness = np.array([[0.0], [2.0], [5.0]])
    found = generate(write(TWO_STATES), "msd").msd(TIMES, a=1.5, b=0.5, v=1, K=stiffness)
    expected = [[float(two_states(each).precise_msd(t)) for t in TIMES] for each in stiffness[:, 0]]
    np.testing.assert_allclose(found, expected, rtol=1e-11)


@pytest.mark.parametrize("copied", [False, True])
def test_a_module_that_needs_no_markov_chain(source, write, tmp_path, copied):
    ours = ROOT / "orthorun" / "emit" / "python" / "templates"
    options = ["--templates", shutil.copytree(ours, tmp_path / "mine")] if copied else []
    text = source(write(TWO_STATES), "-q", "msd", "--set=a=3/2", "--set=b=1/2", "--set=K=3", *options)
    assert "_Chain" not in text
    expected = [float(two_states(3).precise_msd(t)) for t in TIMES]
    np.testing.assert_allclose(load_module(text).msd(TIMES, v=1), expected, rtol=1e-11)
    assert load_module(source("telegraph", "--trap=K", "-q", "mean_x", *options)).mean_x(2, alpha=1, v=1, K=1) == 0


@pytest.mark.parametrize("options", [[], ["--templates", DATA / "release/templates"]])
def test_a_name_does_not_make_a_trap(source, options):
    module = load_module(source("telegraph", "--set=alpha=k_Trapped", "-q", "msd", *options))
    assert module.msd(1, k_Trapped=1, v=1) == pytest.approx(2 / np.e)


def test_templates_that_know_no_trap_are_refused(refused, write):
    assert "no trap" in refused("codegen", write(TWO_STATES), "-q", "msd", "--templates", DATA / "release/templates")
