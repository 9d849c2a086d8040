"""What came of judging a claim, or one chain of it, in one reading."""

from dataclasses import dataclass, field

from sympy import Expr

from orthorun.checking.comparing.comparison import Outcome, Status, all_of
from orthorun.checking.equations.sides import Sides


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
    unchecked: list[str] = field(default_factory=list)
    failure: Failure | None = None  # the first that nothing could mend
    doubtful: str = ""  # the first that something which was set aside could mend, with that part
    is_relevant: bool = False  # whether it is about the claimed quantity
    is_empty: bool = False  # whether both sides are 0 in all of the range that was assumed
    regimes: list[list[str]] = field(default_factory=list)  # the inequalities of each, if it was judged in several

    @property
    def status(self) -> Status:
        return all_of(self.outcomes).status

    @property
    def holds(self) -> bool:
        return self.status is not Status.FAILED

    def record(self, outcome: Outcome, label: str, failure: Failure, excuse: str) -> None:
        """`label` names the link or the regime, if there are several."""
        self.outcomes.append(outcome)
        self.unchecked += outcome.unchecked
        if not outcome.failed:
            if outcome.detail:
                self.details.append(f"{label} was {outcome.detail}" if label else outcome.detail)
            return
        detail = f"{label} fails: {outcome.detail}" if label else outcome.detail
        if excuse:
            self.doubtful = self.doubtful or f"{excuse}; as it was read, it fails: {detail}"
        else:
            self.details.append(detail)
            self.failure = self.failure or failure

    def add(self, other: "Findings") -> None:
        self.outcomes += other.outcomes
        self.details += other.details
        self.unchecked += other.unchecked
        self.regimes += other.regimes
        self.failure, self.doubtful = self.failure or other.failure, self.doubtful or other.doubtful
        self.is_relevant |= other.is_relevant
        self.is_empty |= other.is_empty
