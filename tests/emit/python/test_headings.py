"""Modules for walks with a continuous heading, against a solver that knows no harmonics, and against closed forms."""

import random
import shutil
import subprocess
import sys

import mpmath
import numpy as np
import pytest
import scipy.special

import orthorun
from tests.heading_reference import Swimmer, random_swimmer
from tests.helpers import DATA, ROOT, load_module

BACKENDS = ["numpy", "mpmath"]
TIMES = [1e-9, 1e-4, 0.03, 0.7, 5.0, 300.0, 1e6]


def module_of(*names, backend="numpy", **keys):
    return load_module(orthorun.codegen(orthorun.Walk(**keys), quantity=names, backend=backend))


def tumbling(turn, heading="plane", **keys):
    return {"heading": heading, "rates": [["run", "run", "alpha", turn]], **keys}


@pytest.mark.parametrize("seed", range(6))
def test_random_walks(seed):
    size, dimension, settings = 1 + seed % 3, 2 + seed % 2, {"reset": 0.5 * (seed in (1, 2)), "along_x": seed < 4}
    walk = random_swimmer(random.Random(seed), size, dimension, **settings)
    keys = walk.keys() | {"diffusivity": ["D", *walk.diffusivity[1:]], "reset": "r" if walk.reset else 0}
    values = {"D": walk.diffusivity[0]} | ({"r": walk.reset} if walk.reset else {})
    k, t, s = [0.4, -0.3, 0.2][:dimension], 0.8, 1.5 + 0.5j

    def moment(*powers):
        return walk.moment((*powers, 0)[:dimension], t)

    in_time = {
        "msd": walk.radial(2, t),
        "mean_x": moment(1, 0),
        "heading_correlation": walk.heading_correlation(t),
    }
    if size < 3:  # with more states these take seconds to derive
        in_time |= {"moment_r4": walk.radial(4, t), "moment_yy": moment(0, 2), "vacf_yx": walk.correlation(1, 0, t)}
        in_time["cumulant_xy"] = moment(1, 1) - moment(1, 0) * moment(0, 1)
    degree = 12 if dimension == 2 else 9
    fourier = walk.fourier(k, t, degree=degree), walk.fourier(k, s=s, degree=degree)
    for backend in BACKENDS:
        module = module_of(*in_time, "scattering", "propagator", backend=backend, **keys)
        for name, expected in in_time.items():
            assert float(getattr(module, name)(t, **values)) == pytest.approx(expected, rel=1e-9, abs=1e-11), name
        found = module.scattering(*k, t, **values), module.propagator(*k, s, **values)
        assert [*map(complex, found)] == pytest.approx(fourier, abs=1e-10)


@pytest.mark.parametrize(
    ("omega", "noise", "stiffness"),
    [(2, 0.2, 0), (1, 1e-7, 0), (0, 0, 0), (0, 1, 1), (1e-9, 1, 1 - 1e-12), (30, 1, 1e-6)],
)
def test_a_circle_swimmer_in_a_trap_keeps_twelve_digits(generate, write, omega, noise, stiffness):
    """d<r²>/dt = 2v<r·e> − 2K<r²>, where z = <r·e> + i<r×e> obeys dz/dt = v − (D_r + K + iω) z."""
    text = 'heading = "plane"\nangular_velocity = "omega"\nrotational_diffusivity = "D_r"\n' + 'trap = "K"' * bool(
        stiffness
    )
    msd, values = (
        generate(write(text), "msd").msd,
        {"omega": omega, "D_r": noise} | ({"K": stiffness} if stiffness else {}),
    )
    with mpmath.workdps(60):
        matrix = mpmath.matrix([[0, 0, 0], [1, -mpmath.mpc(noise, omega) - stiffness, 0], [0, 2, -2 * stiffness]])
        exact = [float(mpmath.expm(matrix * t)[2, 0].real) for t in TIMES]
    np.testing.assert_allclose(msd(TIMES, v=1, **values), exact, rtol=1e-12)
    np.testing.assert_allclose(msd(TIMES, v=[[1], [2]], **values), np.outer([1, 4], exact), rtol=1e-12)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_fixed_heading_at_short_times(backend):
    """The terms of these cancel to the third and to the fourth order."""
    keys = {"heading": "plane", "rotational_diffusivity": "D_r", "angular_velocity": "omega", "initial_heading": "x"}
    module = module_of("moment_yy", "cumulant_xx", backend=backend, **keys)
    for t in (0, *TIMES):
        with mpmath.workdps(90):
            x = mpmath.mpf(t) / 2
            isotropic = x - 1 + mpmath.exp(-x)
            excess = (3 - 4 * mpmath.exp(-x) + mpmath.exp(-4 * x)) / 12
            exact = [4 * (isotropic - excess), 4 * (isotropic + excess - mpmath.expm1(-x) ** 2)]
        found = [float(each(t, v=1, D_r=0.5, omega=0)) for each in (module.moment_yy, module.cumulant_xx)]
        assert found == pytest.approx([*map(float, exact)], rel=1e-12, abs=0)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("heading", ["plane", "space"])
def test_von_mises_turns_of_any_concentration(backend, heading):
    names = ["msd", "diffusion", "moment_r4_long", "scattering"]
    module, dimension = (
        module_of(*names, backend=backend, **tumbling({"von_mises": "kappa"}, heading)),
        {"plane": 2, "space": 3}[heading],
    )
    plain = module_of(
        "moment_r4_long", backend="mpmath", **tumbling({"cos" if dimension == 2 else "legendre": ["c", "d"]}, heading)
    )
    for kappa in (0, 1e-9, -3, 0.7, 35, 60, 1e4):
        with mpmath.workdps(50):
            bessel = [mpmath.besseli(n + (dimension - 2) / 2, kappa or mpmath.mpf("1e-40")) for n in range(3)]
            c, d = (mpmath.re(each / bessel[0]) for each in bessel[1:])
            rate = 2 * (1 - c)
            exact = [2 * (3 * rate + mpmath.expm1(-3 * rate)) / rate**2, 1 / (dimension * rate)]
            exact.append(plain.moment_r4_long(1e6, alpha=2, v=1, c=c, d=d))
        values = {"alpha": 2, "v": 1, "kappa": kappa}
        found = [module.msd(3, **values), module.diffusion(**values), module.moment_r4_long(1e6, **values)]
        assert [*map(float, found)] == pytest.approx([*map(float, exact)], rel=1e-12)
    k = [1.5, 0, 0][:dimension]
    straight = scipy.special.j0(3) if dimension == 2 else np.sin(3) / 3
    assert float(module.scattering(*k, 2, alpha=2, v=1, kappa=1e12)) == pytest.approx(straight, abs=1e-10)
    if backend == "numpy":
        np.testing.assert_allclose(
            module.diffusion(alpha=2, v=1, kappa=[0, 1e4]), [0.5 / dimension, float(exact[1])], 1e-12
        )


@pytest.mark.parametrize("backend", BACKENDS)
def test_scattering_with_no_noise(backend):
    """By quadrature of the density: a ring of walkers that have not tumbled, and the disc within it."""
    module = module_of("scattering", "propagator", backend=backend, **tumbling("uniform"))
    nodes, weights = np.polynomial.legendre.leggauss(400)
    angles = np.pi / 4 * (nodes + 1)
    for k, t in [(0, 3), (0.01, 3), (4, 0), (4, 5), (30, 6 if backend == "numpy" else 1)]:
        disc = (
            t
            * np.pi
            / 4
            * weights
            @ (np.sin(angles) * np.exp(t * np.cos(angles)) * scipy.special.j0(k * t * np.sin(angles)))
        )
        exact = np.exp(-t) * (scipy.special.j0(k * t) + disc)
        assert float(module.scattering(0.6 * k, 0.8 * k, t, alpha=1, v=1)) == pytest.approx(exact, abs=1e-10)
    for s in (0.3, -4 + 0.5j):  # the continuation is the root that goes as s at infinity
        exact = 1 / ((s + 1) * np.sqrt(1 + 4 / (s + 1) ** 2) - 1)
        assert complex(module.propagator(2, 0, s, alpha=1, v=1)) == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_propagator_in_space_where_its_closed_form_is_zero_over_zero(backend):
    propagator = module_of("propagator", backend=backend, **tumbling("uniform", "space")).propagator
    assert float(propagator(0, 0, 0, 0.5, alpha=1, v=1)) == pytest.approx(2, rel=1e-14)
    assert float(propagator(0, 1e-7, 0, 1e-14, alpha=1, v=1)) == pytest.approx(3e14 / 4, rel=1e-10)
    assert float(propagator(0, 0, 1, 1e-9, alpha=0, v=1)) == pytest.approx(np.arctan(1e9), rel=1e-11)


def test_a_cumulant_whose_rates_are_sums_of_square_roots():
    jumps = [(0, 1, 1, "none"), (1, 0, 4, {"von_mises": 2})]
    walk = Swimmer(3, [1, 0], jumps, [0.5, 0.5], [0, 0], [0, 0], [1, 0], reset=0.25)
    module = module_of("cumulant_xxxx", "occupation_s1", **walk.keys() | {"rotational_diffusivity": "D_r"})
    expected = walk.moment((4, 0, 0), 2) - 3 * walk.moment((2, 0, 0), 2) ** 2
    assert module.cumulant_xxxx(2, D_r=0.5) == pytest.approx(expected, rel=1e-10)
    assert module.cumulant_xxxx(1e-20, D_r=0.5) == pytest.approx(1e-80 * (1 / 5 - 3 / 9), rel=1e-12, abs=0)
    occupation = -np.expm1([-5.25e-9, -10.5]) / 5.25
    np.testing.assert_allclose(module.occupation_s1([1e-9, 2], D_r=[0, 1]), occupation, rtol=1e-12)


def test_mpmath_honours_the_working_precision():
    module = module_of("scattering", "propagator", backend="mpmath", **tumbling({"von_mises": "kappa"}, "space"))
    with mpmath.workdps(35):
        assert abs(module.scattering(0, 3, 0, 2, alpha=0, v=1, kappa=2) - mpmath.sinc(6)) < 1e-34
        run = mpmath.atan(mpmath.mpf(3) / 2) / 3  # with κ = 0 each run starts afresh
        assert abs(module.propagator(0, 3, 0, 1, alpha=1, v=1, kappa=0) - run / (1 - run)) < 1e-34


def test_a_correlation_with_cubic_roots_and_the_propagator_of_one_state():
    jumps = [(0, 1, 1, "reverse"), (1, 2, 2, "none"), (2, 0, 3, {"angles": [1]})]
    walk = Swimmer(3, [1, 2, 0], jumps, [0.25, 0, 0], [0] * 3, [0] * 3, [1, 0, 0])
    keys = walk.keys() | {"rotational_diffusivity": ["D_r", 0, 0]}
    module, t = module_of("heading_correlation", "propagator_s1", **keys), np.linspace(0, 5, 4001)
    expected = [walk.heading_correlation(each) for each in t[::1000]]
    np.testing.assert_allclose(module.heading_correlation(t, D_r=[[0.25]])[0, ::1000], expected, atol=1e-11)
    # At k = 0 it is the transform of the probability of that state.
    assert module.propagator_s1(0, 0, 0, 1, D_r=0.25) == pytest.approx(4 / (2 * 3 * 4 - 6), rel=1e-12)
    assert module.propagator_s1(1e-9, 0, 0, 1, D_r=0.25) == pytest.approx(4 / 18, rel=1e-12)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("count", [1, 5])
def test_von_mises_laws_with_numbers_whose_means_are_named_or_rounded(dimension, count):
    walk = Swimmer(dimension, [1], [(0, 0, 1, {"von_mises": 1 + n}) for n in range(count)], [0.5], [0], [0], [1])
    module = module_of("moment_r4_laplace", "msd", **walk.keys() | {"rotational_diffusivity": "D_r"})
    found = [module.moment_r4_laplace(2, D_r=0.5), module.msd(2, D_r=0.5)]
    assert found == pytest.approx([walk.radial(4, s=2), walk.radial(2, 2)], rel=1e-9)


def test_every_layout_of_a_grid_and_long_times():
    scattering = module_of("scattering", heading="plane", rotational_diffusivity="D_r").scattering
    k, t, speeds = np.array([0, 0.3, 0.3, 1.1]), np.array([0, 0.5, 2]), [1, 2]
    walks = [Swimmer(2, [v], [], [0.5], [0], [0], [1]) for v in speeds]
    expected = np.array([[[walk.fourier([q, 0], time).real for time in t] for q in k] for walk in walks])
    found = scattering(k[:, None], 0, t, v=np.reshape(speeds, (2, 1, 1)), D_r=0.5)
    assert found.dtype == float
    np.testing.assert_allclose(found, expected, atol=1e-10)
    waves, times = (each.ravel()[1:] for each in np.meshgrid(k, t, indexing="ij"))
    np.testing.assert_allclose(scattering(0, waves, times, v=1, D_r=0.5), expected[0].ravel()[1:], atol=1e-10)
    assert scattering([], 0, 1, v=1, D_r=1).shape == scattering(1, 0, 1, v=[], D_r=1).shape == (0,)
    assert np.isnan(scattering([1, np.nan, 1], 0, [np.nan, 1, 1], v=[1, 1, np.nan], D_r=1)).all()
    assert scattering(1e-6, 0, 1e12, v=1, D_r=0.5) == pytest.approx(np.exp(-1), abs=1e-9)  # exp(−D k² t)


def test_cuts_that_agree_by_dying_out_are_not_believed():
    """A zigzag never forgets its mean direction, so F decays as a power. Each direction is a walk of two states."""
    turns = [["a", "b", 1, {"angles": [1]}], ["b", "a", 1, {"angles": [-1]}]]
    scattering, t = module_of("scattering", heading="plane", rates=turns, speeds=1).scattering, 300
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    mean, half = np.cos(angles) * np.cos(0.5), np.sin(angles) * np.sin(0.5)
    root = np.sqrt(1 - 0.25 * half**2)
    exact = np.mean(np.exp(0.5j * mean * t + (root - 1) * t) * (1 + 1 / root) / 2).real
    assert scattering(0.5, 0, t) == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("backend", BACKENDS)
def test_too_many_harmonics_is_an_error(backend):
    module = module_of("scattering", "propagator", backend=backend, **tumbling("reverse"))
    module._MOST_ROWS = module._MOST_HARMONICS = 40
    with pytest.raises(ValueError, match="not converged"):
        module.scattering(100, 0, 3, alpha=1, v=1)
    with pytest.raises(ValueError, match="not converged"):
        module.propagator(100, 0, 0.1, alpha=1, v=1)
    with pytest.raises(ValueError, match="must be real"):
        module.scattering(1j, 0, 3, alpha=1, v=1)


@pytest.mark.parametrize("backend", BACKENDS)
def test_measured_angles(backend):
    angles = np.random.default_rng(0).normal(0.3, 1, 40).round(4).tolist()
    module = module_of("msd", "scattering", backend=backend, **tumbling({"angles": angles}))
    walk = Swimmer(2, [1], [(0, 0, 2, {"angles": angles})], [0], [0], [0], [1])
    found = [module.msd(1.5, alpha=2, v=1), module.scattering(0.5, 1, 1.5, alpha=2, v=1)]
    assert [*map(float, found)] == pytest.approx([walk.radial(2, 1.5), walk.fourier([0.5, 1], 1.5).real], rel=1e-10)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_law_that_is_known_in_part(write, source, refused, backend):
    model = write('heading = "plane"\nrates = [[\'a"""\\\', \'a"""\\\', "alpha", { cos = ["c"] }]]')
    module = load_module(source(model, "--backend", backend))
    assert not hasattr(module, "scattering")
    assert "scattering is left out" in module.__doc__
    assert "<cos 2 phi>" in " ".join(module.__doc__.split())
    assert float(module.diffusion(alpha=1, v=1, c=0.5)) == 1
    for c in (1.01, -1.01):
        with pytest.raises(ValueError, match="the mean <cos phi>"):
            module.msd(1, alpha=1, v=1, c=c)
    for name in ("scattering", "propagator", "moment_r4"):
        assert "<cos 2 phi>" in refused("codegen", model, "-q", name, "--backend", backend)


@pytest.mark.parametrize("backend", BACKENDS)
def test_copied_templates(write, source, refused, tmp_path, backend):
    model = write('heading = "plane"\nrotational_diffusivity = "D_r"\ntrap = 1')
    for release in ("release", "release2"):
        assert "heading" in refused("codegen", model, "--backend", backend, "--templates", DATA / release / "templates")
    ours = shutil.copytree(ROOT / "orthorun" / "emit" / "python" / "templates", tmp_path / "mine")
    assert source(model, "--backend", backend, "--templates", ours) == source(model, "--backend", backend)


def test_the_modules_pass_the_linter(tmp_path):
    keys = tumbling({"von_mises": "kappa"}, initial_heading="x", angular_velocity="omega")
    for backend in BACKENDS:
        names = ["msd", "mean_y", "cumulant_xx", "occupation", "scattering", "propagator"]
        orthorun.codegen(orthorun.Walk(**keys), quantity=names, backend=backend, output=tmp_path / f"for_{backend}.py")
    command = [sys.executable, "-m", "ruff", "check", "--no-cache", "--config", ROOT / "pyproject.toml", tmp_path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
