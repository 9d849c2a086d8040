"""Equations are found under the numbers that pdflatex gives them."""

import re

import pytest

from orthorun.checking.equations.definitions import defined_values
from orthorun.errors import InputError
from orthorun.reading.scope import Scope
from orthorun.reading.tex.manuscript import Manuscript
from tests.helpers import ROOT

EXAMPLE = ROOT / "docs" / "example"
NAMES = ["a", "b", "alpha", "gamma_F", "v0", "k_x", "t", "x", "tauT", "w_left", "lambda", "alpha_tilde", "D_eff"]

NUMBERED = r"""
\documentclass{article}\usepackage{amsmath}
\newcommand{\be}{\begin{equation}}\newcommand{\ee}{\end{equation}}
\newenvironment{eq}{\begin{equation}}{\end{equation}}
\begin{document}
\be f = 1 \label{l1} \ee
% \begin{equation} f = 0 \end{equation}
\iffalse \begin{equation} f = 0 \end{equation} \fi
\begin{verbatim}
\begin{equation} f = 0 \end{equation}
\end{verbatim}
\begin{equation*} f = 0 \end{equation*} \[ f = 0 \] 100\% \verb|\be|
\begin{eqnarray} f &=& 1 \nonumber \\ &+& 1 \label{l2} \\ \label{l3} g &=& 3 \end{eqnarray}
\input{part}
\begin{subequations}\begin{gather} f = 6 \label{l6} \\ g = 7 \label{l7} \end{gather}\end{subequations}
\begin{multline} f = 4 \\ + 4 \label{l8} \end{multline}
\begin{equation}\begin{split} f &= 4 \\ &\quad + 5 \end{split}\label{l9}\end{equation}
\begin{equation} f = 10 \tag{T} \label{l10} \end{equation}
\begin{align*} f &= 0 \\ g &= 0 \end{align*}
\begin{align} f &= 5 \label{l11} \\ &\quad + 6 \notag \\ &= 12 \label{l12} \end{align}
\appendix \numberwithin{equation}{section} \section{A}
\begin{eq} f = 13 \label{l13} \end{eq}
\renewcommand{\theequation}{S\arabic{equation}} \setcounter{equation}{4}
\be f = 14 \label{l14} \ee
\end{document}
\be f = 0 \ee
"""
NUMBERS = ["1", "2", "3", "4", "5", "6a", "6b", "7", "8", "T", "9", "10", "A.1", "S5"]


@pytest.fixture
def numbered(write):
    write(r"\begin{align} f &= 4 \label{l4} \\ g &= 0 \notag \\ h &= 5 \label{l5} \end{align}", "part.tex")
    return Manuscript(write(NUMBERED, "numbered.tex"))


def test_equations_are_found_by_number_and_by_label(numbered):
    for value, number in enumerate(NUMBERS, start=1):
        for equation in (numbered.find(number, None), numbered.find(None, f"l{value}")):
            assert (equation.number, defined_values(equation, Scope(True))) == (number, [value])
    with pytest.raises(InputError, match="there are 6a, 6b"):
        numbered.find("6", None)


def test_those_numbers_are_the_ones_latex_gives(numbered, typeset, tmp_path):
    typeset(NUMBERED)
    assert [
        number.strip("{}")
        for number in re.findall(r"newlabel\{l\d+\}\{\{(.*?)\}\{\d+\}", (tmp_path / "main.aux").read_text())
    ] == NUMBERS
