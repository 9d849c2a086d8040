"""The parts of a display that have not been judged."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unchecked:
    """`could_mend` says that a link which fails might be true if this part were understood."""

    sentence: str
    could_mend: bool = False
    side: object = None  # the one side of the equation that it bears on, or None for all of them


class Account:
    """Every part is entered first, and stays until it is settled. So what no step attends to is listed."""

    def __init__(self) -> None:
        self._open: dict[object, Unchecked] = {}

    def enter(self, part: object, entry: Unchecked) -> None:
        self._open[part] = entry

    def settle(self, *parts: object) -> None:
        """These were given a meaning, and were judged with it."""
        for part in parts:
            self._open.pop(part, None)

    def note(self, sentence: str, could_mend: bool = False, side: object = None) -> None:
        """Something that was assumed or set aside for good."""
        self.enter(object(), Unchecked(sentence, could_mend, side))

    def excuse(self, *sides: object) -> str:
        """An open part that could make a link between these sides true, or nothing."""
        for entry in self._open.values():
            if entry.could_mend and (entry.side is None or any(entry.side is side for side in sides)):
                return entry.sentence
        return ""

    def sentences(self) -> list[str]:
        return list(dict.fromkeys(entry.sentence for entry in self._open.values()))
