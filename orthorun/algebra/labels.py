"""What a piece of a formula is to be called in print.

The code that derives a formula attaches labels to its parts. `forms.abbreviations` turns them into names later, when
it is known which names the model has taken and which parts are long enough to need one.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Label:
    """`Label("D_xx")` asks for that very name, and gets D_1 or D_2 only if it is taken. It suits a quantity.

    `numbered("c")` asks for the next of c_1, c_2, …. It suits a mere step, which may also be left without a name, or
    be named without its numerical factor.
    """

    text: str
    is_numbered: bool = False

    @property
    def stem(self) -> str:
        """What stands before the subscript."""
        return self.text.partition("_")[0]


def numbered(stem: str) -> Label:
    return Label(stem, is_numbered=True)


def first(stem: str) -> Label:
    """For one of several quantities of a kind, such as the rates w_1, w_2, …: each is named whole."""
    return Label(f"{stem}_1")


# The labels that more than one folder uses. docs/compact-forms.md lists them for readers.
COEFFICIENT = numbered("c")
NUMERATOR = numbered("n")  # a coefficient of one
DENOMINATOR = numbered("d")  # likewise
PROBABILITY = numbered("p")
FREQUENCY = numbered("omega")
SQUARE_ROOT = numbered("kappa")
