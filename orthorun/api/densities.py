"""The density in real space, in numbers."""

import numpy as np

from orthorun import limits
from orthorun.api.arguments import listed, one_of, real_number, time_of, unused, whole_number
from orthorun.api.walks import Walk, inner
from orthorun.emit import numeric_tables
from orthorun.errors import InputError, UndefinedError, located
from orthorun.model import walk as model
from orthorun.numerics.chain import Chain
from orthorun.numerics.densities import marginal, plane
from orthorun.numerics.densities.marginal import Marginal
from orthorun.numerics.densities.plane import Cells
from orthorun.symbols import AXES
from orthorun.theory.settings import setting_of
from orthorun.threads import locked

_POINTS, _CELLS = 201, 51


@locked
def density(
    walk: Walk,
    time: object,
    *,
    axis: str | None = None,
    at: object = None,
    bins: int | None = None,
    force: bool = False,
) -> Marginal | Cells:
    """The marginal along `axis`, at the points `at`; or, for a walk in the plane and no axis, the mass in cells."""
    until, numeric = float(time_of(time)), _treatable(inner(walk, "density")).numeric()
    chain, bins = Chain.of(numeric), None if bins is None else whole_number(bins, "--bins", 1, limits.BINS)
    if axis is None and numeric.dimension > 1:
        if numeric.dimension == 3 or at is not None:
            raise InputError(f"{'a walk in three dimensions' if at is None else '--at'} needs --axis")
        with limits.forced(force):
            return plane.cells(chain, until, bins or _CELLS)
    axis = one_of(axis or "x", "axis", tuple(AXES))
    if (index := AXES.index(axis)) >= numeric.dimension:
        raise InputError(f"--axis {axis}: this walk is in {numeric.dimension}D")
    if at is None:
        edges = marginal.edges_between(*chain.extent(index, until), bins or _POINTS)
        x = (edges[1:] + edges[:-1]) / 2
    else:
        x = np.array([_coordinate(each) for each in listed(at)])
        if bins is not None:
            unused("--bins", "--at gives the points")
    with limits.forced(force):
        values, atoms = marginal.marginal(chain, index, until, x)
    return Marginal(axis, x, values, np.array(atoms).reshape(-1, 2))


def _treatable(walk: model.Walk) -> model.Walk:
    if walk.spec.heading:
        with located(walk.spec.source):
            raise UndefinedError(
                "density needs one velocity for each state, and this walker has a heading that turns through any "
                "angle. Ask derive for a moment or, outside a trap, for scattering, which is the Fourier transform of "
                "the density; or use simulate or plot"
            )
    setting = setting_of(walk)
    if setting.instead_of_density is None:
        return walk
    with located(walk.spec.source):
        raise UndefinedError(
            f"density gives the density in time of a walker in free space, and has no method {setting.where}. "
            f"Ask derive for {setting.instead_of_density(walk)}, or use simulate or plot"
        )


def _coordinate(raw: object) -> float:
    """A float is taken as it is: it need not pass through SymPy, nor be snapped to a simple fraction."""
    return raw if isinstance(raw, float) and np.isfinite(raw) else float(real_number(raw, "--at"))


def written(result: Marginal | Cells, style: str) -> str:
    if style == "json":
        return numeric_tables.as_json(result)
    return (
        numeric_tables.marginal_as_csv(result) if isinstance(result, Marginal) else numeric_tables.cells_as_csv(result)
    )
