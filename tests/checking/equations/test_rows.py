"""Which lines of a display make up the equation of one number, and which letters are one symbol."""

import pytest

from tests.checking.cases import verdict

K = r"\frac{c^2}{2g}"
MSD = r"\frac{c^2}{2g^2}\left(2gt - 1 + e^{-2gt}\right)"


@pytest.fixture
def status(write):
    def call(body, number, quantity="diffusion", prose="", **keys):
        source = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}} {prose}"
        path = write(rf"{source} \begin{{align}} {body} \end{{align}}\end{{document}}", "m.tex")
        return verdict("flip", quantity, manuscript=path, equation=number, **keys).status

    return call


@pytest.mark.parametrize(
    ("body", "statuses"),
    [
        (rf"D &= {K} \\ &+ c^2/g", ["failed", "failed"]),
        (rf"D &= c^2/g + \\ & {K}", ["failed", "failed"]),
        (rf"D &= {K} \\ &\quad \times 2", ["failed", "failed"]),
        (rf"D &= c^2/g \\ &- {K} = {K}", ["proved", "proved"]),
        (rf"D &= c^2/g \\ -D &= -{K}", ["failed", "proved"]),
        (rf"2D &= c^2/g = \\ &= {K}", ["proved", "failed"]),
        (rf"2D &= {K} \\ &= c^2/g", ["failed", "proved"]),
        (rf"2D &= c^2/g \\ &= {K} \nonumber \\ &\quad + {K}", ["proved", "proved"]),
        (r"D &= c^2\tau \\ \tau &= 1/g \nonumber", ["failed"]),
    ],
)
def test_rows_are_joined_as_a_reader_joins_them(status, body, statuses):
    where = {"tau": "1/(2*g)"}
    assert [status(body, number, where=where) for number in range(1, len(statuses) + 1)] == statuses


@pytest.mark.parametrize(("factor", "expected"), [(2, "proved"), (4, "failed")])
def test_a_row_below_an_approximation_inherits_its_limit(status, factor, expected):
    body = rf"\langle x^2\rangle &= {MSD} \\ &\simeq c^2t/g \quad (t\to\infty) \\ &= {factor}Dt"
    assert status(body, 3, "msd", where={"D": "c^2/(2*g)"}) == expected


def test_a_row_with_no_number_is_listed_unless_it_defines_a_symbol(write):
    rows = rf"\tau &= 1/2g \nonumber \\ u &= 7 \nonumber \\ D &= c^2\tau \\ w &= {K}"
    path = write(rf"\begin{{align}} {rows} \end{{align}}", "m.tex")
    found = verdict("flip", "diffusion", manuscript=path, equation=1)
    assert (found.status, found.unchecked) == ("proved", ["a row with no number was not judged: 'u = 7'"])


def test_a_row_keeps_the_range_of_the_row_above(write):
    path = write(r"\begin{align} u &= v\epsilon, \quad \epsilon > 0 \\ &= v|\epsilon| \end{align}", "m.tex")
    assert verdict("biased", "drift_x", manuscript=path, equation=2).status == "proved"


def test_two_columns_are_two_formulas(status):
    assert [status(rf"u &= 0 & D &= {K}", 1, **keys) for keys in ({}, {"part": 2})] == ["error", "proved"]


@pytest.mark.parametrize(("printed", "name", "other"), [(r"\ell", "l", "$l$"), (r"\varphi", "phi", r"$\phi$")])
def test_two_shapes_are_one_symbol_unless_both_are_used(status, printed, name, other):
    found = [status(f"D = c{printed}", 1, prose=prose, where={name: "c/(2*g)"}) for prose in ("all", other)]
    assert found == ["proved", "error"]
