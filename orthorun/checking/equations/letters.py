"""What the letter of a name says about a moment: σ is a length, so the MSD is its square, and from the mean."""

from contextlib import suppress

import sympy

from orthorun.checking.derivations import Derivations
from orthorun.checking.equations.meaning import Meaning
from orthorun.checking.equations.mentions import Mentions
from orthorun.errors import OrthorunError
from orthorun.reading.tex.marks import Mention
from orthorun.symbols import AXES
from orthorun.theory import family

_POSITIONS = {*"xyzrXYZR"}
_OTHER_LENGTHS = {*"LlwWd", "Sigma", "xi", "Delta", "delta"}  # letters that are as often used for the MSD itself


def _is_difference(letter: str) -> bool:
    """Such as Δx or δr."""
    return letter[:5].lower() == "delta" and len(letter) > 5


def _is_spread(letter: str) -> bool:
    return letter == "sigma" or _is_difference(letter)


def root_of(mentions: Mentions, mention: Mention, meaning: Meaning) -> int:
    """2 if the quantity is the square of this name, as the MSD is of σ."""
    subject, order, letter = mentions.subject, mentions.subject.order or 1, mention.letter
    if order < 2 or subject.observable is family.Observable.VELOCITY_CORRELATION or mention.average is not None:
        return 1
    if order == 2 and (labels := [mark for mark in meaning.open if mark.word.lower() == "rms"]):
        meaning.explained += labels
        return 2
    powers = (each.exp for each in mentions.member_of[mention].value.atoms(sympy.Pow) if each.base == mention.symbol)
    is_raised = any(power % order == 0 for power in powers)
    is_surely_length = letter in (*_POSITIONS, "ell") or _is_spread(letter)
    is_length = is_surely_length or letter in _OTHER_LENGTHS
    if is_raised == is_length:
        return order if is_length else 1
    guess = f"{mention}^{order}, and not {mention}, was taken for the {subject.name}"
    if mentions.context.ambiguities.guesses(mention.item, guess):
        return order
    if is_surely_length:
        mentions.note(mention, f"{mention} reads as a root, but was taken for the {subject.name}", could_mend=False)
    return 1


def _has_mean(mentions: Mentions, derivations: Derivations) -> bool:
    """Whether the mean position is other than 0, at the times that the claim is about."""
    walk, ending = mentions.walk, "_long" if mentions.subject.is_late else "_laplace"
    with suppress(OrthorunError):
        return any(derivations.value(walk, f"mean_{axis}{ending}") != 0 for axis in AXES[: walk.dimension])
    return True


def note_other_sense(mentions: Mentions, mention: Mention, derivations: Derivations) -> None:
    """σ² is measured from the mean and r² from the origin, x² is along one axis, and ΔT is a difference."""
    subject, letter, sense = mentions.subject, mention.letter, ""
    if (subject.order or 0) < 2:
        sense = "a difference" if _is_difference(letter) and not subject.is_moment else ""
    elif subject.is_moment:
        axis = letter[5:] if _is_difference(letter) else letter
        if axis in tuple(AXES) and mentions.walk.dimension > 1 and set(subject.suffix) != {axis}:
            sense = "one coordinate"
        elif subject.is_centred and letter in (*_POSITIONS, "MSD", "msd") and _has_mean(mentions, derivations):
            sense = "measured from the origin"
        elif not subject.is_centred and _is_spread(letter) and _has_mean(mentions, derivations):
            sense = "measured from the mean"
    if sense:
        mentions.note(mention, f"{mention} reads as {sense}, but was taken for the {subject.name}")
