"""Derivations as LaTeX: the appendix, and a bare list of equations."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import sympy
from sympy import Expr

from orthorun.algebra.parts import expand_parts
from orthorun.emit import templating
from orthorun.emit.latex import formulas
from orthorun.emit.latex.formulas import Statement
from orthorun.emit.latex.results import Writer, names_of, slug_of
from orthorun.emit.latex.spelling import Spelling
from orthorun.emit.latex.walls import WallPrinter
from orthorun.emit.wrapping import Piece
from orthorun.errors import InputError
from orthorun.forms.decimals import rounding
from orthorun.report.results import Report
from orthorun.theory.quantities import scalar
from orthorun.theory.settings import FREE, Setting, setting_of


def _table_row(writer: Writer, context: dict[str, Any]) -> dict[str, str]:
    """D in the model's own parameters if that is short, and in units of v²/2α if that leaves neither."""
    row = {"name": context["name"], "value": "--", "ratio": "--"}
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


def _free(writers: Sequence[Writer], models: list[dict[str, Any]]) -> dict[str, Any]:
    for writer, model in zip(writers, models):
        model |= {"system_symbol": writer.spelling.ours("A"), "system": writer.model.system(writer.label("A"))}
    return {"table": [_table_row(*each) for each in zip(writers, models)] if len(models) > 1 else []}


def _shared_rate(writers: Sequence[Writer], values: Sequence[Expr], ours: str) -> tuple[str, list[str]]:
    """One symbol for a rate of several walks, the author's if they all use one, and what each of them says of it."""
    if len(distinct := set(values) - {0}) == 1 and (common := distinct.pop()).is_Symbol:
        symbol = writers[values.index(common)].spelling(common.name)[0].text
        return symbol, [f"${symbol}$." if value != 0 else "" for value in values]
    return ours, [
        writer.in_sentence(Statement(Piece(ours, 1.3), writer.model.node(value))) if value != 0 else ""
        for writer, value in zip(writers, values)
    ]


def _confined(writers: Sequence[Writer], models: list[dict[str, Any]], spelling: Spelling) -> dict[str, Any]:
    specs = [writer.report.walk.written for writer in writers]
    reset, resets = _shared_rate(writers, [spec.reset for spec in specs], spelling.ours("r_{0}"))
    stiffness, stiffnesses = _shared_rate(writers, [spec.trap for spec in specs], spelling.letter("K"))
    for writer, model, spec, *rates in zip(writers, models, specs, resets, stiffnesses):
        model |= dict(zip(("reset", "stiffness"), rates))
        model |= WallPrinter(writer).context() if spec.walls else {}
    order = next((each for each in "nq" if not spelling.is_taken(each) and each not in spelling.states), r"\ell")
    return {"letter": spelling.letter, "order": order, "reset": reset if any(resets) else "", "stiffness": stiffness}


def _section(setting: Setting, writers: Sequence[Writer], spelling: Spelling) -> dict[str, Any]:
    """What the template of one section is given."""
    models, slugs = [each.context() | each.model_context() for each in writers], [each.slug for each in writers]
    return {
        "models": models,
        "ours": spelling.ours,
        "indices": spelling.states,
        "key": slugs[0] if len(slugs) == 1 else slug_of(slugs[0], " ".join(slugs)),
        **(_free(writers, models) if setting is FREE else _confined(writers, models, spelling)),
    }


def appendix(reports: Sequence[Report], standalone: bool = False, templates: Path | None = None) -> str:
    """A fragment fits a column of REVTeX; a whole document uses its own wider page."""
    taken: set[str] = set()
    writers: dict[Setting, list[Writer]] = {}
    names = [name for derived in reports for name in names_of(derived.walk)]
    for derived in reports:
        for name in setting_of(derived.walk).unmentioned:
            derived.missing.pop(name, None)
        writer = Writer(derived, formulas.PAGE if standalone else formulas.COLUMN, taken, names)
        writers.setdefault(setting_of(derived.walk), []).append(writer)
    sections = {setting: _section(setting, each, Spelling(others=names)) for setting, each in writers.items()}
    if standalone and [*sections] == [FREE]:
        return templating.render("document.tex.j2", templates, **sections[FREE])
    # Each setting has a template of its own, so one that was written for free space never sees a wall or a trap.
    body = "\n".join(templating.render(setting.section, templates, **each) for setting, each in sections.items())
    if not standalone:
        return body
    context = sections.get(FREE) or next(iter(sections.values())) | {"models": [], "table": []}
    document = templating.render("document.tex.j2", templates, {FREE.section: body}, **context)
    if body not in document:
        raise InputError(
            f"{templates}: document.tex.j2 would leave out the walks with walls or a trap; "
            'it must have <% include "appendix.tex.j2" %>'
        )
    return document


def equations(derived: Report, /) -> str:
    return templating.render("equations.tex.j2", None, model=Writer(derived, formulas.COLUMN, set()).context())
