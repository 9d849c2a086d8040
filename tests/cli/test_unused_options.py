"""An option that a command cannot honour is an error or a note, and is never dropped."""

import pytest

from tests.helpers import UNIT

BOX = ("telegraph", *UNIT, "--lower=hard:-1", "--upper=hard:1")
DENSITY = ("density", "telegraph", *UNIT, "--time=1")
DRIFT = ("-q", "drift")


@pytest.mark.parametrize(
    ("command", "option", "note"),
    [
        ((*DENSITY, "--at=0"), "--bins=3", "--bins was not used"),
        ((*DENSITY, "--bins=3"), "--at=", "--at was not used"),
        ((*DENSITY, "--at=0"), "--at=0.5", "--at was given 2 times"),
        (("derive", "telegraph", *DRIFT, "--format=json"), "--full", "--full was not used"),
        (("derive", "telegraph", *DRIFT, "--format=latex"), "--full", "--full was not used"),
        (("derive", "telegraph", *DRIFT, "--initial=R"), "--initial=L", "--initial was given 2 times"),
        (("derive", "motor", *DRIFT), "--from=rows", "--from, or the key 'from', was not used"),
        (("derive", "R -> L: 1; L -> R: 2", *DRIFT), "--from=columns", "--from, or the key 'from', was not used"),
        (("derive", "gamma = [[0.9, 0.1], [0.1, 0.9]]\nalpha = 2", *DRIFT), "--step=1", "--step overrides it"),
    ],
)
def test_notes(cli, command, option, note):
    without, given = cli(*command), cli(*command, option)
    assert (given.status, note in given.err, note in without.err) == (0, True, False)


def test_options_that_add_up_get_no_note(cli):
    assert cli("derive", "telegraph", *UNIT, "-q", "msd", *DRIFT, "--full", "--full")[::2] == (0, "")


def test_a_figure_that_cannot_reach_its_time_says_so(cli, monkeypatch):
    monkeypatch.setattr("orthorun.emit.figure.walled._MOST_STEPS", 5)
    monkeypatch.setattr("orthorun.api.figures.files.write", lambda *_: None)
    status, _, err = cli("plot", *BOX, "--time=1000", "-o", "box.png")
    assert (status, "no simulated density is drawn later" in err) == (0, True)


@pytest.mark.parametrize(
    ("command", "template", "is_used"),
    [
        (("appendix",), "numpy.py.j2", False),
        (("codegen",), "model.tex.j2", False),
        (("codegen", "--backend=mpmath"), "numpy.py.j2", False),
        (("codegen",), "numpy.py.j2", True),
    ],
)
def test_templates_for_another_language(cli, write, command, template, is_used):
    status, out, err = cli(*command, "telegraph", *DRIFT, "--templates", write("# mine", template).parent)
    assert (status, "# mine" in out, "--templates was not used" in err) == (0, is_used, not is_used)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("derive", "telegraph", "--start=1"), "without walls"),
        (("derive", "telegraph", *DRIFT, "--at=t=1"), "nothing that was asked for depends on t"),
        (("derive", "telegraph", "--digits=3", "--exact"), "not both"),
        (("derive", "motor", "--entries=counts"), "holds rates, not counts"),
        (("derive", "motor", "--step=1"), "holds rates"),
        (("derive", "telegraph", "--assume=w>0"), "unknown parameter"),
        (("density", "cyclic", *UNIT, "--time=1", "--at=0"), "--at needs --axis"),
        ((*DENSITY, "--axis=y"), "1D"),
        ((*DENSITY, "--trap=1"), "no method in a trap"),
    ],
)
def test_errors(refused, arguments, cause):
    assert cause in refused(*arguments)
