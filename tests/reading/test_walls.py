"""Walls as a table, as options and as a keyword; and those that cannot be."""

import pytest
import sympy

import orthorun


def test_a_table_options_and_a_keyword_give_the_same_walk(as_json, write):
    table = "[walls]\nstart = 'x_0'\nlower = { kind = 'reflecting', at = 0, absorption = 'e' }\n"
    file = write(f"gamma = [[0, 1], [1, 0]]\n{table}upper = {{ kind = 'absorbing', at = 1 }}")
    options = ["--lower=reflecting:0:e", "--upper=hard:L", "--start=x_0"]
    overridden = as_json("derive", file, "--upper=hard:L", "-qexit_time")["results"]
    assert as_json("derive", "0 1; 1 0", *options, "-qexit_time")["results"] == overridden
    walls = {"lower": {"kind": "reflecting", "at": 0, "absorption": "e"}, "upper": "hard:L", "start": "x_0"}
    assert orthorun.load("0 1; 1 0", walls=walls).parameters == sympy.symbols("L alpha e v x_0")


def test_the_callers_symbols_come_back():
    length = sympy.Symbol("L", positive=True)
    walls = {"lower": {"kind": "hard", "at": -length}, "upper": {"kind": "hard", "at": length}}
    assert length in orthorun.derive(orthorun.Walk(gamma=[[0, 1], [1, 0]], walls=walls)).wall_mass_lower.free_symbols


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("cyclic --lower=absorbing:2 --upper=absorbing:1", "wrong order"),
        ("cyclic --lower=hard:L --upper=hard:L", "wrong order"),
        ("cyclic --lower=hard:L --upper=hard:-L", 'assume "L < 0"'),
        ("channel --set=L=-1", "wrong order"),
        ("cyclic --lower=absorbing:1", "outside the walls"),
        ("channel --start=2*L", "outside the walls"),
        ("channel --set=x_0=5 --set=L=4", "outside the walls"),
        ("cyclic --lower=sticky:0", "absorbing, hard, reflecting"),
        ("cyclic --lower=0", "KIND:POSITION"),
        ("cyclic --lower=hard:0:0.5", "only a reflecting wall"),
        ("cyclic --lower=reflecting:0:2", "probability of reflection"),
        ("cyclic --lower=hard:x", "reserved"),
        ("cyclic --start=1", "give a lower wall"),
        ("cyclic --lower=hard:0 --trap=K", "does not combine"),
        ("motor --lower=reflecting:0", "thermal diffusion"),
        ("telegraph --velocities=u+v;u-v --lower=absorbing:0", '--assume "u + v > 0"'),
        ("three-state --velocities=v;-2*v;-3*v --upper=reflecting:1:1/2", "no single mirror image"),
    ],
)
def test_walls_that_cannot_be(refused, arguments, reason):
    assert reason in refused("derive", *arguments.split())


@pytest.mark.parametrize(
    ("walls", "reason"),
    [
        ("'hard'", "expected a table"),
        ("{ left = 'hard:0' }", "unknown key 'left'"),
        ("{ lower = { at = 0 } }", "needs a 'kind'"),
        ("{ lower = { kind = 'hard' } }", "needs a position"),
        ("{ lower = { kind = 'hard', at = [0] } }", "lower: at"),
        ("{ lower = 'hard:0', axis = 'y' }", "no y axis"),
        ("{ lower = 'hard:0', axis = 1 }", "unknown axis"),
    ],
)
def test_a_wrong_table_is_named(refused, write, walls, reason):
    assert reason in refused("derive", write(f"gamma = [[0, 1], [1, 0]]\nwalls = {walls}"))
