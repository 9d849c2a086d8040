"""Small files like those that people bring, with values that were worked out apart from orthorun."""

import tomllib
from fractions import Fraction

import pytest

from orthorun.model.walk import Walk
from orthorun.reading.sources import read_model
from tests.helpers import DATA, evaluate, same
from tests.reading.helpers import STICKY, said

FILES = DATA / "matrices"
POLYGON = ("--velocities", "polygon")
QUARTERS = [0.75, 0.25]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("r_print.txt", POLYGON, [0.286190, 0.245012, 0.468798]),
        ("r_generator.txt", POLYGON, [0.327756, 0.347131, 0.325113]),
        ("float32.csv", (), [0.174201, 0.310223, 0.281599, 0.233977]),
        ("rounded_to_zero.txt", POLYGON, [0.194641, 0.735844, 0.069515]),
        ("counts_matrix.csv", ("--entries", "counts", "--from", "rows"), QUARTERS),
        ("rates_zero_diagonal.txt", (*POLYGON, "--entries", "rates", "--from", "rows"), [0.645161, 0.204301, 0.150538]),
        ("spaced_labels.txt", (), [0.555556, 0.444444]),
        ("percent_no_sign.csv", (), QUARTERS),
        ("prefixed_labels.csv", (), QUARTERS),
        ("knitr.txt", (), QUARTERS),
        ("r_rbind.txt", (), QUARTERS),
        ("matrix.xlsx", (), QUARTERS),
        ("matrix.mat", (), QUARTERS),
        ("matrix.npz", (), QUARTERS),
        ("halves_cp1252.csv", (), [0.5, 0.5]),
    ],
)
def test_stationary_states(as_json, name, options, expected):
    document = as_json("derive", FILES / name, "-q", "stationary", *options)
    assert [evaluate(document, key).real for key in document["results"]] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "quantity", "expected"),
    [
        ("matlab_scale.txt", "diffusion", "3*v**2/6400"),
        ("thousands.csv", "drift_x", "-479*v/481"),
        ("header_as_transition.csv", "drift_x", "v/2"),
        ("counts_list.csv", "drift_x", "v/2"),
        ("backward_forward.csv", "drift_x", "-v/2"),
    ],
)
def test_transport(derive, name, quantity, expected):
    assert same(derive(FILES / name, quantity), quantity, expected)


@pytest.mark.parametrize(
    ("name", "options", "causes"),
    [
        ("blank_rate.csv", (), ["line 2", "blank"]),
        ("counts_matrix.csv", (), ["--entries counts", "--from"]),
        ("counts_matrix.csv", ("--entries", "counts"), ["--from rows"]),
        ("rates_zero_diagonal.txt", POLYGON, ["--entries rates", "--from"]),
        ("rates_zero_diagonal.txt", (*POLYGON, "--entries", "rates"), ["--from rows"]),
    ],
)
def test_advice(refused, name, options, causes):
    message = refused("derive", FILES / name, *options)
    assert all(cause in message for cause in causes), message


@pytest.mark.parametrize(
    ("name", "quantity", "expected"),
    [
        ("full_precision.toml", "diffusion", 0.698723),
        ("full_precision.toml", "drift_x", -0.0133327),
        ("tiny_entries.toml", "diffusion", 0.7623236),
    ],
)
def test_fitted_matrices(derive, name, quantity, expected):
    assert evaluate(derive(FILES / name, quantity), quantity, alpha=1, v=1) == pytest.approx(expected, rel=4e-6)


@pytest.mark.parametrize("name", ["full_precision.toml", "tiny_entries.toml"])
def test_every_digit_of_a_fitted_transition_is_kept(name):
    rows = tomllib.loads((FILES / name).read_text(), parse_float=Fraction)["gamma"]
    weights = Walk(read_model(FILES / name)).spec.weights
    assert all(weights[m][n] == rows[n][m] for m in range(3) for n in range(3) if m != n)


def test_a_frequency_in_decimals_is_a_rate(derive):
    document = derive(FILES / "freq.csv", "drift_x", "diffusion")
    assert (same(document, "drift_x", "v/2"), same(document, "diffusion", "75*v**2/4")) == (True, True)


@pytest.mark.parametrize(
    ("values", "rates"),
    [("a b", "a b"), ("0.010 0.030", "1/100 3/100"), ("1.250 2.500", "5/4 5/2"), ("1 3", "1 3"), ("1e-2 2", "1/100 2")],
)
def test_frequencies_that_cannot_be_counts(load, values, rates):
    generator = load("from,to,freq\nR,L,{}\nL,R,{}".format(*values.split())).generator
    assert f"{generator[1][0]} {generator[0][1]}" == rates


@pytest.mark.parametrize("values", ["900 100 300 700", "9.0 1.0 3.0 7.0", "9e+02 1.0e+02 3 7", "1.800 200 3 7"])
def test_whole_frequencies_with_stays_are_counts(load, values):
    assert load("from;to;Freq\nR;R;{}\nR;L;{}\nL;R;{}\nL;L;{}".format(*values.split())).spec.weights == STICKY


def test_a_list_may_hold_rates_of_staying(cli):
    status, out, err = cli("derive", FILES / "self_rates.csv", "-q", "diffusion")
    assert (status, "= v²/5\n" in out, "warning" in err, "--entries" in err) == (0, True, True, True)


def test_a_field_of_a_struct(derive):
    assert list(derive(f"{FILES / 'struct.mat'}:fit.est.A", "stationary")["results"].values()) == ["3/4", "1/4"]


def test_names_that_reverse_a_named_set_get_a_note(cli):
    _, out, err = cli("derive", FILES / "named_directions.toml", "-q", "drift")
    assert ("drift_x = −v/2" in out, "backward along -x, forward along +x" in err) == (True, True)


@pytest.mark.parametrize(
    ("states", "velocities", "noted"),
    [
        ("L R", "line", True),
        ("- +", None, True),
        ("N E S W", "square", True),
        ("R L", "line", False),
        ("a b", "line", False),
    ],
)
def test_every_name_that_changes_a_velocity_gets_a_note(load, states, velocities, noted):
    names = states.split()
    rates = [[origin, target, 1] for origin in names for target in names if origin != target]
    walk = load(f"states = {names}\nrates = {rates}", velocities=velocities)
    assert ("as their names say" in said(walk)) == noted


@pytest.mark.parametrize("option", [("--velocities", "v; -v; 0"), ("--velocities", "line"), ("--initial", "1; 2")])
def test_a_list_of_the_wrong_length_shows_the_states(refused, write, option):
    file = write("from,to,rate\nrun,Rnu,1\nRnu,stop,1\nstop,turn,1\nturn,run,1", "typo.csv")
    assert "4 states (run, Rnu, stop, turn)" in refused("derive", file, *option)
