"""The errors that orthorun raises on purpose, and the wording they share."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class OrthorunError(Exception):
    """Anything that orthorun refuses, with a one-line message that names the cause."""


class InputError(OrthorunError, ValueError):
    """A model, claim, name or value cannot be read, or is impossible."""


class LimitError(OrthorunError):
    """An input or a derivation is larger than a documented limit."""


class UndefinedError(OrthorunError):
    """The quantity does not exist for this walk, or has no known closed form."""


class NoClosedFormError(UndefinedError):
    """The quantity exists, but no formula for it is known."""


class MissingMeanError(UndefinedError):
    """The quantity needs a mean of a turning law that the model does not give."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any of our errors raised inside."""
    try:
        yield
    except OrthorunError as error:
        if place:
            error.args = (f"{place}: {error}",)
        raise


def quoted(text: object, limit: int = 60) -> str:
    """User text made safe for a one-line message."""
    shown = str(text)
    return repr(shown if len(shown) <= limit else shown[: limit - 3] + "...")


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    names = list(known)
    folded = {each.casefold(): each for each in names}
    near = difflib.get_close_matches(str(name)[:100].casefold(), folded, n=1)
    if near:
        advice = f"did you mean {quoted(folded[near[0]])}?"
    elif names:
        advice = "known: " + ", ".join(names[:16]) + (", ..." if len(names) > 16 else "")
    else:
        advice = "there are none"
    return InputError(f"unknown {kind} {quoted(name)}; {advice}")
