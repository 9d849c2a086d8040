"""The LaTeX typesets, in every class, with no overfull line."""

import random
import re
import shutil

import pytest

from tests.helpers import ROOT
from tests.reference import random_gamma

CLASSES = ["{article}", "[aps,pre,onecolumn]{revtex4-2}", "[aps,pre,twocolumn]{revtex4-2}"]
HOSTILE = r"""
name = '50% run_&_tumble γ_F \input{x} $ ^~#{ <ü> 速 AVeryLongNameWithNoSpaceInItAtAllThatGoesOnAndOnAndOnAndOn'
states = ['\input{x}', 'a_b%', 'γ ]']
velocities = ["v0", "-v_0", "pdot*e"]
rates = [['\input{x}', 'a_b%', "exp(-E/T)/tau_long_name"], ['a_b%', 'γ ]', "γ_F"], ['γ ]', '\input{x}', "lambda"]]
diffusivity = [0, "D_0", 0]
reset = "r"
"""


def around(fragment, document_class):
    packages = "\\usepackage{amsmath}\n\\usepackage{tikz}"
    return f"\\documentclass{document_class}\n{packages}\n\\begin{{document}}\n{fragment}\n\\end{{document}}\n"


def numeric(size, scale):
    return str([[str(entry) for entry in row] for row in random_gamma(random.Random(size), size, scale)])


@pytest.mark.parametrize("document_class", CLASSES)
def test_the_generated_appendix(typeset, document_class):
    assert typeset(around((ROOT / "generated" / "appendix.tex").read_text(), document_class)) == []


@pytest.mark.parametrize(
    "arguments",
    [
        ["gamma = " + numeric(4, 1000), "-q", "scattering", "-q", "cumulant_xxx", "-q", "pde"],
        [f"gamma = {numeric(12, 100)}\nvelocities = {[[n % 3 - 1, n // 3 - 1] for n in range(12)]}"],
        [HOSTILE, "-q", "propagator_a_b%"],
        [f"gamma = {numeric(5, 4)}\nvelocities = 'polygon'"],
        [
            "gamma = [['1 - a', 'b'], ['a', '1 - b']]\nvelocities = ['v_1', 'v_2']",
            "alternate",
            "three-state",
            "-q",
            "density",
        ],
        ["gamma = [[1, 0], [0, 1]]", "cubic", "hexagonal", "finite-tumbles", "run-reverse-flick", "motor", "chiral"],
    ],
    ids=["roots", "twelve", "hostile", "pentagon", "densities", "others"],
)
def test_hard_cases(cli, write, typeset, arguments):
    status, fragment, err = cli("appendix", write(arguments[0]), *arguments[1:])
    assert status == 0, err
    assert fragment.isascii()
    assert r"\input{x}" not in fragment
    for document_class in CLASSES[::2] if arguments[0] == HOSTILE else CLASSES[2:]:  # the last is the narrowest
        assert typeset(around(fragment, document_class)) == []


def test_standalone_pdf_and_bare_equations(cli, typeset, tmp_path):
    assert typeset(cli("appendix", "symmetric", "chiral", "--standalone").out) == []
    assert (
        typeset(around(cli("derive", "alternate", "-q", "density", "-q", "msd", "--format", "latex").out, CLASSES[2]))
        == []
    )
    assert cli("appendix", "cyclic", "-o", "a.pdf").status == 0
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_missing_tex_is_said_plainly(refused, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert "TeX is missing" in refused("appendix", "cyclic", "-o", "a.pdf")


def test_labels_are_stable_and_do_not_clash(cli):
    def labels(*models):
        return re.findall(r"\\label\{(.*?)\}", cli("appendix", *models).out)

    together = labels("telegraph", "telegraph", "0 1; 1 0", "1/3 1; 2/3 0")
    assert len(together) == len(set(together))
    assert "eq:telegraph:msd" in set(together) & set(labels("telegraph"))
    assert not set(labels("0 1; 1 0")) & set(labels("1/3 1; 2/3 0"))


def test_the_table_repeats_table_i(cli):
    fragment = cli("appendix", "isotropic", "alternate", "backward", "forward", "cyclic").out
    assert re.findall(r"displaystyle ([\d/]+)\$ \\\\", fragment) == ["1", "1", "3/4", "3/2", "1/2"]


def test_a_long_name_fits_the_table(cli, write, typeset):
    named = write('name = "two_states_with_long_name"\ngamma = [[0, 1], [1, 0]]')
    assert typeset(around(cli("appendix", named, "telegraph").out, CLASSES[2])) == []


def test_templates_can_be_overridden(cli, refused, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "modle.tex.j2").write_text("")
    assert "did you mean 'model.tex.j2'" in refused("appendix", "cyclic", "--templates", "own")
    (tmp_path / "own" / "model.tex.j2").write_text("Mine: << model.name >>")
    (tmp_path / "own" / "numpy.py.j2").write_text("{{ missing_name }}")
    assert "Mine: cyclic" in cli("appendix", "cyclic", "--templates", "own").out
    assert "missing_name" in refused("codegen", "telegraph", "--templates", "own")
