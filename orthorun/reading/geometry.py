"""Named sets of velocities, and the directions that the names of states stand for."""

import re
from collections.abc import Sequence
from enum import Enum

import sympy

from orthorun.errors import InputError, quoted, unknown
from orthorun.model.notes import Level, Note
from orthorun.model.spec import Table, Vector
from orthorun.reading.matrices.found import counted_states
from orthorun.reading.text import plain

DEFAULT_STATES = {2: ("R", "L"), 4: ("R", "L", "U", "D")}
DEFAULT_VELOCITIES = {2: "line", 4: "square"}
_AXES = {"line": 1, "square": 2, "cubic": 3}
VELOCITY_SETS = (*_AXES, "polygon")
# A state's place is its index in this order.
_PLACES = ("+x", "-x", "+y", "-y", "+z", "-z")
_FULL_NAMES = (("r", "right"), ("l", "left"), ("u", "up"), ("d", "down"))
_OTHER_SPELLINGS = (
    ("e", "w", "n", "s"),
    ("east", "west", "north", "south"),
    _PLACES,
    ("x+", "x-", "y+", "y-", "z+", "z-"),
    ("→", "←", "↑", "↓"),
    ("+", "-"),
)


class _Motion(Enum):
    """What a name can say about a state, and the places that agree with it."""

    RIGHT = (0,)
    LEFT = (1,)
    UP = (2,)
    DOWN = (3,)
    FORWARD = (0, 2, 4)
    BACKWARD = (1, 3, 5)
    REST = ()


_VOCABULARY = {
    _Motion.RIGHT: "right rightward rightwards",
    _Motion.LEFT: "left leftward leftwards",
    _Motion.UP: "up upward upwards",
    _Motion.DOWN: "down downward downwards",
    _Motion.FORWARD: "forward forwards fwd fw ahead anterograde antero plus positive pos",
    _Motion.BACKWARD: "backward backwards back bwd bw reverse reversal rev retrograde retro minus negative neg",
    _Motion.REST: "rest resting rests pause pauses paused pausing stop stopped still idle immobile immotile stationary "
    "static stall stalled wait waiting stuck halt halted quiescent inactive tumble tumbling",
}
_MOTION_OF = {word: motion for motion, words in _VOCABULARY.items() for word in words.split()}
_MOVING = {"run", "running", "move", "moving", "swim", "walk", "go", "active", "mobile", "motile"}


def _words(label: str) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold()))


def _place_of_full_name(label: str) -> int | None:
    return next((place for place, names in enumerate(_FULL_NAMES) if label.casefold() in names), None)


def _motion(label: str) -> _Motion | None:
    """None if the name says nothing, or more than one thing."""
    if sign := re.fullmatch(r"([-+])([\d.]*[1-9][\d.]*|v)?", plain(label)):
        return _Motion.FORWARD if sign[1] == "+" else _Motion.BACKWARD
    words = _words(label)
    said = {_MOTION_OF[word] for word in words if word in _MOTION_OF}
    if words & {"no", "non", "not", "after", "before"}:
        return None
    if _Motion.REST in said:
        return None if words & _MOVING else _Motion.REST
    return said.pop() if len(said) == 1 else None


def canonical_labels(labels: Sequence[str]) -> list[str]:
    """R, L, U, D for a full set of labels such as "right" or "u"; other labels as they are."""
    if len(labels) in DEFAULT_STATES:
        places = [_place_of_full_name(label) for label in labels]
        if set(places) == set(range(len(labels))):
            return [DEFAULT_STATES[4][place or 0] for place in places]
    return list(labels)


def state_called(name: str, states: Sequence[str]) -> str | None:
    """The state that a user means, in any letter case. A file's "right" has become R, and answers to both."""
    if name in states:
        return name
    place = _place_of_full_name(name)
    spellings = (name.casefold(),) if place is None else _FULL_NAMES[place]
    matches = [state for state in states if state.casefold() in spellings]
    return matches[0] if len(matches) == 1 else None


def in_default_order(states: Sequence[str]) -> list[str]:
    default = DEFAULT_STATES.get(len(states), ())
    return list(default if set(states) == set(default) else states)


def name_motions(words: Sequence[str]) -> bool:
    """Whether each of these words names a way to move, so that together they can only be labels."""
    return all(_motion(word) or word.casefold() in _MOVING or _place_of_full_name(word) is not None for word in words)


def _named_places(states: Sequence[str]) -> dict[str, int]:
    """The places that the names decide."""
    count, folded = len(states), [plain(state).casefold() for state in states]
    for spelling in _OTHER_SPELLINGS:
        if sorted(folded) == sorted(spelling[:count]):
            return {state: spelling.index(label) for state, label in zip(states, folded)}
    wishes = {}
    for state in states:
        if (place := _place_of_full_name(state)) is not None:
            wishes[state] = (place,)
        elif motion := _motion(state):
            wishes[state] = motion.value
    places: dict[str, int] = {}
    for state, wished in sorted(wishes.items(), key=lambda item: len(item[1])):
        free = [place for place in wished if place < count and place not in places.values()]
        if free and list(wishes.values()).count(wished) == 1:
            places[state] = free[0]
    return places


def _along(place: int | None, dimension: int) -> Vector:
    components = [sympy.S.Zero] * dimension
    if place is not None:
        components[place // 2] = sympy.Symbol("v") * (-1) ** place
    return tuple(components)


def _on_the_axes(name: str, states: Sequence[str], chosen: bool) -> tuple[Table, list[Note]]:
    if len(states) != 2 * _AXES[name]:
        raise InputError(f"'{name}' has {2 * _AXES[name]} velocities, but there are {counted_states(states)}")
    named = _named_places(states)
    resting = [] if chosen else [state for state in states if _motion(state) is _Motion.REST]
    if len(resting) == len(states):
        resting = []
    spare = (place for place in range(len(states)) if place not in named.values())
    places = {state: named[state] if state in named else next(spare) for state in states if state not in resting}
    moves = ", ".join(f"{state} along {_PLACES[place]}" for state, place in places.items())
    advice = "--velocities gives others"
    notes = []
    if resting:
        text = f"no velocities were given, so {', '.join(resting)} is at rest, as its name says, with {moves}; {advice}"
        notes.append(Note(text, Level.WARNING))
    elif len(named) < len(states) and not chosen:
        notes.append(Note(f"the names do not give every direction, so the states move as follows: {moves}; {advice}"))
    elif list(places.values()) != list(range(len(states))):
        notes.append(Note(f"the states move as their names say, and not in the order of '{name}': {moves}"))
    elif any(_place_of_full_name(state) is None and _motion(state) for state in named) and not chosen:
        notes.append(Note(f"the states move as their names say: {moves}"))
    return tuple(_along(places.get(state), _AXES[name]) for state in states), notes


def named_velocities(name: str, states: Sequence[str], chosen: bool) -> tuple[Table, list[Note]]:
    """The velocities at speed v. If the set was not `chosen` but is the default, a state called "rest" rests."""
    if name in _AXES:
        return _on_the_axes(name, states, chosen)
    if name != "polygon":
        raise unknown("set of velocities", name, VELOCITY_SETS)
    speed = sympy.Symbol("v")
    angles = (2 * sympy.pi * place / len(states) for place in range(len(states)))
    return tuple((speed * sympy.cos(angle), speed * sympy.sin(angle)) for angle in angles), []


def _motions(states: Sequence[str]) -> list[_Motion | None]:
    """Single letters say something only in pairs: L beside R, and D beside U."""
    letters = {"R": _Motion.RIGHT, "L": _Motion.LEFT, "U": _Motion.UP, "D": _Motion.DOWN}
    paired = {letter for pair in ("RL", "UD") if set(pair) <= set(states) for letter in pair}
    return [letters[state] if state in paired else _motion(state) for state in states]


def _contradicts(motion: _Motion, velocity: Vector) -> bool:
    positive = {symbol: sympy.Dummy(positive=True) for component in velocity for symbol in component.free_symbols}
    signed = [component.xreplace(positive) for component in velocity]
    if motion is _Motion.REST:
        return any(component != 0 for component in signed)
    place = motion.value[0]
    if len(motion.value) > 1:  # forward or backward, along whichever axis the state moves
        along = next((component for component in signed if component != 0), sympy.S.Zero)
    else:
        along = signed[min(place // 2, len(signed) - 1)]
    return bool((along * (-1) ** place).is_nonpositive)


def contradicted_names(states: Sequence[str], velocities: Table) -> list[Note]:
    """A warning for the states that do not move as their names say."""
    wrong = [
        f"{quoted(state)} has the velocity ({', '.join(map(str, velocity))})"
        for state, motion, velocity in zip(states, _motions(states), velocities)
        if motion and _contradicts(motion, velocity)
    ]
    if not wrong:
        return []
    text = f"in spite of its name, {', and '.join(wrong[:4])}; --velocities takes a list in the order of the file"
    return [Note(text, Level.WARNING)]


def suggested_velocities(states: Sequence[str]) -> str | None:
    """A list for --velocities, if every name says how its state moves along a line."""
    texts = {_Motion.RIGHT: "v", _Motion.FORWARD: "v", _Motion.LEFT: "-v", _Motion.BACKWARD: "-v", _Motion.REST: "0"}
    found = [texts[motion] for motion in _motions(states) if motion in texts]
    return "; ".join(found) if len(found) == len(states) else None
