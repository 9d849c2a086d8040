"""The names and averages of one chain, and the value that each is given."""

from sympy import Expr

from orthorun.algebra.subexpressions import of_kind
from orthorun.checking.account import Account, Unchecked
from orthorun.checking.equations.chains import EquationChain, Member
from orthorun.checking.equations.marks import MarkRules
from orthorun.checking.equations.meaning import Meaning
from orthorun.checking.undecided import UndecidedError
from orthorun.errors import InputError
from orthorun.reading.tex.marks import Mention
from orthorun.reading.tex.notation import Unknown


class Mentions:
    """Every mark is entered in the `account`, and is settled when its mention is given a value that explains it.

    A mention that is given no value has the reason in `errors`.
    """

    def __init__(self, chain: EquationChain, rules: MarkRules, account: Account) -> None:
        self.chain, self.rules, self.account = chain, rules, account
        self.context, self.subject, self.walk = rules.context, rules.subject, rules.walk
        self.values: dict[Expr, Expr] = {}
        self.shown: dict[Expr, Expr] = {}  # the same with the author's own names
        self.member_of = {mention: member for member in chain.members for mention in self.inside(member.value)}
        self.errors: dict[Expr, InputError] = {mention.symbol: mention.error for mention in self.member_of}
        for mention, member in self.member_of.items():
            for mark in mention.marks:
                sentence = f"{mark} of {mention} was given no meaning (if it is part of the name, say so with symbol)"
                account.enter(mark, Unchecked(sentence, could_mend=True, side=member))

    def inside(self, value: Expr | None) -> list[Mention]:
        """In the order of reading, and with those inside an average."""
        symbols = set() if value is None else of_kind(value, Unknown)
        found = []
        for mention in self.context.mentions.values():
            if mention.symbol in symbols:
                found += [*self.inside(mention.average), mention]
        return found

    def without_value(self) -> list[Mention]:
        return [mention for mention in self.member_of if mention.symbol not in self.values]

    def has_value_in(self, member: Member) -> bool:
        return any(mention.symbol in self.values for mention in self.inside(member.value))

    def note(self, mention: Mention, sentence: str, could_mend: bool = True) -> None:
        self.account.note(sentence, could_mend, self.member_of[mention])

    def give(self, mention: Mention, meaning: Meaning, value: Expr, shown: Expr | None = None) -> None:
        if meaning.conflict:
            self.errors[mention.symbol] = UndecidedError(f"{mention}: {meaning.conflict}")
            return
        self.values[mention.symbol] = value
        self.shown[mention.symbol] = value if shown is None else shown
        self.account.settle(*meaning.explained)
        for guess in meaning.guesses:
            self.note(mention, guess.sentence, guess.could_mend)
