"""LaTeX for use in mathematics mode: one formula, and the display of a walk or a derivation in a notebook."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sympy import Expr

from orthorun.emit.latex import formulas
from orthorun.emit.latex.formulas import Statement
from orthorun.emit.latex.model import ModelPrinter
from orthorun.emit.latex.results import Writer, spelling_of
from orthorun.emit.latex.spelling import Spelling, state_label
from orthorun.emit.latex.turns import TurnPrinter
from orthorun.forms import tree
from orthorun.forms.decimals import rounding
from orthorun.model.heading import Heading
from orthorun.model.spec import Spec
from orthorun.model.walk import Walk
from orthorun.model.walls import Kind
from orthorun.report.results import READABLE_DIGITS, Report
from orthorun.symbols import AXES

_WIDTH = 60  # em
_GAP = r", \quad "
_MOST_CHARACTERS = 30_000  # beyond which a browser stalls on typesetting


def formula(derived: Report) -> str:
    """The one result of a report, unbroken, followed by the abbreviations that it uses."""
    spelling, node = spelling_of(derived.walk), derived.results[0].node
    printer = formulas.Formulas(spelling, 1e9)
    pending = [Statement(None, node)]
    pending += [Statement(spelling(name)[0], value) for name, value in derived.names.needed([node]).items()]
    parts = []
    while pending:
        statement = pending.pop(0)
        text = "".join(piece.text for piece in printer.pieces(statement.node))
        parts.append(f"{statement.left.text} = {text}" if statement.left else text)
        pending[:0], printer.parts = printer.parts, []
    return _GAP.join(parts)


def _if_short(text: str) -> str | None:
    return f"$${text}$$" if len(text) <= _MOST_CHARACTERS else None


def _conditions(writer: Writer, conditions: dict[str, Any], lead: str) -> list[str]:
    if conditions["inline_conditions"]:
        return [f"&{lead} {_GAP.join(conditions['inline_conditions'])}"]
    rows = [line for line, _ in formulas.rows(conditions["conditions"], writer.spelling, _WIDTH)]
    return [f"&{lead}", *rows] if rows else []


def results(derived: Report) -> str | None:
    """None if there is too much to show."""
    writer = Writer(derived, _WIDTH, set())
    context = writer.context()
    statements = [
        statement for group in context["groups"].values() for statement in (*group["statements"], *group["singular"])
    ]
    statements += [*context["abbreviations"], *context["steps"]]
    lines = [line for line, _ in formulas.rows(statements, writer.spelling, _WIDTH)]
    for group in context["groups"].values():
        for each in group["conditions"]:
            symbols = each["symbols"] or [statement.left.text for statement in group["statements"]][:1]
            lines += _conditions(writer, each, rf"{', '.join(symbols)} \text{{ for }}")
    lines += _conditions(writer, context["shared"], r"\text{for }")
    meanings = dict.fromkeys(group["meaning"] for group in context["groups"].values())
    lines += [rf"&\text{{where }} {meaning}" for meaning in meanings if meaning]
    if derived.digits:
        lines.append(rf"&\text{{(rounded to {derived.digits} digits)}}")
    body = " \\\\\n".join(lines)
    return None if writer.long else _if_short(f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}")


def _confinement(spec: Spec, entry: Callable[[Expr], str]) -> Iterator[str]:
    """The walls or the trap, and resetting, in words."""
    if spec.walls:
        axis = AXES[spec.walls.axis]
        for wall in spec.walls:
            partly = wall.kind is Kind.REFLECTING and wall.removes
            absorption = rf" \text{{ (absorption }} {entry(wall.absorption)} \text{{)}}" if partly else ""
            yield rf"\text{{{wall.side} wall {wall.kind} at }} {axis} = {entry(wall.at)}{absorption}"
        yield rf"\text{{start at }} {axis} = {entry(spec.walls.start)}"
    elif spec.trap != 0:
        yield rf"\text{{harmonic trap of stiffness }} {entry(spec.trap)}"
    elif not spec.heading:
        return
    if spec.reset != 0:
        yield rf"\text{{reset at rate }} {entry(spec.reset)}"


def _turn(law: dict[str, Any], angle: str) -> str:
    """What a transition does to the heading."""
    values = r",\ ".join(law["values"])
    if law["kind"] == "angles":
        return rf"{angle} \in \{{{values}\}}" if not law["more"] else rf"\text{{one of {law['more']} angles}}"
    if law["kind"] == "means":
        return values + (r",\ \ldots" if law["more"] else "")
    if law["kind"] == "von Mises":
        return rf"\text{{von Mises turn of concentration }} {values}"
    return {"none": r"\text{no turn}", "reversal": r"\text{reversal}", "uniform": r"\text{uniform turn}"}[law["kind"]]


def _with_heading(spec: Spec, heading: Heading, spelling: Spelling, entry: Callable[[Expr], str]) -> list[str]:
    """The lines that give the motion in each state, and each transition with its rate and its turn."""
    turns = TurnPrinter(heading, spelling, entry)
    first = r"along } x" if heading.starts_along_x else "uniform}"
    lines = [rf"\text{{heading in {'the plane' if heading.dimension == 2 else 'space'}, at first {first}"]
    facts = {
        "rotational diffusivity": heading.rotational_diffusivity,
        "angular velocity": heading.angular_velocity,
        "diffusivity": spec.diffusivity,
    }
    names = [state_label(state).text for state in spec.states]
    for n, name in enumerate(names):
        known = [rf"\text{{{what} }} {entry(values[n])}" for what, values in facts.items() if values[n] != 0]
        lines.append(rf"{name}\colon\ " + _GAP.join([rf"\text{{speed }} {entry(heading.speeds[n])}", *known]))
    laws = {law: _turn(turns.context(law), spelling.turn) for law in heading.laws}
    for each in heading.transitions:
        rate = entry(each.weight * (spec.alpha[each.origin] if spec.alpha else 1))
        lines.append(rf"{names[each.origin]} \to {names[each.target]} \text{{ at rate }} {rate}{_GAP}{laws[each.turn]}")
    return lines


def model(walk: Walk) -> str | None:
    """None if there is too much to show."""
    spelling, spec = spelling_of(walk), walk.written
    if walk.size**2 > _MOST_CHARACTERS // 20:
        return None
    largest = max(rounding.largest_integer(tree.from_sympy(weight)) for row in spec.weights for weight in row)
    digits = READABLE_DIGITS if largest > 10**4 else None

    def entry(value: Expr, every: bool = False) -> str:
        return formulas.inline_math(rounding.entry(value, digits, every), spelling).text

    def matrix(rows: Sequence[Sequence[Expr]], every: bool = False) -> str:
        lines = (" & ".join(entry(value, every) for value in row) for row in rows)
        return r"\begin{pmatrix}" + r" \\ ".join(lines) + r"\end{pmatrix}"

    if spec.heading:
        lines = r" \\ ".join([*_with_heading(spec, spec.heading, spelling, entry), *_confinement(spec, entry)])
        return _if_short(rf"\begin{{gathered}}{lines}\end{{gathered}}")
    states = r" \\ ".join(label.text for label in ModelPrinter(walk, spelling, _WIDTH).labels)
    parts = [rf"\mu = \begin{{pmatrix}}{states}\end{{pmatrix}}", rf"\mathbf{{v}}_\mu = {matrix(spec.velocities)}"]
    parts.append((r"\Gamma = " if spec.alpha else "W = ") + matrix(spec.weights, every=True))
    if spec.alpha:
        parts.append(rf"\alpha_\mu = {matrix([[rate] for rate in spec.alpha])}")
    if not (confinement := [*_confinement(spec, entry)]):
        return _if_short(_GAP.join(parts))
    if any(value != 0 for value in spec.diffusivity):
        parts.append(rf"D_\mu = {matrix([[value] for value in spec.diffusivity])}")
    return _if_short(rf"\begin{{gathered}}{_GAP.join(parts)} \\ {_GAP.join(confinement)}\end{{gathered}}")
