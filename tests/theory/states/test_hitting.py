"""The mean time to reach a state, against the backward equation in floating point."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import orthorun
from tests.helpers import evaluate
from tests.wall_reference import random_box


def by_backward_equation(generator, start, reset, target):
    jumps = generator + reset * (np.outer(start, np.ones(len(start))) - np.eye(len(start)))
    others = [n for n in range(len(start)) if n != target]
    return start[others] @ np.linalg.solve(-jumps[np.ix_(others, others)].T, np.ones(len(others)))


@pytest.mark.parametrize("seed", range(6))
def test_random_walks(seed):
    model = random_box(random.Random(seed), 2 + seed, (None, None), reset=seed % 2).model
    result, start = orthorun.derive(orthorun.Walk(**model.keys())), np.array(model.start, dtype=float)
    for target, state in enumerate(model.keys()["states"]):
        expected = by_backward_equation(np.array(model.generator(), dtype=float), start, float(model.reset), target)
        assert float(result[f"hitting_time_{state}"]) == pytest.approx(expected)


@pytest.mark.parametrize("reset", [0, "r"])
def test_a_general_walk_comes_in_steps(as_json, write, reset):
    rates = {f"k{m}{n}": Fraction(1 + (3 * m + n) % 7, 4) for m in range(6) for n in range(6) if m != n}
    listed = [[f"s{name[2]}", f"s{name[1]}", name] for name in rates]
    states = [f"s{n}" for n in range(6)]
    path = write(f"states = {states}\nrates = {listed}\nvelocities = '1; 2; 3; 4; 5; 6'\nreset = '{reset}'")
    document = as_json("derive", path, "-qhitting_time_s2")
    generator = np.array([[float(rates.get(f"k{m}{n}", 0)) for n in range(6)] for m in range(6)])
    expected = by_backward_equation(generator - np.diag(generator.sum(0)), np.full(6, 1 / 6), bool(reset) / 2, 2)
    assert evaluate(document, "hitting_time_s2", r=0.5, **rates) == pytest.approx(expected)
    assert len(document["results"]["hitting_time_s2"]) < 200


def test_a_dead_end_makes_it_infinite_or_is_a_condition():
    keys = {"states": ["A", "B", "C"], "velocities": "v; 0; -v", "initial": "A"}
    with pytest.raises(orthorun.UndefinedError, match="from state B the walker never gets to C"):
        orthorun.derive(orthorun.Walk(**keys, rates=[["A", "B", "a"], ["A", "C", "c"]]))["hitting_time_C"]
    # The mean does not depend on the rate of a detour, unless the detour has no end.
    rates = [["A", "B", "a*b"], ["B", "A", "b"], ["A", "C", "c"]]
    result, (a, c) = orthorun.derive(orthorun.Walk(**keys, rates=rates)), sympy.symbols("a c")
    assert sympy.simplify(result.hitting_time_C - (1 + a) / c) == 0
    assert result.hitting_time_A == 0
    assert not all(each.subs({"a": 1, "b": 0, "c": 1}) for each in result.conditions("hitting_time_C"))


def test_a_walk_with_a_heading_has_it_too():
    rates = [["run", "rest", "a"], ["rest", "run", "b"]]
    walk = orthorun.Walk(states=["run", "rest"], speeds=["v", 0], heading="plane", rates=rates, initial="run")
    assert orthorun.derive(walk).hitting_time_rest == 1 / sympy.Symbol("a")
