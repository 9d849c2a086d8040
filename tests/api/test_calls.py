"""Each command as one call of the library."""

import copy
import json
import logging
import pickle
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
import sympy

import orthorun
from tests.helpers import ROOT, UNIT, measured
from tests.reference import CYCLIC, square_model

alpha, v, t = sympy.symbols("alpha v t")
PLAIN = "0.1 0.5 0.2 0.4; 0.2 0 0.2 0.3; 0.3 0.25 0.5 0.3; 0.4 0.25 0.1 0"


def unit(name):
    return orthorun.load(name).subs(alpha=1, v=1)


def test_documents_are_what_the_commands_print(cli, tmp_path):
    walks = [orthorun.load(name) for name in ("telegraph", "cyclic")]
    printed = cli("appendix", "telegraph", "cyclic", "--standalone", "-q", "mean_x").out
    assert orthorun.appendix(*walks, standalone=True, quantity="mean_x") == printed
    source = orthorun.codegen(walks[0], quantity=["msd", "drift"], backend="mpmath", output=tmp_path / "a.py")
    assert (
        source
        == (tmp_path / "a.py").read_text()
        == cli("codegen", "telegraph", "-qmsd", "-qdrift", "--backend=mpmath").out
    )


def test_check():
    example = ROOT / "docs" / "example"
    verdicts = orthorun.check(str(example / "claims.toml"), tex=example / "paper.tex")
    assert sorted({(str(verdict.status), verdict.passed) for verdict in verdicts}) == [
        ("failed", False),
        ("proved", True),
    ]
    assert all(verdict.id and verdict.equation for verdict in pickle.loads(pickle.dumps(verdicts)))


@pytest.mark.parametrize(
    ("options", "keywords"),
    [(["--axis=y", "--at=0,0.5"], {"axis": "y", "at": np.array([0, 0.5])}), (["--bins=5"], {"bins": 5})],
)
def test_density_has_the_keys_of_the_json(as_json, options, keywords):
    result, document = (
        orthorun.density(unit("cyclic"), 2, **keywords),
        as_json("density", "cyclic", *UNIT, "--time=2", *options),
    )
    assert {key: np.asarray(getattr(result, key)).tolist() for key in document} == document
    assert all(isinstance(getattr(result, key), np.ndarray) for key in document if isinstance(document[key], list))


def test_simulate_at_one_time_and_at_many(as_json):
    one, document = (
        orthorun.simulate(unit("cyclic"), 2, walkers=2000, seed=3),
        as_json("simulate", "cyclic", *UNIT, "--time=2", "--walkers=2000", "--seed=3"),
    )
    assert {key: getattr(one, key) for key in document if key != "results"} | {
        "results": document["results"]
    } == document
    assert {key: one.results["msd"][key] for key in document["results"]["msd"]} == document["results"]["msd"]
    times = [3, 0, 0.5, 3]
    many = orthorun.simulate(unit("cyclic"), times, walkers=20_000)
    msd, expected = many.results["msd"], [square_model(CYCLIC).msd(time) for time in times]
    assert (many.time.tolist(), many.passed, msd.derived.tolist()) == (times, True, pytest.approx(expected))
    assert np.all(np.abs(msd.simulated - expected) <= 4 * msd.error)


def test_a_measured_walk_is_simulated_and_drawn_whatever_the_users_settings(write, tmp_path):
    path, model = measured(write, 6)
    walk = orthorun.load(path).subs(alpha=1, v=1)
    run = orthorun.simulate(walk, 3, walkers=5000)
    assert (run.passed, run.results["msd"].derived) == (True, pytest.approx(model.msd(3), rel=1e-12))
    with matplotlib.rc_context({"text.usetex": True, "text.latex.preamble": r"\undefined"}):
        figure = orthorun.plot(walk)
        figure.savefig(tmp_path / "a.svg")
    assert (isinstance(figure, matplotlib.figure.Figure), len(figure.axes) >= 4) == (True, True)


def test_plot_loads_under_the_backend_of_another_environment(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "not_installed_here")
    script = (
        "from orthorun.api import figures; figures._import_matplotlib(); import os; print(os.environ['MPLBACKEND'])"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
        == b"not_installed_here\n"
    )


def test_compact_latex_and_function():
    result = orthorun.derive(orthorun.load("symmetric"))
    form, meanings = result.compact("diffusion")
    (rate,) = meanings
    assert form == v**2 / (2 * rate)
    assert sympy.expand(meanings[rate] - 2 * alpha * sum(sympy.symbols("gamma_B gamma_P"))) == 0
    assert result.latex("diffusion").startswith(r"\frac{v^{2}}{2 \alpha_{1}}, \quad \alpha_{1} = 2 \alpha")
    for backend in ("numpy", "mpmath"):
        msd = result.function("msd", backend=backend)
        assert msd(2, alpha=1, v=1, gamma_B=0, gamma_P=0.5) == pytest.approx(2 * (1 + np.exp(-2)))


def test_the_library_is_exact_unless_it_is_asked(caplog):
    walk = orthorun.load(PLAIN)
    exact = sympy.Rational(9487165300, 19880486829) * v**2 / alpha
    assert orthorun.derive(walk).diffusion == orthorun.derive(walk).compact("diffusion")[0] == exact
    rounded = orthorun.derive(walk, digits=4)
    assert (str(rounded.diffusion), rounded.msd.has(sympy.RootSum)) == ("0.4772*v**2/alpha", False)
    assert float(orthorun.derive(unit("telegraph"), digits=9, at={t: 2}).msd) == 2.27067057
    with caplog.at_level(logging.WARNING, "orthorun"):
        assert "0.477210" in orthorun.derive(walk).latex("diffusion")
    assert "rounded to 6 digits" in caplog.text
    assert "9487165300" in orthorun.derive(walk, exact=True).latex("diffusion")
    assert "1.30288" in orthorun.derive(walk)._repr_latex_()


def test_subs_keeps_the_callers_symbols():
    a, rate = sympy.Symbol("a", positive=True), sympy.Symbol(r"\lambda_{0}")
    walk = orthorun.load("cyclic").subs(alpha=2 * a).subs(v=rate)
    assert (walk.parameters, orthorun.derive(walk).diffusion) == ((a, rate), rate**2 / (8 * a))
    assert orthorun.derive(walk.subs({rate: a})).diffusion == a / 8


def test_a_used_derivation_is_an_ordinary_object():
    result = orthorun.derive(orthorun.load("cyclic"), digits=5)
    msd = result.msd
    assert [each.msd for each in (pickle.loads(pickle.dumps(result)), copy.copy(result), copy.deepcopy(result))] == [
        msd
    ] * 3
    assert [name in result for name in ("msd", "drift", "density", "msdd", 3)] == [True, True, False, False, False]
    assert [hasattr(result, name) for name in ("msd", "density")] == [True, False]
    assert "odd_diffusivity" in list(result)
    with pytest.raises(orthorun.UndefinedError, match="closed form"):
        _ = result.density


def test_a_derivation_too_large_to_show_is_shown_in_part(monkeypatch):
    monkeypatch.setattr(orthorun.limits, "DERIVED_TERMS", 10)
    result = orthorun.derive(orthorun.load("cyclic"))
    assert (r"\widehat{\widetilde{P}}(" in result._repr_latex_(), r"D_{\mathrm{odd}}" in result._repr_latex_()) == (
        False,
        True,
    )


def test_results_of_more_than_4300_digits(as_json, write):
    generator, size, limit = np.random.default_rng(0), 12, sys.get_int_max_str_digits()
    rates = generator.random((size, size))
    # Entries of 400 digits give what a float matrix of 80 states gives, and more quickly.
    entries = [[f"{rate:.3f}{'0' * 400}{m + n + 1}" for n, rate in enumerate(row)] for m, row in enumerate(rates)]
    speeds = np.arange(size) - 5
    jumps = [[str(n), str(m), entries[m][n]] for m in range(size) for n in range(size) if m != n]
    keys = {"states": list(map(str, range(size))), "rates": jumps, "velocities": speeds.tolist()}
    diffusion = orthorun.derive(orthorun.Walk(**keys)).diffusion
    q = np.round(rates, 3) * (1 - np.eye(size))
    q -= np.diag(q.sum(axis=0))
    law = np.linalg.solve(q + 1, np.ones(size))
    deviation = speeds - speeds @ law
    assert float(diffusion) == pytest.approx(-deviation @ np.linalg.solve(q + 1, deviation * law))
    assert (diffusion.doit().is_Rational, len(str(diffusion)) > 8600, len(sympy.latex(diffusion)) > 8600) == (
        True,
        True,
        True,
    )
    for module in ("numpy", "mpmath"):
        assert sympy.lambdify(t, t * diffusion, module)(1) == pytest.approx(float(diffusion))
    assert pickle.loads(pickle.dumps(diffusion)) == diffusion
    text = as_json("derive", write(json.dumps(keys), "long.json"), "-q", "diffusion")["results"]["diffusion"]
    assert (len(text) > 8600, sys.get_int_max_str_digits()) == (True, limit)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: orthorun.simulate("cyclic", 1), "takes a Walk"),
        (lambda: orthorun.simulate(orthorun.load("cyclic"), 1), "no value for alpha"),
        (lambda: orthorun.simulate(unit("cyclic"), [1, -1]), "negative"),
        (lambda: orthorun.simulate(unit("cyclic"), []), "empty"),
        (lambda: orthorun.simulate(unit("cyclic"), 1, walkers=2.5), "whole number"),
        (lambda: orthorun.density(unit("cyclic"), float("nan")), "--time"),
        (lambda: orthorun.density(unit("cyclic"), 1, axis="w"), "unknown axis"),
        (lambda: orthorun.appendix(), "at least one"),
        (lambda: orthorun.codegen(unit("cyclic"), backend="nunpy"), "did you mean 'numpy'"),
        (lambda: orthorun.codegen(unit("cyclic"), templates="absent"), "not a folder"),
        (lambda: orthorun.derive(unit("cyclic"), digits=0), "--digits"),
        (lambda: orthorun.derive(unit("cyclic")).function("drift"), "family"),
    ],
)
def test_mistakes(call, cause):
    with pytest.raises(orthorun.InputError, match=cause):
        call()
