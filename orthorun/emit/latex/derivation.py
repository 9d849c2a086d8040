"""Derivations as LaTeX: the appendix, with a section for each kind of walk, and a bare list of equations."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sympy import Expr

from orthorun.emit import templating
from orthorun.emit.latex import formulas, headings, summary
from orthorun.emit.latex.formulas import Statement
from orthorun.emit.latex.released import with_released_keys
from orthorun.emit.latex.results import Writer, names_of, shared_symbol, slug_of
from orthorun.emit.latex.spelling import Spelling
from orthorun.emit.latex.walls import WallPrinter
from orthorun.emit.wrapping import Piece
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.report.results import Report
from orthorun.theory.settings import FREE, setting_of


class Section(NamedTuple):
    """Each kind has a template of its own, so one written for free space never sees a wall, a trap or a heading."""

    template: str
    heading_dimension: int | None = None  # the plane and space have different harmonics


_FREE = Section(FREE.section)


def _section_of(walk: Walk) -> Section:
    return Section("headings.tex.j2", walk.dimension) if walk.spec.heading else Section(setting_of(walk).section)


def _free(writers: Sequence[Writer], models: list[dict[str, Any]]) -> dict[str, Any]:
    for writer, model in zip(writers, models):
        model |= {"system_symbol": writer.spelling.ours("A"), "system": writer.model.system(writer.label("A"))}
    return {}


def _shared_rate(writers: Sequence[Writer], values: Sequence[Expr], ours: str) -> tuple[str, list[str]]:
    """One symbol for a rate of several walks, and what each of them says of it."""
    if symbol := shared_symbol(writers, values):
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


def _context(section: Section, writers: Sequence[Writer], names: Sequence[str]) -> dict[str, Any]:
    """What the template of one section is given. `names` are the parameters of the whole document."""
    spelling, slugs = Spelling(others=names), [each.slug for each in writers]
    key = slugs[0] if len(slugs) == 1 else slug_of(slugs[0], " ".join(slugs))
    if section.heading_dimension:
        own, models = headings.section(writers, spelling, key)
    else:
        models = [each.context() | each.model.context(each.label("Gamma")) for each in writers]
        own = _free(writers, models) if section == _FREE else _confined(writers, models, spelling)
    models = [with_released_keys(model, writer) for model, writer in zip(models, writers)]
    return {"models": models, "ours": spelling.ours, "indices": spelling.states, "key": key, "table": [], **own}


def appendix(reports: Sequence[Report], standalone: bool = False, templates: Path | None = None) -> str:
    """A fragment fits a column of REVTeX; a whole document uses its own wider page."""
    taken: set[str] = set()
    writers: dict[Section, list[Writer]] = {}
    names = [name for derived in reports for name in names_of(derived.walk)]
    for derived in reports:
        for name in setting_of(derived.walk).unmentioned:
            derived.missing.pop(name, None)
        writer = Writer(derived, formulas.PAGE if standalone else formulas.COLUMN, taken, names)
        writers.setdefault(_section_of(derived.walk), []).append(writer)
    sections = {section: _context(section, each, names) for section, each in writers.items()}
    if compared := [section for section, each in writers.items() if any(map(summary.is_compared, each))]:
        table = summary.table([writer for each in writers.values() for writer in each])
        sections[compared[-1]] |= {"table": table, "table_spans_sections": len(compared) > 1}
    if standalone and [*sections] == [_FREE]:
        return templating.render("document.tex.j2", templates, **sections[_FREE])
    body = "\n".join(templating.render(section.template, templates, **each) for section, each in sections.items())
    if not standalone:
        return body
    context = sections.get(_FREE) or next(iter(sections.values())) | {"models": [], "table": []}
    document = templating.render("document.tex.j2", templates, {FREE.section: body}, **context)
    if body not in document:
        raise InputError(
            f"{templates}: document.tex.j2 would leave out the walks with walls, a trap or a heading; "
            'it must have <% include "appendix.tex.j2" %>'
        )
    return document


def equations(derived: Report, /) -> str:
    return templating.render("equations.tex.j2", None, model=Writer(derived, formulas.COLUMN, set()).context())
