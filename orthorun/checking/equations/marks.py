"""The rules that give a meaning to the marks on a name or an average. A mark that none of them takes stays open."""

import re
from collections.abc import Sequence
from functools import partial

from sympy import Expr, Symbol

from orthorun.checking.equations.arguments import Arguments, variables_named
from orthorun.checking.equations.labels import Labels
from orthorun.checking.equations.meaning import Meaning
from orthorun.checking.vocabulary import Vocabulary
from orthorun.reading.tex.context import HEADING_LETTERS, TIME_LETTERS, Context
from orthorun.reading.tex.items import TRANSFORM_ACCENTS, source, split_at
from orthorun.reading.tex.marks import ARGUMENTS, Kind, Mark, Mention
from orthorun.reading.tex.names import STATE_INDICES
from orthorun.reading.tex.notation import INFINITY, LimitOf, Observable, Position, Transformed
from orthorun.symbols import AXES, SPACE, WAVE, s, t
from orthorun.theory.family import Motion, Suffix

# Labels that only describe a quantity: any quantity, one at long times, and one of the exit.
_ANY = {"eff", "effective", "exact", "rt", "rtp", "theory"}
_STEADY = {"s", "st", "ss", "stat", "steady", "stationary", "eq", "ness"}
_EXIT = {"fpt", "fp", "exit", "esc", "escape"}


class MarkRules:
    """`is_in_limit` says that the equation is an approximation, or is printed with a limit."""

    def __init__(self, vocabulary: Vocabulary, context: Context, is_in_limit: bool) -> None:
        self.vocabulary, self.context, self.is_in_limit = vocabulary, context, is_in_limit
        self.subject, self.walk = vocabulary.subject, vocabulary.walk
        self.labels = Labels(vocabulary, context)

    def _picks(self, meaning: Meaning, mark: Mark) -> bool:
        """A label for a state or a wall. One name may have one of each."""
        if mark.kind is Kind.LABEL and mark.known and mark.word in self.walk.spec.states:  # T_L in a box of width L
            guess = f"{mark} was taken for the parameter, and not for the state"
            if self.context.ambiguities.guesses(mark.items[0], guess, is_general=True):
                return True
        for choice in self.labels.choices(mark):
            if choice.suffix is not None and meaning.suffix is None:
                meaning.suffix = choice.suffix
            elif choice.start is not None and meaning.start is None:
                meaning.start = choice.start
            else:
                continue
            if choice.guess:
                meaning.guess(choice.guess)
            return True
        return False

    def _picks_axes(self, meaning: Meaning, mark: Mark) -> bool:
        """D_xy, and D_x for D_xx. On a line an x tells nothing apart."""
        subject, word = self.subject, mark.word
        if not re.fullmatch(f"[{AXES}]+", word) or meaning.suffix is not None:
            return False
        for suffix in (word, 2 * word):
            if subject.has_suffix(suffix, Suffix.AXIS, Suffix.PAIR, Suffix.ORDERED_PAIR):
                meaning.suffix = suffix
                is_reversed = suffix != subject.suffix and suffix[::-1] == subject.suffix
                if is_reversed and self.context.ambiguities.guesses(mark.items[0], f"{mark} was read backwards"):
                    meaning.suffix = subject.suffix
                return True
        if subject.suffix and set(word) == set(subject.suffix):
            return word in (subject.suffix, subject.suffix[0])
        is_along_x = self.walk.dimension == 1 or subject.coordinates == SPACE[:1]
        return word == "x" and is_along_x and not subject.is_about_exit

    def _dots(self, meaning: Meaning, mark: Mark) -> bool:
        if mark.word not in ("dot", "ddot") or t not in meaning.variables:
            return False
        meaning.slopes += [t, t] if mark.word == "ddot" else [t]
        return True

    def _prime(self, meaning: Meaning, start: Expr, mark: Mark) -> bool:
        """A derivative by the only variable, or by the start if there is no variable or it alone is written."""
        variables = list(meaning.variables)
        if self.subject.is_about_exit and start.is_Symbol:
            guess = "the prime was taken for a derivative by the start"
            is_by_start = not variables or meaning.listed == {start}
            if is_by_start or self.context.ambiguities.guesses(mark.items[0], guess, is_general=True):
                variables = [start]
        if len(variables) != 1:
            return False
        meaning.slopes += variables
        return True

    def _steady_name(self, meaning: Meaning, mark: Mark) -> bool:
        """σ²_∞ is σ²(t) at long times. So is σ²_st, if there is a steady state. F_s is the self part."""
        is_steady = mark.word.lower() in _STEADY - {"s"} and self.subject.settles
        if t not in meaning.variables or t in meaning.listed or not (mark.word == "infty" or is_steady):
            return False
        meaning.points.append((LimitOf, t, INFINITY))
        return True

    def _steady_average(self, meaning: Meaning, average: Expr, mark: Mark) -> bool:
        """⟨x²⟩_st is the limit of long times if there is a steady state. Without one it names a stationary start."""
        times = {each.args[1] for each in average.atoms(Position)}
        if mark.word.lower() in _STEADY:
            if not times:  # a correlation of velocities is derived in the stationary state, and so is the drift
                return len(average.atoms(Observable)) > 1 or t not in self.subject.variables
            if not self.subject.settles:
                return self.walk.written.initial is None
            if len(times) > 1:
                raise mark.items[0].error("a displacement from a start in the steady state is not derived")
            if t in meaning.listed and t in self.subject.variables:
                meaning.guess(f"{mark} was taken for the limit of long times")
        elif mark.word != "infty":
            return False
        meaning.points.append((LimitOf, t, INFINITY))
        return True

    def _ordinary_labels(self) -> set[str]:
        subject = self.subject
        if subject.is_structural:  # all the entries, as in Γ_μν
            return {*STATE_INDICES, "".join(STATE_INDICES), *(["0"] if subject.is_initial else [])}
        words = {*_ANY, f"{self.walk.dimension}d"}
        words |= {word[:length] for word in subject.words for length in range(3, len(word) + 1)}
        if subject.is_late:
            words |= _STEADY
            if not self.walk.spec.walls or r"\infty" in subject.tex:  # else it may be the width of the box
                words.add("infty")
        if subject.is_about_exit:
            words |= _EXIT
        if subject.quantity and subject.quantity.family.motion is Motion.HEADING:
            words |= {letter * count for letter in HEADING_LETTERS for count in (1, 2)}
        if not subject.suffix:
            words |= {"tot", "total"}
        if subject.is_centred or (subject.order or 0) > 2:  # as in κ₄
            words.add(str(subject.order))
        return words

    def _is_ordinary(self, meaning: Meaning, mark: Mark) -> bool:
        """An accent or a label that only describes this quantity: P̃(s), D_eff, P_st(x), T_exit, v_d, σ_τ."""
        if mark.kind is Kind.ACCENT:
            transforms = (s in meaning.variables) + any(wave in meaning.variables for wave in WAVE)
            used = sum(each.kind is Kind.ACCENT for each in meaning.descriptive)
            is_ordinary = mark.word in (*TRANSFORM_ACCENTS, "bar") and used < transforms
        else:
            letters = {self.subject.name[0], *(TIME_LETTERS if self.subject.is_exit_time else ())}
            is_ordinary = mark.word in letters or mark.word.lower() in self._ordinary_labels()
        if is_ordinary:
            meaning.descriptive.append(mark)
        return is_ordinary

    def _is_stated(self, mention: Mention, meaning: Meaning, mark: Mark) -> bool:
        """The claim's `symbol` vouches for the arguments that it has itself, and a name such as D' for its marks."""
        conventions = self.context.conventions
        assert conventions
        if mark.kind not in ARGUMENTS:
            return str(mention) in conventions.names
        bracket = split_at(conventions.symbol[len(conventions.name) + 1 : -1], {",", ";", "|"})
        if mention.is_stated and source(mark.items) in map(source, bracket):
            meaning.conflict = None
            return True
        return False

    def _common_rules(self, mention: Mention, meaning: Meaning) -> Arguments:
        arguments = Arguments(meaning, self.vocabulary, self.context, self.is_in_limit or mention.is_in_operator)
        meaning.explain(arguments.fixes, *ARGUMENTS)
        meaning.explain(arguments.lists, *ARGUMENTS)
        meaning.explain(partial(self._picks, meaning), *ARGUMENTS)
        arguments.place_values()
        meaning.explain(partial(self._dots, meaning), Kind.ACCENT)
        meaning.explain(partial(self._prime, meaning, arguments.start), Kind.PRIME)
        meaning.explain(arguments.fixes, Kind.LABEL)
        return arguments

    def of_name(
        self, mention: Mention, inner: Sequence[Mark] = (), variables: Sequence[Symbol] | None = None
    ) -> Meaning:
        """If the mention is a name for the quantity. `inner` are the marks on the τ of ⟨τ⟩."""
        meaning = Meaning([*inner, *mention.marks], self.subject.variables if variables is None else variables)
        arguments = self._common_rules(mention, meaning)
        # In π with the labels + and "left", the word that names a wall is taken first.
        meaning.explain(lambda mark: self.labels.is_wall_word(mark) and self._picks(meaning, mark), Kind.LABEL)
        meaning.explain(partial(self._picks, meaning), Kind.LABEL)
        meaning.explain(partial(self._picks_axes, meaning), Kind.LABEL)
        meaning.explain(arguments.lists, Kind.LABEL)
        meaning.explain(partial(self._steady_name, meaning), Kind.LABEL)
        meaning.explain(partial(self._is_ordinary, meaning), Kind.LABEL, Kind.ACCENT)
        meaning.explain(partial(self._is_stated, mention, meaning), *Kind)
        return meaning

    def of_average(self, mention: Mention, average: Expr) -> tuple[Meaning, Expr]:
        """With the average: a function of t or its transform, as its marks say or else as the quantity is."""
        subject = self.subject
        accents = [mark for mark in mention.marks if mark.kind is Kind.ACCENT and mark.word in TRANSFORM_ACCENTS]
        written = [mark for mark in mention.marks if mark.kind is Kind.ARGUMENT]
        named = {each for mark in written for each in variables_named(mark, self.vocabulary)}
        is_implied = s in subject.variables and t not in named and not mention.is_in_operator
        if not isinstance(average, Transformed) and (accents or s in named or is_implied):
            average = Transformed(average)
        meaning = Meaning(mention.marks, [s if isinstance(average, Transformed) else t], explained=accents)
        arguments = self._common_rules(mention, meaning)
        meaning.explain(arguments.lists, Kind.LABEL)
        meaning.explain(lambda mark: mark.word.lower() in _ANY, Kind.LABEL)
        meaning.explain(lambda mark: self.labels.is_only_start(mark) and self._picks(meaning, mark), Kind.LABEL)
        if t in meaning.variables:
            meaning.explain(partial(self._steady_average, meaning, average), Kind.LABEL)
        is_at_time = t in meaning.listed and not meaning.points and not arguments.is_in_limit
        if is_at_time and subject.is_steady and subject.whole == subject.name:
            meaning.guess(f"the t in {mention} was taken to be infinite")
        return meaning, average
