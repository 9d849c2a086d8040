"""Verdicts, simulations and densities as text, JSON or CSV."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from orthorun.emit import text
from orthorun.emit.infix import Infix

if TYPE_CHECKING:
    from orthorun.checking.verdicts import Verdict
    from orthorun.checking.witness import Row
    from orthorun.numerics.chain import Array
    from orthorun.numerics.plane import Cells


def _json(**fields: Any) -> str:
    return json.dumps({"schema": 1, **fields}, indent=2 if "claims" in fields or "results" in fields else None) + "\n"


def _columns(rows: Sequence[Sequence[str]]) -> list[str]:
    cells = [[text.printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in cells]


def verdicts_as_text(verdicts: Sequence["Verdict"]) -> str:
    rows = [(str(each.equation or "-"), each.id, each.model, each.quantity, each.status) for each in verdicts]
    heading, *table = _columns([("eq.", "claim", "model", "quantity", "status"), *rows])
    lines = [heading]
    for verdict, row in zip(verdicts, table):
        lines += [row, *("    " + text.printable(detail) for detail in verdict.details)]
        lines += ["    derived:"] * bool(verdict.derived)
        for name, node in verdict.derived.items():
            lines += ["    " + line for line in text.equation(Infix(), name, node)]
    counts = Counter(verdict.status for verdict in verdicts)
    summary = ", ".join(
        f"{counts[status]} {status}" for status in ("proved", "numeric", "failed", "error") if counts[status]
    )
    return "\n".join([*lines, "", f"{len(verdicts)} claim{'s' * (len(verdicts) > 1)}: {summary}"]) + "\n"


def verdicts_as_json(verdicts: Sequence["Verdict"]) -> str:
    claims = []
    for verdict in verdicts:
        derived = {name: node.key for name, node in verdict.derived.items()}
        extras = {"details": verdict.details, "derived": derived}
        claims.append(
            {"id": verdict.id, "equation": verdict.equation, "status": verdict.status}
            | {k: v for k, v in extras.items() if v}
        )
    return _json(claims=claims)


def simulation_as_text(rows: Sequence["Row"], limit: float, **run: Any) -> str:
    table = [
        (row.name, f"{row.simulated: .6g}", f"{row.error:.2g}", f"{row.derived: .6g}", f"{row.sigmas:+.1f}")
        for row in rows
    ]
    heading = "{name}: {walkers:,} walkers to t = {time:g}, seed {seed}, {jumps:,} jumps".format(**run)
    worst = max(abs(row.sigmas) for row in rows)
    verdict = (
        f"all within {limit:g} standard errors" if worst <= limit else f"FAILED: {worst:.1f} standard errors apart"
    )
    lines = _columns([("quantity", " simulated", "std. error", " derived", "sigmas"), *table])
    return "\n".join([text.printable(heading), "", *lines, "", verdict]) + "\n"


def simulation_as_json(rows: Sequence["Row"], limit: float, **run: Any) -> str:
    results = {row.name: {key: value for key, value in asdict(row).items() if key != "name"} for row in rows}
    return _json(**run, results=results, passed=all(abs(row.sigmas) <= limit for row in rows))


def marginal(x: "Array", density: "Array", atoms: Sequence[tuple[float, float]], axis: str, as_json: bool) -> str:
    """In CSV the atoms follow as rows of their own, so that every cell is a number."""
    if as_json:
        return _json(axis=axis, x=x.tolist(), density=density.tolist(), atoms=atoms)
    rows = [f"{a!r},{b!r},0" for a, b in zip(x.tolist(), density.tolist())] + [
        f"{at!r},0,{mass!r}" for at, mass in atoms
    ]
    return "\n".join([f"{axis},density,atom_mass", *rows]) + "\n"


def plane(cells: "Cells", as_json: bool) -> str:
    x, y, probability = cells.x_edges.tolist(), cells.y_edges.tolist(), cells.probability.tolist()
    if as_json:
        return _json(x_edges=x, y_edges=y, probability=probability, error=cells.error)
    rows = (
        f"{x[i]!r},{x[i + 1]!r},{y[j]!r},{y[j + 1]!r},{p!r}"
        for i, row in enumerate(probability)
        for j, p in enumerate(row)
    )
    return "\n".join(["x_low,x_high,y_low,y_high,probability", *rows]) + "\n"
