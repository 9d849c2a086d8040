"""Stand-alone Python modules, for NumPy or mpmath."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from orthorun.emit import templating
from orthorun.emit.python import axis_code, walk_code
from orthorun.emit.python.formulas import Formulas
from orthorun.emit.python.functions import Writer
from orthorun.emit.python.guards import as_comparison
from orthorun.emit.python.linking import runtime
from orthorun.emit.python.mpmath_writer import MpmathWriter
from orthorun.emit.python.numpy_writer import NumPyWriter
from orthorun.emit.python.statements import WIDTH, identifiers
from orthorun.emit.templating import Part
from orthorun.errors import InputError, unknown
from orthorun.model.walk import Walk
from orthorun.report.conditions import PrintedCondition

_LONGEST_CONDITION = 400


def _condition_lines(conditions: Sequence[PrintedCondition]) -> list[str]:
    texts = map(as_comparison, conditions)
    return [line for text in texts if len(text) < _LONGEST_CONDITION for line in textwrap.wrap(text, WIDTH)]


def _overlooks_the_trap(text: str, replaced: Sequence[Part]) -> bool:
    """Whether a module takes moments in a trap from a Markov chain that a copied template wrote without one."""
    needs_stiffness = bool(re.search(r"\b_Trapped\w+\(", text))
    return needs_stiffness and (Part.TIME in replaced or "stiffness=" not in text)


def module(walk: Walk, named: Sequence[str] = (), backend: str = "numpy", templates: Path | None = None) -> str:
    replaced = [part for part in Part if templates and (templates / part).is_file()]
    writer: Writer
    if backend == "numpy":
        writer = NumPyWriter(Formulas(walk, named, rounding=True, root_sums=Part.TIME in replaced), replaced)
    elif backend == "mpmath":
        writer = MpmathWriter(Formulas(walk, named, rounding=False, root_sums=True))
    else:
        raise unknown("backend", backend, ["numpy", "mpmath"])

    formulas, printer = writer.formulas, writer.printer
    names = identifiers(quantity.name for quantity in formulas.quantities)
    functions = [writer.function(quantity, names[quantity.name]) for quantity in formulas.quantities]
    code = "\n".join(line for each in functions for line in (*each.body, *each.fallback))
    start = walk_code.known_start(writer.system)
    text = templating.render(
        f"{backend}.py.j2",
        templates,
        name=ascii(walk.spec.name),
        states=[ascii(state) for state in walk.spec.states],
        parameters=writer.parameters,
        alias=printer.module,
        functions=functions,
        kinds={each.kind for each in functions},
        uses=set(re.findall(r"\b_(\w+)\(", code)),
        uses_chain=writer.uses_chain,
        definition=runtime(backend).definition,
        requirements=walk_code.requirements(printer, walk),
        chain=walk_code.chain(printer, walk, start),
        size=walk.size,
        dimension=walk.dimension,
        resets=walk.spec.reset != 0,
        trapped=walk.spec.trap != 0,
        stationary_start=start is None,
        shared_conditions=_condition_lines(formulas.report.shared_conditions),
        conditions=_condition_lines(formulas.report.conditions),  # for copies of templates that list them all
        missing=formulas.missing,
    )
    if templates and _overlooks_the_trap(text, replaced):
        raise InputError(f"the templates in {templates} write a Markov chain that knows of no trap; copy them anew")
    # These stand apart from the templates, since copies of earlier ones know nothing of them.
    lines = ("\n".join(axis_code.definition(writer.system, axis, printer)) for axis in sorted(writer.axes))
    return runtime(backend).linked(text, [*writer.guards.definitions, *lines])
