"""What the reader of an equation must know about the claimed quantity."""

from orthorun.checking import structure
from orthorun.checking.subject import Subject
from orthorun.errors import located
from orthorun.model.walk import Walk
from orthorun.reading.tex.context import Conventions
from orthorun.reading.tex.layout import layout
from orthorun.reading.tex.tokens import tokenize
from orthorun.symbols import t
from orthorun.theory.family import Regime


def conventions_of(subject: Subject, walk: Walk, written: str) -> Conventions:
    """`written` is the claim's `symbol`."""
    with located("symbol"):
        symbol = layout(tokenize(written))
    walls = walk.written.walls
    return Conventions(
        variables=(*subject.variables, t) if subject.is_motion else subject.variables,
        symbol=symbol,
        names=[structure.MATRIX_NAMES[subject.name]] if subject.name in structure.MATRIX_NAMES else [],
        is_matrix=subject.is_structural,
        is_differential=subject.is_equation or subject.is_motion,
        is_diffusive=subject.regime is Regime.DIFFUSIVE,
        is_centred=subject.is_centred,
        is_radial=subject.is_radial,
        is_steady=subject.is_steady,
        has_gammas=subject.is_steady and subject.is_in_space and walk.spec.trap != 0,
        has_heading=walk.spec.heading is not None,
        start=walls.start if walls and subject.is_about_exit else None,
    )
