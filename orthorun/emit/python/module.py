"""Stand-alone Python modules, for NumPy or mpmath."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from orthorun.emit import templating
from orthorun.emit.python import axis_code, guards, heading_code, released, walk_code
from orthorun.emit.python.formulas import Formulas
from orthorun.emit.python.functions import Writer
from orthorun.emit.python.linking import runtime
from orthorun.emit.python.mpmath_writer import MpmathWriter
from orthorun.emit.python.numpy_writer import NumPyWriter
from orthorun.emit.python.statements import WIDTH, identifiers
from orthorun.emit.templating import Part
from orthorun.errors import unknown
from orthorun.model.walk import Walk


def _writer(walk: Walk, named: Sequence[str], backend: str, templates: Path | None) -> Writer:
    if backend == "mpmath":
        return MpmathWriter(Formulas(walk, named, rounding=False))
    if backend != "numpy":
        raise unknown("backend", backend, ["numpy", "mpmath"])
    if parts := released.parts_in(templates):
        return released.NumPyWriterWithParts(Formulas(walk, named, rounding=True, root_sums=Part.TIME in parts), parts)
    return NumPyWriter(Formulas(walk, named, rounding=True))


def _walk_itself(writer: Writer) -> dict[str, Any]:
    """What the templates need to write the walk."""
    walk, printer = writer.system.walk, writer.printer
    start = walk_code.known_start(writer.system)
    return {
        "name": ascii(walk.spec.name),
        "states": [ascii(state) for state in walk.spec.states],
        "parameters": writer.parameters,
        "requirements": guards.checks(printer, guards.requirements_of(walk)),
        "uses_chain": writer.uses_chain,
        "heading": walk.spec.heading is not None,
        "harmonics": heading_code.arguments(printer, walk, start) if walk.spec.heading else [],
        "chain": [] if walk.spec.heading else walk_code.chain(printer, walk, start),
        "size": walk.size,
        "dimension": walk.dimension,
        "resets": walk.spec.reset != 0,
        "trapped": walk.spec.trap != 0,
        "stationary_start": start is None,
    }


def _why_left_out(reasons: dict[str, str]) -> str:
    """More paragraphs for the module's docstring. They hold the names of states, which must stay text."""
    paragraphs = (textwrap.fill(f"{name} is left out: {reason}.", WIDTH) for name, reason in reasons.items())
    lines = (ascii(line)[1:-1].replace('"', "'") for each in paragraphs for line in ("", *each.split("\n")))
    return "".join(f"\n{line}" for line in lines)


def module(walk: Walk, named: Sequence[str], backend: str, templates: Path | None) -> tuple[str, dict[str, str]]:
    """The source, and for each default that lacks only a mean of a turning law, why it is left out."""
    if templates and walk.spec.heading:
        released.refuse_a_heading(backend, templates)
    writer = _writer(walk, named, backend, templates)
    formulas, printer = writer.formulas, writer.printer
    names = identifiers(quantity.name for quantity in formulas.quantities)
    functions = [writer.function(quantity, names[quantity.name]) for quantity in formulas.quantities]
    context = _walk_itself(writer) | {
        "alias": printer.module,
        "functions": functions,
        "definition": runtime(backend).definition,
        "shared_conditions": writer.condition_lines(formulas.report.shared_conditions),
        "missing": formulas.missing,
        "reasons": _why_left_out(formulas.reasons),
    }
    context |= released.context(writer, functions) if templates else {"kinds": (), "uses": ()}
    text = templating.render(f"{backend}.py.j2", templates, **context)
    if templates:
        released.refuse_what_they_overlook(text, writer, templates)
    # These stand apart from the templates, since copies of earlier ones know nothing of them.
    lines = ("\n".join(axis_code.definition(writer.system, axis, printer)) for axis in sorted(writer.axes))
    angles = heading_code.lists_of_angles(printer, walk) if writer.uses_chain else []
    return runtime(backend).linked(text, [*writer.guards.definitions, *lines, *angles]), formulas.reasons
