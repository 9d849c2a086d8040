"""The command line as a whole."""

import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import orthorun
from orthorun.cli.commands import group
from tests.helpers import same

PLAIN = "0.1 0.5 0.2 0.4; 0.2 0 0.2 0.3; 0.3 0.25 0.5 0.3; 0.4 0.25 0.1 0"


def process(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=os.environ | environment, check=False
    )


@pytest.mark.parametrize("command", group.commands)
def test_help_has_an_example(cli, command):
    assert f"Example:\n    orthorun {command} " in cli(command, "--help").out


def test_version_and_help_do_not_load_sympy():
    assert process("-m", "orthorun", "--version").stdout == f"orthorun {orthorun.__version__}\n"
    assert "sympy" not in process("-X", "importtime", "-m", "orthorun", "--help").stderr


def test_text_shows_transitions_and_fits_80_columns(cli):
    for model in (PLAIN, "symmetric", "hexagonal", "motor"):
        out = cli("derive", model).out
        assert max(map(len, out.splitlines())) <= 80
    assert "R → U: 1" in cli("derive", "cyclic").out


def test_a_terminal_without_greek_gets_ascii():
    result = process("-m", "orthorun", "derive", "cyclic", PYTHONIOENCODING="ascii")
    assert ("R -> U: 1" in result.stdout, "v^2/(4*alpha)" in result.stdout, "\\" in result.stdout) == (
        True,
        True,
        False,
    )


def test_a_huge_result_is_summarised(cli, write):
    model = write(f"gamma = {[[f'g{m}{n}' for n in range(5)] for m in range(5)]}\nvelocities = [-2, -1, 0, 1, 2]")
    short, full = (cli("derive", model, "-q", "determinant", *flag).out for flag in ([], ["--full"]))
    assert ("terms; --full" in short, len(short) < 3000, len(full) > 30_000) == (True, True, True)


def test_an_eliminated_symbol_is_named(cli, derive):
    assert "eliminated gamma_F = 1 - gamma_B - 2*gamma_P" in cli("derive", "symmetric", "-q", "drift").err
    assert derive("symmetric", "drift")["parameters"] == ["alpha", "gamma_B", "gamma_P", "v"]


def test_settings_may_be_expressions_and_chains(derive):
    assert same(
        derive("symmetric", "diffusion", gamma_F=0, gamma_B="gamma_P", alpha="1/tau"), "diffusion", "3*v**2*tau/8"
    )
    assert same(derive("telegraph", "diffusion", v="2*alpha", alpha=3), "diffusion", "12")


def test_standard_input_and_a_leading_minus(derive, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"-a b\na -b\n")))
    assert derive("-", "stationary")["results"] == derive("-a b; a -b", "stationary")["results"]
    assert same(derive("-a b; a -b", "stationary"), "stationary_R", "b/(a + b)")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["derive", "cylic"], "did you mean 'cyclic'"),
        (["models", "cylic"], "did you mean 'cyclic'"),
        (["derive", "cyclic", "-q", "difusion"], "did you mean 'diffusion'"),
        (["derive", "cyclic", "--set", "alpah=1"], "did you mean 'alpha'"),
        (["derive", "cyclic", "--set", "alpha"], "NAME=VALUE"),
        (["derive", "cyclic", "--set", "alpha=s"], "reserved"),
        (["derive", "finite-tumbles", "--set", "tau=0"], "division by zero"),
        (["derive", "absent.csv"], "absent.csv: no such file"),
        (["derive", "."], "directory"),
        (["derive", "cyclic", "--formt", "json"], "--format"),
        (["derive", "cyclic", "-o", "no/such/folder.txt"], "cannot be written"),
    ],
)
def test_mistakes(refused, arguments, cause):
    assert cause in refused(*arguments)


def test_a_failed_run_leaves_an_earlier_file_whole(cli, write, tmp_path, monkeypatch):
    earlier = write("earlier", "out.txt")
    assert cli("derive", "cyclic", "-q", "density", "-o", earlier).status == 2

    def full_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full_disk)
    assert "No space" in cli("derive", "cyclic", "-o", earlier).err
    assert ([path.name for path in tmp_path.iterdir()], earlier.read_text()) == (["out.txt"], "earlier")


def test_every_built_in_model_prints_as_a_file_that_loads(cli, write, derive):
    names = [line.split()[0] for line in cli("models").out.splitlines()]
    assert len(names) == 23
    for name in set(names) - {"general"}:
        quantity = {"channel": "exit_time", "pile-up": "steady_mean", "trapped": "steady_msd"}.get(name, "diffusion")
        assert derive(write(cli("models", name).out), quantity) == derive(name, quantity)


def test_long_work_shows_progress_and_ctrl_c_ends_it():
    command = [sys.executable, "-m", "orthorun", "simulate", "motor", "--time", "1e9"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as child:
        first = child.stderr.readline()
        child.send_signal(signal.SIGINT)
        rest = child.stderr.read()
    assert (first, rest.strip(), child.returncode) == ("orthorun: simulation 0%\n", "orthorun: interrupted", 130)
