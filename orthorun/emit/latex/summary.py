"""The table that compares the walks of an appendix."""

from collections.abc import Sequence

import sympy

from orthorun.algebra.parts import expand_parts
from orthorun.emit.latex import formulas
from orthorun.emit.latex.results import Writer
from orthorun.emit.latex.spelling import escape
from orthorun.forms.decimals import rounding
from orthorun.theory.quantities import scalar
from orthorun.theory.settings import setting_of


def _row(writer: Writer) -> dict[str, str]:
    """D in the model's own parameters if that is short, and in units of v²/2α if that leaves neither."""
    name = escape(writer.report.walk.spec.name).replace(r"\_", r"\_\allowbreak{}")  # its column is narrow
    row = {"name": name, "value": "--", "ratio": "--"}
    compared = scalar(setting_of(writer.report.walk).summary, writer.report.walk)
    for result in writer.report.results:
        if result.quantity == compared:
            row["value"] = f"Eq.~\\eqref{{{writer.label(compared.name)}}}" if result not in writer.long else "--"
            if (
                result.node.cost < 20
                and sum(node.cost for node in writer.report.names.needed([result.node]).values()) < 20
            ):
                value = sympy.factor(expand_parts(result.exact))
                alpha, v = sympy.symbols("alpha v")
                for key, shown in (("value", value), ("ratio", value * 2 * alpha / v**2)):
                    piece = formulas.inline_math(
                        rounding.entry(shown, writer.report.digits),
                        writer.spelling,
                        slash=key == "ratio" and shown.is_number,
                    )
                    if piece.width < 7 and (key == "value" or not shown.has(alpha, v)):
                        row[key] = rf"$\displaystyle {piece.text}$"
    return row


def is_compared(writer: Writer) -> bool:
    return bool(setting_of(writer.report.walk).summary)


def table(writers: Sequence[Writer]) -> list[dict[str, str]]:
    """It has no rows unless there are two walks to compare."""
    compared = [*filter(is_compared, writers)]
    return [*map(_row, compared)] if len(compared) > 1 else []
