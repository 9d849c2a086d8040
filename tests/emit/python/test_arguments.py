"""What a generated function accepts, and what it does when it cannot give a number."""

import inspect

import numpy as np
import pytest

from tests.helpers import DATA


def test_arguments_broadcast_and_may_be_integers(generate):
    module, t = generate("symmetric"), np.arange(3)[:, None]
    values = {"alpha": [1, 2, 3, 4], "v": 2, "gamma_B": 0, "gamma_P": [0.5, 0.25, 0, 0.5]}
    assert module.msd(t, **values).shape == module.scattering(1, 0, t, **values).shape == (3, 4)
    assert module.stationary_R(**values).tolist() == [0.25] * 4
    assert module.msd(t, **values)[2, 2] == pytest.approx(16)
    assert module.msd([], alpha=1, v=1, gamma_B=0, gamma_P=0.5).shape == (0,)


def test_impossible_values_are_named(generate):
    module = generate("symmetric")
    with pytest.raises(ValueError, match="time"):
        module.msd(-1, alpha=1, v=1, gamma_B=0, gamma_P=0.5)
    with pytest.raises(ValueError, match="alpha"):
        module.diffusion(alpha=-1, v=1, gamma_B=0, gamma_P=0.5)
    with pytest.raises(ValueError, match="gamma_B"):
        module.msd(1, alpha=1, v=1, gamma_B=1.5, gamma_P=0)


def test_the_signature_is_that_of_the_formula(generate):
    msd = generate("cyclic").msd
    kinds = {name: each.kind.name for name, each in inspect.signature(msd).parameters.items()}
    assert kinds == {"t": "POSITIONAL_OR_KEYWORD", "alpha": "KEYWORD_ONLY", "v": "KEYWORD_ONLY"}
    assert msd(v=-1, alpha=2, t=3) == msd(3, alpha=2, v=1)
    with pytest.raises(TypeError, match="alpha"):
        msd(1, v=1)
    with pytest.raises(ValueError, match="alpha is not"):
        msd(1, alpha="fast", v=1)
    with pytest.raises(ValueError, match="t must be real"):
        msd(1j, alpha=1, v=1)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_assumptions_are_checked(generate, write, backend):
    model = write(
        'rates = [["R", "L", "a"], ["L", "R", "a"]]\nvelocities = ["u", "w"]\nassume = ["u > w", "a >= 1", "w != 0"]'
    )
    drift = generate(model, "drift", backend=backend).drift_x
    assert drift(a=1, u=3, w=1) == 2
    for values, message in [((1, 1, 1), "u > w.* must be positive"), ((0.5, 3, 1), "a >= 1"), ((1, 3, 0), "w != 0")]:
        with pytest.raises(ValueError, match=message):
            drift(**dict(zip("auw", values)))


def functions_of_time(generate):
    """One for each way of evaluating, each as a function of t and v."""
    rates = {f"gamma_{a}{b}": 0.25 for a in "RLUD" for b in "RLUD" if a != b}
    return [
        lambda t, v: generate("cyclic").msd(t, alpha=1, v=v),
        lambda t, v: generate("chiral", "msd").msd(t, v=v, w_b=1, w_l=2, w_r=1),
        lambda t, v: generate("general", "msd").msd(t, alpha=1, v=v, **rates),
        lambda t, v: generate("cyclic").scattering(1, 0.5, t, alpha=1, v=v),
        lambda t, v: generate("telegraph", "density").density(0, t, alpha=1, v=v),
    ]


def test_nan_stays_in_its_place_and_infinity_is_named(generate):
    for function in functions_of_time(generate):
        for found in (function([2, np.nan], 1), function(2, [1, np.nan])):
            assert found[0] == pytest.approx(function(2, 1), rel=1e-13)
            assert np.isnan(found[1])
        with pytest.raises(ValueError, match="t = inf"):
            function([1, np.inf], 1)
    for function in functions_of_time(generate)[1:]:
        with pytest.raises(ValueError, match="v = inf"):
            function(1, np.inf)


def test_steps_beyond_the_range_of_doubles(generate):
    module, close = generate("cyclic"), {"rel": 1e-13, "abs": 0}
    assert module.msd(1e200, alpha=1, v=1) == pytest.approx(1e200, **close)
    assert module.msd(1, alpha=1e200, v=1) == pytest.approx(1e-200, **close)
    assert module.msd(1e-200, alpha=1e-200, v=1e200) == pytest.approx(1, **close)
    assert module.diffusion(alpha=1e-200, v=2e-200) == pytest.approx(1e-200, **close)
    assert module.propagator(1, 1, 1e100, alpha=1, v=1) == pytest.approx(1e-100, **close)
    with pytest.raises(ValueError, match=r"v = 1e\+200"):
        module.diffusion(alpha=1, v=1e200)
    with pytest.raises(ValueError, match=r"k_x = 1e\+20"):  # the phase k v t has no digit left
        module.scattering(1e20, 0, 1, alpha=1, v=1)


@pytest.mark.parametrize(("backend", "error"), [("numpy", ValueError), ("mpmath", ZeroDivisionError)])
def test_zero_over_zero_is_named(generate, backend, error):
    with pytest.raises(error, match=r"s = 0.*v = 0"):
        generate("cyclic", "msd_laplace", backend=backend).msd_laplace(0, alpha=1, v=0)


def test_a_propagator_keeps_its_digits_near_its_pole(generate):
    propagator = generate("cyclic").propagator
    assert propagator(0, 0, 1e-20, alpha=1, v=1) == pytest.approx(1e20, rel=1e-14)
    assert propagator(2e-10, 0, 1e-20, alpha=1, v=1) == pytest.approx(0.5e20, rel=1e-14)  # 1/(s + D k²)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_a_walker_that_turns_only_one_way(generate, backend):
    propagator = generate(str(DATA / "models" / "poly8.toml"), "propagator", backend=backend).propagator
    assert complex(propagator(0.9, -0.4, 0.7, alpha=1.2, p=0, q=0.2, v=0.9)) == pytest.approx(0.90124031, abs=5e-9)
