"""A harmonic trap, against the matrix exponential of the moments."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from orthorun.theory import staging
from tests.helpers import evaluate
from tests.reference import random_gamma, random_model, square_model


def name_of(powers):
    return "".join(axis * power for axis, power in zip("xyz", powers))


def agrees(document, model, powers, **values):
    """Of the MSD, one moment and one cumulant, in time, in Laplace space and in the steady state."""
    name = name_of(powers)
    expected = {
        "msd": model.msd(t=0.7),
        "msd_laplace": model.msd(s=1.3),
        "steady_msd": model.msd(t=400),
        f"moment_{name}": model.moment(powers, t=0.7),
        f"moment_{name}_laplace": model.moment(powers, s=1.3),
        f"moment_{name}_long": model.moment(powers, t=400),
        f"cumulant_{name}": model.cumulant(powers, 0.7),
        f"cumulant_{name}_long": model.cumulant(powers, 400),
    }
    found = {key: evaluate(document, key, t=0.7, s=1.3, **values) for key in document["results"]}
    return found == pytest.approx({key: expected[key] for key in found}, rel=1e-9, abs=1e-11)


def names(powers):
    name = name_of(powers)
    moments = [f"moment_{name}{ending}" for ending in ("", "_laplace", "_long")]
    return ["msd", "msd_laplace", "steady_msd", *moments, f"cumulant_{name}", f"cumulant_{name}_long"]


@pytest.mark.parametrize("seed", range(8))
def test_random_walks(derive, write, seed):
    generator = random.Random(seed)
    model = random_model(generator, 2 + seed % 3, thermal=seed % 2, reset=seed % 4 > 1, trap=True)
    axes = [generator.randrange(model.dimension) for _ in range(3)]
    powers = tuple(map(axes.count, range(model.dimension)))
    assert agrees(derive(write(model.toml()), *names(powers)), model, powers)


@pytest.mark.parametrize("seed", range(4))
def test_named_steps_agree_with_the_matrix_exponential(derive, write, monkeypatch, seed):
    monkeypatch.setattr(staging, "is_always_flat", lambda _: False)
    monkeypatch.setattr(staging, "WORK", 0)
    model = random_model(random.Random(seed), 3, dimension=1, thermal=True, reset=seed % 2, trap=True)
    assert agrees(derive(write(model.toml()), *names((3,))), model, (3,))


def test_the_general_walk(as_json):
    gamma = random_gamma(random.Random(3), 4)
    values = {f"gamma_{to}{of}": gamma[m][n] for m, to in enumerate("RLUD") for n, of in enumerate("RLUD") if m != n}
    model = replace(square_model(gamma, alpha=2, v=3), trap=Fraction(3, 4))
    document = as_json("derive", "general", "--trap=K", "-qmsd", "-qmsd_laplace", "-qsteady_msd", "-qcumulant_xxy_long")
    assert agrees(document, model, (2, 1), alpha=2, v=3, K=0.75, **values)
