"""What the panels show with walls and in a trap."""

from fractions import Fraction

import numpy as np
import pytest

import orthorun
from orthorun.api.walks import inner
from orthorun.emit.derived_values import DerivedValues
from orthorun.emit.figure import exits, starts, steady
from orthorun.numerics.simulation.effort import Effort
from tests.numerics.walks import two_states


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    for module in (exits, starts, steady):
        monkeypatch.setattr(module, "_EFFORT", Effort(2000, 500_000, 1500))


def panels(figure):
    """By the title, less its letter."""
    return {axes.get_title(loc="left")[4:]: axes for axes in figure.axes if axes.get_title(loc="left")}


def curve(axes, name):
    return next(line for line in axes.lines if line.get_label() == name).get_data()


def test_exit_time_and_splitting_probability_against_the_start():
    found = panels(orthorun.plot(two_states("absorbing:1", "absorbing:4", start=2)))
    x, time = curve(found["Mean exit time"], "either wall")
    assert time == pytest.approx((x - 1) * (4 - x) + 1.5)
    x, probability = curve(found["Exit probability"], "lower wall")
    assert probability == pytest.approx((4.5 - x) / 4)
    x, simulated = found["Exit probability"].containers[0][0].get_data()
    assert simulated.astype(float) == pytest.approx((4.5 - x.astype(float)) / 4, abs=0.05)
    assert {line.get_ydata()[0] for line in found["Sample paths"].lines if line.get_marker() == "X"} == {1, 4}


def test_no_mean_time_is_drawn_where_it_is_infinite():
    titles = [title.split(" at ")[0] for title in panels(orthorun.plot(two_states("absorbing:0", start=1)))]
    assert titles == ["Sample paths", "Survival probability", "Transform of the exit time", "Simulated density"]


def test_each_kind_of_walk_has_panels_of_its_own():
    figure = orthorun.plot(two_states("hard:-1", "hard:1", name="box"), two_states(rates=(2, 2), trap=1, name="trap"))
    found = panels(figure)
    assert curve(found["Steady density"], "box")[1] == pytest.approx(1 / 3)
    atoms = next(axes for axes in figure.axes if axes.get_ylabel() == "mass of each atom")
    assert atoms.lines[0].get_xydata() == pytest.approx(np.array([[-1, 1 / 6], [1, 1 / 6]]))
    x, density = curve(found["Steady density: trap"], "trap")
    assert density == pytest.approx(0.75 * (1 - x**2))
    assert curve(found["Mean-square displacement"], "trap")[1][-1] == pytest.approx(1 / 5)
    assert figure.as_bytes("pdf").startswith(b"%PDF")


@pytest.mark.parametrize("start", [0, "1/2"])
def test_the_steady_density_at_the_start_is_the_mean_of_both_sides(start):
    """Resetting makes a kink at the start, and the formula has a step for each side of it."""
    walk = two_states("hard:-1", "hard:2", start=start, reset=1)
    density, x = DerivedValues(inner(walk, "plot")).steady_density(), float(Fraction(start))
    assert density(x) > 0.1
    assert density(x) == pytest.approx((density(x - 1e-9) + density(x + 1e-9)) / 2)


def test_between_hard_walls_a_derived_curve_runs_through_the_simulated_masses():
    walls = {"start": "2/3", "lower": {"kind": "hard", "at": 0}, "upper": {"kind": "hard", "at": 2}}
    axes = orthorun.plot(orthorun.load("telegraph", walls=walls).subs({"alpha": 1, "v": 1}), time=4).axes[1]
    curves = [line.get_xydata() for line in axes.lines if line.get_linestyle() == "-"]
    points = [line.get_xydata() for line in axes.lines if line.get_label().endswith(" wall")]
    assert len(curves) == len(points) == 2
    for curve, simulated in zip(curves, points):
        assert np.interp(simulated[:, 0], *curve.T) == pytest.approx(simulated[:, 1], abs=0.01)
