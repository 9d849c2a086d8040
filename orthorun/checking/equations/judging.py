"""Judge one chain, and keep its account: every side, remark and mark in it is either judged or listed."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Expr

from orthorun.algebra.guarded import substitute
from orthorun.algebra.subexpressions import holds, nodes, of_kind
from orthorun.checking import structure
from orthorun.checking.account import Account, Unchecked
from orthorun.checking.admissible import Admissible
from orthorun.checking.calculus.operators import OPERATORS
from orthorun.checking.comparing.comparison import Outcome
from orthorun.checking.equations.averages import Averages
from orthorun.checking.equations.chains import EquationChain, Member
from orthorun.checking.equations.displays import Display
from orthorun.checking.equations.links import Link, LinkJudge, evident_limit
from orthorun.checking.equations.marks import MarkRules
from orthorun.checking.equations.mentions import Mentions
from orthorun.checking.equations.named_averages import give_averages
from orthorun.checking.equations.naming import Naming
from orthorun.checking.equations.relevance import is_relevant
from orthorun.checking.equations.remarks import RemarkReader, Remarks
from orthorun.checking.equations.sides import Sides, quantities_in
from orthorun.checking.findings import Failure, Findings
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import link_label
from orthorun.errors import InputError
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.items import everything, source, texts
from orthorun.reading.tex.notation import INFINITY, At, Average, Derived, LimitOf, Order, Relation, Unknown
from orthorun.symbols import VARIABLES, WAVE, t


@dataclass(eq=False)
class _Side:
    """A member of the chain with `Derived` symbols for its names and averages, or the reason why it has no value."""

    member: Member
    value: Expr | None
    error: InputError | None = None

    @property
    def has_quantity(self) -> bool:
        return self.value is not None and bool(quantities_in(self.value))


class ChainJudge:
    """`case` names the chain, if it is one row of a brace."""

    def __init__(
        self, chain: EquationChain, display: Display, context: Context, admissible: Admissible, case: str
    ) -> None:
        self.chain, self.display, self.context, self.admissible = chain, display, context, admissible
        self.vocabulary, self.subject = admissible.vocabulary, admissible.vocabulary.subject
        self.case = case
        self.account, self.understood = Account(), ""
        self._general = admissible.domain(context.scope, context.times)
        self._remark_reader = RemarkReader(context, self.vocabulary.resolved, self._general, self.account)

    def _without_idle_limits(self, value: Expr) -> Expr:
        """D(t → ∞) is D. But a name that is divided by t under a limit cannot be the constant D."""
        subject = self.subject
        if subject.whole != subject.name or subject.is_structural:
            return value
        absent = set(VARIABLES) - set(subject.variables) - self.vocabulary.aliases.keys()
        for node in of_kind(value, *OPERATORS):
            operand, variable = node.args[:2]
            names = [each for each in quantities_in(operand) if subject.has_member(each.quantity)]
            if variable not in absent or not names:
                continue
            if not (isinstance(node, At | LimitOf) and variable == t and subject.is_late) or operand.has(t):
                raise UndecidedError(f"a name in it depends on {variable}, which {subject.name} does not")
            if node.args[2] != INFINITY:
                raise InputError(f"{subject.name} is for t -> infinity, and not for {node.args[2]}")
            return self._without_idle_limits(substitute(value, {node: operand}))
        return value

    def _side(self, member: Member, mentions: Mentions) -> _Side:
        if member.fault:
            return _Side(member, None, member.fault)
        for mention in reversed(mentions.inside(member.value)):
            if mention.symbol not in mentions.values and mention.symbol in nodes(member.value):
                return _Side(member, None, mentions.errors[mention.symbol])
        value, walk = member.value, self.vocabulary.walk
        if self.subject.is_motion:
            value = structure.with_slopes(self.vocabulary.written_out(value), walk)
        try:
            value = self._without_idle_limits(substitute(value, mentions.values))
            return _Side(member, Averages(self.subject, walk)(value))
        except UndecidedError as error:
            return _Side(member, None, error)

    def _may_be_the_quantity(self, member: Member, mentions: Mentions) -> bool:
        """Whether a left side that cannot be worked out has the form of the quantity's definition."""
        subject = self.subject
        if texts(member.items[:1]) == [r"\lim"]:
            return subject.is_late
        is_average = isinstance(mentions.values.get(member.value), Average)
        return is_average and subject.order is None and not subject.is_about_exit and not subject.is_steady

    def _sides(self, mentions: Mentions, has_new_name: bool) -> list[_Side]:
        """The first of them has a value, and some side has the quantity."""
        sides = [self._side(member, mentions) for member in self.chain.members[1 if has_new_name else 0 :]]
        for side in sides:
            if side.error:  # it is listed as a whole
                self.account.settle(*(mark for each in mentions.inside(side.member.value) for mark in each.marks))
        if any(side.has_quantity for side in sides):
            while error := sides[0].error:
                self.account.note(f"the side '{source(sides.pop(0).member.items)}' was not judged: {error}")
            return sides
        if error := sides[0].error:
            if has_new_name or len(sides) == 1 or not self._may_be_the_quantity(sides.pop(0).member, mentions):
                raise error
            self.account.note(f"the left side was taken for the {self.subject.name}, since {error}", could_mend=True)
        quantity = Derived(self.subject.name)
        return [_Side(Member(quantity), quantity), *sides]

    def _with_own_fourier_sign(self, sides: list[_Side]) -> None:
        """A side that was set aside may define the transform with exp(−ik·r)."""
        items = [item for side in sides if side.error for item in everything(side.member.items)]
        integral = next((item for item in items if item.text in (r"\int", r"\langle")), None)
        guess = "the Fourier transform was taken to be with exp(-i k.r)"
        if integral and WAVE[0] in self.subject.variables and self.context.ambiguities.guesses(integral, guess):
            for side in sides:
                if side.value is not None and not side.has_quantity:
                    side.value = substitute(self.vocabulary.written_out(side.value), {wave: -wave for wave in WAVE})

    def _check_start(self, mentions: Mentions) -> None:
        """In a claim on the exit, x is the start. That is plain after T(x), and otherwise a guess."""
        values = [member.value for member in self.chain.members if member.value is not None]
        marks = [mark for value in values for mention in mentions.inside(value) for mark in mention.marks]
        listed = [each for mark in marks for each in (mark.value, mark.left) if each is not None]
        listed += [each.args[1] for value in values for each in of_kind(value, *OPERATORS)]
        for alias, start in self.vocabulary.aliases.items():
            is_listed = any(each.has(alias) for each in listed)
            is_used = is_listed or any(value.has(alias) for value in values)
            if is_used and (not is_listed or any(each.has(start) for each in (*values, *listed))):
                self.account.note(f"{alias} was taken for the start {start}", could_mend=is_listed)

    def _links(self, sides: list[_Side], remarks: Remarks) -> Iterator[tuple[_Side, _Side, Link | None]]:
        """Each side is set against the first that it is said to equal, or to approximate."""
        is_mixed = any(
            side.member.relation is not Relation.EQUAL or (side.value is not None and holds(side.value, Order))
            for side in sides[1:]
        )
        exact: _Side = sides[0]
        previous: _Side | None = exact  # the side that this one is said to equal exactly
        relation, limits = Relation.EQUAL, remarks.limits
        for side in sides[1:]:
            member, value = side.member, side.value
            noted = self._remark_reader.limits(member)
            if member.relation is not Relation.EQUAL:
                relation, limits, previous = member.relation, noted or remarks.limits, None
            elif noted:
                relation, limits, previous = Relation.APPROXIMATE, noted, None
            if value is None:
                yield exact, side, None
            elif previous is not None and not holds(value, Order):
                own = [] if is_mixed else limits  # in a mixed chain, the limit belongs to the approximation
                link = Link(previous.value, value, previous.member, member, Relation.EQUAL, own, is_mixed)
                yield previous, side, link
                if previous is exact and side.has_quantity and not exact.has_quantity:
                    exact = previous = side
            else:
                yield exact, side, Link(exact.value, value, exact.member, member, relation, limits, True)
                relation = Relation.APPROXIMATE if relation is Relation.EQUAL else relation
                previous = None if holds(value, Order) else side

    def _label(self, place: int, count: int) -> str:
        sign = self.chain.sign and f"the {self.chain.sign} sign"
        return " of ".join(filter(None, [link_label(place, count), self.case, sign]))

    def _check_times(self, link: Link, outcome: Outcome) -> None:
        own = evident_limit(self.subject)
        stated = [limit for ways in link.limits for limit in ways if limit.variables == (t,)]
        if own and stated and own not in stated and not outcome.failed and not self.case:
            raise InputError(f"the equation holds as {stated[0]}, but {self.subject.name} is for {own}")

    def _judge_links(self, chain: list[_Side], remarks: Remarks, sides: Sides, findings: Findings) -> None:
        errors: list[InputError] = []
        confirmed: list[_Side] = []  # sides whose meaning an exact link has borne out
        is_borne_out = False
        for place, (left, right, link) in enumerate(self._links(chain, remarks), start=1):
            label, error = self._label(place, len(chain) - 1), right.error
            if link is not None:
                own, link = link.narrowed(sides)
                try:
                    outcome = LinkJudge(own)(link)
                except UndecidedError as undecided:
                    error = undecided
                else:
                    claimed = own.solved(own.truncated(link.left), link.right) if link.is_exact else None
                    doubted = [side.member for side in (left, right) if side not in confirmed]
                    findings.record(outcome, label, Failure(outcome, own, claimed), self.account.excuse(*doubted))
                    if link.is_exact and not outcome.failed and not right.has_quantity:
                        confirmed.append(left)
                    is_borne_out |= outcome.failed or link.says_something(own)
                    self._check_times(link, outcome)
                    if not outcome.failed and link.is_empty(own):
                        findings.is_empty = True
                        self.account.note("both sides are 0 in all of the range that was assumed")
            if error:
                errors.append(error)
                self.account.note(f"{label or 'the link'}, '{right.member.printed}', was not judged: {error}")
            self.account.settle(right.member)
        if not is_borne_out:
            raise next(iter(errors), UndecidedError(f"the equation says nothing about {self.subject.name}"))

    def _judge_beside(self, members: list[Member], sides: Sides, findings: Findings) -> None:
        """A formula that is printed with the chain, and gives a name a value that it has already."""
        first, *rest = members
        is_exact = True
        for member in rest:
            label = f"{source(first.items)} {member.printed}, which is printed with it,"
            is_exact &= member.relation is Relation.EQUAL and not member.notes
            try:
                if first.fault or member.fault or not is_exact or holds(first.value - member.value, Unknown):
                    raise UndecidedError
                outcome = sides.compare(first.value, member.value)
            except UndecidedError:
                self.account.note(f"{label} was not judged")
                continue
            if outcome.failed and self.vocabulary.is_free(first.value):
                advice = "give that value with at, or choose a formula with part"
                self.account.note(f"{label} is no identity; {advice}", could_mend=True)
            else:
                findings.record(outcome, label, Failure(outcome, sides), "")

    def _counts_peaks(self) -> bool:
        """Under an integral, the name of a density may also stand for its continuous part alone."""
        items = everything([item for member in self.chain.members for item in member.items])
        sign = next((item for item in items if item.text == r"\int" and self.subject.coordinates), None)
        question = "it holds for the continuous part alone, but an integral of a density counts its delta peaks"
        return not (sign and self.context.ambiguities.other_way(sign, question))

    def findings(self) -> Findings:
        chain, account, general = self.chain, self.account, self._general
        for sentence in self.display.unchecked:
            account.note(sentence)
        for guess in self.context.guesses:
            account.note(guess, could_mend=True)
        remarks = self._remark_reader.of_chain(chain)
        domain = general.given(bound for bound in remarks.bounds if not general.signs.of(bound) > 0)
        # This shuts nothing out, but with any range a density is no longer taken as meant between its fronts.
        domain = domain.given(1 + axis**2 for axis in self.subject.coordinates if axis in remarks.unbounded)
        is_zero = bool(self.case) and all(member.value == 0 for member in chain.members[1:])
        if is_zero and self.vocabulary.walk.spec.walls and domain.is_empty:  # the case beyond the walls
            return Findings(unchecked=[] if self.subject.is_in_space else [f"{self.case} lies beyond the walls"])
        is_in_limit = bool(remarks.limits) or any(
            each.relation is not Relation.EQUAL or each.notes for each in chain.members
        )
        mentions = Mentions(chain, MarkRules(self.vocabulary, self.context, is_in_limit), account)
        give_averages(mentions)
        naming = Naming(mentions, self.admissible.derivations)
        naming.give_names()
        self.understood = f"{chain.written(mentions.shown)}{remarks}"
        members = self._sides(mentions, naming.settle_new_name())
        for side in members[1:]:
            account.enter(side.member, Unchecked(f"'{side.member.printed}' was not judged"))
        self._with_own_fourier_sign(members)
        self._check_start(mentions)

        def judge(sides: Sides, findings: Findings) -> None:
            beside = Findings()
            for each in self.display.beside:
                self._judge_beside(each, sides, beside)
            self._judge_links(members, remarks, sides, findings)
            findings.add(beside)
            values = [side.value for side in members if side.value is not None]
            findings.is_relevant = findings.holds and is_relevant(values, sides)

        excuse = account.excuse(*chain.members)
        findings = self.admissible.in_each_regime(domain, judge, excuse, self._counts_peaks())
        findings.unchecked = [*account.sentences(), *findings.unchecked]
        return findings
