"""What the tests of the readers share."""

from fractions import Fraction

from orthorun.model.notes import Level

# weights[to][from] of the two-state table that is written in many forms
STICKY = ((Fraction(9, 10), Fraction(3, 10)), (Fraction(1, 10), Fraction(7, 10)))


def said(walk, level=Level.NOTE):
    """The notes from this level up."""
    return "\n".join(note.text for note in walk.spec.notes if note.level >= level)
