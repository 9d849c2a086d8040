"""A --templates folder copied from version 0.1, whole or in part, goes on working, and its edits count."""

import itertools
import shutil

import numpy as np
import pytest

from tests.helpers import DATA, ROOT, load_module

RELEASED = DATA / "release" / "templates"
NUMPY = ["numpy.py.j2", "numpy_chain.py.j2", "numpy_time.py.j2", "numpy_density.py.j2"]
# It has a sum over roots, a stationary start that depends on a parameter, and resetting.
CYCLE = """
rates = [["A", "B", 1], ["B", "C", "a"], ["C", "D", 3], ["D", "A", 2], ["A", "C", 1]]
velocities = [1, 0, -2, 1]
initial = "stationary"
reset = 0.5
assume = ["a > 0"]
"""
OF_TIME = ["msd", "cumulant_xx", "vacf_xx"]


@pytest.fixture
def with_templates(source, tmp_path):
    """A module written with these released templates, in which the given texts are replaced."""

    def call(files, model, names, edits=(), backend="numpy"):
        folder = tmp_path / "templates"
        folder.mkdir(exist_ok=True)
        for name in files:
            text = (RELEASED / name).read_text()
            for old, new in edits:
                assert old in text
                text = text.replace(old, new)
            (folder / name).write_text(text)
        options = [f"--quantity={name}" for name in names]
        return load_module(source(model, *options, "--backend", backend, "--templates", folder))

    return call


@pytest.mark.parametrize("files", [c for n in range(1, 5) for c in itertools.combinations(NUMPY, n)], ids="+".join)
def test_any_choice_of_files_gives_the_same_values(with_templates, generate, files):
    names, t = [*OF_TIME, "scattering", "density", "diffusion"], np.geomspace(1e-6, 50, 1100)
    old, new = with_templates(files, "three-state", names), generate("three-state", *names)
    for name, variables in [*((name, [t]) for name in OF_TIME), ("scattering", [2, t]), ("density", [0.3, t[::99]])]:
        found, expected = (getattr(module, name)(*variables, alpha=2, v=1) for module in (old, new))
        np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-13 * (name == "scattering"))
    assert old.density_atoms(1, alpha=2, v=1) == new.density_atoms(1, alpha=2, v=1)
    assert old.diffusion(alpha=2, v=1) == 0.25
    with pytest.raises(ValueError, match="alpha"):
        old.msd(1, alpha=-1, v=1)


@pytest.mark.parametrize("files", [NUMPY[:1], NUMPY[1:2], NUMPY[2:3], NUMPY, ["mpmath.py.j2"]], ids="+".join)
def test_a_walk_that_needs_the_markov_chain(with_templates, generate, write, files):
    names, model = ["msd", "vacf_xx", "occupation_A", "scattering"], write(CYCLE)
    old = with_templates(files, model, names, backend="mpmath" if files == ["mpmath.py.j2"] else "numpy")
    new = generate(model, *names)
    for name, variables in zip(names, ([1e-7], [2], [2], [0.5, 2])):
        expected = getattr(new, name)(*variables, a=2)
        assert complex(getattr(old, name)(*variables, a=2)) == pytest.approx(expected, rel=1e-11, abs=0)
    with pytest.raises(ValueError, match="a > 0"):
        old.msd(1, a=0)


@pytest.mark.parametrize(
    ("file", "old", "name", "variables"),
    [
        ("numpy.py.j2", "return _in_time(", "msd", [1]),
        ("numpy.py.j2", "return _filled(formula", "diffusion", []),
        ("numpy_time.py.j2", "return _checked(formula", "msd", [1]),
        (
            "numpy_chain.py.j2",
            "return value if odd_in_k or any(map(np.iscomplexobj, arrays)) else value.real",
            "scattering",
            [1, 1],
        ),
        ("numpy_density.py.j2", "return np.where(np.isnan(value)", "density", [0, 1]),
        ("numpy_density.py.j2", "return np.heaviside", "density", [0, 1]),
        ("numpy_density.py.j2", "return ive", "density", [0, 1]),
        ("mpmath.py.j2", "return _settled(", "density", [0, 1]),
    ],
)
def test_an_edit_takes_effect(with_templates, generate, file, old, name, variables):
    new = "return 2 * value.real" if name == "scattering" else old.replace("return ", "return 2 * ")
    backend = "mpmath" if file == "mpmath.py.j2" else "numpy"
    edited = with_templates([file], "telegraph", [name], [(old, new)], backend)
    expected = 2 * getattr(generate("telegraph", name), name)(*variables, alpha=1, v=1)
    assert float(getattr(edited, name)(*variables, alpha=1, v=1)) == pytest.approx(expected)


@pytest.mark.parametrize("folder", [RELEASED, DATA / "release2" / "templates"])
@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_a_whole_folder_of_either_release(source, generate, folder, backend):
    names = ["moment_r4", "vacf_xy", "cumulant_xxxx", "scattering"]
    options = [*(f"--quantity={name}" for name in names), "--backend", backend, "--templates", folder]
    old, new = load_module(source("chiral", *options)), generate("chiral", *names)
    for name, variables in zip(names, ([1e-4], [2], [2], [0.5, 1, 2])):
        found, expected = (getattr(each, name)(*variables, v=1, w_b=0.5, w_l=2, w_r=1) for each in (old, new))
        assert complex(found) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_edited_macros(with_templates, backend):
    module = with_templates(["macros.py.j2"], "telegraph", ["msd"], [("Exact results", "Our results")], backend)
    assert module.__doc__.startswith("Our results")
    assert float(module.msd(1, alpha=1, v=1)) == pytest.approx(2 / np.e)


@pytest.mark.parametrize("origin", [RELEASED, ROOT / "orthorun" / "emit" / "python" / "templates"])
def test_a_template_may_end_by_calling_its_functions(source, tmp_path, origin):
    folder = shutil.copytree(origin, tmp_path / "mine", ignore=shutil.ignore_patterns("numpy_*"))
    with open(folder / "numpy.py.j2", "a") as file:
        file.write("\nEXAMPLE = msd(1, alpha=1, v=1)\n")
    assert pytest.approx(2 / np.e) == load_module(source("telegraph", "--templates", folder)).EXAMPLE
