"""At the edges of the admissible values a formula is right, or one of its own conditions excludes the point.

A generated function is right there, or is infinite on a pole, or raises. The right values come from the independent
solvers.
"""

import itertools
import json
import math
import random
import re
import warnings
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy

import orthorun
from orthorun.api.documents import derivation
from tests.helpers import evaluate, load_module, parsed, wide
from tests.reference import Model
from tests.wall_reference import Box

S, TIME, LATE, WAVE, PLACE = 0.75, 1.25, 600, 0.5, 0.375
GENERIC = {"v": 1.5, "w": 1, "D": 0.5, "r": 0.75, "K": 0.625, "p": 0.25, "epsilon": 0.5, "L": 2, "x_0": 0.75}
GENERIC |= {"a": 1.25, "b": 0.5, "c": 0.875, "g": 1.75}


@dataclass
class Case:
    """A walk on a line whose entries are text."""

    velocities: list
    rates: dict  # by (from, to)
    initial: list
    diffusivity: str = "0"
    reset: str = "0"
    trap: str = "0"
    lower: str = ""  # the kind of wall at 0; "leaky" reflects with the probability 1 − ε
    upper: str = ""  # at L

    def keys(self):
        keys = {
            "states": [f"s{n}" for n in range(len(self.initial))],
            "velocities": [[v] for v in self.velocities],
            "rates": [[f"s{n}", f"s{m}", rate] for (n, m), rate in self.rates.items()],
            **{name: getattr(self, name) for name in ("initial", "diffusivity", "reset", "trap")},
        }
        leaky = {"kind": "reflecting", "absorption": "epsilon"}
        kinds = {side: (kind, at) for side, kind, at in (("lower", self.lower, 0), ("upper", self.upper, "L")) if kind}
        walls = {
            side: {"at": at, **(leaky if kind == "leaky" else {"kind": kind})} for side, (kind, at) in kinds.items()
        }
        return keys | ({"walls": walls | {"start": "x_0"}} if walls else {})

    def model(self, point):
        def number(text):
            value = parsed(text).xreplace({sympy.Symbol(name): sympy.Rational(each) for name, each in point.items()})
            return Fraction(value.p, value.q)

        states = range(len(self.initial))
        rates = [[number(self.rates.get((n, m), "0")) for n in states] for m in states]
        return Model(
            rates,
            [[number(v)] for v in self.velocities],
            [*map(number, self.initial)],
            [number(self.diffusivity)] * len(states),
            number(self.reset),
            number(self.trap),
        )

    def box(self, point):
        absorptions = {"absorbing": 1, "leaky": Fraction(point.get("epsilon", 0))}
        walls = {
            side: (kind.replace("leaky", "reflecting"), Fraction(at), absorptions.get(kind, 0))
            for side, kind, at in ((-1, self.lower, 0), (1, self.upper, point.get("L", 0)))
            if kind
        }
        return Box(self.model(point), walls, Fraction(point["x_0"]))


def random_case(generator, **setting):
    """Two moving states and perhaps a pause, with a start that is not always stationary."""
    noisy = {"diffusivity", "lower"} <= setting.keys()  # then only a symmetric walk has closed forms
    mirrored = {"reflecting", "leaky"} & {*setting.values()} or generator.random() < 0.4 or noisy
    velocities = ["v", "-v" if mirrored else "-w"]
    rates = {(0, 1): "a", (1, 0): generator.choice("a" if noisy else "ab")}
    initial = generator.choice([["1/2", "1/2"], ["p", "1 - p"], ["1", "0"], ["0", "1"]])
    if "diffusivity" not in setting and generator.random() < 0.5:
        velocities, initial = [*velocities, "0"], [*initial, "0"]
        rates[generator.randrange(2), 2] = "c"
        if generator.random() < 0.7:
            rates[2, generator.randrange(2)] = "g"
    return Case(velocities, rates, initial, **setting)


def edges(parameters, generator, pairs):
    """Each single edge, and some pairs of them."""
    rates = [name for name in "abcgrKD" if name in parameters]
    changes = [{name: 0} for name in rates]
    changes += [{one: GENERIC[other]} for one, other in itertools.combinations(rates, 2)][:4]
    changes += [{name: end} for name in ("p", "epsilon") for end in (0, 1)]
    changes += [{"x_0": 0}, {"x_0": GENERIC["L"]}, {"w": GENERIC["v"]}]
    changes += [{"a": 1.5, "b": 1 if "w" in parameters else 1.5}]  # two states have no drift here
    changes = [each for each in changes if each.keys() <= set(parameters)]
    combined = [one | other for one, other in itertools.combinations(changes, 2) if not one.keys() & other.keys()]
    chosen = [{}, *changes, *generator.sample(combined, min(pairs, len(combined)))]
    return [{name: GENERIC[name] for name in parameters} | each for each in chosen]


def in_open_space(model):
    """The right values. None stands for a quantity that does not exist."""

    @cache
    def late(order, time=LATE):
        return model.moment((order,), time)

    def growth(time):
        return (late(2, time + 100) - late(1, time + 100) ** 2 - late(2, time) + late(1, time) ** 2) / 200

    diffusion = growth(LATE) if math.isclose(growth(LATE), growth(2 * LATE), abs_tol=1e-7) else None
    drift = (late(1, LATE + 100) - late(1)) / 100
    found = {f"stationary_s{n}": share for n, share in enumerate(model.stationary())}
    found |= {"msd": model.msd(TIME), "msd_laplace": model.msd(s=S), "mean_x": model.moment((1,), TIME)}
    found |= {"msd_long": late(2), "mean_x_long": late(1), "cumulant_xx_long": late(2) - late(1) ** 2}
    found |= {"drift_x": drift, "diffusion": diffusion, "vacf_xx": model.vacf(0, 0, TIME)}
    found["steady_msd"] = late(2) if math.isclose(late(2), late(2, 2 * LATE), abs_tol=1e-9) else None
    found |= {"propagator": model.by_state([WAVE], S).sum(), "scattering": model.scattering([WAVE], TIME)}
    lead = next((c * Fraction(TIME) ** n for n, c in enumerate(model.taylor((2,), 8)) if c), 0)
    return found | {"msd_short": float(lead), "hitting_time_s1": time_to_reach(model, 1)}


def time_to_reach(model, state):
    """The integral of the chance not to have been there. It is infinite if a tiny loss shows."""
    start, others = np.array(model.start, dtype=float), [n for n in range(model.size) if n != state]
    resets = float(model.reset) * (np.outer(start, np.ones(model.size)) - np.eye(model.size))
    block = (np.array(model.generator(), dtype=float) + resets)[np.ix_(others, others)]
    mean = np.linalg.solve(1e-11 * np.eye(len(others)) - block, start[others]).sum()
    return mean if mean < 1e6 else None


def between_walls(box):
    removing = [side for side, (_, _, absorption) in box.walls.items() if absorption]
    if not any(kind == "absorbing" or absorption for kind, _, absorption in box.walls.values()):
        return {
            "exit_probability": 0,
            "exit_probability_lower": 0,
            "survival_laplace": 1 / S,
            "first_passage_laplace": 0,
        }
    found = {
        "survival_laplace": (1 - box.transform(S, removing)) / S,
        "first_passage_laplace": box.transform(S, removing),
    }
    for side, sides in (("", removing), ("_lower", [-1]), ("_upper", [1])):
        probability, mean, variance = box.moments(sides)
        exists = probability > (1e-12 if side else 1 - 1e-12) and abs(mean) < 1e9
        found |= {f"exit_probability{side}": probability, f"exit_time{side}": mean if exists else None}
        found |= {} if side else {"exit_time_variance": variance if exists else None}
    return found


def escaping(box):
    """⟨x²⟩ at a late time, from the first terms in s of s³ times its transform. The drift must not be small."""
    rates = [Fraction(n, 10**4) for n in range(1, 6)]
    values = [float(s) ** 2 * box.position_moment(2, s) for s in rates]
    series = np.polynomial.polynomial.polyfit([*map(float, rates)], values, 4)
    return series[0] * LATE**2 / 2 + series[1] * LATE + series[2]


def settled(box):
    mean = box.characteristic(1e-20).imag * 1e20
    stays = abs(box.characteristic(1e-6) - 1) < 1e-3
    bounces = all(kind == "reflecting" for kind, _, _ in box.walls.values()) and not np.any(box.model.generator())
    found = {"mean_x_laplace": box.position_moment(1, Fraction(S)) / S}
    if not bounces or box.model.reset:
        found |= {
            "steady_mean": mean if stays else None,
            "moment_xx_long": box.position_moment(2) if stays else escaping(box),
        }
    return found


def holds(document, condition, values):
    if "discriminant" in condition:
        return True  # no edge below makes two roots of a cubic meet
    nonzero, signed, relation = re.fullmatch(r"Ne\((.*), 0\)|(.*) (>=?) 0", condition).groups()
    try:
        value = evaluate(document, nonzero or signed, **values)
    except ZeroDivisionError:
        return False
    return abs(value) > 1e-20 if nonzero else value.real > (1e-20 if relation == ">" else -1e-20)


OF_SPACE = {"propagator": {"k_x": WAVE, "s": S}, "scattering": {"k_x": WAVE, "t": TIME}, "steady_density": {"x": PLACE}}
OF_SPACE |= {"marginal_x": {"x": PLACE, "t": TIME}, "marginal_x_laplace": {"x": PLACE, "s": S}}


def variables_of(name):
    if name in OF_SPACE:
        return OF_SPACE[name]
    if name.endswith("_laplace"):
        return {"s": S}
    return {"t": LATE} if name.endswith("_long") else {"t": TIME} if re.match("msd|mean|vacf|surv|first", name) else {}


def agrees(value, expected):
    return expected is not None and complex(value) == pytest.approx(expected, rel=1e-6, abs=1e-6)


def generated(function, name, point):
    """None if it refuses, or is on a pole."""
    with warnings.catch_warnings(action="ignore"):
        try:
            value = complex(function(*variables_of(name).values(), **point))
        except (ValueError, ZeroDivisionError):
            return None
    return None if math.isinf(abs(value)) else value


# For these the witness is the mpmath module, which solves the walk anew at each point, or takes a limit.
BY_GENERATED_CODE = [
    "steady_density",
    "wall_mass_lower",
    "survival",
    "first_passage",
    "marginal_x",
    "marginal_x_laplace",
]


def faults(case, names, truth, seed, pairs=6):
    """What is wrong at the edges, and how often a formula was put to the test there."""
    walk = orthorun.Walk(**case.keys())
    result = orthorun.derive(walk)
    names = [name for name in (*names, *BY_GENERATED_CODE) if name in result]
    options = {"at": [], "digits": None, "exact": False, "full": True, "encoding": None, "force": False}
    document = json.loads(derivation(walk, quantity=names, style="json", **options))
    modules = {each: load_module(orthorun.codegen(walk, quantity=names, backend=each)) for each in ("numpy", "mpmath")}
    found, tried = [], 0
    for point in edges(document["parameters"], random.Random(seed), pairs):
        others = {
            name: generated(getattr(modules["mpmath"], name), name, point)
            for name in BY_GENERATED_CODE
            if name in names
        }
        known = truth(case, point)
        for name, expected in (others | known).items():
            if name not in names:
                continue
            values = point | variables_of(name)
            if all(holds(document, each, values) for each in document["result_conditions"][name]):
                tried += 1
                try:
                    value = evaluate(document, name, **values)
                except ZeroDivisionError:
                    value = math.nan
                found += [] if agrees(value, expected) else [("formula", name, point, value, expected)]
            for backend, module in modules.items():
                if backend == "mpmath" and name in others and name not in known:
                    continue  # it is the witness
                value = generated(getattr(module, name), name, point)
                found += [] if value is None or agrees(value, expected) else [(backend, name, point, value, expected)]
    return found, tried


OPEN = ["msd", "msd_laplace", "msd_short", "msd_long", "mean_x", "mean_x_long", "cumulant_xx_long", "steady_msd"]
OPEN += ["stationary_s0", "stationary_s1", "drift_x", "diffusion", "vacf_xx", "propagator", "scattering"]
OPEN += ["hitting_time_s1"]
EXITS = [f"exit_{what}{side}" for what in ("probability", "time") for side in ("", "_lower", "_upper")]
EXITS += ["exit_time_variance", "survival_laplace", "first_passage_laplace"]
OPEN_SETTINGS = [{}, {"diffusivity": "D"}, {"reset": "r"}, {"trap": "K"}, {"trap": "K", "reset": "r"}]
WALL_SETTINGS = [
    {"lower": "absorbing"},
    {"lower": "absorbing", "diffusivity": "D"},
    {"lower": "absorbing", "upper": "absorbing"},
    {"lower": "leaky", "upper": "absorbing"},
    {"lower": "absorbing", "upper": "hard"},
    {"lower": "absorbing", "reset": "r"},
    {"lower": "hard", "upper": "hard"},
    {"lower": "reflecting"},
    {"lower": "hard", "reset": "r"},
    {"lower": "leaky"},
    {"lower": "absorbing", "upper": "absorbing", "reset": "r"},
    {"lower": "reflecting", "upper": "reflecting"},
    {"lower": "hard"},
    {"lower": "absorbing", "upper": "absorbing", "diffusivity": "D"},
    {"lower": "hard", "upper": "hard", "diffusivity": "D"},
    {"lower": "leaky", "upper": "leaky"},
    {"lower": "leaky", "upper": "absorbing", "reset": "r"},
    {"lower": "hard", "upper": "reflecting", "reset": "r"},
    {"lower": "hard", "upper": "absorbing", "diffusivity": "D"},
]


def open_space_faults(seed, pairs=6):
    case = random_case(random.Random(seed), **OPEN_SETTINGS[seed % len(OPEN_SETTINGS)])
    return faults(case, OPEN, lambda case, point: in_open_space(case.model(point)), seed, pairs)


def wall_faults(seed, pairs=6):
    case = random_case(random.Random(seed), **WALL_SETTINGS[seed % len(WALL_SETTINGS)])
    removes = {"absorbing", "leaky"} & {case.lower, case.upper}
    names, truth = (EXITS, between_walls) if removes else (["steady_mean", "mean_x_laplace", "moment_xx_long"], settled)
    return faults(case, names, lambda case, point: truth(case.box(point)), seed, pairs)


@pytest.mark.parametrize("seed", [1, 3, *wide(0, 2, 4)])
def test_in_free_space_and_in_a_trap(seed):
    found, tried = open_space_faults(seed)
    assert found == []
    assert tried > 30


@pytest.mark.parametrize("seed", [1, 6, 57, 76, *wide(0, 2, 3, 4, 5, 7, 26)])
def test_between_walls(seed):
    found, tried = wall_faults(seed)
    assert found == []
    assert tried > 2
