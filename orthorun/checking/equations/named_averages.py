"""Give a value to each average that a chain mentions, and to the few names that always stand for one."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from orthorun.algebra.subexpressions import holds, nodes, of_kind
from orthorun.checking.equations.averages import Averages
from orthorun.checking.equations.exit_times import TIME, exit_averages
from orthorun.checking.equations.meaning import Meaning
from orthorun.checking.equations.mentions import Mentions
from orthorun.checking.undecided import UndecidedError
from orthorun.reading.tex.context import TIME_LETTERS
from orthorun.reading.tex.marks import Mention
from orthorun.reading.tex.notation import VECTOR, Average, LimitOf, Position, Unknown
from orthorun.symbols import t

_SPREADS = ("sigma", "r", "x", "Deltar", "Deltax")


def _may_be_guessed(mentions: Mentions, meaning: Meaning) -> bool:
    """An average with an open mark is guessed on the left side. Further on, as ⟨x²⟩₀, it is something else."""
    on_left = {str(mark) for each in mentions.inside(mentions.chain.members[0].value) for mark in each.marks}
    return all(str(mark) in on_left for mark in meaning.open)


def _give_average(mentions: Mentions, mention: Mention, average: Expr, power: Expr = sympy.S.One) -> None:
    meaning, average = mentions.rules.of_average(mention, average)
    if meaning.start:
        average = Averages(mentions.subject, mentions.walk)(average)
    if _may_be_guessed(mentions, meaning):
        mentions.give(mention, meaning, meaning.applied(average) ** power)


def _give_exit_average(mentions: Mentions, mention: Mention, times: Sequence[Mention]) -> None:
    """`times` are the mentions of τ inside it."""
    assert mention.average is not None
    if len({tuple(map(str, time.marks)) for time in times}) > 1:
        raise UndecidedError("it mixes two exit times")
    average = mention.average.xreplace(mentions.values | {time.symbol: TIME for time in times})
    variables = [each for each in mentions.subject.variables if average.has(each)]
    meaning = mentions.rules.of_name(mention, times[0].marks, variables)
    if not _may_be_guessed(mentions, meaning):
        return
    wall = mentions.subject.suffix if meaning.suffix is None else meaning.suffix
    mentions.give(mention, meaning, meaning.applied(exit_averages(average, mentions.subject, wall)))
    mentions.account.settle(*(mark for time in times[1:] for mark in time.marks))
    exits = [each for each in mentions.walk.spec.walls or () if each.removes]
    if wall and meaning.suffix is None and len(exits) > 1:
        mentions.note(mention, f"{mention} was taken for an average over the walkers that leave by the {wall} wall")


def _exit_time_letter(mentions: Mentions) -> str | None:
    """Of the letters that are averaged: a usual one for a time, or else, in a claim on that time, the first."""
    inner = (each for mention in mentions.without_value() for each in mentions.inside(mention.average))
    letters = [each.letter for each in inner if each.average is None]
    usual = [letter for letter in letters if letter in TIME_LETTERS]
    return next(iter(usual or (letters if mentions.subject.is_exit_time else [])), None)


def _give_exit_averages(mentions: Mentions) -> None:
    letter = _exit_time_letter(mentions)
    for mention in mentions.without_value():
        if mention.average is None:
            continue
        inner = of_kind(mention.average, Unknown) - mentions.values.keys()
        times = [each for each in mentions.inside(mention.average) if each.symbol in inner]
        if times and all(time.letter == letter for time in times):
            try:
                _give_exit_average(mentions, mention, times)
            except UndecidedError as error:
                mentions.errors[mention.symbol] = error


def _give_mean_square(mentions: Mentions, mention: Mention) -> None:
    """MSD is the mean square in a claim on something else. So are r²(t) and σ²(t) in D = lim σ²(t)/2t."""
    subject, position = mentions.subject, Position(VECTOR if mentions.walk.dimension > 1 else 0, t)
    is_squared = any(mention.symbol**2 in nodes(each) for each in of_kind(mentions.member_of[mention].value, LimitOf))
    if mention.letter.lower() == "msd" and not (subject.is_moment and subject.order == 2):
        _give_average(mentions, mention, Average(position**2))
    elif subject.growth_order == 2 and is_squared and mention.letter in _SPREADS:
        if mention.letter == "sigma":
            distance, what = position - Average(position), "variance"
        else:
            distance, what = Position(0, t) if mention.letter.endswith("x") else position, "mean square"
        _give_average(mentions, mention, Average(distance**2), sympy.S.Half)
        mentions.note(mention, f"{mention}^2 was taken for the {what} of the position")


def give_averages(mentions: Mentions) -> None:
    """An average of a letter that is neither the position, the velocity nor the exit time is left: it is a name."""
    for mention in mentions.without_value():
        if mention.average is not None and not holds(average := mention.average.xreplace(mentions.values), Unknown):
            _give_average(mentions, mention, average)
    if mentions.subject.is_about_exit or mentions.subject.is_exit_time:
        _give_exit_averages(mentions)
    for mention in mentions.without_value():
        _give_mean_square(mentions, mention)
