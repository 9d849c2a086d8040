"""The arguments of a name or an average: which only list a variable, and which give it a value."""

from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from orthorun.checking.equations.meaning import Meaning
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.vocabulary import Vocabulary
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.items import Item, source, split_at, texts
from orthorun.reading.tex.marks import ARGUMENTS, Kind, Mark
from orthorun.reading.tex.notation import INFINITY, At, LimitOf
from orthorun.symbols import SPACE, VARIABLES, WAVE, s, t

# A variable, and the one that takes its place under a transform.
_PARTNERS = (({t}, {s}), ({s}, {t}), (set(WAVE), set(SPACE)), (set(SPACE), set(WAVE)))


def _is_time(side: Sequence[Item]) -> bool:
    """t, gt or t/τ."""
    return bool(side) and texts(split_at(side, {"/"})[0][-1:]) == ["t"]


def variables_named(mark: Mark, vocabulary: Vocabulary) -> set[Symbol]:
    """The variables that a bare name stands for. In the plane, r, x and k stand for all their components."""
    subject = vocabulary.subject
    coordinates = set(subject.variables) & set(SPACE)
    if coordinates and (mark.word == "r" or (mark.word == "x" and len(coordinates) > 1)):
        return coordinates
    if mark.known and mark.value is not None and mark.value in (*VARIABLES, vocabulary.wave_number):
        return set(mark.value.free_symbols)
    return set()


class Arguments:
    """The rules for one mention. A quantity of the exit is a function of the start as well as of its variables.

    `is_in_limit` says that the mention stands in a limit or an approximation, so that P(x, t) may be the steady P(x).
    """

    def __init__(self, meaning: Meaning, vocabulary: Vocabulary, context: Context, is_in_limit: bool) -> None:
        self.meaning, self.vocabulary, self.context, self.is_in_limit = meaning, vocabulary, context, is_in_limit
        self.subject, self.walk = vocabulary.subject, vocabulary.walk
        walls = self.walk.written.walls
        self.start = walls.start if walls else sympy.S.Zero

    def _is_start(self, value: Expr | None) -> bool:
        return value is not None and self.vocabulary.is_equal(value, self.start)

    @property
    def _needs_start(self) -> bool:
        return self.subject.is_about_exit and self.start not in self.meaning.listed

    def _far_times(self, mark: Mark) -> bool:
        """t ≫ 1/g says that t tends to infinity, and more that cannot be judged."""
        left, right = map(_is_time, split_at(mark.items, {mark.relation}))
        if left == right:
            return False
        is_large = left if mark.relation == r"\gg" else right
        self.meaning.points.append((LimitOf, t, INFINITY if is_large else sympy.S.Zero))
        self.meaning.listed.add(t)
        self.meaning.guess(f"the scale in '{source(mark.items)}' was not judged", could_mend=False)
        return True

    def fixes(self, mark: Mark) -> bool:
        """k = 0, t → ∞ or t ≫ 1/g, as an argument or in a subscript."""
        free = {*self.meaning.variables, *self.walk.parameters, *self.vocabulary.settings}
        if self.subject.is_late:
            free.add(t)
        if mark.relation in (r"\gg", r"\ll"):
            return t in free and self._far_times(mark)
        if mark.left is None or mark.value is None or mark.relation not in ("=", r"\to"):
            return False
        if self.subject.is_initial and (mark.left, mark.value) == (t, 0):
            return True
        if mark.left == self.vocabulary.wave_number and mark.value == 0:
            variables = list(WAVE[: self.walk.dimension])
        else:
            variables = [self.vocabulary.aliases.get(mark.left, mark.left)]
        if not free.issuperset(variables):
            return False
        operator = LimitOf if mark.relation == r"\to" or mark.value.has(INFINITY) else At
        self.meaning.points += [(operator, variable, mark.value) for variable in variables]
        self.meaning.listed.update(variables)
        return True

    def lists(self, mark: Mark) -> bool:
        """An argument or a subscript that only names a variable, or the start.

        A subscript that repeats an argument does more: ⟨T(x₀)⟩ with the subscript x₀ is an average over the start.
        """
        meaning, subject = self.meaning, self.subject
        is_start = subject.is_about_exit and bool(mark.known) and self._is_start(mark.value)
        named = {self.start} if is_start else variables_named(mark, self.vocabulary)
        if not named or (mark.kind is Kind.LABEL and named <= meaning.listed):
            return False
        if is_start or named <= set(meaning.variables) or (subject.is_structural and mark.kind is Kind.ARGUMENT):
            meaning.listed |= named
            return True
        if mark.kind is not Kind.ARGUMENT:
            return False
        if named == {t} and subject.is_late:
            return self.is_in_limit or subject.whole != subject.name  # in that case the link says if it was a guess
        if any(named <= group and partners & set(meaning.variables) for group, partners in _PARTNERS):
            meaning.conflict = UndecidedError(
                f"it is written as a function of {mark.word}, which {subject.name} is not"
            )
        return False

    def _is_wall(self, value: Expr) -> bool:
        return any(self.vocabulary.is_equal(value, wall.at) for wall in self.walk.spec.walls or ())

    def _is_value(self, mark: Mark, count: int) -> bool:
        """Whether a bare name is a value, as in F(r) at the resetting rate, or only lists a parameter, as in D(α).

        `count` is the number of arguments that could go to the variables.
        """
        assert mark.value is not None
        subject, is_abbreviation = self.subject, mark.known in self.context.scope.dependencies
        if mark.kind is Kind.CONDITION and not subject.is_about_exit:
            return True
        if mark.kind is Kind.ARGUMENT and count <= len(self.meaning.variables):
            if is_abbreviation and not mark.value.has(*VARIABLES):
                return True
            is_usual = is_abbreviation or subject.is_about_exit or subject.is_steady
        elif self._needs_start and self.start in self.walk.parameters:
            is_usual = is_abbreviation or self._is_wall(mark.value) or mark.kind is Kind.CONDITION
        else:
            return False
        guess = f"{mark} was taken for {'a mere name' if is_usual else 'a value'}"
        return is_usual != self.context.ambiguities.guesses(mark.items[0], guess)

    def _may_pick(self, mark: Mark) -> bool:
        """The v of T(x₀, v) may be the state in which the walker starts, and the L of M(L) a wall."""
        assert mark.value is not None
        if self.subject.is_about_exit:
            return mark.value in self.walk.speeds
        return self._is_wall(mark.value)

    def _put(self, mark: Mark, variables: Sequence[Expr]) -> None:
        assert mark.value is not None
        meaning = self.meaning
        for variable in variables:
            if self.vocabulary.is_equal(mark.value, variable):
                continue
            if not variable.is_Symbol or mark.value.free_symbols & (set(meaning.variables) - {variable}):
                return  # a start that the model fixes, or an argument that mixes the variables
            meaning.points.append((LimitOf if mark.value.has(INFINITY) else At, variable, mark.value))
        meaning.listed.update(variables)
        meaning.explained.append(mark)

    def _put_condition(self, mark: Mark) -> None:
        """Behind the bar stands the start, and after it perhaps the time 0."""
        if self._needs_start:
            self._put(mark, [self.start])
        elif self._is_start(mark.value) or (mark.value == 0 and self.start in self.meaning.listed):
            self.meaning.listed.add(self.start)
            self.meaning.explained.append(mark)

    def _put_arguments(self, marks: list[Mark]) -> None:
        """Values such as 0, −k or L/2 go to the variables that were not listed, in their order, and to the start."""
        meaning = self.meaning
        slots = [[each] for each in meaning.variables if each not in meaning.listed]
        if len(marks) > len(slots) and self._needs_start:
            guess = "the last of the arguments was taken for the start"
            is_last = bool(slots) and self.context.ambiguities.guesses(marks[0].items[0], guess)
            slots.insert(len(slots) if is_last else 0, [self.start])
        if len(marks) > len(slots) and marks[-1].value == INFINITY and self.subject.is_late:
            meaning.explained.append(marks.pop())  # the time, as in D(∞)
        vector = [each for (each,) in slots if each in (*SPACE, *WAVE)]
        if vector and 0 < len(marks) < len(slots) and marks[0].value == 0:  # one zero for a whole vector
            slots = [vector, *slots[len(vector) :]]
        if len(marks) == len(slots):
            for mark, variables in zip(marks, slots):
                self._put(mark, variables)

    def place_values(self) -> None:
        """Of the arguments that are still open, those that are formulas in known names."""
        meaning = self.meaning
        formulas = [
            mark
            for mark in meaning.open
            if mark.kind in ARGUMENTS and mark.value is not None and not mark.relation
            if not variables_named(mark, self.vocabulary)
        ]
        count = sum(mark.kind is Kind.ARGUMENT for mark in formulas) + len(meaning.listed - {self.start})
        values = [mark for mark in formulas if not mark.known or self._is_value(mark, count)]
        parameters = [mark for mark in formulas if mark not in values]
        if len(parameters) > 1 or not any(map(self._may_pick, parameters)):
            meaning.explained += parameters
        for mark in values:
            if mark.kind is Kind.CONDITION:
                self._put_condition(mark)
        self._put_arguments([mark for mark in values if mark.kind is Kind.ARGUMENT])
