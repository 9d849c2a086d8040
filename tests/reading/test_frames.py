"""A matrix for one frame, and the choice of the start. SciPy's logm and expm are the witnesses."""

import math

import numpy as np
import pytest
import sympy
from scipy.linalg import expm, logm

import orthorun
from orthorun.errors import InputError
from tests.helpers import DATA, evaluate, load_module
from tests.reading.helpers import said

PER_FRAME, RUN_PAUSE = (DATA / "matrices" / name for name in ("per_frame.txt", "run_pause.csv"))
D = -1 / math.log(0.8)  # of PER_FRAME, in units of v² dt


def rates(gamma, **keys):
    walk = orthorun.Walk(gamma=gamma, step=1, velocities=list(range(len(gamma))), from_="columns", **keys)
    return np.array(walk._walk.generator, dtype=float)


def test_the_diffusion_constant_of_a_film(cli):
    status, out, err = cli("derive", PER_FRAME, "--step", "dt")
    assert (status, "diffusion_xx = 4.48142 dt v²" in out, "α" in out, "mostly stay" in err) == (0, True, False, False)


def test_option_key_and_keywords_agree(write):
    dt, gamma = sympy.Symbol("dt", positive=True), [[0.9, 0.1], [0.1, 0.9]]
    walks = [
        orthorun.load(PER_FRAME, step=0.5),
        orthorun.load(PER_FRAME, step="1/f").subs(f=2),
        orthorun.load(write(f"gamma = {gamma}\nstep = 0.5")),
        orthorun.load(write(f"gamma = {gamma}\nstep = 'dt'\n[values]\ndt = 7"), step="1/2"),
        orthorun.load(write(f"gamma = {gamma}\nalpha = 3\n[values]\nv = 1"), step=0.5),
        orthorun.Walk(gamma=[[900, 1], [100, 9]], entries="counts", from_="columns", step=dt).subs({dt: 0.5}),
    ]
    assert [float(orthorun.derive(walk.subs(v=1)).diffusion) for walk in walks] == pytest.approx([D / 2] * 6, rel=1e-14)
    assert orthorun.Walk(gamma=gamma, step=dt).parameters == (dt, sympy.Symbol("v"))


def test_every_command_takes_a_step(cli, as_json, judge):
    model, values = (PER_FRAME, "--step=dt"), ("--set=dt=2", "--set=v=1")
    assert load_module(cli("codegen", *model, "-q", "diffusion").out).diffusion(dt=2, v=1) == pytest.approx(2 * D)
    assert "4.48142" in cli("appendix", *model).out
    front = as_json("density", *model, *values, "--time=4")["atoms"][0]
    assert front == pytest.approx([-4, 0.8 / 2])  # it takes two frames, each passed with √0.8
    assert as_json("simulate", *model, *values, "--time=4", "--walkers=2000")["passed"]
    model = "[models.m]\ngamma = [[0.9, 0.3], [0.1, 0.7]]\nstep = 'dt'\n"
    (verdict,) = judge(model + "[[claim]]\nmodel = 'm'\nquantity = 'mean_x'\nformula = 'v*t/2'").values()
    assert verdict["status"] == "proved"


def test_settings_go_in_before_the_logarithm(as_json, refused):
    document = as_json("derive", "q p; p q", "--step=dt", "--set=p=0.1", "--set=dt=3", "-q", "diffusion")
    assert evaluate(document, "diffusion", v=1) == pytest.approx(3 * D)
    assert "--set" in refused("derive", "q p; p q", "--step=dt")


@pytest.mark.parametrize("size", [2, 3, 5, 9, 26])
def test_counts_against_scipy(size):
    counts = np.random.default_rng(size).integers(20, 90, (size, size)) + 600 * size * np.eye(size, dtype=int)
    assert rates(counts, entries="counts") == pytest.approx(logm(counts / counts.sum(axis=0)), rel=1e-10)


@pytest.mark.parametrize(
    "gamma",
    [
        [[0.8, 0, 0], [0.19, 0.8, 0], [0.01, 0.2, 1]],  # no basis of eigenvectors, and a negative rate
        [[0.8, 0.1, 0.1], [0.1, 0.8, 0.1], [0.1, 0.1, 0.8]],
        [[0.5, 0.2, 0.3], [0.3, 0.5, 0.2], [0.2, 0.3, 0.5]],
        [[0.5001, 0.4999], [0.4999, 0.5001]],
    ],
)
def test_repeated_complex_and_small_eigenvalues(gamma):
    jumps = ~np.eye(len(gamma), dtype=bool)
    assert rates(gamma)[jumps] == pytest.approx(np.maximum(logm(gamma).real, 0)[jumps], rel=1e-9, abs=1e-14)


def test_the_rates_behind_an_exponential_come_back_exactly():
    generator = np.array([[-1, 2, 0], [1, -5, 0.5], [0, 3, -0.5]])
    assert (rates(expm(generator / 8)) == generator / 8).all()


def test_rare_and_irrational_probabilities():
    assert rates([["1 - 1e-30", "3e-30"], ["1e-30", "1 - 3e-30"]])[0][1] == pytest.approx(3e-30, rel=1e-11, abs=0)
    assert rates([["(1 + exp(-2))/2", "(1 - exp(-2))/2"], ["(1 - exp(-2))/2", "(1 + exp(-2))/2"]])[0][1] == 1


def test_the_stationary_law_stays_exact():
    gamma = [[0.8, 0.07, 0.13], [0.15, 0.79, 0.06], [0.05, 0.14, 0.81]]  # its rows sum to 1 as well
    result = orthorun.derive(orthorun.Walk(gamma=gamma, step="dt", velocities="v; -v; 0", from_="columns"))
    assert (result.drift_x, set(result.stationary.values())) == (0, {sympy.Rational(1, 3)})


def test_a_note_gives_the_distance_once_negative_rates_are_gone(load):
    gamma = np.array([[0.9, 0, 0.1], [0.1, 0.9, 0], [0, 0.1, 0.9]])
    distance = np.abs(expm(rates(gamma)) - gamma).max()
    assert f"up to {distance:.2g} in an entry" in said(load(str(gamma.tolist()), step=1, velocities="polygon"))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"gamma": "0.1 0.9; 0.9 0.1"}, "eigenvalue -0.8, so it has no real logarithm"),
        ({"gamma": "0.5 0.5; 0.5 0.5"}, "eigenvalue 0, so it has no real logarithm"),
        ({"gamma": np.full((25, 25), 0.04), "velocities": list(range(25))}, "no real logarithm"),
        ({"gamma": ".5 0 .5; .5 .5 0; 0 .5 .5", "velocities": "polygon"}, "more than 0.05"),
        ({"gamma": "-1 1; 1 -1"}, "holds rates"),
        ({"rates": [["R", "L", 1]]}, "holds rates"),
        ({"gamma": "1.1 0.1; -0.1 0.9"}, "negative"),
        ({"gamma": "0.9 0.1; 0.1 0.9", "alpha": 2}, "alpha has no meaning"),
        ({"gamma": "0.9 0.1; 0.1 0.9", "step": 0}, "positive time"),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(InputError, match=cause):
        orthorun.Walk(**{"step": 1, **keys})


def test_the_note_on_frames_is_for_files_of_numbers_that_mostly_stay(cli, write):
    def is_noted(*arguments):
        err = cli("derive", *arguments, "-q", "drift").err
        return all(word in err for word in ("α", "--step", "--initial"))

    assert is_noted(PER_FRAME) and is_noted(write(f"gamma = '{PER_FRAME}'"))
    assert is_noted(write("from,to,n\nR,R,9\nR,L,1\nL,R,3\nL,L,7", "counts.csv"))
    assert any("--step" in note for note in orthorun.Walk(gamma=PER_FRAME).notes)
    for content in ("0.9 0.6\n0.1 0.4", "1-p p\np 1-p", "-0.1 0.1\n0.1 -0.1"):
        assert not is_noted(write(content, "other.txt"))
    assert not is_noted("0.9 0.1; 0.1 0.9")


@pytest.mark.parametrize(("start", "msd"), [((), 0.4414), (("--initial", "stationary"), 0.08517)])
def test_a_time_average_needs_the_stationary_start(as_json, start, msd):
    document = as_json("derive", RUN_PAUSE, "--velocities", "v; 0", "-q", "msd", *start)
    assert evaluate(document, "msd", alpha=1, v=1, t=1) == pytest.approx(msd, rel=1e-4)


@pytest.mark.parametrize(
    ("initial", "step", "right"),
    [
        (None, 1, "3/4"),
        ("uniform", 1, "1/2"),
        ("stationary", None, "3/4"),
        ("left", 1, "0"),
        ("R", None, "1"),
        ("1; 4", None, "4/5"),  # in the order of the file
        ("1, 4", 1, "4/5"),
        ("0.2 0.8", None, "4/5"),
        ([1, 4], None, "4/5"),
        ("1 - p; p", None, "p"),
    ],
)
def test_starts(write, initial, step, right):
    file = write("from\\to,left,right\nleft,0.7,0.3\nright,0.1,0.9", "gamma.csv")
    assert str(orthorun.derive(orthorun.load(file, initial=initial, step=step), at={"t": 0}).occupation_R) == right


def test_starts_that_cannot_be_read(refused):
    assert "one weight between semicolons" in refused("derive", "cyclic", "--initial", "0,5; 0,5")
    assert "did you mean 'stationary'" in refused("derive", "cyclic", "--initial", "stationery")
