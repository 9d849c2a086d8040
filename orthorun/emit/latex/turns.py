"""Turning laws in LaTeX: the name of each, its values, and the mean by which it multiplies a harmonic."""

import math
from collections.abc import Callable
from statistics import fmean
from typing import Any

from sympy import Expr

from orthorun.emit.latex.formulas import Unknown
from orthorun.emit.latex.spelling import Spelling, measured
from orthorun.emit.latex.terms import ONE, ZERO
from orthorun.forms.tree import Node
from orthorun.model.heading import Heading
from orthorun.model.turns import NO_TURN, REVERSAL, Angles, Means, Turn, Uniform, VonMises, is_one_sided
from orthorun.theory.headings.means import is_measured

MOST_LISTED = 8  # angles, or means of one kind


def mean_of(spelling: Spelling, harmonic: str, dimension: int, is_sine: bool = False) -> str:
    r"""
    >>> print(mean_of(Spelling(), "2", 2), mean_of(Spelling(["phi"]), "n", 3))
    \langle\cos 2\phi\rangle \langle P_{n}(\cos\psi)\rangle
    """
    if dimension == 3 and harmonic != "1":
        return rf"\langle {spelling.letter('P')}_{{{harmonic}}}(\cos{spelling.turn})\rangle"
    multiple = "" if harmonic == "1" else f" {harmonic}"
    return rf"\langle\{'sin' if is_sine else 'cos'}{multiple}{spelling.turn}\rangle"


def general_mean(spelling: Spelling, dimension: int, is_chiral: bool) -> str:
    """That by which a turn multiplies harmonic n."""
    if is_chiral:
        return rf"\langle \mathrm{{e}}^{{-\mathrm{{i}} {spelling.harmonic}{spelling.turn}}}\rangle"
    return mean_of(spelling, spelling.harmonic, dimension)


def _kind(turn: Turn) -> str:
    if turn in (NO_TURN, REVERSAL):
        return "none" if turn == NO_TURN else "reversal"
    return {Uniform: "uniform", Angles: "angles", VonMises: "von Mises", Means: "means"}[type(turn)]


class TurnPrinter:
    """The laws of one walk. `math` writes a value for use within a sentence."""

    def __init__(self, heading: Heading, spelling: Spelling, math: Callable[[Expr], str]) -> None:
        self._dimension, self._spelling, self._math = heading.dimension, spelling, math
        # The means of the others are plain numbers. Several of these are told apart by Roman numerals.
        averaged = [law for law in heading.laws if law not in (NO_TURN, REVERSAL, Uniform())]
        self._numerals = {law: _roman(place) for place, law in enumerate(averaged, 1) if len(averaged) > 1}

    def _marked(self, mean: str, turn: Turn) -> str:
        return rf"{mean}_{{\mathrm{{{self._numerals[turn]}}}}}" if turn in self._numerals else mean

    def mean(self, turn: Turn, harmonic: int, is_sine: bool = False) -> str:
        return self._marked(mean_of(self._spelling, str(harmonic), self._dimension, is_sine), turn)

    def factor(self, turn: Turn) -> Node:
        """That by which it multiplies harmonic n, for n ≥ 1."""
        if turn in (NO_TURN, Uniform()):
            return ONE if turn == NO_TURN else ZERO
        if turn == REVERSAL:
            return Unknown(measured(f"(-1)^{{{self._spelling.harmonic}}}"))
        mean = general_mean(self._spelling, self._dimension, self._dimension == 2 and is_one_sided(turn))
        return Unknown(measured(self._marked(mean, turn)))

    def name(self, turn: Turn) -> str:
        """A word or two for an arrow of the diagram, in mathematics mode."""
        if turn in self._numerals:
            return rf"\text{{law {self._numerals[turn]}}}"
        if isinstance(turn, Angles) and turn != NO_TURN and len(turn.angles) == 1:
            return f"{self._spelling.turn} = {self._math(turn.angles[0])}"
        words = {"none": "no turn", "angles": "turn", "means": "turn"}
        return rf"\text{{{words.get(_kind(turn), _kind(turn))}}}"

    def _first_means(self, turn: Angles) -> list[str]:
        """Of measured angles, to three decimal places."""
        angles = [angle.p / angle.q if angle.is_Rational else float(angle) for angle in turn.angles]
        cosine, sine = (round(fmean(map(function, angles)), 3) + 0.0 for function in (math.cos, math.sin))
        means = [rf"{self.mean(turn, 1)} \approx {cosine:.3f}", rf"{self.mean(turn, 1, True)} \approx {sine:.3f}"]
        return means if self._dimension == 2 else means[:1]

    def context(self, turn: Turn) -> dict[str, Any]:
        """`values` are the angles, the concentration, or equations that give means. `more` counts those left out."""
        values, more = [], 0
        if isinstance(turn, VonMises):
            values = [self._math(turn.concentration)]
        elif isinstance(turn, Angles) and len(turn.angles) > MOST_LISTED:
            more = len(turn.angles)
            values = self._first_means(turn) if is_measured(turn) else []
        elif isinstance(turn, Angles):
            values = [*map(self._math, turn.angles)]
        elif isinstance(turn, Means):
            for is_sine, given in ((False, turn.cosines), (True, turn.sines)):
                listed = enumerate(given[:MOST_LISTED], start=1)
                values += [f"{self.mean(turn, n, is_sine)} = {self._math(value)}" for n, value in listed]
                more += len(given[MOST_LISTED:])
        return {
            "kind": _kind(turn),
            "numeral": self._numerals.get(turn, ""),
            "values": values,
            "more": more,
            "is_sum": isinstance(turn, VonMises) and turn.concentration.is_Add,
            "is_measured": is_measured(turn),
            "is_one_sided": self._dimension == 2 and is_one_sided(turn),
            "mean": self._marked(mean_of(self._spelling, self._spelling.harmonic, self._dimension), turn),
        }


def _roman(number: int) -> str:
    units = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
    return "X" * (number // 10) + units[number % 10] if number < 40 else str(number)
