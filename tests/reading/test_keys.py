"""Velocities, and a model whose matrix is in another file."""

from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from sympy import symbols

import orthorun
from orthorun.errors import InputError
from orthorun.model.notes import Level
from orthorun.model.walk import Walk
from orthorun.reading.builtin import builtin_models
from orthorun.reading.sources import read_model
from tests.reading.helpers import said

u, v = symbols("u v")
THREE = "0 1 0\n0 0 1\n0.5 0.5 0"
COUNTS = "from\\to,rest,left,right\nrest,6,2,2\nleft,1,3,0\nright,5,0,15"


def table(*states):
    rows = [[state, *("1" if other == state else "0" for other in states)] for state in states]
    return "\n".join(map(",".join, [["", *states], *rows]))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("v; -v; 0", [(v,), (-v,), (0,)]),
        ("v, −v, 0", [(v,), (-v,), (0,)]),
        ("v -v 0", [(v,), (-v,), (0,)]),
        ("u + v; (u - v)/2; 0;", [(u + v,), ((u - v) / 2,), (0,)]),
        ("(u + v)*(u - v); 1; (2)", [((u + v) * (u - v),), (1,), (2,)]),
        ("1 0; 0 1; -1 -1", [(1, 0), (0, 1), (-1, -1)]),
        ("1,0; 0,1; -1,-1", [(1, 0), (0, 1), (-1, -1)]),
        ("(1, 0), (0, 1), (-1, -1)", [(1, 0), (0, 1), (-1, -1)]),
        ("[[1, 0], [0, 1], [-1, -1]]", [(1, 0), (0, 1), (-1, -1)]),
        ("[1 0; 0 1; -1 -1]", [(1, 0), (0, 1), (-1, -1)]),
        (["v", -0.5, 0], [(v,), (Fraction(-1, 2),), (0,)]),
        (np.eye(3), [(1, 0, 0), (0, 1, 0), (0, 0, 1)]),
    ],
)
def test_lists_of_velocities(load, given, expected):
    assert list(load(THREE, velocities=given).spec.velocities) == expected


def test_a_list_as_a_flag_a_key_and_a_keyword(as_json, write):
    rows = [[0, 1, 0], [0, 0, 1], [0.5, 0.5, 0]]  # the stationary state is 1/5, 2/5, 2/5
    flag = as_json("derive", write(THREE, "three.txt"), "--velocities", "-v; v; 0", "-q", "drift")
    key = as_json("derive", write(f"gamma = {rows}\nvelocities = '-v; v; 0'"), "-q", "drift")
    assert flag["results"] == key["results"] == {"drift_x": "v/5"}
    assert orthorun.derive(orthorun.Walk(gamma=rows, velocities="-v; v; 0")).drift_x == v / 5


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("v; -v", "2 velocities for 3 states"),
        ("v; ; 0", "state 2: it has 0 components"),
        ("1 0; 0 1; 1", "state 3: it has 1 components"),
        ("0,5; -0,5; 0,0", "decimal comma"),
        ("poligon", "did you mean 'polygon'"),
        (3, "expected a list"),
    ],
)
def test_bad_velocities(load, given, cause):
    with pytest.raises(InputError, match=cause):
        load(THREE, velocities=given)


def test_a_list_follows_the_order_of_the_file(load):
    spec = load(",left,right\nleft,0.9,0.1\nright,0.3,0.7", velocities="-u; v").spec
    assert (spec.states, spec.velocities, spec.weights[0][0]) == (("L", "R"), ((-u,), (v,)), Fraction(9, 10))


@pytest.mark.parametrize("content", [",b,a\na,0.1,0.9\nb,0.7,0.3", "b -> a: 2\na -> b: 3"])
def test_an_order_that_is_in_doubt_is_spelt_out(load, content):
    assert "in the order b, a" in said(load(content, velocities="u; v"), Level.WARNING)


@pytest.mark.parametrize(
    ("states", "expected"),
    [
        (("backward", "forward"), [(-v,), (v,)]),
        (("Reverse run", "run"), [(-v,), (v,)]),
        (("moveLeft", "moveRight"), [(-v,), (v,)]),
        (("-1", "1"), [(-v,), (v,)]),
        (("rest", "run"), [(0,), (v,)]),
        (("not resting", "paused"), [(v,), (0,)]),
        (("rest", "back"), [(0,), (-v,)]),
        (("back", "left", "forward", "right"), [(0, -v), (-v, 0), (0, v), (v, 0)]),
    ],
)
def test_names_decide_the_default_velocities(load, states, expected):
    walk = load(table(*states))
    assert (list(walk.spec.velocities), len(walk.spec.notes) > 0) == (expected, True)


@pytest.mark.parametrize(
    ("states", "velocities", "name"),
    [
        (("rest", "run"), "line", "'rest'"),
        (("rest", "forward", "backward"), "polygon", "'rest'"),
        (("backward", "forward", "pause"), "v; -v; 0", "'backward'"),
        (("left", "right"), "v; -v", "'L'"),
        (("back slowly", "back fast"), None, "'back slowly'"),
    ],
)
def test_a_velocity_against_its_name_is_a_warning(load, states, velocities, name):
    assert f"in spite of its name, {name}" in said(load(table(*states), velocities=velocities), Level.WARNING)


def test_the_missing_velocities_are_suggested(load):
    with pytest.raises(InputError, match='--velocities "0; -v; v"'):
        load(COUNTS, entries="counts")


def test_built_in_models_are_in_no_doubt():
    assert [name for name in builtin_models() if said(Walk(read_model(name)), Level.WARNING)] == []


@pytest.fixture
def beside(tmp_path, cli):
    """Write a file into a folder that is not the working one."""
    (tmp_path / "lab").mkdir()

    def to_file(content, name):
        (tmp_path / "lab" / name).write_text(content)
        return Path("lab") / name

    return to_file


MEASURED = "gamma = 'counts.csv'\nentries = 'counts'\n"
# The balance of rest with left is 1/5 = 4/5 × 1/4, and the same with right.
STATIONARY = {"stationary_rest": "5/13", "stationary_left": "4/13", "stationary_right": "4/13"}


def test_gamma_names_a_file_beside_the_model(derive, beside):
    beside(COUNTS, "counts.csv")
    results = derive(beside(MEASURED + "velocities = '0; -v; 2*v'", "walk.toml"), "stationary", "drift")["results"]
    assert results == STATIONARY | {"drift_x": "4*v/13"}


def test_the_states_of_the_model_reorder_the_file(derive, beside):
    beside(COUNTS, "counts.csv")
    model = beside(MEASURED + "states = ['Right', 'left', 'rest']\nvelocities = ['2*v', '-v', 0]", "walk.toml")
    assert derive(model, "drift")["results"] == {"drift_x": "4*v/13"}


def test_gamma_names_a_file_beside_the_claims(cli, beside):
    beside(COUNTS, "counts.csv")
    claim = "[[claim]]\nmodel = 'm'\nquantity = 'drift_x'\nformula = '4*v/13'\n"
    assert cli("check", beside(f"{claim}[models.m]\n{MEASURED}velocities = '0; -v; 2*v'", "claims.toml")).status == 0


def test_gamma_in_the_library(beside):
    text = ",a,b\na,0.9,0.1\nb,0.3,0.7"
    path = beside(text, "matrix.csv")
    frame = SimpleNamespace(index="ba", columns="ab", to_numpy=lambda: np.array([[0.3, 0.7], [0.9, 0.1]]))
    keys = beside('{"states": ["a", "b"], "gamma": [[9, 1], [3, 7]], "from": "rows", "entries": "counts"}', "m.json")
    for gamma in (path, str(path), text, frame, keys):
        assert orthorun.derive(orthorun.Walk(gamma=gamma)).stationary_a == Fraction(3, 4)


@pytest.mark.parametrize(
    ("model", "causes"),
    [
        (MEASURED + "states = ['a', 'b', 'c']", ["counts.csv", "rest, left, right", "a, b, c"]),
        (MEASURED + "states = ['left', 'right']", ["3 states", "names 2"]),
        ("gamma = 'count.csv'", ["no such file; did you mean 'counts.csv'"]),
        ("gamma = 'counts.csv:P'", ["only .xlsx, .mat and .npz"]),
        ("gamma = 'walk.toml'", ["this is a model"]),
        ("gamma = 'counts.csv'\nentries = 'count'", ["did you mean 'counts'"]),
        ("rates = 'counts.csv'", ['gamma = "FILE"']),
        ("rates = [['R', 'L', 1]]\nentries = 'counts'", ["holds rates"]),
    ],
)
def test_bad_models(refused, beside, model, causes):
    beside(COUNTS, "counts.csv")
    message = refused("derive", beside(model, "walk.toml"))
    assert all(cause in message for cause in causes), message


def test_an_option_that_overrides_the_file_is_a_warning(load):
    walk = load("gamma = [[1, 3], [2, 2]]\nfrom = 'columns'\nentries = 'rates'", direction="rows", entries="counts")
    assert walk.spec.weights == ((Fraction(1, 4), Fraction(1, 2)), (Fraction(3, 4), Fraction(1, 2)))
    assert said(walk, Level.WARNING).splitlines() == [
        "the file says that columns are 'from', and --from rows overrides it",
        "the file says rates, and --entries counts overrides it",
    ]
