"""A claim reaches the equation that LaTeX prints, or an error that says why it cannot."""

import random
import re
from contextlib import suppress

import pytest

from orthorun.errors import InputError, LimitError, OrthorunError
from orthorun.reading.tex.document.reader import read_document
from orthorun.reading.tex.manuscript import Manuscript
from orthorun.reading.tex.tokens import spelled
from tests.helpers import ROOT, damaged
from tests.reading.tex.random_documents import Author

FAULTS = ROOT / "tests" / "data" / "numbering"
FIRST, LAST = (rf"\begin{{equation}} f = {n} \label{{{name}}} \end{{equation}}" for n, name in enumerate(("a", "z")))
OTHER = r"\begin{equation} g = 0 \label{g} \end{equation}"


@pytest.fixture
def paper(write, tmp_path):
    """A manuscript whose preamble is on line 2, and whose body starts on line 4."""

    def call(body, preamble="", kind="article", **files):
        for name, text in files.items():
            path = tmp_path / name.replace("__", "/").replace("_", ".")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        opening = rf"\documentclass{{{kind}}}\usepackage{{amsmath}}"
        return Manuscript(write(f"{opening}\n{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n", "main.tex"))

    return call


def numbers(manuscript):
    return [line.number for display in read_document(manuscript.path).displays for line in display.lines if line.number]


def last_row(manuscript):
    display = read_document(manuscript.path).displays[-1]
    assert not display.doubt
    return spelled(display.lines[-1].tokens)


@pytest.mark.parametrize("claims", sorted(FAULTS.glob("*.toml")), ids=lambda path: path.stem)
def test_each_claim_gets_the_verdict_in_its_comment(judge, claims):
    text = claims.read_text()
    verdicts = judge(text, "--tex", claims.with_suffix(".tex"))
    assert [verdict["status"] for verdict in verdicts.values()] == re.findall(r"# Right verdict: (\w+)", text)


@pytest.mark.parametrize(
    ("between", "cause"),
    [
        (rf"\ifdim\textwidth>1cm {OTHER} \fi", r"the test of \\ifdim"),
        (rf"\ifunheardof {OTHER} \fi", r"the test of \\ifunheardof"),
        (rf"\ifthenelse{{\lengthtest{{1cm>2cm}}}}{{{OTHER}}}{{}}", "the test of a conditional"),
        (rf"\todo{{{OTHER}}}", r"the argument of \\todo"),
        (rf"\begin{{solution}}{OTHER}\end{{solution}}", "the environment 'solution'"),
        (r"\begin{display} a = b \end{display}", "the environment 'display'"),
        (r"\foreach \n in {1,2} {\stepcounter{equation}}", "drop or repeat"),
        (r"\input{absent}", "the input 'absent'"),
        (r"\setcounter{equation}{\value{figure}}", r"the value of \\c@figure"),
        (r"\renewcommand\theequation{\thepage.\arabic{equation}}", "cannot be worked out"),
        (r"\begin{align} a \ifdim1pt>0pt \nonumber\fi \end{align}", r"\\ifdim"),
        (r"\ifvmode\def\x{\stepcounter{equation}}\else\def\x{}\fi \x", r"\\ifvmode"),
        (r"\let\c@figure\c@equation", "shared with 'figure'"),
        (r"\begin{tcolorbox}[ams equation] a \end{tcolorbox}", "an option makes"),
        (r"\halign{\stepcounter{equation}#\cr a\cr b\cr}", r"the rows of \\halign"),
        (r"\includestandalone{part}", "may read 'part.tex'"),
    ],
)
def test_after_what_cannot_be_followed_only_a_label_finds_an_equation(paper, between, cause):
    manuscript = paper(f"{FIRST}\n{between}\n{LAST}", part_tex=OTHER)
    assert manuscript.find("1", None).number == "1"
    for number in ("2", "3"):
        with pytest.raises(InputError, match=rf"{cause}.*main.tex, line [56]\).*\\label"):
            manuscript.find(number, None)
    assert (manuscript.find(None, "z").number, manuscript.find("2", "z").start.line) == (None, 6)


@pytest.mark.parametrize(
    ("kind", "preamble", "cause"),
    [
        ("journal", "", "the class 'journal'"),
        ("article", r"\usepackage{graphicx,autonum}", "the package 'autonum'"),
        ("article", r"\declaretheorem[sibling=equation]{lemma}", "may share the counter"),
        ("article", r"\patchcmd{\section}{\relax}{\setcounter{equation}{0}}{}{}", "is patched"),
        ("article", r"\ExplSyntaxOn \int_gset:Nn \c@equation {4} \ExplSyntaxOff", "ExplSyntaxOn"),
        ("heavy", "", "the class 'heavy' cannot be followed"),
    ],
)
def test_a_preamble_that_cannot_be_followed_leaves_the_labels(paper, kind, preamble, cause):
    manuscript = paper(rf"\maketitle {LAST}", preamble, kind, heavy_cls=r"\def\maketitle{\begingroup\maketitle}")
    with pytest.raises(InputError, match=cause):
        manuscript.find("1", None)
    assert manuscript.find(None, "z").start.line == 4


def test_a_new_chapter_ends_a_doubt_about_the_count(paper):
    manuscript = paper(rf"\chapter{{A}} \todo{{{OTHER}}} {FIRST} \chapter{{B}} {LAST}", kind="book")
    assert [manuscript.find(None, label).number for label in "az"] == [None, "2.1"]


@pytest.mark.parametrize(
    "body",
    [
        rf"\ifpdf {OTHER} \fi",
        rf"\ifpdf\else {OTHER} \fi",
        rf"\deleted{{{OTHER}}}",
        rf"\setbox0=\vbox\bgroup {OTHER} \egroup",
        rf"\ifpdf\excludecomment{{old}}\else\includecomment{{old}}\fi \begin{{old}} {OTHER} \end{{old}}",
        rf"\ifpdf\def\x#1{{}}\else\def\x#1{{#1}}\fi \x{{{OTHER}}}",
        rf"\ifpdf\endinput\fi {OTHER}",
        rf"\ifpdf\end{{document}}\fi {OTHER}",
        r"\ifpdf\def\rate{2}\fi \be g = \rate \ee",
        r"\pgfmathsetmacro\rate{2} \be g = \rate \ee",
        r"\pgfmathsetmacro{\rate}{2} \be g = \rate \ee",
        r"\input{absent} \be g = \rate \ee",
        rf"\newif\iflong \longtrue \input{{absent}} \iflong {OTHER} \fi",
        r"\usepackage{absent} \providecommand\speed{1} \be g = \speed \ee",
        r"\newcommand\abs[1]{#1}\usepackage{physics} \be g = \abs{a} \ee",
        r"\ifpdf\def\rate{2}\fi \edef\copy{\rate} \def\rate{3} \be g = \copy \ee",
        r"\newcommand\speed{1}\newcommand\speed{2} \be g = \speed \ee",
        r"\be g = 1 \ifpdf + 1 \fi \ee",
        r"\catcode`\g=13 \be g = 1 \ee",
        r'\mathcode`g="8000 \be g = 1 \ee',
        r"\begin{empheq}[left={2\empheqlbrace}]{align} g = 1 \label{g} \end{empheq}",
    ],
)
def test_a_label_is_not_judged_on_a_guess(paper, body):
    preamble = r"\usepackage{comment}\def\rate{1}\def\be{\begin{equation}\label{g}}\def\ee{\end{equation}}"
    with pytest.raises(InputError, match=r"line 4: what LaTeX prints here is not certain.*line 4"):
        paper(body, preamble).find(None, "g")


@pytest.mark.parametrize(
    ("preamble", "formula", "expanded"),
    [
        (r"\def\f(#1,#2){#2/#1}", r"\f(a,{b,c})", "b,c/a"),
        (r"\NewDocumentCommand\f{s O{2} d() m}{\IfBooleanT{#1}{-}#2\IfValueT{#3}{#3}#4}", r"\f a\f*[3](b)c", "2a-3bc"),
        (r"\def\a{1}\let\b\a\edef\c{\a}\def\a{2}", r"\a\b\c", "211"),
        (r"\providecommand\alpha{2}\providecommand\rate{3}\providecommand\rate{4}", r"\alpha\rate", r"\alpha3"),
        (r"\def\a{1}{\def\a{2}}{\gdef\b{3}}\begin{quote}\def\b{4}\end{quote}", r"\a\b", "13"),
        (r"\def\a{\ifmmode 1\else 2\fi}", r"\a\text{\a}", r"1\text{2}"),
        (r"\DeclareMathOperator*{\ch}{cosh}", r"\ch", r"\operatorname{cosh}"),
        (r"\DeclarePairedDelimiter\ev\langle\rangle", r"\ev*{x}", r"\left\langlex\right\rangle"),
        (r"\ifpdf\def\a{1}\else\def\a{1}\fi", r"\a\qty(\num{2})", r"1\qty(\num{2})"),
        (r"\newunicodechar{γ}{2\gamma}", "γ", r"2\gamma"),
    ],
)
def test_macros(paper, preamble, formula, expanded):
    assert last_row(paper(rf"\[{formula}\]", preamble)) == expanded


# The packages of the next three tests are not in a small TeX installation. So their numbers are written out here.
def test_parts_in_other_folders(paper):
    part = r"\documentclass[../main]{subfiles}\begin{document}\def\theequation{S}\input{v}\end{document}" + OTHER
    files = {"a__x_tex": r"\input{v}\subimport{c/}{w}", "a__v_tex": OTHER, "v_tex": OTHER * 2, "a__c__w_tex": OTHER}
    files |= {"b__y_tex": part, "b__v_tex": FIRST}
    manuscript = paper(rf"\import{{a/}}{{x}}\subfile{{b/y}}{LAST}", r"\usepackage{import,subfiles}", **files)
    assert numbers(manuscript) == ["1", "2", "S", "4"]
    assert numbers(Manuscript(manuscript.path.parent / "b" / "y.tex")) == ["S"]


def test_an_environment_that_collects_its_body(paper):
    """As in the manual of the package environ: the contents are \\BODY, and are dropped if the code does not use it."""
    preamble = r"\usepackage{environ}\NewEnviron{eq}[1]{\begin{equation}#1 = \BODY\end{equation}}\NewEnviron{old}{}"
    manuscript = paper(rf"{FIRST}\begin{{old}}{OTHER}\end{{old}}\begin{{eq}}{{f}}2+3\end{{eq}}", preamble)
    assert (numbers(manuscript), last_row(manuscript)) == (["1", "2"], "f=2+3")


def test_the_comment_package(paper):
    lines = [r"\begin{old}", r"  \end{old}", OTHER, r"\end{old}", r"\begin{new}", r"\def\theequation{N}", r"\end{new}"]
    body = "\n".join(lines) + "\n"
    assert numbers(paper(body + LAST, r"\usepackage{comment}\excludecomment{old}\includecomment{new}")) == ["N"]


def test_cases_and_subequation_arrays(paper):
    body = r"""\begin{numcases}{u=} 1 & a \\ 2 & b \nonumber \\ 3 & c \end{numcases}
    \begin{subnumcases}{u=} 1 & a \\ 2 & b \end{subnumcases}
    \begin{subeqnarray} a \\ b \nonumber \\ c \end{subeqnarray}"""
    assert numbers(paper(body + LAST, r"\usepackage{cases,subeqnarray}")) == ["1", "2", "3a", "3b", "4a", "4b", "5"]


def test_iopart(paper):
    """The class is not in TeX Live. The numbers follow from its source."""
    body = rf"{FIRST}\numparts {OTHER * 2}\endnumparts\appendix\section{{A}}\begin{{equation}}\fl\rme\end{{equation}}"
    manuscript = paper(body, kind="iopart")
    assert (numbers(manuscript), last_row(manuscript)) == (["1", "2a", "2b", "A.1"], r"\mathrm{e}")


def test_a_number_is_found_as_it_is_printed(paper):
    preamble = r"\usepackage{mathtools}\newtagform{supplement}{(S}{)}"
    manuscript = paper(rf"\usetagform{{supplement}} {FIRST} \[ f = 2 \tag{{A\,\ref{{a}}$^\prime$}} \]", preamble)
    assert [manuscript.find(number, None).number for number in ("S1", "(S1)", "A1'")] == ["S1", "S1", "A1'"]


def test_numbers_are_held_against_the_last_run(paper):
    body = "\n".join(rf"\begin{{equation}} f = {n} \label{{e{n}}} \end{{equation}}" for n in range(1, 6))
    saved = {"e1": r"\M@TitleReference {1}{Title}", "e3": "4", "e5": "Eq.~(5)"}
    part = "".join(f"\\newlabel{{{label}}}{{{{{number}}}{{1}}}}\n" for label, number in saved.items())
    manuscript = paper(body, main_aux="\\@input{part.aux}\n\\newlabel{broken", part_aux=part)
    assert [manuscript.find(None, f"e{n}").number for n in range(1, 6)] == ["1", None, None, None, "5"]
    with pytest.raises(InputError, match=r"main.aux, which may be stale, has 4 for 'e3'"):
        manuscript.find("4", None)


def test_a_part_that_is_left_out_keeps_its_counters(paper):
    files = {"a_aux": r"\@setckpt{a}{\setcounter{equation}{7}}", "a_tex": OTHER, "b_tex": LAST}
    assert numbers(paper(r"\include{a}\include{b}", r"\includeonly{b}", **files)) == ["8"]


@pytest.mark.parametrize(
    "source",
    [
        r"\def\a#1{\a{#1#1}}\a x",
        r"\def\a{{\a}}\a",
        r"\def\a{\number\a}\a",
        r"\def\a{\csname\a}\a",
        r"\def\a#1{\ifpdf\a{#1x}\else\a{#1y}\fi}\a x",
        r"\def\theequation{\[\]\theequation}\begin{equation}\end{equation}",
    ],
)
def test_runaway_macros_hit_a_limit(paper, source):
    with pytest.raises(LimitError):
        paper(source)


def test_a_test_that_is_cut_short_leaves_no_conditional_open(paper):
    assert paper(rf"\todo{{\relax\ifx}} \iftrue {LAST} \fi \fi").find(None, "z").start.line == 4


def test_a_long_thesis_loads(paper):
    page = "Each page has about three thousand characters of text, with some $x_i$ in it.\n" * 40 + OTHER
    manuscript = paper(r"\input{part}" * 10, kind="book", part_tex=r"\chapter{A}" + page * 20)
    assert manuscript.find("10.20", None).start.line == 801


def test_damaged_documents_end_in_a_result_or_a_message(write):
    generator, read = random.Random(1), 0
    for seed in range(15):
        for name, text in Author(seed, undecided=True).document().items():
            path = write(damaged(text.encode(), generator), name)
        with suppress(OrthorunError):
            read += bool(Manuscript(path).tokens)
    assert read > 3
