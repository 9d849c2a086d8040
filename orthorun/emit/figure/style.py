"""How every panel looks. Only Matplotlib's objects are used, so no global state changes."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from scipy.ndimage import median_filter

from orthorun.emit.columns import printable
from orthorun.model.walk import Walk
from orthorun.numerics.chain import Array
from orthorun.threads import locked_methods

# Okabe and Ito's colours, which survive colour blindness, and markers that survive grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^v<>"
STYLE: Any = {
    "text.usetex": False,  # the labels are written for Matplotlib's own mathematics
    "text.parse_math": True,
    "font.size": 9,
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "axes.formatter.use_mathtext": True,
    "axes.linewidth": 0.6,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "xtick.direction": "in",
    "ytick.direction": "in",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "orthorun",
}
_TWO_COLUMNS = 29  # characters
GREY = "0.35"
LIGHTEST_ATOM = 1e-4  # that is drawn


def colour(place: int) -> str:
    return _COLOURS[place % len(_COLOURS)]


def label(walk: Walk) -> str:
    """A name is text, never Matplotlib's mathematics."""
    name = printable(walk.spec.name).replace("$", r"\$")
    name = name if len(name) <= 32 else name[:29] + "..."
    return f" {name}" if name.startswith("_") else name  # or the legend would leave it out


def number(value: float) -> str:
    """For Matplotlib's mathematics."""
    mantissa, _, exponent = f"{value:.3g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}".removeprefix(r"1 \times ") if exponent else mantissa


def marks(place: int) -> dict[str, Any]:
    """Simulated values are open markers, as derived ones are lines."""
    shape = {"marker": _MARKERS[place % len(_MARKERS)], "markersize": 3.5, "markeredgewidth": 0.8}
    return {"linestyle": "none", "color": colour(place), "markerfacecolor": "white", **shape}


def add_key(axes: Any, text: str, style: str = "o") -> None:
    """A grey entry for the legend."""
    axes.plot([], [], style, color=GREY, linewidth=0.7, markerfacecolor="white", markersize=3.5, label=text)


def add_legend(axes: Any, place: str = "upper center") -> None:
    """In two columns if they fit."""
    longest = sorted(map(len, axes.get_legend_handles_labels()[1]))[-2:]
    axes.legend(loc=place, ncols=2 if sum(longest) <= _TWO_COLUMNS else 1, columnspacing=1, handlelength=1.4)


def draw_map(axes: Any, x: Array, y: Array, values: Array, name: str, in_time: bool) -> None:
    """A density on cells with these edges, with y or the time upwards."""
    # Cells on an edge, at an atom or at the very start would take up the whole scale.
    top = float(median_filter(values, 5)[11 if in_time else 0 :].max() or values.max() or 1)
    image = axes.imshow(
        values,
        origin="lower",
        extent=(x[0], x[-1], y[0], y[-1]),
        cmap="Blues",
        norm=PowerNorm(0.7, 0, top),
        aspect="auto",
        interpolation="nearest",
    )
    if not in_time and 0.5 < (x[-1] - x[0]) / (y[-1] - y[0]) < 2:
        axes.set_aspect("equal")
    axes.figure.colorbar(image, ax=axes, label=name, extend="max", shrink=0.9, pad=0.03)


def draw_atoms(axes: Any, atoms: Sequence[Sequence[tuple[float, float]]]) -> Any:
    """The positions and masses of each walk's atoms, on a scale of their own. Returns that, or None with no atom."""
    visible = [np.array([atom for atom in own if atom[1] > LIGHTEST_ATOM]).reshape(-1, 2) for own in atoms]
    if not (heaviest := max(own[:, 1].max(initial=0) for own in visible)):
        return None
    right, ink = axes.twinx(), colour(1) if len(atoms) == 1 else "black"
    for place, (positions, masses) in enumerate(own.T for own in visible):
        own_ink = ink if len(atoms) == 1 else colour(place)
        right.vlines(positions, 0, masses, color=own_ink, linewidth=1.1)
        right.plot(positions, masses, "o", color=own_ink, markersize=3.5)
    right.set_ylabel("mass of each atom", color=ink)
    right.set_ylim(0, 1.5 * heaviest)
    right.tick_params(axis="y", colors=ink)
    return right


@locked_methods
class WalkFigure(Figure):
    """A figure that keeps its style whenever it is drawn, and that a notebook can show without pyplot."""

    def draw(self, renderer: Any) -> None:
        with rc_context(STYLE):  # ticks and their labels are made only now
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """As Matplotlib's, but under the lock: it lays out the labels before it calls `draw`."""
        super().savefig(*arguments, **options)

    def as_bytes(self, kind: str, dpi: int = 200) -> bytes:
        """`kind` is png, pdf or svg."""
        output, undated = io.BytesIO(), {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}[kind]
        with rc_context(STYLE):
            self.savefig(output, format=kind, dpi=dpi, metadata=undated)
        return output.getvalue()

    def _repr_png_(self) -> bytes:
        return self.as_bytes("png", dpi=110)
