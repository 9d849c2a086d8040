"""Densities and moments of the position between walls, against an independent solver."""

import math
import random
import re
from fractions import Fraction

import pytest
import scipy.integrate
import sympy

import orthorun
from tests.helpers import evaluate, load_module
from tests.reference import Model
from tests.theory.walls.test_wall_properties import KINDS, characteristic, close, mean_velocity
from tests.wall_reference import Box, random_box

KEEPING = [kinds for kinds in KINDS if "absorbing" not in kinds]
T = sympy.Symbol("t")


def derived(box, **at):
    return orthorun.derive(orthorun.Walk(**box.keys()), at=at, digits=15)


def some_box(seed, kinds):
    generator = random.Random(seed)
    thermal = "reflecting" not in kinds and generator.random() < 0.5
    return random_box(generator, 2 + seed % 3, kinds, thermal, reset=generator.random() < 0.4)


def keeping(box):
    return Box(box.model, {side: (kind, at, 0) for side, (kind, at, _) in box.walls.items()}, box.start)


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_the_density_of_the_survivors_in_laplace_space(seed):
    box = some_box(seed, KINDS[seed % len(KINDS)])
    found = characteristic(derived(box, s="1/2"), "marginal_x_laplace", box, 0.3)
    assert close(found, 2 * box.characteristic(0.3, "1/2"))


def compare_moments(box):
    result, order = derived(box, s="1/2"), 2 + box.model.size % 2
    settles = len(box.walls) == 2 or box.model.reset or mean_velocity(box.model) * next(iter(box.walls)) > 0
    for n, name in ((1, "mean_x"), (order, "moment_" + "x" * order)):
        assert close(result[f"{name}_laplace"], 2 * box.position_moment(n, Fraction(1, 2)))
        if settles:
            assert close(result[f"{name}_long"], box.position_moment(n))
    if settles:
        state = box.model.size - 1
        name = f"steady_density_{box.keys()['states'][state]}"
        assert close(characteristic(result, name, box, 0.2), box.characteristic(0.2, only=state))


@pytest.mark.parametrize("seed", range(len(KEEPING)))
def test_moments_and_the_density_of_one_state(seed):
    compare_moments(keeping(some_box(seed, KEEPING[seed % len(KEEPING)])))


@pytest.mark.parametrize(("kind", "thermal"), [("hard", 0), ("reflecting", 0), ("hard", 1)])
def test_a_walker_that_drifts_away_from_its_wall_has_a_polynomial_in_time(kind, thermal):
    """s times the transform, less that of the polynomial, vanishes with s. Any wrong coefficient would remain."""
    model = Model([[0, 3, 1], [1, 0, 1], [1, 1, 0]], [[2], [-1], [0]], [0, 1, 0], [thermal, 0, 0])
    box, s = Box(model, {-1: (kind, Fraction(1, 2), 0)}, Fraction(1)), Fraction(1, 10**4)
    for order, name in ((1, "mean_x_long"), (2, "moment_xx_long")):
        coefficients = sympy.Poly(derived(box)[name], T).all_coeffs()[::-1]
        expected = sum(float(c) * math.factorial(n) / s**n for n, c in enumerate(coefficients))
        assert box.position_moment(order, s) == pytest.approx(expected, abs=2e-3)


def test_the_density_of_a_state_in_which_walkers_stop_for_good():
    """A run ends at the rate 2, and the walker then flips between two rests, of which one takes 3/4 of the time."""
    rates = [["go", "a", 2], ["a", "b", 1], ["b", "a", 3]]
    walk = orthorun.Walk(
        rates=rates, states=["go", "a", "b"], velocities="1; 0; 0", initial=[1, 0, 1], walls={"upper": "hard:3"}
    )
    result = orthorun.derive(walk)
    assert result.steady_density_a.subs("x", 1) == sympy.Rational(3, 4) * sympy.exp(-2)
    assert dict(result.atoms("steady_density_a")) == {(0,): sympy.Rational(3, 8), (3,): 3 * sympy.exp(-6) / 8}
    assert result.steady_density_go == 0


def test_the_density_of_a_state_under_resetting_tells_apart_states_that_move_alike():
    model = Model([[0, 1, 1], [1, 0, 1], [1, 1, 0]], [[1], [-2], [1]], [1, 0, 0], [0] * 3, Fraction(1, 2))
    box = Box(model, {}, Fraction(0))
    name = f"steady_density_{box.keys()['states'][2]}"
    assert close(characteristic(derived(box), name, box, 0.3), box.characteristic(0.3, only=2))


@pytest.mark.parametrize("b", [2, 5])
def test_in_a_trap_a_state_has_its_share_of_the_walkers_and_of_their_mean(b):
    """The first moment of a state solves (K − Q) m = v π."""
    walk = orthorun.Walk(states=["P", "M"], rates=[["P", "M", 2], ["M", "P", b]], velocities="3; -1", trap=1)
    density = sympy.lambdify(sympy.Symbol("x"), orthorun.derive(walk).steady_density_P)
    law = sympy.Matrix([b, 2]) / (2 + b)
    first = sympy.Matrix([[3, -b], [-2, 1 + b]]).solve(sympy.diag(3, -1) * law)
    assert scipy.integrate.quad(density, -1, 3)[0] == pytest.approx(float(law[0]))
    assert scipy.integrate.quad(lambda x: x * density(x), -1, 3)[0] == pytest.approx(float(first[0]))


MIRRORED = [
    Model([[0, 2], [2, 0]], [[1], [-1]], [1, 0], [Fraction(1, 2)] * 2),
    Model([[0, 1, 2], [1, 0, 2], [3, 3, 0]], [[2], [-2], [0]], [Fraction(1, 2), 0, Fraction(1, 2)], [0, 0, 1]),
    Model([[0, 1, 2], [1, 0, 2], [3, 3, 0]], [[2], [-2], [0]], [0, 1, 0], [1, 1, 0]),
]


@pytest.mark.parametrize("model", MIRRORED)
def test_with_thermal_diffusion_a_mirror_folds_the_doubled_interval(model):
    absorbing = {side: ("absorbing", Fraction(2 * side), 1) for side in (-1, 1)}
    doubled = Box(model, absorbing, Fraction(1, 2))
    folded = Box(model, absorbing | {-1: ("reflecting", Fraction(0), 0)}, Fraction(1, 2))
    result, (_, mean, variance) = derived(folded, s="1/2"), doubled.moments([-1, 1])
    assert close(result.exit_time, mean)
    assert close(result.exit_time_variance, variance)
    found = characteristic(result, "marginal_x_laplace", folded, 0.7)
    assert close(found.real, 2 * doubled.characteristic(0.7, "1/2").real)
    compare_moments(Box(model, {-1: ("reflecting", Fraction(0), 0), 1: ("hard", Fraction(2), 0)}, Fraction(1, 2)))


def test_the_appendix_folds_the_walk_at_a_mirror(cli, write):
    path = write("rates = [['R', 'L', 1], ['L', 'R', 1]]\nvelocities = '1; -1'\ndiffusivity = 1")
    text = re.sub(r"\\mathrm|[\s{}&]", "", cli("appendix", path, "--lower=reflecting:0", "--upper=absorbing:1")[1])
    assert ("u_R(0)=u_L(0)" in text, "u_L'(0)=-u_R'(0)" in text) == (True, True)


def test_symbolic_forms_hold_at_the_edges(as_json, write):
    path = write("states = ['P', 'M']\nrates = [['P', 'M', 'a'], ['M', 'P', 'b']]\nvelocities = 'u; -w'\ninitial = 'P'")
    names = ("-qmean_x_laplace", "-qmoment_xx_laplace")
    document = as_json("derive", path, "--lower=hard:0", "--upper=reflecting:L", "--start=d", *names)
    assert all(each.startswith(("L", "d", "u", "w")) for each in document["conditions"])
    for a, b, start in ((1, 3, 1), (1, 2, 0), (0, 2, 3), (2, 0, 1)):
        walls = {-1: ("hard", Fraction(0), 0), 1: ("reflecting", Fraction(3), 0)}
        box = Box(Model([[0, b], [a, 0]], [[1], [-2]], [1, 0], [0, 0]), walls, Fraction(start))
        for order, name in enumerate(names, start=1):
            value = evaluate(document, name[2:], a=a, b=b, u=1, w=2, L=3, d=start, s=1)
            assert close(value, box.position_moment(order, Fraction(1)))


@pytest.mark.parametrize("kinds", [("absorbing", "hard"), ("reflecting", "absorbing"), (None, "absorbing")])
@pytest.mark.parametrize("reset", [False, True])
def test_generated_code_gives_the_density_of_the_survivors(kinds, reset):
    box = random_box(random.Random(4), 3, kinds, reset=reset)
    walk = orthorun.Walk(**box.keys())
    x = (box.start + max((at for _, at, _ in box.walls.values()), key=lambda at: abs(at - box.start))) / 2
    module = load_module(orthorun.codegen(walk, quantity="marginal_x_laplace"))
    expected = orthorun.derive(walk, at={"s": "1/2", "x": str(x)}, digits=15).marginal_x_laplace
    assert module.marginal_x_laplace(float(x), 0.5) == pytest.approx(float(expected))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("derive pile-up -qmsd", "ask for moment_xx"),
        ("derive pile-up -qmsd_laplace", "ask for moment_xx_laplace"),
        ("derive cyclic --lower=hard:0 -qsteady_msd", "ask for moment_xx_long"),
        ("derive channel -qmsd", "moment_xx between walls that remove nobody"),
        ("derive trapped -qsteady_mean", "ask for mean_x_long"),
        ("derive trapped -qexit_time", "a trap does not combine with walls"),
        ("derive channel -qmean_x_laplace", "a wall removes the walker"),
        ("derive cyclic --lower=hard:0 -qmoment_xy_long", "only for x"),
        ("derive cyclic --lower=hard:0 -qmarginal_y_laplace", "only for x"),
        ("derive cyclic --lower=hard:0 -qmean_x_long", "no polynomial in t remains"),
        ("derive pile-up -qmean_x", "give every parameter a value with --set, and t with --at"),
        ("derive motor --lower=reflecting:0", "its own mirror image"),
        ("derive motor --lower=reflecting:0:1/2", "touches it infinitely often"),
    ],
)
def test_a_refusal_names_its_cause_and_a_way_on(refused, arguments, reason):
    assert reason in refused(*arguments.split())


def test_the_family_of_moments_selects_those_across_the_walls():
    result = orthorun.derive(orthorun.load("pile-up"))
    assert result["moment_long"] == {"moment_xx_long": result.moment_xx_long}
