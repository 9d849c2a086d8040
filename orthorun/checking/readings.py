"""One reading of one claim, from its text to an outcome for each link."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import sympy
from sympy import Expr

from orthorun.algebra.crossings import BITS
from orthorun.algebra.guarded import substitute
from orthorun.algebra.programs import Program
from orthorun.algebra.subexpressions import holds, nodes
from orthorun.checking import structure
from orthorun.checking.calculus.operators import OPERATORS
from orthorun.checking.claims import assumptions_of
from orthorun.checking.comparing.comparison import Outcome, Status, all_of
from orthorun.checking.equations.averages import Averages
from orthorun.checking.equations.chains import Chain, Member, read_chains
from orthorun.checking.equations.conventions import conventions_of
from orthorun.checking.equations.links import EVIDENT, Link, LinkJudge
from orthorun.checking.equations.naming import Naming, name_quantity
from orthorun.checking.equations.relevance import require_relevance
from orthorun.checking.equations.remarks import RemarkReader, Remarks
from orthorun.checking.equations.sides import Sides, quantities_in
from orthorun.checking.regimes import regimes
from orthorun.checking.sources import Sources
from orthorun.checking.subject import Regime, subject_of
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.vocabulary import Vocabulary
from orthorun.checking.wording import inequality
from orthorun.errors import InputError, NoClosedFormError, UndefinedError, located
from orthorun.model.domain import Domain, between_walls
from orthorun.reading import expressions
from orthorun.reading.inequalities import read_assumptions
from orthorun.reading.scope import Scope
from orthorun.reading.tex.context import SUBJECT, Ambiguities, Context
from orthorun.reading.tex.displays import Equation
from orthorun.reading.tex.items import everything
from orthorun.reading.tex.notation import INFINITY, At, Derived, Integrated, LimitOf, Order, Relation, Slope, Unknown
from orthorun.reading.text import plain
from orthorun.symbols import VARIABLES, s, t
from orthorun.theory.quantities import require_setting


@dataclass
class Failure:
    """`claimed` is what the link says of the quantity, in the author's abbreviations, if it can be solved for that."""

    outcome: Outcome
    sides: Sides
    claimed: Expr | None = None


@dataclass
class Findings:
    outcomes: list[Outcome] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    failure: Failure | None = None  # the first
    chains: list[tuple[Chain, Remarks]] = field(default_factory=list)
    regimes: list[list[str]] = field(default_factory=list)  # the inequalities of each, if it was judged in several

    @property
    def status(self) -> Status:
        return all_of(self.outcomes).status

    def read(self, quantity: str) -> str:
        """The equation as it was understood."""
        written = "; ".join(f"{chain}{remarks}" for chain, remarks in self.chains)
        return re.sub(rf"\b{SUBJECT}\b", quantity, written)


def names_in(text: object) -> set[str]:
    """The symbols in a plain formula or inequality."""
    return set(re.findall(r"\b[A-Za-z]\w*\b(?!\s*\()", plain(str(text)))) - {"pi"}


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
        self.claim, self.equation, self.sources, self.ambiguities, self.optional = (
            claim,
            equation,
            sources,
            ambiguities,
            optional,
        )
        self.subject = subject_of(claim["quantity"], sources.file.walk(claim["model"]))
        self.findings = Findings()

    def _assumed(self, vocabulary: Vocabulary, scope: Scope) -> Iterator[Expr]:
        fitting = [raw for raw in self.optional if names_in(raw) <= scope.values.keys()]
        for raw in [*assumptions_of(self.claim), *fitting]:
            with located("assume"):
                for each in read_assumptions(raw, lambda side: expressions.parse(str(side), scope)):
                    value = vocabulary.resolved(each.value)
                    if not value.free_symbols and not each.holds(complex(Program([value])({}, BITS)[0])):
                        raise InputError(f"{each.text} does not hold at the values given")
                    if each.is_bound:
                        yield value

    def _domain(self, vocabulary: Vocabulary, scope: Scope, more: Sequence[Expr] = ()) -> Domain:
        times = [value for variable, value in vocabulary.point.items() if variable == t]
        if any(time.is_negative for time in times):
            raise InputError("at: a time cannot be negative")
        if self.subject.turns_on_signs and vocabulary.point.get(s, s).is_negative:
            raise InputError("at: s cannot be negative")
        walk = vocabulary.walk
        places = [substitute(each, vocabulary.point) for each in between_walls(walk) if each.has(*vocabulary.point)]
        if any(self.sources.derivations.domain(walk).signs.of(each) < 0 for each in places):
            raise InputError("at: this point is not between the walls")
        bounds = [*self._assumed(vocabulary, scope), *times, *places, *more]
        return self.sources.derivations.domain(walk, [bound for bound in bounds if bound.free_symbols])

    def _counts_peaks(self) -> bool:
        """Under an integral, the name of a density may also stand for its continuous part alone."""
        items = everything([item for formula in self.equation.own for item in formula]) if self.equation else []
        sign = next((item for item in items if item.text == r"\int" and self.subject.coordinates), None)
        question = "it holds for the continuous part alone, but an integral of a density counts its delta peaks"
        return not (sign and self.ambiguities.other_way(sign, question))

    def _in_each_regime(self, vocabulary: Vocabulary, domain: Domain, judge: Callable[[Sides], None]) -> None:
        """A claim fails where the quantity does not exist, as it does where that has another form."""
        subject, derivations, findings = self.subject, self.sources.derivations, self.findings

        def conditions(within: Domain) -> list[Expr]:
            with suppress(UndefinedError):
                walk = derivations.assuming(vocabulary.walk, within.assumed)
                return derivations.conditions(walk, subject.name, vocabulary.point) if subject.turns_on_signs else []
            return []

        for bounds in regimes(conditions, domain):
            sides = Sides(subject, vocabulary, derivations, domain.given(bounds), self._counts_peaks())
            known = len(findings.details)
            try:
                judge(sides)
            except UndefinedError as error:
                if not bounds or isinstance(error, NoClosedFormError):
                    raise
                self._record(Outcome(Status.FAILED, str(error)), "", sides, None)
            if bounds:
                stated = [inequality(bound) for bound in bounds]
                findings.details[known:] = [
                    f"where {' and '.join(stated)}: {each}" for each in findings.details[known:]
                ]
                findings.regimes.append(stated)

    def _record(self, outcome: Outcome, label: str, sides: Sides, claimed: Expr | None) -> None:
        findings = self.findings
        findings.outcomes.append(outcome)
        if outcome.failed:
            findings.details.append(f"{label} fails: {outcome.detail}" if label else outcome.detail)
            findings.failure = findings.failure or Failure(outcome, sides, claimed)
        elif outcome.detail:
            findings.details.append(f"{label} was {outcome.detail}" if label else outcome.detail)

    def _definition(self, vocabulary: Vocabulary) -> None:
        """An equation that defines an abbreviation is right if the quantity comes out right with it."""
        name = self.claim["defines"]
        values = self.sources.values(self.claim, name, vocabulary.scope)
        members = [Member(value) for value in (Unknown(name), *values)]
        self.findings.chains.append((Chain(members), Remarks()))
        for place, value in enumerate(values, start=1):
            own = self.sources.vocabulary(self.claim, self.subject, {name: value})
            self._in_each_regime(own, self._domain(own, own.scope), partial(self._through, _label(place, len(values))))

    def _through(self, label: str, sides: Sides) -> None:
        outcome = sides.compare(sides.quantity, expressions.parse(self.claim["through"], sides.vocabulary.scope))
        self._record(outcome, label, sides, None)

    def _meaning(self, member: Member, naming: Naming, context: Context, vocabulary: Vocabulary) -> Expr:
        """The member with `Derived` symbols for its names and averages."""
        if member.fault:
            raise UndecidedError(str(member.fault))
        value = member.value
        if structure.is_motion(self.subject.name):
            value = structure.with_slopes(vocabulary.written_out(value), vocabulary.walk)
        value = substitute(value, naming.meanings)
        for name in sympy.ordered(node for node in nodes(value) if isinstance(node, Unknown)):
            if isinstance(value, Unknown):
                raise UndecidedError(f"{name} is only another name")
            error = context.unknowns[name]
            raise UndecidedError(str(error)) if member.is_definition else error
        return Averages(self.subject, vocabulary.walk)(self._without_idle_arguments(value))

    def _without_idle_arguments(self, value: Expr) -> Expr:
        """D(t → ∞) is D. But a name that is divided by t under a limit cannot be the constant D."""
        quantity = Derived(self.subject.name)
        absent = set(VARIABLES) - set(self.subject.variables)
        for node in (node for node in nodes(value) if isinstance(node, OPERATORS)):
            if node.args[1] in absent and node.args[0].has(quantity) and self.subject.whole == self.subject.name:
                if isinstance(node, At | LimitOf) and node.args[0] == quantity:
                    if node.args[1] == t and node.args[2] != INFINITY and self.subject.regime is Regime.LONG:
                        raise UndecidedError(f"{self.subject.name} is for t -> infinity, and not for {node.args[2]}")
                    return self._without_idle_arguments(substitute(value, {node: quantity}))
                if isinstance(node, LimitOf | Integrated | Slope):
                    raise UndecidedError(f"a name in it depends on {node.args[1]}, which {self.subject.name} does not")
        return value

    def _remarks(self, chain: Chain, reader: RemarkReader) -> Remarks:
        remarks = reader(chain.remarks)
        if chain.other_cases:
            others = reader(chain.other_cases)
            is_interval = len(others.bounds) == 2 and reader.domain.signs.of(sum(others.bounds)) > 0
            if not (len(others.bounds) == 1 or is_interval) or others.limits or others.unread:
                raise InputError("'otherwise' can be judged only beside one inequality; choose a case with part")
            remarks.bounds.append(-sympy.Mul(*others.bounds))
        for bound in remarks.bounds:
            if bound.is_negative:
                raise InputError("the values in at lie outside the range that is printed with the equation")
        self.ambiguities.unresolved += [InputError(f"the remark '{each}' could not be read") for each in remarks.unread]
        return remarks

    def _links(
        self, members: list[tuple[Member, Expr | None]], remarks: Remarks, reader: RemarkReader
    ) -> Iterator[tuple[int, Link | None]]:
        """Each member is set against the first that it is said to equal, or to approximate."""
        is_mixed = any(
            member.relation is not Relation.EQUAL or (value is not None and holds(value, Order))
            for member, value in members[1:]
        )
        exact = previous = members[0][1]
        relation, limits = Relation.EQUAL, remarks.limits
        for place, (member, value) in enumerate(members[1:], start=1):
            if member.relation is not Relation.EQUAL:
                relation, limits, previous = member.relation, reader(member.notes).limits or remarks.limits, None
            elif member.notes and (noted := reader(member.notes).limits):
                relation, limits, previous = Relation.APPROXIMATE, noted, None
            if value is None:
                yield place, None
            elif previous is not None and not holds(value, Order):
                yield place, Link(previous, value, member, Relation.EQUAL, [] if is_mixed else limits, is_mixed)
                if previous is exact and quantities_in(value) and not quantities_in(exact):
                    exact = previous = value
            else:
                yield place, Link(exact, value, member, relation, limits, True)
                relation = Relation.APPROXIMATE if relation is Relation.EQUAL else relation
                previous = None if holds(value, Order) else value

    def _chain(self, chain: Chain, context: Context, vocabulary: Vocabulary, case: str) -> None:
        general = self._domain(vocabulary, context.scope, context.times)
        reader = RemarkReader(context, vocabulary.resolved, general)
        self.findings.chains.append((chain, remarks := self._remarks(chain, reader)))
        domain = general.given(bound for bound in remarks.bounds if not general.signs.of(bound) > 0)
        # This shuts nothing out, but with any range a density is no longer taken as meant between its fronts.
        domain = domain.given(1 + axis**2 for axis in self.subject.coordinates if axis in remarks.unbounded)
        is_nothing = bool(case) and all(member.value == 0 for member in chain.members[1:])
        if is_nothing and vocabulary.walk.spec.walls and self.subject.name == "steady_density" and domain.is_empty:
            return  # the case beyond the walls
        naming = name_quantity(chain, context, self.subject, vocabulary.walk)
        members: list[tuple[Member, Expr | None]] = []
        skipped: dict[int, UndecidedError] = {}
        for place, member in enumerate(chain.members):
            try:
                members.append((member, self._meaning(member, naming, context, vocabulary)))
            except UndecidedError as error:
                if place == 0 and not isinstance(member.value, Unknown):
                    raise
                members.append((member, None))
                skipped[id(member)] = error
        if members[0][1] is None:  # one more name in front, as in K = D = ...
            if len(members) == 1 or not any(value is not None and quantities_in(value) for _, value in members):
                raise context.unknowns[chain.members[0].value]
            members.pop(0)
        if not any(value is not None and quantities_in(value) for _, value in members):
            members.insert(0, (Member(quantity := Derived(self.subject.name)), quantity))

        def judge(sides: Sides) -> None:
            self._judge_links(members, skipped, remarks, reader, sides, case)
            if self.findings.status is not Status.FAILED:
                require_relevance([value for _, value in members if value is not None], sides)
                self._check_lookalike(naming, sides)
            for left, right in chain.beside:
                self._beside(left, right, context, sides)

        self._in_each_regime(vocabulary, domain, judge)
        if chain.sign:
            self.findings.details.append(f"± was read as {'+' if chain.sign > 0 else '-'} only")

    def _judge_links(
        self,
        members: list[tuple[Member, Expr | None]],
        skipped: dict[int, UndecidedError],
        remarks: Remarks,
        reader: RemarkReader,
        sides: Sides,
        case: str,
    ) -> None:
        judge, is_borne_out = LinkJudge(sides), False
        for place, link in self._links(members, remarks, reader):
            member, label = members[place][0], " of ".join(filter(None, [_label(place, len(members) - 1), case]))
            if link is not None:
                try:
                    outcome = judge(link)
                except UndecidedError as error:
                    if link.is_exact and not member.is_definition:
                        raise
                    skipped[id(member)] = error
                else:
                    claimed = sides.solved(sides.truncated(link.left), link.right) if link.is_exact else None
                    self._record(outcome, label, sides, claimed)
                    is_borne_out |= outcome.failed or _says_something(link, sides)
                    self._check_regime(link, outcome, case)
                    continue
            self.findings.details.append(f"{label or 'the link'} was skipped: {skipped[id(member)]}")
        if not is_borne_out:
            raise next(iter(skipped.values()), UndecidedError(f"the equation says nothing about {self.subject.name}"))

    def _check_regime(self, link: Link, outcome: Outcome, case: str) -> None:
        own = EVIDENT.get(self.subject.regime)
        stated = [limit for ways in link.limits for limit in ways if limit.variables == (t,)]
        if own and stated and own not in stated and not outcome.failed and not case:
            raise InputError(f"the equation holds as {stated[0]}, but {self.subject.name} is for {own}")

    def _check_lookalike(self, naming: Naming, sides: Sides) -> None:
        if naming.lookalike and sides.compare(sides.quantity, Derived(naming.lookalike[1])).failed:
            name, other = naming.lookalike
            raise InputError(f"{name} reads as {other}; if it is your name for {self.subject.name}, say so with symbol")

    def _beside(self, left: Member, right: Member, context: Context, sides: Sides) -> None:
        label = f"{left} = {right}, which is printed with it,"
        if left.fault or right.fault or holds(left.value - right.value, Unknown):
            self.findings.details.append(f"{label} was skipped")
            return
        outcome = sides.compare(left.value, right.value)
        if outcome.failed and left.value.is_Atom and left.value not in sides.vocabulary.abbreviations:
            raise InputError(f"{label} is no identity; give that value with at, or choose a formula with part")
        self._record(outcome, label, sides, None)

    def _name_left_side(self, scope: Scope) -> None:
        """In a plain formula such as "1/D = ...", the one new name on the left is the quantity."""
        left, sign, _ = str(self.claim["formula"]).partition("=")
        new = names_in(left) - {*scope.values, "I"}
        if sign and len(new) == 1:
            scope.know(new.pop(), Derived(self.subject.name))

    def run(self) -> Findings:
        vocabulary = self.sources.vocabulary(self.claim, self.subject, {})
        if self.subject.quantity:
            with located(self.subject.name):
                require_setting(self.subject.quantity, vocabulary.walk)
        if "defines" in self.claim:
            self._definition(vocabulary)
            return self.findings
        conventions = conventions_of(
            self.subject, self.sources.file.walk(self.claim["model"]), self.claim.get("symbol", "")
        )
        context = Context(vocabulary.scope.copy(), conventions, self.ambiguities)
        if self.equation:
            chains = read_chains(self.equation, context, self.claim.get("part"))
        else:
            self._name_left_side(context.scope)
            chains = [Chain([Member(value) for value in self.sources.values(self.claim, "", context.scope)])]
            context = replace(context, conventions=None)
        for number, chain in enumerate(chains, start=1):
            try:
                self._chain(chain, context, vocabulary, f"case {number}" if len(chains) > 1 else "")
            except UndecidedError:
                if number == 1 or not self.findings.failure:  # one case that fails settles the claim
                    raise
        if not self.findings.outcomes:
            raise UndecidedError("none of its cases lies between the walls")
        return self.findings


def _label(place: int, count: int) -> str:
    return f"link {place} of {count} in the chain" if count > 1 else ""


def _says_something(link: Link, sides: Sides) -> bool:
    if link.left.is_Matrix or link.right.is_Matrix:
        return bool(quantities_in(link.left) or quantities_in(link.right))
    return bool(quantities_in(sides.whole(link.left - link.right)))
