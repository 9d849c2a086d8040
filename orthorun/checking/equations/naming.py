"""Which name in a chain is the quantity."""

from collections.abc import Iterator, Sequence

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.subexpressions import holds, nodes
from orthorun.checking.derivations import Derivations
from orthorun.checking.equations import letters
from orthorun.checking.equations.chains import Member
from orthorun.checking.equations.meaning import Meaning
from orthorun.checking.equations.mentions import Mentions
from orthorun.reading.tex.context import TIME_LETTERS
from orthorun.reading.tex.items import Item, everything, texts
from orthorun.reading.tex.marks import Kind, Mark, Mention
from orthorun.reading.tex.mentions import is_power
from orthorun.reading.tex.names import Name, is_name, read_name
from orthorun.reading.tex.notation import (
    VECTOR,
    At,
    Average,
    Connected,
    Derived,
    Integrated,
    Observable,
    Relation,
    Slope,
    Unknown,
)
from orthorun.symbols import WAVE, t
from orthorun.theory.family import Regime

_HIGHEST_ROOT = 16


def _is_ratio(value: Expr) -> bool:
    """Whether it is a ratio of averages, as a kurtosis is, or a rate of growth. Neither can be a moment."""
    divisors = [each.base for each in nodes(value) if each.is_Pow and each.exp.is_negative]
    is_rate = t in divisors or holds(value, Slope)
    return is_rate or any(holds(each, Average, Connected, Derived) for each in divisors)


def _name_and_power(symbol: Sequence[Item]) -> tuple[Name | None, int]:
    """σ and 2, for symbol = 'σ²'. A symbol that is more than one name has none."""
    if not is_name(symbol[0]) or (read := read_name(symbol, 0))[1] < len(symbol):
        return None, 1
    power = "".join(item.text for script in read[0].superscripts if is_power(script) for item in script.arguments[0])
    return read[0], int(power) if power in map(str, range(2, _HIGHEST_ROOT + 1)) else 1


class Naming:
    """It gives the quantity's value to each of the `mentions` that names it. The averages have theirs already."""

    def __init__(self, mentions: Mentions, derivations: Derivations) -> None:
        self.mentions, self.derivations, self.rules, self.chain = mentions, derivations, mentions.rules, mentions.chain
        self.context, self.subject, self.walk = mentions.context, mentions.subject, mentions.walk

    def _give(self, mention: Mention, meaning: Meaning, root: int) -> None:
        """The quantity is the name to the power `root`, as the MSD is σ²."""
        name = self.subject.name if meaning.suffix is None else self.subject.with_suffix(meaning.suffix)
        power = sympy.Rational(1, root)
        value = meaning.applied(Derived(name) ** power) if meaning.slopes else meaning.applied(Derived(name)) ** power
        shown = None
        if name == self.subject.name and not meaning.start and not mention.is_stated:
            shown = meaning.applied(Symbol(mention.letter if meaning.slopes else str(mention)))
        self.mentions.give(mention, meaning, value, shown)
        if mention.average is not None:
            self.mentions.note(mention, f"{mention} was taken for the {self.subject.name}")

    def _stated_names(self, symbol: Sequence[Item]) -> None:
        """With symbol = 'σ²', σ is the root of the quantity. With 'T₊', T₋ is that for another state or wall."""
        name, root = _name_and_power(symbol)
        for mention in self.mentions.without_value():
            meaning = self.rules.of_name(mention)
            if mention.is_stated:
                self._give(mention, meaning, 1)
            elif name and root > 1 and str(mention) == str(name):
                meaning.explain(lambda _: True, Kind.LABEL, Kind.ACCENT)  # they are those of the symbol
                self._give(mention, meaning, root)
            elif name and mention.letter == name.base and meaning.picks and not meaning.open:
                self._give(mention, meaning, root)

    def _has_right_power(self, average: Expr) -> bool:
        """⟨u²⟩ can be a name for a second moment, but ⟨u⟩ cannot."""
        content = average.replace(lambda node: isinstance(node, Average | Connected), lambda node: node.args[0])
        if not set(self.subject.variables).isdisjoint(WAVE):
            return True
        scale = sympy.Dummy(positive=True)
        scaled = content.xreplace(dict.fromkeys(content.atoms(Unknown, Observable), scale))
        is_fitting = scaled.is_polynomial(scale) and sympy.degree(scaled, scale) == (self.subject.order or 1)
        return bool(is_fitting) and not self.subject.is_centred

    def _is_specific(self, mention: Mention, meaning: Meaning) -> bool:
        """Whether the name is used in a way that only the quantity would be: T(L/2), T₊, F̃'(0) or ∫P(x)dx."""
        last = self.chain.members[-1].value
        is_gone = last is None or not self.rules.vocabulary.in_parameters(last).has(*meaning.variables)
        has_value = any(not each.is_Dummy for _, _, target in meaning.points for each in target.atoms())
        if meaning.picks or meaning.slopes or (has_value and not mention.is_in_operator):
            return True
        if mention.is_in_operator:
            return bool(self.subject.coordinates) or (is_gone and bool(meaning.variables or meaning.listed))
        is_own_side = (
            self.mentions.member_of[mention] is self.chain.members[0]
            or self.mentions.member_of[mention].value == mention.symbol
        )
        return is_own_side and bool(meaning.listed & set(meaning.variables) if meaning.variables else meaning.listed)

    def _has_usual_letter(self, mention: Mention) -> bool:
        return self.subject.has_letter(mention.letter) or (self.subject.is_exit_time and mention.letter in TIME_LETTERS)

    def _candidates(self, meanings: dict[Mention, Meaning]) -> Iterator[tuple[Mention, bool]]:
        """Each with whether it is a likely one. In 2K = ..., in ... = K and in Γ = 1/T = ... that is K, K and T."""
        first, last, subject = self.chain.members[0], self.chain.members[-1], self.subject
        has_averages = any(map(self.mentions.has_value_in, self.chain.members))
        may_be_inside = subject.coordinates or subject.is_about_exit or not has_averages
        # In ⟨x²⟩/ℓ² and in ⟨τ⟩/τ₀ the average is the quantity, and the name is a scale that needs a value.
        is_left_taken = self.mentions.has_value_in(first) and (t in subject.variables or subject.is_about_exit)
        for mention, meaning in meanings.items():
            member = self.mentions.member_of[mention]
            if mention.average is not None and not self._has_right_power(mention.average):
                continue
            is_in_front = member.value == mention.symbol or (member is first and not is_left_taken)
            if is_in_front or (may_be_inside and not meaning.open and self._is_specific(mention, meaning)):
                yield mention, True
            elif not has_averages and not meaning.open and member not in (first, last):
                yield mention, self._has_usual_letter(mention)

    def _the_quantity(self, meanings: dict[Mention, Meaning]) -> Mention | None:
        """The likely candidate whose marks fit best. The others are tried if the equation then fails."""
        first, is_likely = self.chain.members[0], dict(self._candidates(meanings))

        def faults(mention: Mention) -> tuple[bool, ...]:
            """The gravest first."""
            meaning, member = meanings[mention], self.mentions.member_of[mention]
            is_alone = member.value == mention.symbol
            has_other_names = len({each.letter for each in self.mentions.inside(member.value)}) > 1
            return (
                bool(meaning.conflict),
                bool(meaning.open),
                not self._is_specific(mention, meaning),
                has_other_names and not is_alone,
                meaning.suffix not in (None, self.subject.suffix),
                not self._has_usual_letter(mention),
                not is_alone,
            )

        best = min(filter(is_likely.get, is_likely), key=faults, default=None)
        for other in is_likely:
            if best and other.letter != best.letter and not meanings[other].open:
                question = f"{other}, and not {best}, may be the {self.subject.name}; if so, say so with symbol"
                is_factor = self.mentions.member_of[other] is first and first.value != other.symbol
                is_good = is_likely[other] and not is_factor
                guess = f"{other}, and not {best}, was taken for the {self.subject.name}" if is_good else ""
                if self.context.ambiguities.other_way(other.item, question, guess):
                    return other
        return best

    def _is_same_name(self, meanings: dict[Mention, Meaning], mention: Mention, chosen: Mention) -> bool:
        """T₋(0) has the name of T₊(x₀), but D₀ has not that of D_eff, nor has P(x, t) that of P̃(x, s)."""

        def name(each: Mention) -> tuple[str, set[str]]:
            return each.letter, {*map(str, meanings[each].descriptive), *map(str, meanings[each].open)}

        if meanings[chosen].picks and not meanings[mention].picks:  # the T of T₊ + T₋ = 2T is that of an even start
            weights = self.walk.spec.initial
            if self.subject.suffix or (weights and len(set(weights)) > 1):
                return False
        return name(mention) == name(chosen)

    def _is_of_vectors(self, member: Member) -> bool:
        """As ⟨v(t)·v(0)⟩ is, which is no one component of the correlation."""
        return any(each.args[0] == VECTOR for each in member.value.xreplace(self.mentions.values).atoms(Observable))

    def _is_only_new(self, mention: Mention, meaning: Meaning) -> bool:
        """In D(t) = ⟨x²⟩/2t = ..., the average is the quantity already, and the name in front is one for the ratio."""
        first, second, *rest = self.chain.members
        if (
            first.value != mention.symbol
            or second.relation is not Relation.EQUAL
            or not self.mentions.has_value_in(second)
        ):
            return False
        if meaning.picks or meaning.slopes or meaning.points or mention.letter.lower() == "msd":
            return False
        if self.subject.regime is Regime.TRANSPORT:  # no average is a transport coefficient, so the name has to be
            return False
        if (meaning.open and rest) or (self.subject.order and _is_ratio(second.value.xreplace(self.mentions.values))):
            return True
        if self.subject.is_correlation and self.subject.suffix and self._is_of_vectors(second):
            return True
        guess = f"{mention} was taken for a new name, and not for the {self.subject.name}"
        return bool(rest) and self.context.ambiguities.guesses(mention.item, guess)

    def _unstated_names(self) -> None:
        averaged = {each for mention in self.mentions.member_of for each in self.mentions.inside(mention.average)}
        meanings = {each: self.rules.of_name(each) for each in self.mentions.without_value() if each not in averaged}
        chosen = self._the_quantity(meanings)
        if chosen is None or self._is_only_new(chosen, meanings[chosen]):
            return
        same = [mention for mention in meanings if self._is_same_name(meanings, mention, chosen)]
        root = letters.root_of(self.mentions, chosen, meanings[chosen])
        for mention in same:
            self._give(mention, meanings[mention], root)
        letters.note_other_sense(self.mentions, chosen, self.derivations)

    def give_names(self) -> None:
        conventions = self.context.conventions
        if conventions and conventions.symbol:
            self._stated_names(conventions.name)
        elif len(self.chain.members) > 1:
            self._unstated_names()

    def _is_part_of_new_name(self, mark: Mark) -> bool:
        """A word or a bar is, and so is an argument on which the last side depends. A state, or T(0), says more."""
        if mark.kind is Kind.LABEL:
            return not mark.relation and not self.rules.labels.is_state_or_wall(mark)
        if not mark.known or mark.value is None:
            return mark.word == "bar"
        in_parameters = self.rules.vocabulary.in_parameters
        *_, last = (member.value for member in self.chain.members if member.value is not None)
        return bool(
            in_parameters(mark.value).free_symbols <= in_parameters(last.xreplace(self.mentions.values)).free_symbols
        )

    def _is_reused(self, mention: Mention) -> bool:
        """In T = ∫T(x)dx/L = ..., and in T_L = T(L/2) = ..., the T in front may be a new name."""
        _, second, *rest = self.chain.members
        is_operated = holds(second.value.xreplace(self.mentions.values), At, Integrated)
        guess = f"{mention} in front was taken for a new name"
        is_bare = all(mark.kind is Kind.LABEL for mark in mention.marks)
        may_be_new = self.subject.is_about_exit and is_bare and is_operated and rest
        return bool(may_be_new) and self.context.ambiguities.guesses(mention.item, guess)

    def settle_new_name(self) -> bool:
        """Whether the chain starts with a name that only stands for what follows, as in T_max = T(L/2) = ..."""
        first, *rest = self.chain.members
        mention = self.context.mentions.get(first.value)
        if not mention or not rest or rest[0].relation is not Relation.EQUAL:
            return False
        if not self.mentions.has_value_in(rest[0]):
            if self.subject.order and mention.average is None and r"\langle" in texts(everything(rest[0].items)):
                self.mentions.note(mention, f"{mention} was taken for the {self.subject.name}, not for a new name")
            return False
        if mention.symbol in self.mentions.values:
            return self._is_reused(mention)
        if mention.average is None:
            self.mentions.account.settle(*filter(self._is_part_of_new_name, mention.marks))
        return mention.average is None
