"""Every number that we give is the one that pdflatex prints."""

import itertools
import re

import pytest

from orthorun.reading.tex.document.catalogue import catalogue
from tests.reading.tex.random_documents import ARTICLES, BOOKS, Author, compared, printed_numbers

pytestmark = pytest.mark.usefixtures("typeset")  # which skips them where TeX is not installed

AMS = r"\documentclass{article}\usepackage{amsmath}"
THESIS_CLASS = r"""
\ProvidesClass{thesis}\newif\if@plain
\DeclareOption{plain}{\@plaintrue}\DeclareOption*{\PassOptionsToClass{\CurrentOption}{report}}\ProcessOptions\relax
\LoadClass{report}\RequirePackage{amsmath}
\if@plain\else\renewcommand\theequation{\thechapter--\@arabic\c@equation}\fi
\if@twocolumn\def\@gap{1em}\else\def\@gap{2em}\fi
\renewcommand\section{\@startsection{section}{1}{\z@}{-3ex}{2ex}{\bfseries}}
\AtBeginDocument{\setcounter{chapter}{2}}
"""

# @R is a row with a label, and @E an equation with one. Each case has a preamble, a body, and perhaps more files.
CASES = {
    "without amsmath": (
        r"\documentclass{article}",
        r"\begin{equation}@R\nonumber\end{equation}\begin{eqnarray}@R\\a\nonumber\\a\cr @R\end{eqnarray}@E"
        "\\if0\n@E\\fi @E",
    ),
    "breqn": (
        AMS + r"\usepackage{breqn}",
        r"\begin{dmath}@R\end{dmath}\begin{dmath*}a=b\end{dmath*}\begin{dmath}[number=9b]@R\end{dmath}"
        r"\begin{dgroup}\begin{dmath}@R\end{dmath}\begin{dmath}@R\end{dmath}\end{dgroup}@E",
    ),
    "IEEEeqnarray": (
        r"\documentclass{IEEEtran}",
        r"\begin{IEEEeqnarray}{c}@R\\\IEEEyesnumber\IEEEyessubnumber* @R\\@R\\a\nonumber\\@R\\\IEEEnosubnumber* @R\\"
        r"\IEEEnonumber* a\\b\\\IEEEyesnumber @R\end{IEEEeqnarray}@E",
    ),
    "showonlyrefs": (
        AMS + r"\usepackage{mathtools}\mathtoolsset{showonlyrefs}",
        r"\eqref{l3}\begin{equation}a\label{x}\end{equation}@E\begin{align}a\\@R\\b\label{y}\\@R\end{align}"
        r"\eqref{l1}\refeq{l2}\ref{y}",
    ),
    "tags": (
        AMS,
        r"@E\begin{equation}@R\tag{1$'$}\end{equation}\begin{equation}@R\tag{\theequation b}\end{equation}"
        r"$$a\refstepcounter{equation}\eqno(\theequation)$$ @E",
    ),
    "wrapped displays": (
        AMS + r"\newcommand\wrap[1]{\expandafter\let\csname old#1\expandafter\endcsname\csname #1\endcsname"
        r"\expandafter\let\csname oldend#1\expandafter\endcsname\csname end#1\endcsname"
        r"\renewenvironment{#1}{\small\csname old#1\endcsname}{\csname oldend#1\endcsname}}"
        r"\AtBeginDocument{\wrap{equation}\wrap{align}}\def\[{\begin{gather}}\def\]{\end{gather}}"
        r"\let\oldleft\left\def\left{\mathopen{}\mathclose\bgroup\oldleft}"
        r"\let\oldright\right\def\right{\aftergroup\egroup\oldright}",
        r"@E{\let\\\newline\begin{align}@R\left(a\right)\\@R\end{align}}@E",
    ),
    "hooks and registers": (
        AMS + r"\usepackage{etoolbox}\pretocmd{\section}{\setcounter{equation}{0}}{}{}\newcount\n\makeatletter"
        r"\AtBeginEnvironment{gather}{\stepcounter{equation}}"
        r"\AddToHook{cmd/appendix/before}{\def\theequation{A\@arabic\c@equation}\global\advance\c@equation by 7}",
        r"@E\section*{a}\begin{gather}@R\end{gather}\appendix @E"
        r"\loop\ifnum\n<3 \advance\n1 \begin{equation}a\end{equation}\repeat @E",
    ),
    "looking ahead": (
        AMS + r"\def\skp{\futurelet\next\decide}\def\decide{\ifx\next+\stepcounter{equation}\fi}"
        r"\def\later{\aftergroup\restart}\def\restart{\setcounter{equation}{20}}",
        r"\skp+ @E\skp- @E{\later @E}@E",
    ),
    "names as text": (
        AMS + r"\def\skp{\stepcounter{equation}}",
        r"\texttt{\string\skp\ \detokenize{\skp\begin{equation}} \meaning\skp}@E"
        r"\edef\twice{\noexpand\skp\noexpand\skp}@E\twice @E\noexpand\skp @E",
    ),
    "a package that looks around": (
        AMS + r"\usepackage{local}",
        r"@E\skp @E",
        {
            "local.sty": r"\AtEndOfPackage{\def\skp{\addtocounter{equation}{5}}}\def\skp{}"
            r"\@ifpackageloaded{amsmath}{\setcounter{equation}{10}}{\setcounter{equation}{20}}"
            r"\@ifclassloaded{book}{\stepcounter{equation}}{}"
        },
    ),
    "branches that agree": (
        AMS + r"\ifdim\textwidth>1cm\def\skp{\stepcounter{equation}}\else\def\skp{\stepcounter{equation}}\fi",
        r"\skp @E\ifvmode\begin{equation}a\end{equation}\else\begin{gather}b\end{gather}\fi @E",
    ),
    "an ordinary paper": (
        AMS + r"\usepackage{xcolor,listings,hyperref}\hypersetup{colorlinks}\newcommand\rev[1]{\textcolor{red}{#1}}",
        r"\url{http://a/%20b} \rev{@E}{\color{blue}@E}\footnote{@E}\begin{figure}\caption{$a$}@E\end{figure}"
        "\\begin{lstlisting}\n$ { \\begin{equation} 100% \\end{lstlisting}\n@E",
    ),
    "a supplement": (
        r"\documentclass[prl]{revtex4-2}\usepackage{amsmath}\setcounter{secnumdepth}{2}",
        r"\section{a}@E\appendix*\section{a}@E\setcounter{equation}{0}\renewcommand{\theequation}{S\arabic{equation}}@E",
    ),
    "appendices": (
        r"\documentclass{memoir}",
        r"\chapter{a}@E\begin{appendices}\chapter{b}@E\end{appendices}\chapter{c}@E"
        r"\begin{appendices}\chapter{d}@E\end{appendices}",
    ),
    "includeonly": (
        r"\documentclass{report}\includeonly{a,parts/c}",
        r"\include{a}\include{b}\include{parts/c}",
        {"a.tex": r"\chapter{a}@E", "b.tex": r"\chapter{b}@E", "parts/c.tex": r"\chapter{c}@E"},
    ),
    "a local class": (r"\documentclass[12pt]{thesis}", r"\chapter{a}\section{b}@E@E", {"thesis.cls": THESIS_CLASS}),
    "a written package": (
        "\\begin{filecontents}{own.sty}\n\\def\\skp{\\stepcounter{equation}}\n\\end{filecontents}\n"
        + AMS
        + r"\usepackage{own}",
        r"\skp @E",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_constructs(tmp_path, case):
    preamble, body, *others = CASES[case]
    files = {"main.tex": f"{preamble}\n\\begin{{document}}\nText {body}\n\\end{{document}}\n"} | dict(*others)
    count = itertools.count(1)
    for name, text in files.items():
        text = text.replace("@E", r"\begin{equation}@R\end{equation}")
        files[name] = re.sub("@R", lambda _: r"f={0}\label{{l{0}}}".format(next(count)), text)
    truth, errors = printed_numbers(tmp_path, files, runs=2 if case == "showonlyrefs" else 1)
    (tmp_path / "own.sty").unlink(missing_ok=True)
    assert (bool(truth), errors) == (True, [])
    assert compared(tmp_path / "main.tex", truth) == ([], [])


@pytest.mark.parametrize("kind", sorted({*ARTICLES, *BOOKS} - {"revtex4", "revtex4-1", "scrreprt", "report"}))
def test_random_documents(tmp_path, kind):
    truth, errors = printed_numbers(tmp_path, Author(kind, kind=kind).document())
    assert (bool(truth), errors) == (True, [])
    assert compared(tmp_path / "main.tex", truth) == ([], [])


def test_what_only_tex_can_decide_is_refused_and_never_wrong(tmp_path):
    given = refused = 0
    for seed in range(3):
        truth, errors = printed_numbers(tmp_path, Author(seed, undecided=True, kind="book").document())
        mistakes, refusals = compared(tmp_path / "main.tex", truth)
        assert (errors, mistakes) == ([], [])
        given, refused = given + len(truth) - len(refusals), refused + len(refusals)
    assert min(given, refused) > 5


def test_the_listed_commands_exist(tmp_path):
    files = ("latex", "article.cls", "amsmath.sty", "amssymb.sty", "amsthm.sty", "bm.sty", "graphicx.sty")
    names = sorted(name[1:] for file in files for name in catalogue().commands[file])
    tests = "\n".join(rf"\ifcsname {name}\endcsname\else\errmessage{{{name}}}\fi" for name in names)
    document = rf"{AMS}\usepackage{{amssymb,amsthm,bm,graphicx}}\begin{{document}}{tests}\end{{document}}"
    _, missing = printed_numbers(tmp_path, {"main.tex": document})
    assert len(missing) < len(names) / 100, missing  # a few come and go between releases of LaTeX
