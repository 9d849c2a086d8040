"""What the panels show of a walk with a continuous heading."""

import numpy as np
import pytest

import orthorun
from orthorun.emit.figure import headings
from tests.emit.figure.test_panels import curve, panels
from tests.numerics.swimmers import swimmer
from tests.numerics.walks import two_states


def test_curves_and_points_of_a_free_walker_beside_a_finite_one(monkeypatch):
    monkeypatch.setattr(headings, "_WALKERS", 2000)
    walk = swimmer("space", "uniform", name="standard")
    figure = orthorun.plot(walk, swimmer(turn={"cos": [0.5]}, name="means"), two_states(name="line"))
    found = panels(figure)
    t, correlation = curve(found["Heading correlation"], "means")
    assert correlation == pytest.approx(np.exp(-t / 2))
    t, simulated = found["Heading correlation"].lines[1].get_data()
    assert simulated == pytest.approx(np.exp(-np.array(t)), abs=0.02)
    t, msd = curve(figure.axes[1], "line")
    assert msd == pytest.approx(t - (1 - np.exp(-2 * t)) / 2)
    line, points = found["Scattering function: standard"].lines[2:4]
    k, (t, values) = float(line.get_label().strip("$k =")), line.get_data()
    exact = orthorun.derive(walk, at={"k_x": k, "k_y": 0, "k_z": 0, "t": t[160]}).scattering
    assert values[160] == pytest.approx(float(exact), abs=1e-4)
    assert points.get_ydata() == pytest.approx(np.interp(points.get_xdata(), t, values), abs=0.05)


def test_in_a_trap_the_distance_has_its_known_density():
    """With fresh directions in the plane and α = 2K, the walkers fill the disc of radius v/K as (1 − r²)^(α/K − 1)."""
    found = panels(orthorun.plot(swimmer(turn="uniform", rate=2, trap=1)))
    heights, edges, _ = found["Steady radial density"].patches[0].get_data()
    r = (edges[1:] + edges[:-1]) / 2
    assert heights == pytest.approx(4 * r * (1 - r**2), abs=0.08)
