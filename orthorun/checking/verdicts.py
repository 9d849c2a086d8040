"""Judge claims: derive afresh, compare, and explain a failure."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import sympy

from orthorun import progress
from orthorun.checking.claims import ClaimsFile, assumptions_of, check_keys
from orthorun.checking.comparing.comparison import Status
from orthorun.checking.comparing.distributions import smooth_part
from orthorun.checking.comparing.ranges import holding_ranges
from orthorun.checking.diagnosis import Diagnosis
from orthorun.checking.equations.sides import Sides
from orthorun.checking.readings import Failure, Reading, names_in
from orthorun.checking.sources import Sources
from orthorun.errors import InputError, NoClosedFormError, OrthorunError, UndefinedError, located
from orthorun.forms.tree import Node
from orthorun.reading import expressions
from orthorun.reading.inequalities import read_assumptions
from orthorun.reading.scope import Scope
from orthorun.reading.tex.context import Ambiguities
from orthorun.reading.tex.displays import Equation
from orthorun.reading.tex.items import source

if TYPE_CHECKING:
    from orthorun.reading.tex.manuscript import Manuscript

_LONGEST_SHOWN = 400  # operations
_MOST_READINGS = 24
_MOST_RANGES = 4


@dataclass
class Verdict:
    """`place` and `read` are given with a manuscript, and for every claim that fails."""

    id: str
    equation: int | str | None
    model: str
    quantity: str
    status: Status = Status.ERROR
    details: list[str] = field(default_factory=list)
    derived: dict[str, Node] = field(default_factory=dict)  # after a failure: the formula, then its abbreviations
    place: str | None = None  # the file and the line
    read: str | None = None  # the equation as it was understood

    @property
    def passed(self) -> bool:
        return self.status in (Status.PROVED, Status.NUMERIC)


class Judge:
    """Each of `assume` is added to every claim that knows all of its symbols."""

    def __init__(self, file: ClaimsFile, manuscript: Manuscript | None, assume: Sequence[object] = ()) -> None:
        self.file, self.manuscript = file, manuscript
        self.assume = list(assume)
        self._sources = Sources(file, manuscript)
        for raw in self.assume:
            _check_syntax(raw)

    def _passes(self, claim: Mapping[str, Any], equation: Equation | None, ambiguities: Ambiguities) -> bool:
        with suppress(OrthorunError):
            return Reading(claim, equation, self._sources, ambiguities, self.assume).run().status is not Status.FAILED
        return False

    def _other_reading(self, reading: Reading) -> InputError | None:
        """The doubt that, settled the other way, makes a failed claim true."""
        met = reading.ambiguities.met
        choices = itertools.chain(*(itertools.combinations(met, count) for count in (1, len(met), 2, 3) if count))
        for turned in dict.fromkeys(itertools.islice(choices, _MOST_READINGS)):
            if self._passes(reading.claim, reading.equation, Ambiguities(turned)):
                return met[turned[0]]
        return None

    def _range(self, reading: Reading, failure: Failure) -> Iterator[str]:
        """The line that is suggested has been tried."""
        outcome, claim = failure.outcome, reading.claim
        ranges = holding_ranges(*outcome.sides, outcome.domain) if outcome.sides and outcome.domain else ()
        for bounds in itertools.chain(reading.findings.regimes, itertools.islice(ranges, _MOST_RANGES)):
            assumed = [*assumptions_of(claim), *bounds]
            if self._passes({**claim, "assume": assumed}, reading.equation, Ambiguities()):
                line = json.dumps(assumed, ensure_ascii=False)
                yield f"it holds where {' and '.join(bounds)}, so it would pass with assume = {line}"
                return

    def _derived_formula(self, sides: Sides) -> dict[str, Node]:
        """In the author's abbreviations, if it is short enough to read."""
        from orthorun.report.results import report

        vocabulary, quantity = sides.vocabulary, sides.subject.quantity
        assert quantity
        given = {symbol: vocabulary.in_parameters(value) for symbol, value in vocabulary.abbreviations.items()}
        given = {symbol: value for symbol, value in given.items() if _is_plain(value)}
        derivations = self._sources.derivations
        walk = derivations.assuming(sides.walk, sides.domain.assumed) if sides.subject.turns_on_signs else sides.walk
        derived = report(derivations.theory(walk), [], [quantity], given)
        shown = {quantity.name: derived.results[0].node, **derived.names.needed([derived.results[0].node])}
        if sum(node.cost for node in shown.values()) > _LONGEST_SHOWN:
            return {}
        return {key: node for key, node in shown.items() if key not in map(str, given) and key != "k"}

    def _explain(self, verdict: Verdict, reading: Reading, failure: Failure) -> None:
        sides, claimed = failure.sides, failure.claimed
        ranges: list[str] = []
        with suppress(OrthorunError):
            ranges += self._range(reading, failure)
        verdict.details += ranges
        if sides.subject.is_structural or "defines" in reading.claim:
            return
        with suppress(OrthorunError):
            verdict.derived = self._derived_formula(sides)
        if claimed is not None and not claimed.is_Matrix:
            with suppress(OrthorunError):
                diagnosis = Diagnosis(smooth_part(claimed), sides, failure.outcome.domain or sides.domain)
                verdict.details += diagnosis.causes(bool(ranges))

    def _judge(self, claim: Mapping[str, Any], verdict: Verdict) -> None:
        check_keys(claim)
        if equation := self._sources.equation(claim):
            verdict.read = ", ".join(map(source, equation.own))
            if equation.start.file:
                verdict.place = f"{equation.start.file}, line {equation.start.line}"
            if verdict.equation is None and (number := equation.number):
                verdict.equation = int(number) if number.isdecimal() else number
        else:
            verdict.read = " ".join(str(claim["formula"]).split())
        reading = Reading(claim, equation, self._sources, Ambiguities(), self.assume)
        try:
            findings = reading.run()
        finally:
            if reading.findings.chains and (self.manuscript or reading.findings.failure):
                verdict.read = reading.findings.read(verdict.quantity)
        if findings.failure and (doubt := self._other_reading(reading)):
            raise doubt
        if findings.failure and reading.ambiguities.unresolved:
            raise InputError(f"{reading.ambiguities.unresolved[0]}, and as it was read it fails: {findings.details[0]}")
        verdict.status, verdict.details = findings.status, findings.details
        if findings.failure:
            self._explain(verdict, reading, findings.failure)

    def verdicts(self) -> Iterator[Verdict]:
        for index, claim in enumerate(self.file.claims):
            progress.report("claims", index / len(self.file.claims))
            verdict = Verdict(
                str(claim.get("id", f"claim {index + 1}")),
                claim.get("equation") if isinstance(claim.get("equation"), str | int) else None,
                str(claim.get("model", "")),
                str(claim.get("quantity", "")),
                place=self.file.place(index),
            )
            try:
                self._judge(claim, verdict)
            except UndefinedError as error:
                verdict.status = Status.ERROR if isinstance(error, NoClosedFormError) else Status.FAILED
                verdict.details = [str(error)]
            except OrthorunError as error:
                verdict.details = [f"{self.file.path.name}, {verdict.id}: {error}"]
            except (ZeroDivisionError, OverflowError):
                verdict.details = [f"{self.file.path.name}, {verdict.id}: it has no finite value at the points tried"]
            if not self.manuscript and verdict.status is not Status.FAILED:
                verdict.place = verdict.read = None
            yield verdict


def _check_syntax(assumption: object) -> None:
    """A slip in an assumption for all claims is bad input, even if it would fit none of them."""
    scope = Scope(closed=True)
    for name in names_in(assumption):
        scope.know(name, sympy.Symbol(name))
    with located("assume"):
        read_assumptions(assumption, lambda side: expressions.parse(str(side), scope))


def _is_plain(value: sympy.Expr) -> bool:
    """Whether the search for a short form can use this abbreviation."""
    others = value.atoms(sympy.Function) - value.atoms(sympy.exp, sympy.cos, sympy.sin, sympy.log)
    return bool(value.free_symbols) and not others and not value.has(sympy.I)
