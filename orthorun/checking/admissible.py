"""The values at which one claim must hold: those of the model, narrowed by the claim's `assume` and `at`."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from sympy import Expr

from orthorun.algebra.crossings import BITS
from orthorun.algebra.guarded import substitute
from orthorun.algebra.programs import Program
from orthorun.checking.comparing.comparison import Outcome, Status
from orthorun.checking.derivations import Derivations
from orthorun.checking.equations.sides import Sides
from orthorun.checking.findings import Failure, Findings
from orthorun.checking.regimes import regimes
from orthorun.checking.vocabulary import Vocabulary
from orthorun.checking.wording import inequality
from orthorun.errors import InputError, NoClosedFormError, UndefinedError, located
from orthorun.model.domain import Domain, between_walls
from orthorun.reading import expressions
from orthorun.reading.inequalities import read_assumptions
from orthorun.reading.scope import Scope
from orthorun.reading.text import plain
from orthorun.symbols import s, t


def names_in(text: object) -> set[str]:
    """The symbols in a plain formula or inequality."""
    return set(re.findall(r"\b[A-Za-z]\w*\b(?!\s*\()", plain(str(text)))) - {"pi"}


class Admissible:
    """`stated` are the claim's own assumptions. Each of the `optional` ones counts if the claim knows its symbols."""

    def __init__(
        self, vocabulary: Vocabulary, derivations: Derivations, stated: Sequence[object], optional: Sequence[object]
    ) -> None:
        self.vocabulary, self.derivations, self._stated, self._optional = vocabulary, derivations, stated, optional

    def _assumed(self, scope: Scope) -> Iterator[Expr]:
        fitting = [raw for raw in self._optional if names_in(raw) <= scope.values.keys()]
        for raw in [*self._stated, *fitting]:
            with located("assume"):
                for each in read_assumptions(raw, lambda side: expressions.parse(str(side), scope)):
                    value = self.vocabulary.resolved(each.value)
                    if not value.free_symbols and not each.holds(complex(Program([value])({}, BITS)[0])):
                        raise InputError(f"{each.text} does not hold at the values given")
                    if each.is_bound:
                        yield value

    def domain(self, scope: Scope, more_times: Sequence[Expr] = ()) -> Domain:
        walk, point = self.vocabulary.walk, self.vocabulary.point
        times = [point[t]] if t in point else []
        if any(time.is_negative for time in times):
            raise InputError("at: a time cannot be negative")
        if self.vocabulary.subject.turns_on_signs and point.get(s, s).is_negative:
            raise InputError("at: s cannot be negative")
        distances = [substitute(each, point) for each in between_walls(walk) if each.has(*point)]
        if any(self.derivations.domain(walk).signs.of(each) < 0 for each in distances):
            raise InputError("at: this point is not between the walls")
        bounds = [*self._assumed(scope), *times, *distances, *more_times]
        return self.derivations.domain(walk, [bound for bound in bounds if bound.free_symbols])

    def _conditions(self, domain: Domain) -> list[Expr]:
        subject = self.vocabulary.subject
        if subject.turns_on_signs:
            with suppress(UndefinedError):
                walk = self.derivations.assuming(self.vocabulary.walk, domain.assumed)
                return self.derivations.conditions(walk, subject.name, self.vocabulary.point)
        return []

    def in_each_regime(
        self, domain: Domain, judge: Callable[[Sides, Findings], None], excuse: str, counts_peaks: bool = True
    ) -> Findings:
        """A claim fails where the quantity does not exist, as it does where that has another form."""
        total = Findings()
        for bounds in regimes(self._conditions, domain):
            sides, findings = Sides(self.vocabulary, self.derivations, domain.given(bounds), counts_peaks), Findings()
            try:
                judge(sides, findings)
            except NoClosedFormError:
                raise
            except UndefinedError as error:
                outcome = Outcome(Status.FAILED, str(error))
                findings.record(outcome, "", Failure(outcome, sides), excuse)
            if bounds:
                stated = [inequality(bound) for bound in bounds]
                findings.details = [f"where {' and '.join(stated)}: {each}" for each in findings.details]
                findings.regimes.append(stated)
            total.add(findings)
        return total
