"""Simulations and densities as text, JSON or CSV."""

import json
import textwrap
from dataclasses import asdict

from orthorun.emit.columns import aligned, printable
from orthorun.numerics.comparison.results import LIMIT, HeadingSimulation, Simulation, WallSimulation
from orthorun.numerics.densities.marginal import Marginal
from orthorun.numerics.densities.plane import Cells


def as_json(result: Simulation | Marginal | Cells) -> str:
    """The keys are the attributes of the result."""
    indent = 2 if isinstance(result, Simulation) else None
    return (
        json.dumps({"schema": result.schema, **asdict(result)}, indent=indent, default=lambda array: array.tolist())
        + "\n"
    )


def _heading(run: Simulation) -> str:
    reach = f" to t = {run.time:g}" if not isinstance(run, WallSimulation) else ""
    if isinstance(run, WallSimulation) and run.s is not None:
        reach = f", survival at t = {run.time:g}, transforms at s = {run.s:g}"
    elif isinstance(run, WallSimulation) and any(name.startswith("mean_") for name in run.results):
        reach = f", moments at t = {run.time:g}"
    return printable(f"{run.name}: {run.walkers:,} walkers{reach}, seed {run.seed}, {run.jumps:,} jumps")


def _remarks(run: Simulation) -> list[str]:
    if not isinstance(run, WallSimulation | HeadingSimulation):
        return []
    names: dict[str, list[str]] = {}
    for name, reason in run.left_out.items():
        names.setdefault(reason, []).append(name)
    remarks = [*run.notes, *(f"left out {', '.join(each)}: {reason}" for reason, each in names.items())]
    return [line for remark in remarks for line in textwrap.wrap(printable(remark), 100, subsequent_indent="  ")]


def _verdict(run: Simulation) -> str:
    if not run.results:
        return "nothing could be compared"
    worst = max(abs(each.sigmas) for each in run.results.values())
    return f"all within {LIMIT:g} standard errors" if run.passed else f"FAILED: {worst:.1f} standard errors apart"


def simulation_as_text(run: Simulation) -> str:
    rows = [
        (name, f"{each.simulated: .6g}", f"{each.error:.2g}", f"{each.derived: .6g}", f"{each.sigmas:+.1f}")
        for name, each in run.results.items()
    ]
    table = aligned([("quantity", " simulated", "std. error", " derived", "sigmas"), *rows]) if rows else []
    blocks = [[_heading(run)], table, _remarks(run), [_verdict(run)]]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def marginal_as_csv(marginal: Marginal) -> str:
    """The atoms follow as rows of their own, so that every cell is a number."""
    rows = [f"{x!r},{value!r},0" for x, value in zip(marginal.x.tolist(), marginal.density.tolist())]
    rows += [f"{x!r},0,{mass!r}" for x, mass in marginal.atoms.tolist()]
    return "\n".join([f"{marginal.axis},density,atom_mass", *rows]) + "\n"


def cells_as_csv(cells: Cells) -> str:
    x, y = cells.x_edges.tolist(), cells.y_edges.tolist()
    rows = (
        f"{x[i]!r},{x[i + 1]!r},{y[j]!r},{y[j + 1]!r},{mass!r}"
        for i, row in enumerate(cells.probability.tolist())
        for j, mass in enumerate(row)
    )
    return "\n".join(["x_low,x_high,y_low,y_high,probability", *rows]) + "\n"
