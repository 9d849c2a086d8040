"""Judge one claim in one reading, that is, with one answer to each question that its notation leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from orthorun.checking.account import Account
from orthorun.checking.admissible import Admissible, names_in
from orthorun.checking.claims import assumptions_of
from orthorun.checking.derivations import require_derivable
from orthorun.checking.equations.chains import EquationChain, Member
from orthorun.checking.equations.conventions import conventions_of
from orthorun.checking.equations.displays import Display, read_display
from orthorun.checking.equations.judging import ChainJudge
from orthorun.checking.equations.sides import Sides
from orthorun.checking.findings import Failure, Findings
from orthorun.checking.sources import Sources
from orthorun.checking.subject import subject_of
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.vocabulary import Vocabulary
from orthorun.checking.wording import link_label, text
from orthorun.errors import InputError
from orthorun.reading import expressions
from orthorun.reading.scope import Scope
from orthorun.reading.tex.context import Ambiguities, Context
from orthorun.reading.tex.displays import Equation
from orthorun.reading.tex.notation import Derived


class Reading:
    """`equation` is the claim's LaTeX, if it has any. `optional` are assumptions for the claims that they fit."""

    def __init__(
        self,
        claim: Mapping[str, Any],
        equation: Equation | None,
        sources: Sources,
        ambiguities: Ambiguities,
        optional: Sequence[object] = (),
    ) -> None:
        self.claim, self.equation, self.sources = claim, equation, sources
        self.ambiguities, self.optional = ambiguities, optional
        self.subject = subject_of(claim["quantity"], sources.walk(claim))
        self.understood: list[str] = []  # each chain, as it was read

    def _admissible(self, vocabulary: Vocabulary) -> Admissible:
        return Admissible(vocabulary, self.sources.derivations, assumptions_of(self.claim), self.optional)

    def _through(self, label: str, excuse: str, sides: Sides, findings: Findings) -> None:
        outcome = sides.compare(sides.quantity, expressions.parse(self.claim["through"], sides.vocabulary.scope))
        findings.record(outcome, label, Failure(outcome, sides), excuse)

    def _definition(self, vocabulary: Vocabulary) -> Findings:
        """An equation that defines an abbreviation is right if the quantity comes out right with it."""
        name, account, findings = self.claim["defines"], Account(), Findings()
        values = self.sources.values(self.claim, name, vocabulary.scope, account)
        self.understood.append(" = ".join([name, *map(text, values)]))
        for place, value in enumerate(values, start=1):
            own = self.sources.vocabulary(self.claim, self.subject, {name: value})
            admissible, judge = (
                self._admissible(own),
                partial(self._through, link_label(place, len(values)), account.excuse()),
            )
            findings.add(admissible.in_each_regime(admissible.domain(own.scope), judge, account.excuse()))
        findings.unchecked += account.sentences()
        return findings

    def _plain_formula(self, scope: Scope) -> Display:
        """In a plain formula such as "1/D = ...", the one new name on the left is the quantity."""
        left, sign, _ = str(self.claim["formula"]).partition("=")
        new = names_in(left) - {*scope.values, "I"}
        if sign and len(new) == 1:
            scope.know(new.pop(), Derived(self.subject.name))
        values = self.sources.values(self.claim, "", scope, Account())
        return Display([[EquationChain([Member(value) for value in values])]])

    def _chain(self, judge: ChainJudge) -> Findings:
        try:
            return judge.findings()
        finally:
            self.understood += filter(None, [judge.understood])

    def _both_signs(self, judges: Sequence[ChainJudge]) -> Findings:
        """If one of the formulas that ± makes holds, and the other has no verdict, that one is listed."""
        findings, errors = Findings(), dict[str, InputError]()
        for judge in judges:
            try:
                own = self._chain(judge)
                if own.doubtful and not own.failure:
                    raise UndecidedError(own.doubtful)
                findings.add(own)
            except InputError as error:
                errors[judge.chain.sign] = error
        if errors and not (findings.failure or findings.is_relevant):
            raise next(iter(errors.values()))
        findings.unchecked += [f"the {sign} sign of ± was not judged: {error}" for sign, error in errors.items()]
        return findings

    def _equation(self, vocabulary: Vocabulary) -> Findings:
        conventions = conventions_of(self.subject, self.sources.walk(self.claim), self.claim.get("symbol", ""))
        context = Context(vocabulary.scope.copy(), conventions, self.ambiguities)
        if self.equation:
            display = read_display(self.equation, context, self.claim.get("part"))
        else:
            display, context = self._plain_formula(context.scope), replace(context, conventions=None)
        findings, admissible = Findings(), self._admissible(vocabulary)
        for number, chains in enumerate(display.cases, start=1):
            case = f"case {number}" if len(display.cases) > 1 else ""
            judges = [ChainJudge(chain, display, context, admissible, case) for chain in chains]
            try:
                findings.add(self._both_signs(judges) if len(judges) > 1 else self._chain(judges[0]))
            except UndecidedError:
                if not findings.failure:  # one case that fails settles the claim
                    raise
        if not findings.outcomes:
            raise UndecidedError("none of its cases lies between the walls")
        if findings.holds and not findings.is_relevant:
            raise InputError(f"the equation holds, but it is not about {self.subject.name}")
        return findings

    def findings(self) -> Findings:
        vocabulary = self.sources.vocabulary(self.claim, self.subject, {})
        if self.subject.quantity:
            require_derivable(self.subject.quantity, vocabulary.walk)
        return self._definition(vocabulary) if "defines" in self.claim else self._equation(vocabulary)
