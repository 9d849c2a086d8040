"""Labels for a state or a wall: T₊, P_R, π_left, M_L.

The same label can play several roles. In π₊ the sign may be the wall, or the way that the walker first moves. All the
labels of one display play the same role where they can, and the other roles are tried if the equation then fails.
"""

from dataclasses import dataclass
from enum import Enum

from orthorun.checking import structure
from orthorun.checking.vocabulary import Vocabulary
from orthorun.model.walls import Side
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.marks import Kind, Mark
from orthorun.theory.family import Regime, Suffix

_DIRECTIONS = {"plus": 1, "right": 1, "minus": -1, "left": -1}
_WALL_WORDS = {"lower": Side.LOWER, "left": Side.LOWER, "upper": Side.UPPER, "right": Side.UPPER}
_SIDES = _WALL_WORDS | {"minus": Side.LOWER, "L": Side.LOWER, "plus": Side.UPPER, "R": Side.UPPER}


class Role(Enum):
    PART = "the part that is in that state"
    START = "the state in which the walker starts"
    POSITION = "the wall at that position"
    SIDE = "the wall on that side"


@dataclass(frozen=True)
class Choice:
    """What a label picks: the `suffix` of a member of the quantity's family, or else a `start`, "" for the model's."""

    suffix: str | None = None
    start: str | None = None
    guess: str = ""  # why this is not certain


class Labels:
    def __init__(self, vocabulary: Vocabulary, context: Context) -> None:
        self.vocabulary, self.subject, self.walk = vocabulary, vocabulary.subject, vocabulary.walk
        marks = [mark for mention in context.mentions.values() for mark in mention.marks]
        self._words = {mark.word for mark in marks}
        self._marks = [mark for mark in marks if any(self._choice(role, mark) for role in Role)]
        self._roles = self._ranked(context)

    def is_state_or_wall(self, mark: Mark) -> bool:
        return mark.word in (*_SIDES, *self.walk.spec.states)

    def is_wall_word(self, mark: Mark) -> bool:
        return mark.word in _WALL_WORDS

    def is_only_start(self, mark: Mark) -> bool:
        return all(choice.suffix is None for choice in self.choices(mark))

    def _states(self, word: str) -> list[str]:
        if word in self.walk.spec.states:
            return [word]
        return structure.states_moving(self.walk, _DIRECTIONS[word]) if word in _DIRECTIONS else []

    def _starting_states(self) -> set[str]:
        spec = self.walk.spec
        return {state for state, weight in zip(spec.states, spec.initial or [1] * self.walk.size) if weight != 0}

    def _part(self, mark: Mark) -> Choice | None:
        states = self._states(mark.word)
        if len(states) == 1 and mark.kind is not Kind.CONDITION and self.subject.has_suffix(states[0], Suffix.STATE):
            return Choice(suffix=states[0])
        return None

    def _start(self, mark: Mark) -> Choice | None:
        """P₊(x, t) is the part in that state, and never the density from that start, even if no part is derived."""
        subject, states = self.subject, self._states(mark.word)
        is_moment = subject.is_moment and bool(subject.variables)
        is_total = subject.regime is Regime.ALL_TIMES and not subject.suffix and self._part(mark)
        if not states or not (subject.is_about_exit or is_moment or is_total or mark.kind is Kind.CONDITION):
            return None
        if self._starting_states() <= set(states):
            return Choice(start="")
        if len(states) > 1:
            return None
        guess = ""
        if is_moment and mark.kind is not Kind.CONDITION:  # ⟨x⟩₊ may also be an average over those now in that state
            guess = f"{mark} was taken for {Role.START.value}"
        elif self.walk.spec.reset != 0:
            guess = f"a reset was taken to return the walker to {states[0]}"
        return Choice(start=states[0], guess=guess)

    def _wall_at(self, mark: Mark) -> Side | None:
        if mark.value is not None and not mark.relation:
            for wall in self.walk.spec.walls or ():
                if self.vocabulary.is_equal(mark.value, wall.at):
                    return wall.side
        return None

    def _wall(self, role: Role, mark: Mark) -> Choice | None:
        walls, at = self.walk.spec.walls, self._wall_at(mark)
        # In a claim that is about no one wall, T₀ is more often the time from 0, or a first approximation.
        if role is Role.POSITION and not (self.subject.suffix or mark.word in _SIDES):
            return None
        side = at if role is Role.POSITION else _SIDES.get(mark.word)
        if mark.kind is not Kind.LABEL or not (side and walls and walls.on(side)):
            return None
        if not self.subject.has_suffix(str(side), Suffix.WALL):
            return None
        guess = f"{mark} was taken for the {side} wall, though the {at} wall is at that position"
        return Choice(suffix=str(side), guess=guess if at not in (None, side) and "R" not in self._words else "")

    def _choice(self, role: Role, mark: Mark) -> Choice | None:
        if mark.kind in (Kind.ARGUMENT, Kind.CONDITION) and mark.known:
            return None  # the L of T(x₀, L) is the parameter
        if role is Role.PART:
            return self._part(mark)
        return self._start(mark) if role is Role.START else self._wall(role, mark)

    def _ranked(self, context: Context) -> list[Role]:
        """First the role that the most labels can play. A lone label is read, if it can be, as the claim's own."""
        marks, is_one_start = self._marks, len(self._starting_states()) == 1
        walls_first = (self.subject.suffix and not is_one_start) or not self._words.isdisjoint(_WALL_WORDS)

        def rank(role: Role) -> tuple[int, bool, bool]:
            choices = [choice for mark in marks if (choice := self._choice(role, mark))]
            is_own = any(each.suffix == self.subject.suffix or each.start == "" for each in choices)
            is_own &= len({mark.word for mark in marks}) == 1 and not (role is Role.START and self._part(marks[0]))
            return -len(choices), not is_own, bool(walls_first) and role is Role.START

        roles = [role for role in sorted(Role, key=rank) if any(self._choice(role, mark) for mark in marks)]
        for role in roles[1:]:
            guess = f"a label was taken for {role.value}"
            if context.ambiguities.guesses(marks[0].items[0], guess, is_general=True):
                return [role, *roles]
        return roles

    def choices(self, mark: Mark) -> list[Choice]:
        """What the mark can pick, the likeliest first."""
        return [choice for role in self._roles if (choice := self._choice(role, mark))]
