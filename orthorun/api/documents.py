"""A derivation as a document: text, JSON, LaTeX, an appendix or a Python module."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from orthorun import limits
from orthorun.api.arguments import File, Several, digits_wanted, folder, listed, one_of
from orthorun.api.notes import announce
from orthorun.api.walks import Walk, all_inner, inner
from orthorun.emit import files
from orthorun.emit.derivation_text import as_text, fits_two_lines, printer_for
from orthorun.model.notes import Note
from orthorun.reading.points import read_point
from orthorun.report.results import report
from orthorun.theory.quantities import Theory
from orthorun.theory.settings import setting_of
from orthorun.threads import locked


def _remarks(remarks: Mapping[str, str]) -> list[Note]:
    """From what there is to say of each quantity, for the formats that a person does not read as they are."""
    names: dict[str, list[str]] = {}
    for name, remark in remarks.items():
        names.setdefault(remark, []).append(name)
    return [Note(f"{', '.join(each)}: {remark}") for remark, each in names.items()]


@locked
def derivation(
    walk: Walk,
    *,
    quantity: Several,
    style: str,
    at: Iterable[tuple[str, str]],
    digits: int | None,
    exact: bool,
    full: bool,
    encoding: str | None,
    force: bool,
) -> str:
    """What `orthorun derive` prints. `style` is text, json or latex."""
    model, names = inner(walk, "derive"), listed(quantity)
    with limits.forced(force):
        derived = report(
            Theory(model),
            [] if names else setting_of(model).defaults(model),
            names,
            digits=digits_wanted(digits, exact),
            readable=style != "json" and not exact,
            point=read_point(at, model),
            fits=fits_two_lines,
        )
    announce(derived.notes)
    if style == "text":
        return as_text(derived, printer_for(encoding), full)
    announce(
        _remarks({result.quantity.name: result.note for result in derived.results if result.note} | derived.missing)
    )
    if style == "json":
        from orthorun.emit.derivation_json import as_json

        return as_json(derived)
    from orthorun.emit.latex.derivation import equations

    return equations(derived)


@locked
def appendix(
    *walks: Walk,
    quantity: Several = (),
    standalone: bool = False,
    templates: File | None = None,
    digits: int | None = None,
    exact: bool = False,
    force: bool = False,
    output: File | None = None,
) -> str:
    """The derivation in LaTeX. It is also written to `output`, and compiled if that ends in .pdf."""
    from orthorun.emit.latex import derivation, pdf

    models, overrides, digits = all_inner(walks, "appendix"), folder(templates, "latex"), digits_wanted(digits, exact)
    compiled = output is not None and Path(output).suffix.lower() == ".pdf"
    if compiled:
        pdf.program()  # a missing TeX is reported before the work, not after it
    with limits.forced(force):
        reports = [
            report(
                Theory(each),
                setting_of(each).in_appendix(each),
                listed(quantity),
                digits=digits,
                readable=not exact,
                fits=fits_two_lines,
            )
            for each in models
        ]
        document = derivation.appendix(reports, standalone or compiled, overrides)
    announce(dict.fromkeys(note for derived in reports for note in (*derived.notes, *_remarks(derived.missing))))
    if output is not None:
        files.write(Path(output), pdf.compiled(document, overrides) if compiled else document)
    return document


@locked
def codegen(
    walk: Walk,
    *,
    quantity: Several = (),
    backend: str = "numpy",
    templates: File | None = None,
    force: bool = False,
    output: File | None = None,
) -> str:
    """The source of a stand-alone Python module. It is also written to `output`."""
    from orthorun.emit.python.module import module

    one_of(backend, "backend", ("numpy", "mpmath"))
    with limits.forced(force):
        source, reasons = module(inner(walk, "codegen"), listed(quantity), backend, folder(templates, backend))
    announce(_remarks({name: f"left out, since {reason}" for name, reason in reasons.items()}))
    if output is not None:
        files.write(Path(output), source)
    return source
