"""A printed form is finite and right wherever its conditions hold, and no condition is said twice."""

import itertools
import re

import pytest
import sympy

import orthorun
from tests.helpers import evaluate, load_module
from tests.ordinary import MODELS, generic_values, solver_for, with_eliminated


def holds(document, condition, point):
    nonzero, positive = re.fullmatch(r"Ne\((.*), 0\)|(.*) > 0", condition).groups()
    value = evaluate(document, nonzero or positive, **point)
    return abs(value) > 1e-14 if nonzero else value.real > 1e-14


@pytest.mark.parametrize("name", ["poly8", "chemo1d", "transient", "driftreset", "twodiff"])
def test_no_pole_at_zero_or_at_a_neighbours_value(derive, name):
    path = MODELS / f"{name}.toml"
    document = derive(path, "propagator", "msd")
    generic = generic_values(document) | {"k_x": 0.6, "k_y": -0.4}
    changes = [{symbol: 0} for symbol in generic] + [{a: generic[b]} for a, b in itertools.pairwise(generic)]
    points = [generic | change | {"s": 0.7, "t": 1.1} for change in changes]
    allowed = [point for point in points if all(holds(document, each, point) for each in document["conditions"])]
    assert len(allowed) > len(points) / 2
    for point in allowed:
        model = solver_for(path.read_text(), with_eliminated(document, point))
        if min(map(min, model.rates)) >= 0:
            k = (point["k_x"], point["k_y"])[: model.dimension]
            assert evaluate(document, "propagator", **point) == pytest.approx(model.by_state(k, 0.7).sum()), point
            assert evaluate(document, "msd", **point) == pytest.approx(model.msd(1.1), abs=1e-10), point


def test_a_leading_term_must_not_vanish(derive):
    document = derive(MODELS / "transient.toml", "msd_short")
    assert (document["results"]["msd_short"], document["conditions"]) == ("w**2*t**2", ["Ne(w, 0)"])


@pytest.mark.parametrize("name", ["chemo1d", "chemo2d"])
def test_what_the_model_demands_is_not_repeated(derive, name):
    """No rate is negative, so |ε| ≤ 1, and 2 − ε² cannot vanish."""
    assert derive(MODELS / f"{name}.toml", "diffusion")["conditions"] == ["alpha > 0"]


def test_an_assumption_is_listed_and_settles_what_follows_from_it(derive, cli, write):
    model = cli("models", "run-reverse-flick").out.replace("[values]", "assume = ['alpha_b > alpha_f']\n[values]")
    assert derive(write(model), "msd")["conditions"] == ["alpha_b - alpha_f > 0", "alpha_f > 0"]


def test_the_authors_own_name_may_add_a_pole_but_it_is_listed(derive, write):
    model = write("rates = [['R', 'L', 'a'], ['L', 'R', 'a']]\n[define]\ntau = '1/a'")
    document = derive(model, "propagator")
    assert "tau" in document["results"]["propagator"]
    assert len(document["conditions"]) == 1


def test_each_result_has_its_own_conditions_and_the_document_their_union(derive):
    document = derive(MODELS / "microtubule_life.toml")
    own = document["result_conditions"]
    assert own.keys() == document["results"].keys()
    assert set(document["conditions"]) == {each for conditions in own.values() for each in conditions}
    towards_the_wall = "f_c*v_s - f_r*v_g > 0"
    assert [name for name in own if towards_the_wall in own[name]] == ["exit_time", "exit_time_variance"]
    assert own["survival_laplace"] == ["v_g > 0", "v_s > 0"]


def test_text_and_latex_state_shared_conditions_once_and_the_others_beside_their_result(cli):
    arguments = "derive", MODELS / "microtubule_life.toml", "-q", "exit_time", "-q", "survival_laplace"
    results, shared = cli(*arguments).out.split("\nprovided that\n")
    assert re.search(r"exit_time = .*\n    provided that f_c v_s − f_r v_g > 0\n", results)
    assert shared.split("\n") == ["  v_g > 0", "  v_s > 0", ""]
    latex = cli(*arguments, "--format=latex").out
    assert (
        latex.index("This holds for $f_{c} v_{s} - f_{r} v_{g} > 0$")
        < latex.index("widetilde{S}")
        < latex.index("All of this holds for")
    )


def test_a_class_that_splits_on_a_half_line_can_drift_away(derive):
    """At g = 0 the exit probability is (1 + exp(−v x₀/D))/2, not 1."""
    assert "g > 0" in derive(MODELS / "noisy_half_line.toml", "exit_probability")["conditions"]


def test_the_mean_time_given_a_wall_needs_a_start_off_the_other(derive):
    own = derive(MODELS / "noisy_interval.toml", "exit_time_lower", "exit_time")["result_conditions"]
    assert "L - x_0 > 0" in own["exit_time_lower"]
    assert "L - x_0 >= 0" in own["exit_time"]


def test_two_routes_to_a_wall_must_not_both_be_closed():
    rates = [["R", "A", "a"], ["R", "B", "b"], ["A", "L", 1], ["B", "L", 1], ["L", "R", 1]]
    walls = {"lower": {"kind": "absorbing", "at": -1}, "upper": {"kind": "absorbing", "at": 1}}
    walk = orthorun.Walk(states=[*"RLAB"], velocities=[1, -1, 0, 0], rates=rates, initial="R", walls=walls)
    conditions = orthorun.derive(walk).conditions("exit_time_lower")
    assert not all(each.subs({"a": 0, "b": 0}) for each in conditions)
    assert all(each.subs({"a": 0, "b": 2}) for each in conditions)


def test_a_search_for_conditions_that_is_given_up_says_so(derive, write, monkeypatch):
    monkeypatch.setattr("orthorun.theory.walls.solver.modes.BulkEquation.nonzero", lambda *_: (None,))
    assert "cut short" in derive(MODELS / "noisy_interval.toml", "exit_time")["notes"]["exit_time"]


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_generated_code_names_the_condition_that_fails(backend):
    def module(model, *names):
        return load_module(orthorun.codegen(orthorun.load(MODELS / model), quantity=names, backend=backend))

    binding = module("binding_trap.toml", "steady_msd", "stationary")
    for function in (binding.steady_msd, binding.stationary_X):  # they are 1/3 and 0 there, and the formulas 0 and 1
        with pytest.raises(ValueError, match="k_off != 0"):
            function(g=1, v=1, K=1, k_off=0)
    with pytest.raises(ValueError, match=r"a \+ b != 0"):
        module("two_speeds.toml", "msd_long").msd_long(1, v_1=1, v_2=1, a=0, b=0, p=0.5)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_a_stationary_start_needs_no_mixing(backend):
    """Without right-angle turns the paper's walk is two telegraph processes, and D is still v²/4αγ_B."""
    module = load_module(orthorun.codegen(orthorun.load("symmetric"), backend=backend))
    values = {"alpha": 2, "v": 3, "gamma_B": 0.25, "gamma_P": 0}
    assert (module.diffusion(**values), module.stationary_R(**values), module.drift_x(**values)) == (4.5, 0.25, 0)


@pytest.mark.parametrize(
    "arguments",
    [
        [MODELS / "reset_half_line.toml", "--set=r=0", "-q", "survival_laplace", "--at=s=-1"],
        ["telegraph", "-q", "msd_laplace", "--at=s=-1/10"],
        ["telegraph", "-q", "vacf_xx_laplace", "--at=s=-2*alpha"],
        ["cyclic", "--set=alpha=1", "--set=v=1", "-q", "propagator", "--at=k_x=1", "--at=k_y=0", "--at=s=-1"],
        ["telegraph", "--set=alpha=1", "--set=v=1", "-q", "marginal_x_laplace", "--at=x=1", "--at=s=-3"],
    ],
)
def test_a_transform_is_refused_where_it_diverges(refused, arguments):
    assert "the transform diverges" in refused("derive", *arguments)


def test_a_transform_is_given_up_to_its_first_singularity():
    """From the middle of a box of width π, Brownian motion with D = 1 has E[exp(−sτ)] = 1/cos(π √−s/2) for s > −1."""
    walls = {"lower": {"kind": "absorbing", "at": "-pi/2"}, "upper": {"kind": "absorbing", "at": "pi/2"}}
    walk = orthorun.Walk(gamma=[[1]], alpha=1, velocities=[0], diffusivity=1, walls=walls)
    assert complex(orthorun.derive(walk, at={"s": "-4/9"}).first_passage_laplace) == pytest.approx(2)
    for beyond in ("-11/10", "-16"):  # at the second the formula is 1
        assert "first_passage_laplace" not in orthorun.derive(walk, at={"s": beyond})
    assert orthorun.derive(
        orthorun.load("telegraph").subs(v=1), at={"s": "-alpha/2"}
    ).vacf_xx_laplace == 2 / sympy.Symbol("alpha")
