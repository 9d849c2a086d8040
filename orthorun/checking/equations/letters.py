"""What the letter of a name says about its quantity: σ is a length, so the MSD is its square, and from the mean."""

from contextlib import suppress

import sympy

from orthorun.checking.derivations import Derivations
from orthorun.checking.equations.meaning import Meaning
from orthorun.checking.equations.mentions import Mentions
from orthorun.errors import OrthorunError
from orthorun.reading.tex.context import POSITION_LETTERS, TIME_LETTERS
from orthorun.reading.tex.items import everything, texts
from orthorun.reading.tex.marks import Mention
from orthorun.symbols import AXES
from orthorun.theory.family import Observable

_OTHER_LENGTHS = {*"LlwWd", "Sigma", "xi", "Delta", "delta"}  # letters that are as often used for the MSD itself


def _is_difference(letter: str) -> bool:
    """Such as Δx or δr."""
    return letter[:5].lower() == "delta" and len(letter) > 5


def _is_spread(letter: str) -> bool:
    return letter == "sigma" or _is_difference(letter)


def _is_raised(mentions: Mentions, mention: Mention, order: int) -> bool:
    powers = mentions.member_of[mention].value.atoms(sympy.Pow)
    return any(each.base == mention.symbol and each.exp % order == 0 for each in powers)


def root_of(mentions: Mentions, mention: Mention, meaning: Meaning) -> int:
    """2 if the quantity is the square of this name, as the MSD is of σ."""
    subject, order, letter = mentions.subject, mentions.subject.order or 1, mention.letter
    if order < 2 or subject.is_correlation or mention.average is not None:
        return 1
    if order == 2 and (labels := [mark for mark in meaning.open if mark.word.lower() == "rms"]):
        meaning.explained += labels
        return 2
    is_surely_length = letter in (*POSITION_LETTERS, "ell") or _is_spread(letter)
    is_length = is_surely_length or letter in _OTHER_LENGTHS
    if _is_raised(mentions, mention, order) == is_length:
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


def _is_word(mention: Mention) -> bool:
    """A letter can name anything. A word, such as MFPT, says what it names."""
    letter = mention.letter
    return len(letter) > 1 and (letter.isupper() or letter in texts(everything([mention.item])))


def _other_sense(mentions: Mentions, mention: Mention, derivations: Derivations) -> str:
    """σ² is measured from the mean and r² from the origin, x² is along one axis, and ΔT is a difference."""
    subject, letter = mentions.subject, mention.letter
    if _is_word(mention) and letter.lower() not in subject.words:
        return "another quantity"
    if subject.observable is Observable.EXIT_TIME_VARIANCE:
        return "a time" if letter in TIME_LETTERS and not _is_raised(mentions, mention, 2) else ""
    if not subject.is_moment:
        return "a difference" if _is_difference(letter) and not subject.order else ""
    axis = letter[5:] if _is_difference(letter) else letter
    if axis in tuple(AXES) and {axis} != (set(subject.suffix) if mentions.walk.dimension > 1 else {"x"}):
        return "one coordinate" if mentions.walk.dimension > 1 else "another coordinate"
    says_origin, says_mean = letter in (*POSITION_LETTERS, "MSD", "msd"), _is_spread(letter)
    if subject.order != 1 and (says_origin if subject.is_centred else says_mean) and _has_mean(mentions, derivations):
        return f"measured from the {'origin' if subject.is_centred else 'mean'}"
    return ""


def note_other_sense(mentions: Mentions, mention: Mention, derivations: Derivations) -> None:
    if sense := _other_sense(mentions, mention, derivations):
        mentions.note(mention, f"{mention} reads as {sense}, but was taken for the {mentions.subject.name}")
