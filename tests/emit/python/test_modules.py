"""The text of a module: what it holds, what it imports, and what a model's names can do to it."""

import ast
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from tests.helpers import ROOT, load_module
from tests.reference import random_model


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_names_can_neither_break_nor_inject(cli, write, backend):
    name = 'x"""\nraise SystemExit # \\'
    model = write(
        f"name = '''{name}'''\nstates = ['a\"b', 'c-d']\nvelocities = ['np*mp', '-exp']\n"
        "rates = [['a\"b', 'c-d', 'lambda'], ['c-d', 'a\"b', 'lambda_ + float']]"
    )
    source = cli("codegen", model, "--backend", backend).out
    module = load_module(source)
    imported = {
        node.module if isinstance(node, ast.ImportFrom) else node.names[0].name
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert {each.split(".")[0] for each in imported} - sys.stdlib_module_names == {backend}
    assert name == module.MODEL
    values = {"np": 1, "mp": 1, "exp": 1, "lambda__": 1, "lambda_": 0.5, "float": 0.5}
    assert float(module.msd(1, **values)) == pytest.approx((1 + np.exp(-2)) / 2)
    assert float(module.stationary_a_b(**values)) == 0.5


def test_a_propagator_of_thousands_of_terms_compiles(generate, write):
    model = random_model(random.Random(0), 14, dimension=3, fill=1)
    model.rates = [
        [rate + Fraction(m + n, 97) * (m != n) for n, rate in enumerate(row)] for m, row in enumerate(model.rates)
    ]
    module = generate(write(model.toml()), "propagator", "msd")
    assert module.propagator(0.3, 0.2, 0.1, 1.5) == pytest.approx(model.by_state([0.3, 0.2, 0.1], 1.5).sum(), rel=1e-9)
    assert module.msd(1.5) == pytest.approx(model.msd(1.5), rel=1e-9)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
@pytest.mark.parametrize("names", [["drift"], ["msd"], ["scattering"], ["density", "cumulant_xxxx", "vacf"]])
def test_a_module_holds_only_what_it_uses(source, backend, names):
    module = ast.parse(source("three-state", "--backend", backend, *(f"--quantity={name}" for name in names)))
    helpers = {each.name for each in module.body if getattr(each, "name", "").startswith("_")}
    assert helpers <= {each.id for each in ast.walk(module) if isinstance(each, ast.Name)}


def test_a_simple_function_is_written_simply(source):
    functions = {each.name: each for each in ast.parse(source("cyclic")).body if isinstance(each, ast.FunctionDef)}
    assert [ast.unparse(each) for each in functions["drift_x"].body[1:]] == ["return 0"]
    (statement,) = functions["diffusion"].body[1:]
    assert ast.unparse(statement) == "return _provided(_conditions_1(alpha, v), v ** 2 / (4 * alpha))"


def test_other_kinds_of_module_pass_the_linter(cli):
    names = ["-q", "density", "-q", "cumulant_xxxx", "-q", "vacf", "-q", "msd_long", "-q", "scattering"]
    for backend in ("numpy", "mpmath"):
        assert cli("codegen", "three-state", *names, "--backend", backend, "-o", f"{backend}_module.py").status == 0
    command = [sys.executable, "-m", "ruff", "check", "--no-cache", "--config", ROOT / "pyproject.toml", "."]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
