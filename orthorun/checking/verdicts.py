"""Judge claims: derive afresh, compare, and explain a failure."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import sympy

from orthorun import progress
from orthorun.checking.admissible import names_in
from orthorun.checking.claims import ClaimsFile, assumptions_of, check_keys
from orthorun.checking.comparing.comparison import Status
from orthorun.checking.comparing.ranges import holding_ranges
from orthorun.checking.diagnosis import Diagnosis
from orthorun.checking.equations.sides import Sides
from orthorun.checking.findings import Failure, Findings
from orthorun.checking.readings import Reading
from orthorun.checking.sources import Sources
from orthorun.errors import InputError, NoClosedFormError, OrthorunError, UndefinedError, located, quoted
from orthorun.forms.tree import Node
from orthorun.reading import expressions
from orthorun.reading.inequalities import read_assumptions
from orthorun.reading.scope import Scope
from orthorun.reading.tex.context import Ambiguities, Question
from orthorun.reading.tex.items import source
from orthorun.symbols import VARIABLES

if TYPE_CHECKING:
    from orthorun.reading.tex.manuscript import Manuscript

_LONGEST_SHOWN = 400  # operations
_MOST_READINGS = 24
_MOST_RANGES = 4


@dataclass
class Verdict:
    """`place` and `read` are given with a manuscript, and for every claim that fails.

    `unchecked` has a sentence for each part of the printed equation that was not judged, or whose meaning was assumed.
    """

    id: str
    equation: int | str | None
    model: str
    quantity: str
    status: Status = Status.ERROR
    details: list[str] = field(default_factory=list)
    derived: dict[str, Node] = field(default_factory=dict)  # after a failure: the formula, then its abbreviations
    place: str | None = None  # the file and the line
    read: str | None = None  # the equation as it was understood
    unchecked: list[str] = field(default_factory=list)
    strict: bool = False  # whether a claim must pass whole

    @property
    def in_part(self) -> bool:
        """Whether it is true as far as it was judged, but not all of it was."""
        return self.status in (Status.PROVED, Status.NUMERIC) and bool(self.unchecked)

    @property
    def passed(self) -> bool:
        return self.status in (Status.PROVED, Status.NUMERIC) and not (self.strict and self.unchecked)


class Judge:
    """Each of `assume` is added to every claim that knows all of its symbols."""

    def __init__(
        self, file: ClaimsFile, manuscript: Manuscript | None, assume: Sequence[object] = (), strict: bool = False
    ) -> None:
        self.file, self.manuscript, self.assume, self.strict = file, manuscript, list(assume), strict
        self._sources = Sources(file, manuscript)
        for raw in self.assume:
            _check_syntax(raw)

    def _holds_with(self, reading: Reading, keys: Mapping[str, Any]) -> bool:
        """Whether the claim passes once it has these keys as well, and still says something."""
        claim = {**reading.claim, **keys}
        if "at" in keys:
            claim["at"] = {**reading.claim.get("at", {}), **keys["at"]}
        with suppress(OrthorunError):
            findings = Reading(claim, reading.equation, self._sources, Ambiguities(), self.assume).findings()
            return findings.holds and not findings.is_empty
        return False

    def _other_reading(self, usual: Reading) -> tuple[Reading, Findings] | InputError | None:
        """The reading that differs least from the usual one and in which the claim holds, if all that takes is guesses.

        If it takes more, the result is the error that names the ambiguity.
        """
        pending: list[tuple[Question, ...]] = [(question,) for question in usual.ambiguities.met]
        pending += [tuple(usual.ambiguities.met)] if len(pending) > 2 else []
        for turned in itertools.islice(pending, _MOST_READINGS):  # it grows meanwhile
            reading = Reading(usual.claim, usual.equation, self._sources, Ambiguities(turned), self.assume)
            with suppress(OrthorunError):
                if (findings := reading.findings()).holds:
                    met = [each for question, each in reading.ambiguities.met.items() if question in turned]
                    findings.unchecked[:0] = [each.guess for each in met]
                    return next((each.error for each in met if not each.guess), (reading, findings))
            for question in reading.ambiguities.met:
                if not any({*turned, question} == set(each) for each in pending):
                    pending.append((*turned, question))
        return None

    def _range(self, reading: Reading, findings: Findings, failure: Failure) -> Iterator[str]:
        outcome = failure.outcome
        ranges = holding_ranges(*outcome.sides, outcome.domain) if outcome.sides and outcome.domain else ()
        for bounds in itertools.chain(findings.regimes, itertools.islice(ranges, _MOST_RANGES)):
            assumed = [*assumptions_of(reading.claim), *bounds]
            if self._holds_with(reading, {"assume": assumed}):
                line = json.dumps(assumed, ensure_ascii=False)
                yield f"it holds where {' and '.join(bounds)}, so it would pass with assume = {line}"
                return

    def _derived_formula(self, sides: Sides) -> dict[str, Node]:
        """In the author's abbreviations, if it is short enough to read."""
        from orthorun.report.results import report

        vocabulary, quantity = sides.vocabulary, sides.subject.quantity
        assert quantity
        given = {symbol: vocabulary.in_parameters(value) for symbol, value in vocabulary.abbreviations.items()}
        given = {symbol: value for symbol, value in given.items() if _is_plain(value) and symbol not in VARIABLES}
        derivations = self._sources.derivations
        walk = derivations.assuming(sides.walk, sides.domain.assumed) if sides.subject.turns_on_signs else sides.walk
        derived = report(derivations.theory(walk), [], [quantity], given)
        shown = {quantity.name: derived.results[0].node, **derived.names.needed([derived.results[0].node])}
        if sum(node.cost for node in shown.values()) > _LONGEST_SHOWN:
            return {}
        return {key: node for key, node in shown.items() if key not in map(str, given) and key != "k"}

    def _explain(self, verdict: Verdict, reading: Reading, findings: Findings) -> None:
        failure, ranges = findings.failure, list[str]()
        assert failure
        sides, claimed = failure.sides, failure.claimed
        with suppress(OrthorunError, ArithmeticError):
            ranges += self._range(reading, findings, failure)
        verdict.details += ranges
        if sides.subject.is_structural or "defines" in reading.claim:
            return
        with suppress(OrthorunError, ArithmeticError):
            verdict.derived = self._derived_formula(sides)
        if claimed is not None and not claimed.is_Matrix:
            with suppress(OrthorunError, ArithmeticError):
                domain = failure.outcome.domain or sides.domain
                verdict.details += Diagnosis(claimed, sides, domain, partial(self._holds_with, reading)).causes(
                    bool(ranges)
                )

    def _findings(self, usual: Reading) -> tuple[Reading, Findings]:
        """Those of the usual reading, unless the claim holds only in another."""
        try:
            findings = usual.findings()
        except InputError:
            if isinstance(other := self._other_reading(usual), tuple):
                return other
            raise
        if isinstance(other := None if findings.holds else self._other_reading(usual), InputError):
            raise other
        return other or (usual, findings)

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
            reading, findings = self._findings(reading)
        finally:
            verdict.read = "; ".join(reading.understood) or verdict.read
        verdict.unchecked = list(dict.fromkeys(findings.unchecked))
        if findings.doubtful and not findings.failure:
            raise InputError(findings.doubtful)
        verdict.status, verdict.details = findings.status, findings.details
        if findings.failure:
            self._explain(verdict, reading, findings)

    def verdicts(self) -> Iterator[Verdict]:
        for index, claim in enumerate(map(self.file.complete, self.file.claims)):
            progress.report("claims", index / len(self.file.claims))
            verdict = Verdict(
                str(claim.get("id", f"claim {index + 1}")),
                claim.get("equation") if isinstance(claim.get("equation"), str | int) else None,
                str(claim.get("model", "")),
                str(claim.get("quantity", "")),
                place=self.file.place(index),
                strict=self.strict,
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
            except Exception as error:
                cause = f"internal fault ({type(error).__name__}: {quoted(error)})"
                verdict.details.append(f"{self.file.path.name}, {verdict.id}: {cause}")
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
