"""Closed forms between walls: known results, an independent solver, and what does not exist."""

import math
from fractions import Fraction

import pytest
import scipy.integrate
import sympy

import orthorun
from orthorun.theory.walls.solver.mirror import BoundarySystem
from tests.helpers import evaluate, same
from tests.reference import Model
from tests.wall_reference import Box

INTERVAL = ("--lower=absorbing:0", "--upper=absorbing:L", "--start=x_0")
ABSORBING = {-1: ("absorbing", Fraction(0), 1), 1: ("absorbing", Fraction(3), 1)}
TWO_STATES = {"states": ["P", "M"], "rates": [["P", "M", "a"], ["M", "P", "b"]], "velocities": ["u", "-w"]}


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("symmetric", "2*alpha*(gamma_B + gamma_P)*x_0*(L - x_0)/v**2 + L/v + 1/(4*alpha*gamma_P)"),
        ("cyclic", "2*alpha*x_0*(L - x_0)/v**2 + L/v + 1/(2*alpha)"),
        ("telegraph", "alpha*x_0*(L - x_0)/(2*v**2) + L/(2*v)"),
    ],
)
def test_the_mean_exit_time_is_short(as_json, model, expected):
    document = as_json("derive", model, *INTERVAL, "-q", "exit_time")
    assert same(document, "exit_time", expected)
    assert len(document["results"]["exit_time"]) <= 54


def test_brownian_motion_is_one_state():
    """The gambler's ruin and the mean exit time of a diffusion with drift."""
    walls = {"start": "y_0", "lower": "absorbing:0", "upper": "absorbing:L"}
    result = orthorun.derive(orthorun.Walk(gamma=[[1]], velocities=["u"], diffusivity="D", walls=walls))
    u, thermal, length, start = sympy.symbols("u D L y_0")
    upper = (1 - sympy.exp(-u * start / thermal)) / (1 - sympy.exp(-u * length / thermal))
    assert sympy.simplify(result.exit_probability_upper - upper) == 0
    assert sympy.simplify(result.exit_time - (length * upper - start) / u) == 0


def test_the_general_orthogonal_walk_has_closed_forms(as_json):
    document = as_json("derive", "general", *INTERVAL)
    names = [name for name in document["parameters"] if name.startswith("gamma")]
    gamma = {name: Fraction(n % 5 + 1, 16) for n, name in enumerate(names)}
    rates = [[2 * gamma.get(f"gamma_{target}{origin}", 0) for origin in "RLUD"] for target in "RLUD"]
    box = Box(Model(rates, [[1], [-1], [0], [0]], [Fraction(1, 4)] * 4, [0] * 4), ABSORBING, Fraction(1))
    expected = dict(zip(("exit_probability", "exit_time", "exit_time_variance"), box.moments([-1, 1])))
    expected |= dict(zip(("exit_probability_upper", "exit_time_upper"), box.moments([1])))
    expected["first_passage_lower_laplace"] = box.transform("1/2", [-1])
    for name, value in expected.items():
        assert evaluate(document, name, alpha=2, v=1, L=3, x_0=1, s=0.5, **gamma) == pytest.approx(value, rel=1e-12)
    assert sum(map(len, (*document["results"].values(), *document["definitions"].values()))) < 7000


@pytest.mark.parametrize("upper", ["absorbing", "hard"])
def test_thermal_noise_gives_a_biquadratic(as_json, write, upper):
    model = write("rates = [['R', 'L', 'g'], ['L', 'R', 'g']]\ndiffusivity = 'D'\ninitial = 'R'")
    names = ["-qexit_time_lower", "-qfirst_passage_lower_laplace"]
    document = as_json("derive", model, "--lower=absorbing:0", f"--upper={upper}:L", "--start=x_0", *names)
    walls = {-1: ABSORBING[-1], 1: (upper, Fraction(3), int(upper == "absorbing"))}
    box = Box(Model([[0, 2], [2, 0]], [[1], [-1]], [1, 0], [Fraction(1, 4)] * 2), walls, Fraction(1))
    point = {"g": 2, "v": 1, "D": 0.25, "L": 3, "x_0": 1, "s": 0.5}
    assert evaluate(document, "exit_time_lower", **point) == pytest.approx(box.moments([-1])[1], rel=1e-12)
    assert evaluate(document, "first_passage_lower_laplace", **point) == pytest.approx(box.transform("1/2", [-1]))


@pytest.mark.parametrize("b", [1, 8])
def test_a_drift_of_open_sign_gives_a_step_or_a_condition(b):
    result = orthorun.derive(orthorun.Walk(**TWO_STATES, walls={"lower": "absorbing:0", "start": "d"}))
    point = {"a": 3, "b": b, "u": 1, "w": 2, "d": 1}
    box = Box(Model([[0, b], [3, 0]], [[1], [-2]], [Fraction(1, 2)] * 2, [0, 0]), {-1: ABSORBING[-1]}, Fraction(1))
    probability, mean, _ = box.moments([-1])
    assert float(result.exit_probability.subs(point)) == pytest.approx(probability)
    assert float(result.exit_time_lower.subs(point)) == pytest.approx(mean)
    assert all(condition.subs(point) for condition in result.conditions("exit_time")) == (b == 1)


@pytest.mark.parametrize(
    ("speeds", "rates", "distance"),
    [((1, -2), (3, 1), 1), ((2, -1), (1, 2), 0), ((2, -1), (2, 1), 0), ((0, -1), (1, 2), 2), ((-1, -3), (2, 1), 1),
     ((1, -1), (2, 0), 1), ((0, -1), (1, 2), 0)],
)  # fmt: skip
def test_first_passage_and_survival_in_time_have_the_right_transforms(speeds, rates, distance):
    model = Model([[0, rates[1]], [rates[0], 0]], [[v] for v in speeds], [Fraction(1, 3), Fraction(2, 3)], [0, 0])
    box, t = Box(model, {-1: ABSORBING[-1]}, Fraction(distance)), sympy.Symbol("t")
    result = orthorun.derive(orthorun.Walk(**box.keys()))
    density, atoms = sympy.lambdify(t, result.first_passage, "mpmath"), result.atoms("first_passage")
    fronts = [distance / -v for v in speeds if v < 0]

    def integral(s, until):
        inner = [front for front in fronts if front < until]
        spread = scipy.integrate.quad(lambda u: complex(density(u)).real * math.exp(-s * u), 0, until, points=inner)
        return spread[0] + sum(float(mass * sympy.exp(-s * time)) for (time,), mass in atoms if time < until)

    assert integral(2, 20) == pytest.approx(box.transform(2, [-1]), rel=1e-7)
    for time in (0.4, 2.5):
        at_that_time = orthorun.derive(orthorun.Walk(**box.keys()), at={"t": time}, digits=12)
        assert float(at_that_time.survival) == pytest.approx(1 - integral(0, time), abs=1e-7)


def test_a_walker_that_stops_for_good_is_found_where_it_stopped():
    """One run of exponential length, cut short by a hard wall."""
    walls = {"upper": "hard:L"}
    walk = orthorun.Walk(
        rates=[["go", "stay", "g"]], states=["go", "stay"], velocities="v; 0", initial="go", walls=walls
    )
    result, (g, v, length, x) = orthorun.derive(walk), sympy.symbols("g v L x")
    assert sympy.simplify(result.wall_mass_upper - sympy.exp(-g * length / v)) == 0
    assert result.steady_density.subs({x: 1, g: 2, v: 1, length: 3}) == 2 * sympy.exp(-2)
    assert result.steady_density.subs({x: -1, g: 2, v: 1, length: 3}) == 0


def test_walls_across_y_and_the_mirror_image_among_equal_velocities():
    walls = {"lower": "reflecting:0", "upper": "absorbing:2", "start": 1}
    walks = [orthorun.load("run-reverse-flick", walls=walls | {"axis": axis}) for axis in "xy"]
    across_x, across_y = (orthorun.derive(walk.subs(alpha_f=1, alpha_b=2, v=1), digits=12).exit_time for walk in walks)
    # A mirror at 0 is the same as a box twice as wide.
    unfolded = orthorun.load("run-reverse-flick", walls=walls | {"lower": "absorbing:-2"}).subs(
        alpha_f=1, alpha_b=2, v=1
    )
    assert across_x == across_y == orthorun.derive(unfolded, digits=12).exit_time


def test_with_no_closed_form_it_says_so_and_then_gives_decimals(cli, refused, as_json):
    model = ("derive", "0 1 1 1; 1 0 1 2; 2 1 0 1; 1 3 5 0", "--entries=rates", "--from=columns", "-qexit_time")
    model += ("--velocities=v; 2*v; -v; -3*v", "--lower=absorbing:0", "--upper=absorbing:3", "--start=1")
    assert "no closed form" in refused(*model)
    document = as_json(*model, "--set=v=1")
    rates = [[0, 1, 1, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 3, 5, 0]]
    box = Box(Model(rates, [[1], [2], [-1], [-3]], [Fraction(1, 4)] * 4, [0] * 4), ABSORBING, Fraction(1))
    assert float(document["results"]["exit_time"]) == pytest.approx(box.moments([-1, 1])[1], rel=1e-14)
    assert "no closed form" in document["notes"]["exit_time"]


def test_decimals_stay_within_floating_point_in_a_wide_box():
    walls = {"lower": "hard:0", "upper": "hard:10000"}
    walk = orthorun.load("0.8123 0.2346; 0.1877 0.7654", walls=walls).subs(alpha=1, v=1)
    result = orthorun.derive(walk, digits=12)
    density = sympy.lambdify(sympy.Symbol("x"), result.steady_density, "math")
    bulk = scipy.integrate.quad(density, 9000, 10000)[0]
    assert bulk + float(result.wall_mass_upper) == pytest.approx(1, abs=1e-9)


def test_a_measured_walk_on_a_half_line_is_printed(cli):
    status, out, _ = cli("derive", "0.1234567 0.5; 0.8765433 0.5", "--set=alpha=1", "--set=v=1", "--lower=absorbing:0")
    assert status == 0
    assert "exit_time = exit_time_lower = 2.65574" in out  # 1/(a − b) from the wall, with a and b the two rates


def test_values_of_the_variables(as_json):
    at_zero = as_json("derive", "telegraph", *INTERVAL, "-qsurvival_laplace", "--at=s=0")
    assert same(at_zero, "survival_laplace", "alpha*x_0*(L - x_0)/(2*v**2) + L/(2*v)")
    assert as_json("derive", "pile-up", "-qsteady_density", "--at=x=2*L")["results"] == {"steady_density": "0"}


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("cyclic --lower=absorbing:0 -qexit_time", "no drift towards the wall"),
        ("cyclic --lower=absorbing:0 -qexit_time_lower", "no drift towards the wall"),
        ("motor --lower=absorbing:0 -qexit_time_variance", "drifts away from the wall"),
        ("cyclic --lower=hard:0 -qsteady_density", "spreads for ever"),
        ("channel -qsteady_density", "a wall removes the walker"),
        ("channel -qmsd", "does not exist with walls"),
        ("channel -qscattering --at=k_x=1", "does not exist with walls"),
        ("channel -qsurvival", "only for two states"),
        ("pile-up -qexit_time", "no wall removes the walker"),
        ("cyclic --lower=absorbing:0 -qexit_time_upper", "there is no upper wall"),
        ("cyclic -qexit_time", "it needs a wall"),
        ("cyclic -qsteady_density", "spreads for ever"),
        ("symmetric --set=gamma_P=0 --lower=absorbing:-1 --upper=absorbing:1 -qexit_time", "never reach"),
        ("telegraph --set=alpha=0 --lower=reflecting:-1 --upper=reflecting:1 -qsteady_mean", "never tumbles"),
    ],
)
def test_what_does_not_exist_says_why(refused, arguments, reason):
    assert reason in refused("derive", *arguments.split())


def test_a_wrong_solution_does_not_pass_its_own_check(monkeypatch):
    solve = BoundarySystem.solve
    monkeypatch.setattr(
        BoundarySystem, "solve", lambda *given: [each * sympy.Rational(1001, 1000) for each in solve(*given)]
    )
    with pytest.raises(ArithmeticError, match="boundary conditions"):
        orthorun.derive(orthorun.load("channel"))["exit_probability_lower"]
    with pytest.raises(ArithmeticError, match="boundary conditions"):
        orthorun.derive(orthorun.load("resetting", walls={"lower": "hard:-L"}))["wall_mass_lower"]
    with pytest.raises(ArithmeticError, match="add up to 1"):
        orthorun.derive(orthorun.load("pile-up"))["wall_mass_lower"]


def test_the_density_in_a_box_with_thermal_noise_is_short(as_json, write):
    """Solved by hand from the even mode and the constant, with no flux of either state through a wall."""
    path = write("rates = [['R', 'L', 'g'], ['L', 'R', 'g']]\ndiffusivity = 'D'")
    document = as_json("derive", path, "--lower=hard:-l", "--upper=hard:l", "-q", "steady_density")
    g, thermal, v, half, x = 0.7, 0.4, 1.5, 2, 0.9
    kappa, bulk = math.sqrt(v**2 + 2 * g * thermal) / thermal, g * thermal / v**2
    density = (math.cosh(kappa * x) / (2 * math.cosh(kappa * half)) + bulk) / (
        math.tanh(kappa * half) / kappa + 2 * bulk * half
    )
    assert evaluate(document, "steady_density", g=g, D=thermal, v=v, l=half, x=x) == pytest.approx(density)
    assert "rho_1" not in document["definitions"]


def test_a_mode_that_changes_at_equal_rates_gives_a_condition(as_json):
    """With one rate, a forward and a backward run are alike, and one mode loses a component."""
    document = as_json("derive", "run-reverse-flick", "--lower=absorbing:0", "--start=x_0", "-qfirst_passage_laplace")
    assert "Ne(alpha_b - alpha_f, 0)" in document["conditions"]
    assert [each for each in document["conditions"] if "kappa" in each] == []


@pytest.mark.parametrize("reset", [0, "r"])
@pytest.mark.parametrize(
    ("keys", "needed", "spare"),
    [
        (TWO_STATES | {"initial": "P"}, {"a": 0}, {"b": 0}),
        (TWO_STATES | {"initial": ["1 - p", "p"], "rates": [["M", "P", "b"]]}, {"p": 0}, {"p": 1}),
        (TWO_STATES | {"initial": "P", "rates": [["P", "M", "a*(1 - p)"], ["M", "P", "b"]]}, {"p": 1}, {"p": 0}),
    ],
)
def test_the_mean_time_given_a_wall_needs_a_way_to_that_wall(keys, needed, spare, reset):
    walls = {"lower": "absorbing:0", "upper": "absorbing:L", "start": "d"}
    conditions = orthorun.derive(orthorun.Walk(**keys, reset=reset, walls=walls)).conditions("exit_time_lower")
    point = {"a": 3, "b": 5, "p": Fraction(1, 3), "u": 1, "w": 2, "d": 1, "L": 4, "r": 1}
    holds = [all(each.subs(point | change) for each in conditions) for change in ({}, needed, spare)]
    assert holds == [True, False, True]


def test_the_library_hands_out_long_numbers_that_evaluate_and_print():
    counts = [[4210, 143, 88, 9], [187, 6120, 371, 41], [96, 402, 15230, 318], [12, 55, 296, 3890]]
    rates = [[Fraction(20 * count, sum(column)) for count, column in zip(row, zip(*counts))] for row in counts]
    speeds = [[Fraction(9, 5)], [Fraction(9, 20)], [0], [Fraction(-11, 10)]]
    walls = {-1: ("hard", Fraction(0), 0), 1: ("absorbing", Fraction(10), 1)}
    box = Box(Model(rates, speeds, [Fraction(1, 4)] * 4, [0] * 4), walls, Fraction(2))
    _, mean, variance = box.moments([1])
    exact = orthorun.derive(orthorun.Walk(**box.keys())).exit_time_variance
    assert not exact.atoms(sympy.Float)
    assert [float(exact), sympy.lambdify([], exact)()] == pytest.approx([variance] * 2, rel=1e-12)
    assert "exp(" in str(exact)

    keys = box.keys()
    keys["walls"]["start"] = "x_0"
    rounded = orthorun.derive(orthorun.Walk(**keys), digits=10).exit_time
    assert len(rounded.atoms(sympy.exp)) == 2  # one for each mode
    assert float(rounded.subs("x_0", 2)) == pytest.approx(mean, rel=1e-8)


def test_decimals_with_a_symbolic_width_agree_with_the_solver():
    model = Model([[0, 1], [2, 0]], [[1], [0]], [Fraction(1, 3), Fraction(2, 3)], [0, 1])
    box = Box(model, ABSORBING, Fraction(1))
    keys = box.keys()
    keys["walls"] |= {"upper": "absorbing:L", "start": "d"}
    rounded = orthorun.derive(orthorun.Walk(**keys), digits=10).exit_time_lower
    assert float(rounded.subs({"L": 3, "d": 1})) == pytest.approx(box.moments([-1])[1], rel=1e-7)


@pytest.mark.parametrize(
    ("first", "second"),
    [("a*exp(f)", "a*exp(-f)"), ("exp(f/2)", "exp(a + f)"), ("sqrt(a)", "f"), ("exp(1)", "2**(1/3)*a"),
     ("sqrt(2)", "sqrt(3)*a"), ("sqrt(a + f)", "sqrt(2)")],
)  # fmt: skip
def test_rates_with_exponentials_and_roots_agree_with_the_solver(as_json, write, first, second):
    rates = [["R", "L", first], ["L", "S", "a"], ["S", "R", first], ["S", "L", second]]
    path = write(f"states = ['R', 'L', 'S']\nvelocities = [['v'], ['-v'], [0]]\nrates = {rates}")
    document = as_json("derive", path, *INTERVAL, "-qexit_time", "-qfirst_passage_lower_laplace")
    one, other = (Fraction(float(sympy.sympify(each).subs({"a": 2, "f": 0.5}))) for each in (first, second))
    model = Model([[0, 0, one], [one, 0, other], [0, 2, 0]], [[1], [-1], [0]], [Fraction(1, 3)] * 3, [0] * 3)
    box, point = Box(model, ABSORBING, Fraction(1)), {"a": 2, "f": 0.5, "v": 1, "L": 3, "x_0": 1, "s": 2}
    assert evaluate(document, "exit_time", **point) == pytest.approx(box.moments([-1, 1])[1])
    assert evaluate(document, "first_passage_lower_laplace", **point) == pytest.approx(box.transform(2, [-1]))


def test_a_mode_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("orthorun.limits.MODE_TERMS", 0)
    with pytest.raises(orthorun.LimitError, match="terms in a mode"):
        orthorun.derive(orthorun.load("pile-up"))["steady_density"]


def test_assumptions_that_no_values_meet_are_an_error():
    walk = orthorun.Walk(**TWO_STATES, assume=["a > b", "b > 2*a"], walls={"lower": "absorbing:0", "upper": "hard:L"})
    with pytest.raises(orthorun.InputError, match="no values were found that meet the assumptions"):
        orthorun.derive(walk)["exit_time"]


def test_a_chain_of_steps_is_not_written_out_past_the_limit(monkeypatch):
    monkeypatch.setattr("orthorun.limits.WRITTEN_OUT", 5)
    with pytest.raises(orthorun.LimitError, match="force=True"):
        orthorun.derive(orthorun.load("channel"))["exit_time"]
    assert orthorun.derive(orthorun.load("channel"), force=True).exit_time.free_symbols


def test_an_assumption_too_narrow_to_be_met_by_chance_is_still_solved():
    """With no net flux both densities go as exp(λx), where λ = b/w − a/u. The wall holds u·p_P(0)/a of the walkers."""
    walk = orthorun.Walk(**TWO_STATES, assume=["u > 100*w", "b > a"], walls={"upper": "hard:0"})
    mass = orthorun.derive(walk)["wall_mass_upper"]
    u, w, a, b = map(sympy.Integer, (300, 2, 5, 7))
    on_the_wall, in_the_bulk = u / a, (1 + u / w) / (b / w - a / u)
    values = {"u": u, "w": w, "a": a, "b": b}
    assert mass.subs({each: values[each.name] for each in mass.free_symbols}) == on_the_wall / (
        on_the_wall + in_the_bulk
    )
