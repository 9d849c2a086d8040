"""What the reader of an equation must know about the claimed quantity."""

from orthorun.checking import structure
from orthorun.checking.subject import Subject
from orthorun.errors import located
from orthorun.model.contacts import signs_of
from orthorun.model.walk import Walk
from orthorun.reading.tex.context import Conventions
from orthorun.reading.tex.layout import layout
from orthorun.reading.tex.tokens import tokenize
from orthorun.symbols import AXES, t
from orthorun.theory.family import Suffix


def _evident_sign(subject: Subject, walk: Walk) -> int:
    """The sign in a name such as T±: the side of the claim's wall, or the way that the walker first moves."""
    spec, quantity = walk.spec, subject.quantity
    meant = {int(quantity.index[0])} if quantity and quantity.family.suffix is Suffix.WALL else set()
    if spec.walls and spec.initial and subject.is_about_exit:
        starts = (each[spec.walls.axis] for each, weight in zip(spec.velocities, spec.initial) if weight != 0)
        directions = {0 if along == 0 else signs_of(spec).of(along) for along in starts}
        meant |= directions if len(directions) == 1 else set()
    return meant.pop() if len(meant) == 1 else 0


def conventions_of(subject: Subject, walk: Walk, written: str) -> Conventions:
    """`written` is the claim's `symbol`."""
    with located("symbol"):
        symbol = layout(tokenize(written))
    names = [structure.MATRIX_NAMES[subject.name]] if subject.name in structure.MATRIX_NAMES else []
    is_differential = subject.name == "pde" or structure.is_motion(subject.name)
    variables = (*subject.variables, t) if structure.is_motion(subject.name) else subject.variables
    walls = walk.written.walls
    return Conventions(
        variables,
        symbol,
        names,
        is_differential,
        is_diffusive=subject.family == "diffusive",
        is_centred=subject.family == "cumulant",
        is_steady=subject.is_steady,
        settles=walk.spec.trap != 0 or walk.spec.reset != 0,
        has_gammas=subject.name == "steady_density" and walk.spec.trap != 0,
        start=walls.start if walls and subject.is_about_exit else None,
        across=AXES[walls.axis if walls else 0],
        sign=_evident_sign(subject, walk),
    )
