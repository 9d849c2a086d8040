"""A derivation for the terminal, at 80 columns."""

import textwrap
from collections.abc import Callable, Sequence

from sympy import Expr

from orthorun.emit.columns import printable
from orthorun.emit.infix import Infix, Unicode, word
from orthorun.emit.wrapping import Piece, breakable, held_together, text_of, width_of, wrap
from orthorun.forms import tree
from orthorun.forms.decimals.rounding import entry
from orthorun.forms.tree import Node, Sum
from orthorun.model.assumptions import Relation
from orthorun.model.heading import Heading
from orthorun.model.turns import NO_TURN, REVERSAL, Angles, Means, Turn, VonMises
from orthorun.model.walls import Kind
from orthorun.report.conditions import PrintedCondition
from orthorun.report.results import Report, Result
from orthorun.symbols import AXES, t
from orthorun.theory.family import Form

WIDTH = 80
_LONG = 2500  # operations, beyond which a formula is summarised
_MOST_TRANSITIONS = 100
_MOST_ANGLES = 8


def printer_for(encoding: str | None) -> Infix:
    return Unicode() if (encoding or "").lower().replace("-", "").startswith("utf") else Infix()


def paragraph(text: str, indent: str = "  ") -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent=indent)


def _hanging(pieces: Sequence[Piece], indent: int = 2) -> list[str]:
    first, *rest = wrap(pieces, WIDTH - indent - 4, 3)
    return [" " * indent + first, *(" " * (indent + 4) + line for line in rest)]


def _prefactor_first(printer: Infix, node: Node) -> list[Piece]:
    """A long function of time is read as (v²/α²) (…), so its denominator does not trail behind."""
    number, factors = tree.split(node)
    timed = [factor for factor in factors if "t" in factor[0].names]
    prefactor = tree.product(number, [factor for factor in factors if factor not in timed])
    divides = number.denominator > 1 or any(power < 0 for _, power in factors)
    if not divides or not any(isinstance(base, Sum) for base, _ in timed) or any(power < 0 for _, power in timed):
        return printer.pieces(node)
    rest = [printer.power(base, power, 0) for base, power in timed]
    return printer.multiplied([printer.in_brackets(printer.pieces(prefactor)), *rest], 0)


def equation(printer: Infix, name: str, node: Node) -> list[str]:
    return _chain(printer, [name], node)


def fits_two_lines(name: str, node: Node) -> bool:
    """Every format goes by the terminal in this, so that all have the same names."""
    return len(equation(Unicode(), name, node)) <= 2


def _chain(printer: Infix, names: Sequence[str], node: Node) -> list[str]:
    """On one line if it fits; a long quotient is stacked, and a long sum is wrapped."""
    left = [Piece(f"{name} = ", len(name) + 3, 0) for name in names]
    if cases := tree.cases(node):
        lines = [line.rstrip() for line in _hanging(left)]
        for positive, case in cases:
            subject, relation, bound = tree.as_inequality(positive)
            inequality = printer.pieces(subject) + word(f" {relation} ") + printer.pieces(bound)
            condition = word(" ") + breakable(word(" if ") + inequality, 0)
            lines += _hanging(printer.pieces(case) + condition, 6)
        return lines
    right = printer.pieces(node)
    if width_of(left + right) <= WIDTH - 2:
        return ["  " + text_of(left + right)]
    value, factors = tree.split(node)
    if len(names) > 1 and width_of(right) <= WIDTH - 8:
        return _hanging(left + breakable(held_together(right, WIDTH), 0))
    if not any(
        power < 0 and isinstance(base, Sum) and base.varies and "t" not in node.names for base, power in factors
    ):
        right = _prefactor_first(printer, node)
        return _hanging(left + breakable(right, 0 if len(names) > 1 else 4))
    above = tree.product(value.numerator, [factor for factor in factors if factor[1] > 0])
    below = tree.product(value.denominator, [(base, -power) for base, power in factors if power < 0])
    top, bottom = (wrap(printer.pieces(side), WIDTH - 4, 3) for side in (above, below))
    length = max(map(len, top + bottom))
    top, bottom = ([lines[0].center(length).rstrip()] if len(lines) == 1 else lines for lines in (top, bottom))
    bar = ("─" if isinstance(printer, Unicode) else "-") * length
    return [*(line.rstrip() for line in _hanging(left)), *("    " + line for line in (*top, bar, *bottom))]


def _tuple(printer: Infix, nodes: Sequence[Node]) -> list[Piece]:
    return printer.pieces(nodes[0]) if len(nodes) == 1 else printer.function("", list(nodes), 0)


def _turn(turn: Turn, dimension: int, shown: Callable[[Expr], list[Piece]]) -> list[Piece]:
    """What a transition does to the heading."""

    def listed(values: Sequence[Expr]) -> list[Piece]:
        return [piece for value in values for piece in (*word(", "), *breakable(shown(value), 1))][1:]

    if turn in (NO_TURN, REVERSAL):
        return [] if turn == NO_TURN else word("reversing")
    match turn:
        case Angles(angles) if len(angles) > _MOST_ANGLES:
            return word(f"turning through one of {len(angles):,} angles")
        case Angles(angles):
            return word("turning through " if len(angles) == 1 else "turning through one of ") + listed(angles)
        case VonMises(concentration):
            return word("turning by a von Mises law of concentration ") + shown(concentration)
        case Means(cosines, sines):
            name = "mean cosine" if len(cosines) == 1 else "mean cosines" if dimension == 2 else "Legendre means"
            pieces = word(f"turning with {name} ") + listed(cosines)
            return (
                pieces + breakable(word(f" and mean sine{'s' * (len(sines) > 1)} "), 0) + listed(sines)
                if sines
                else pieces
            )
    return word("turning to any heading")


def _turning_transitions(report: Report, printer: Infix, heading: Heading, arrow: str) -> list[str]:
    def shown(value: Expr) -> list[Piece]:
        return printer.pieces(entry(value, report.digits))

    states, lines = report.walk.spec.states, []
    for each in heading.transitions:
        pieces = word(f"{states[each.origin]} {arrow} {states[each.target]}: ") + shown(each.weight)
        turn = _turn(each.turn, heading.dimension, shown)
        lines += _hanging(pieces + word(", ") + breakable(turn, 0) if turn else pieces)
    return lines or ["  none"]


def _transitions(report: Report, printer: Infix) -> list[str]:
    written = report.walk.written
    count = sum(weight != 0 for row in written.weights for weight in row)
    if count > _MOST_TRANSITIONS:
        return [f"  {count} transitions, too many to list"]
    arrow, lines = "→" if isinstance(printer, Unicode) else "->", []
    if written.heading:
        return _turning_transitions(report, printer, written.heading, arrow)
    for origin, column in zip(written.states, zip(*written.weights)):
        pieces: list[Piece] = []
        for target, weight in zip(written.states, column):
            if weight != 0:
                pieces += word(",   ") if pieces else []
                pieces += breakable(word(f"{origin} {arrow} {target}: "), -0.9)
                pieces += printer.pieces(entry(weight, report.digits, every=True))
        lines += _hanging(pieces or word(f"{origin} is never left"))
    return lines


def _model(report: Report, printer: Infix) -> list[str]:
    walk, written, heading = report.walk, report.walk.written, report.walk.written.heading

    def shown(value: Expr) -> list[Piece]:
        return printer.pieces(entry(value, report.digits))

    states = "1 state" if walk.size == 1 else f"{walk.size} states"
    lines = paragraph(
        f"{printable(written.name)}: {states} in {walk.dimension}D{', with a heading' if heading else ''}", ""
    )
    common = written.alpha is not None and len(set(written.alpha)) == 1
    rate = f", tumbling at rate {text_of(shown(written.alpha[0]))}" if written.alpha and common else ""
    lines += ["", *paragraph(f"Transition {'probabilities' if written.alpha else 'rates'}{rate}", "")]
    lines += [*_transitions(report, printer), "", "States"]
    for n, state in enumerate(written.states):
        motion = _tuple(printer, [entry(v, report.digits) for v in written.velocity_entries()[n]])
        facts = {"speed" if heading else "velocity": motion}
        if heading:
            turning = {
                "rotational diffusivity": heading.rotational_diffusivity,
                "angular velocity": heading.angular_velocity,
            }
            facts |= {what: shown(values[n]) for what, values in turning.items() if any(each != 0 for each in values)}
        if written.alpha and not common:
            facts["rate"] = shown(written.alpha[n])
        if any(value != 0 for value in written.diffusivity):
            facts["diffusivity"] = shown(written.diffusivity[n])
        if walk.size > 1 or not heading:
            facts["start"] = shown(walk.spec.initial[n]) if walk.spec.initial else word("stationary")
        listed = [
            piece for what, value in facts.items() for piece in (*word(", "), *breakable(word(what + " "), 0), *value)
        ]
        lines += _hanging(word(f"{state}: ") + listed[1:])
    if heading:
        lines.append(f"  the first heading is {'along x' if heading.starts_along_x else 'uniform'}")
    if written.reset != 0:
        lines += _hanging(
            word(f"reset to the {'start' if written.walls else 'origin'} at rate ") + shown(written.reset)
        )
    if written.trap != 0:
        lines += _hanging(word("in a harmonic trap of stiffness ") + shown(written.trap))
    if walls := written.walls:
        lines += ["", "Walls"]
        for wall in walls:
            pieces = word(f"{wall.side}: {wall.kind}, at {AXES[walls.axis]} = ") + shown(wall.at)
            if wall.kind is Kind.REFLECTING and wall.removes:
                pieces += breakable(word(", absorbing with probability "), 0) + shown(wall.absorption)
            lines += _hanging(pieces)
        lines += _hanging(word(f"the walker starts at {AXES[walls.axis]} = ") + shown(walls.start))
    return lines


class _Page:
    """The results of a report, with what they use. Unless it is `full`, a very long formula is only described."""

    def __init__(self, report: Report, printer: Infix, full: bool) -> None:
        self.report, self.printer, self.full = report, printer, full
        self.shown = [result for result in report.results if self._fits(result.node)]
        self.conditions = [each for each in report.conditions if self._fits(each.node)]

    def _with_definitions(self, node: Node) -> list[Node]:
        return [node, *self.report.names.needed([node]).values()]

    def _fits(self, node: Node) -> bool:
        cost = sum(each.cost for each in self._with_definitions(node))
        return self.full or (cost <= _LONG and len(node.key) <= 10 * _LONG)

    def _name(self, result: Result) -> str:
        if result.quantity.family.form is Form.EQUATION:
            return f"{result.quantity.name}: 0"
        variables = ", ".join(text_of(self.printer.pieces(each)) for each in self.report.arguments(result.quantity))
        return f"{result.quantity.name}({variables})" if variables else result.quantity.name

    def _equal_results(self, results: Sequence[Result]) -> list[str]:
        first, printer = results[0], self.printer
        if not self._fits(first.node):
            terms = sum(each.key.count(" + ") + each.key.count(" - ") for each in self._with_definitions(first.node))
            names = ", ".join(result.quantity.name for result in results)
            return paragraph(f"{names}: about {terms + 1:,} terms; --full or --format json prints them all")
        lines = _chain(printer, [self._name(result) for result in results], first.node)
        for position, mass in first.atoms:
            place = word("atom at t = " if first.quantity.variables == (t,) else "atom at ") + _tuple(printer, position)
            lines += _hanging(place + breakable(word(" with mass "), 0) + printer.pieces(mass), 4)
        for edge in first.edges:
            lines += _hanging(word("on an edge: ") + printer.pieces(edge), 4)
        return lines

    def results(self) -> list[str]:
        """A block for each family, in which equal results share a line. Families with one remark share a block."""
        blocks: list[list[Result]] = []
        for result in self.report.results:
            block = next((block for block in blocks if _belong_together(block[-1], result)), None)
            if block is None:
                blocks.append([result])
            else:
                block.append(result)
        lines: list[str] = []
        for block in blocks:
            lines += [""] if lines else []
            alike: dict[object, list[Result]] = {}
            for result in block:
                conditions = frozenset(each.key for each in self.report.own_conditions(result))
                alike.setdefault((result.note, conditions), []).append(result)
            for place, group in enumerate(alike.values()):
                # Without a gap, conditions below several lines would seem to be those of the earlier lines too.
                lines += [""] if place and len(group) > 1 and self.report.own_conditions(group[0]) else []
                equal: dict[tuple[str, ...], list[Result]] = {}
                for result in group:
                    equal.setdefault(tuple(node.key for node in result.nodes()), []).append(result)
                lines += [line for results in equal.values() for line in self._equal_results(results)]
                lines += self._beside(group[0], several=len(equal) > 1)
        return lines

    def _beside(self, result: Result, several: bool) -> list[str]:
        """The conditions and the remark of the results just above."""
        lines = []
        if conditions := self._written(self.report.own_conditions(result)):
            pieces = word("each provided that " if several else "provided that ") + conditions[0]
            for condition in conditions[1:]:
                pieces += word(",  ") + breakable(condition, -0.9)
            lines += _hanging(pieces, 4)
        return lines + (paragraph(f"({result.note})", "    ") if result.note else [])

    def missing(self) -> list[str]:
        reasons: dict[str, list[str]] = {}
        for name, reason in self.report.missing.items():
            reasons.setdefault(reason, []).append(name)
        sentences = (f"No {', '.join(names)}: {reason}." for reason, names in reasons.items())
        return [line for sentence in sentences for line in ("", *paragraph(sentence))]

    def definitions(self) -> list[str]:
        """One that repeats a result refers to it."""
        walk, printer = self.report.walk, self.printer
        own = [str(name) for name in (*walk.eliminated, *walk.definitions)]
        nodes = [*map(tree.Leaf, own), *(node for result in self.shown for node in result.nodes())]
        results = {result.node.key: self._name(result) for result in reversed(self.shown)}
        lines = []
        for name, node in self.report.names.needed([*nodes, *(node for node, _ in self.conditions)]).items():
            if node.key in results and name not in own:
                lines += _hanging(word(f"{printer.name(name)} = {results[node.key]}"))
            else:
                lines += equation(printer, printer.name(name), node)
        return ["", "where", *lines] if lines else []

    def _written(self, conditions: Sequence[PrintedCondition]) -> list[list[Piece]]:
        endings = {Relation.POSITIVE: " > 0", Relation.NONNEGATIVE: " >= 0", Relation.NONZERO: " != 0"}
        if isinstance(self.printer, Unicode):
            endings |= {Relation.NONNEGATIVE: " ≥ 0", Relation.NONZERO: " ≠ 0"}
        endings[Relation.SIMPLE] = " has no repeated root z"
        short = [each for each in conditions if self._fits(each.node)]
        written = [self.printer.pieces(node) + breakable(word(endings[relation]), 2) for node, relation in short]
        if len(short) < len(conditions):
            written.append(word("further long conditions hold, which --full prints"))
        return written

    def shared_conditions(self) -> list[str]:
        lines = [line for pieces in self._written(self.report.shared_conditions) for line in _hanging(pieces)]
        return ["", "provided that", *lines] if lines else []


def _belong_together(a: Result, b: Result) -> bool:
    first, second = a.quantity.family, b.quantity.family
    return (first.name, first.ending) == (second.name, second.ending) or (bool(a.note) and a.note == b.note)


def as_text(report: Report, printer: Infix, full: bool) -> str:
    page = _Page(report, printer, full)
    lines = [*_model(report, printer), "", "Results", *page.results(), *page.missing()]
    return "\n".join([*lines, *page.definitions(), *page.shared_conditions()]) + "\n"
