"""The Markov chain of a walk with one velocity for each state, as the statements that fill its arrays."""

from collections.abc import Sequence

from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.modular import ModularPoint
from orthorun.emit.infix import word
from orthorun.emit.python.statements import NumPy, Python
from orthorun.forms import tree
from orthorun.model.walk import Walk
from orthorun.theory.system import System


def known_start(system: System) -> Sequence[Expr] | None:
    """None if it is a stationary state that depends on the parameters, which the module then has to find."""
    if (given := system.walk.spec.initial) is not None:
        return given
    ratios = [scale / system.scales[0] for scale in system.scales]
    if all(entry.rational() is not None for row in (*system.jumps, ratios) for entry in row):
        return [weight.expr() for weight in system.initial]
    return None


def chain(printer: Python, walk: Walk, start: Sequence[Expr] | None) -> list[str]:
    """The statements that fill the arrays of the Markov chain. A reset leads to one more state."""
    spec, size = walk.spec, walk.size
    every = ":, " if isinstance(printer, NumPy) else ""  # its arrays have one more axis, for the sets of parameters
    rates = ((m, n, rate) for m, row in enumerate(walk.generator) for n, rate in enumerate(row))
    cells = {f"rates[{every}{m}, {n}]": rate for m, n, rate in rates if m != n}
    cells |= {f"rates[{every}{size}, {n}]": spec.reset for n in range(size)}
    for n, vector in enumerate(spec.velocities):
        cells |= {f"velocity[{every}{axis}, {n}]": v for axis, v in enumerate(vector)}
    cells |= {f"diffusivity[{every}{n}]": value for n, value in enumerate(spec.diffusivity)}
    cells |= {f"start[{every}{n}]": value for n, value in enumerate(start or ())}

    sharing: dict[tuple[str, Expr], list[str]] = {}
    for cell, value in cells.items():
        if value != 0:
            sharing.setdefault((cell.partition("[")[0], value), []).append(f"_{cell} = ")
    lines = []
    for (_, value), targets in sharing.items():
        for first in range(0, len(targets), 4):
            lines += printer.statement("".join(targets[first : first + 4]), printer.pieces(tree.from_sympy(value)))
    if spec.trap != 0:
        stiffness = [word("_count"), printer.pieces(tree.from_sympy(spec.trap))]
        lines += printer.invocation(f"_stiffness = {printer.module}.full", stiffness)
    return lines


def is_even_in_k(system: System) -> bool:
    """Whether the propagator is the same at k and −k, so that F is real: exactly, at a random point."""
    point, size = ModularPoint(system.field), system.size
    start = ring.modular_matrix(size, 1, [point.of_fraction(weight) for weight in system.initial], point.prime)
    squared = system.field.dot(system.q, system.q)
    totals = []
    for sign in (1, -1):
        entries = [-point.of_fraction(rate) for row in system.generator for rate in row]
        for n, velocity in enumerate(zip(*system.velocity)):
            motion = sign * system.field.dot(system.q, velocity) + system.diffusivity[n] * squared
            entries[n * size + n] += point.of_fraction(system.s - motion)
        totals.append(sum(ring.modular_matrix(size, size, entries, point.prime).solve(start).entries()))
    return bool(totals[0] == totals[1])
