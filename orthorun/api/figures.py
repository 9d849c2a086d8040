"""One figure of the paths, and of the MSD and the densities, the correlations, the exits or the steady state."""

import contextlib
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from orthorun import limits
from orthorun.api.arguments import File, time_of, whole_number
from orthorun.api.notes import announce
from orthorun.api.walks import Walk, all_inner
from orthorun.emit import files
from orthorun.errors import InputError
from orthorun.model import walk as model
from orthorun.model.notes import Note
from orthorun.numerics.heading_chain import known_harmonics
from orthorun.numerics.law_from_means import ONLY_MEANS
from orthorun.threads import locked

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = ("png", "pdf", "svg")


def _import_matplotlib() -> None:
    """Jupyter leaves MPLBACKEND set for its children, and Matplotlib fails to load where that backend is missing."""
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


def _note_shortened(walks: Sequence[model.Walk], time: float) -> None:
    from orthorun.emit.figure import latest_time

    if (latest := latest_time(walks)) < time:
        announce([Note(f"--time: between these walls, no simulated density is drawn later than t = {latest:.2g}")])


@locked
def plot(*walks: Walk, time: object = None, seed: int = 0, force: bool = False, output: File | None = None) -> "Figure":
    """Walks of one kind share their panels, some of which show only the first. It is also written to `output`."""
    kind = "png" if output is None else Path(output).suffix.lower()[1:]
    if kind not in _KINDS:
        raise InputError(f"{output}: a figure is written as .png, .pdf or .svg")
    until = None if time is None else float(time_of(time))
    if until == 0:
        raise InputError("--time: at t = 0 there is no density to draw")
    models, seed = [walk.numeric() for walk in all_inner(walks, "plot")], whole_number(seed, "--seed", 0)
    _import_matplotlib()
    from orthorun.emit.figure import figure

    with limits.forced(force):
        drawn = figure(models, until, seed)
    if any(math.isfinite(known_harmonics(walk)) for walk in models):
        announce([Note(f"{ONLY_MEANS}; the MSD and the heading correlation are the same for every such law")])
    if until is not None:
        _note_shortened(models, until)
    if output is not None:
        files.write(Path(output), drawn.as_bytes(kind))
    return drawn
