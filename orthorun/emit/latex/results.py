"""The results of one walk as displays, with their abbreviations, conditions and remarks, ready for a template."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from orthorun.emit.latex import formulas
from orthorun.emit.latex.formulas import Statement
from orthorun.emit.latex.model import ModelPrinter
from orthorun.emit.latex.spelling import Spelling, escape, letters_width
from orthorun.emit.wrapping import Piece
from orthorun.forms import tree
from orthorun.forms.common_factors import CommonFactors
from orthorun.forms.tree import Node
from orthorun.model.assumptions import Relation
from orthorun.model.walk import Walk
from orthorun.report.conditions import PrintedCondition
from orthorun.report.results import Report, Result
from orthorun.symbols import AXES, WAVE
from orthorun.theory.family import Form, Quantity, Regime, Suffix
from orthorun.theory.quantities import scalar
from orthorun.theory.settings import WALLS, setting_of

_TOO_LONG = 30_000  # operations: about fifty pages
_LONG_ABBREVIATION = 22  # operations, beyond which one for a walk with walls is listed last too
_STEPS = ("n", "d", "c", "g", "p", "pi", "u", "D", "m")  # abbreviations that are steps of a calculation, listed last
_ASYMPTOTIC = (Regime.SHORT_TIMES, Regime.LONG_TIMES)
_FUNCTIONS = {
    "besseli": "$I_n$ is a modified Bessel function",
    "gamma": r"$\Gamma(\cdot)$ is Euler's gamma function",
    "Heaviside": r"$\Theta$ is the unit step",
}
_ADVICE = re.compile(r"--[a-z]|`|\bask for\b|[a-z]{4}_[a-z]{2}")  # an option, a command or the name of a quantity
_LETTER = re.compile(r"\\?[A-Za-z]+")


def slug_of(text: str, salt: str = "") -> str:
    """Safe inside \\label, and different for different texts."""
    plain = re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:30]
    if plain == text and not salt:
        return plain
    return f"{plain}-{hashlib.sha256((text + salt).encode(errors='replace')).hexdigest()[:4]}".lstrip("-")


def names_of(walk: Walk) -> list[str]:
    return [str(symbol) for symbol in (*walk.written.symbols(), *walk.definitions)]


def spelling_of(walk: Walk, others: Sequence[str] = ()) -> Spelling:
    return Spelling(names_of(walk), others, walls=bool(walk.spec.walls))


class Writer:
    """The displays of one walk. `others` are the parameters of the other walks in the document."""

    def __init__(self, derived: Report, width: float, taken: set[str], others: Sequence[str] = ()) -> None:
        self.report, self.width, self.spelling = derived, width, spelling_of(derived.walk, others)
        self.model = ModelPrinter(derived.walk, self.spelling, width, derived.digits)
        spec = derived.walk.written
        anonymous = spec.name in ("matrix", "stdin", "walk")
        salt = (str(spec.weights) if anonymous else "") + (str(spec.settings) if spec.settings else "")
        stem = slug = slug_of(spec.name, salt)
        while slug in taken:
            slug = f"{stem}-{sum(other.startswith(stem) for other in taken) + 1}" if slug == stem else slug + "x"
        taken.add(slug)
        self.slug, self.has_long_steps = slug, setting_of(derived.walk).has_long_steps
        self.long = [result for result in derived.results if self._cost(result.node) > _TOO_LONG]
        if self.has_long_steps:  # a name that stands for a result gives way to the result's own symbol
            shown = {result.node.key: result for result in reversed(derived.results) if result not in self.long}
            for name, node in derived.definitions.items():
                if node.key in shown and name not in names_of(derived.walk):
                    self.spelling.aliases[name] = self.left(shown[node.key].quantity)

    def _cost(self, node: Node) -> int:
        used = self.report.names.needed([node]).values() if self.has_long_steps else ()
        return node.cost + sum(each.cost for each in used)

    def label(self, name: str) -> str:
        return f"eq:{self.slug}:{name if re.fullmatch('[A-Za-z0-9_]+', name) else slug_of(name)}"

    def display(self, statements: Sequence[Statement], end: str = ".") -> str:
        return formulas.display(statements, self.spelling, self.width, end) if statements else ""

    def in_sentence(self, statement: Statement) -> str:
        """The end of a sentence: in the line if it is short, and displayed if not."""
        value = formulas.inline_math(statement.node, self.spelling)
        if statement.left and value.width < 8:
            return f"${statement.left.text} = {value.text}$."
        return self.display([statement])

    def math(self, node: Node) -> str:
        return formulas.inline_math(node, self.spelling).text

    def _symbol(self, quantity: Quantity) -> str:
        family, suffix, tex = quantity.family, quantity.suffix, quantity.family.tex
        if family.suffix is Suffix.STATE:
            suffix = self.model.labels[quantity.index[0]].text
        elif family.suffix is Suffix.POWERS:
            suffix = " ".join(formulas.raised(axis, suffix.count(axis)) for axis in sorted(set(suffix)))
        elif family.suffix is Suffix.RADIUS:
            suffix = formulas.raised("r", quantity.index[0])
        elif family.suffix is Suffix.WALL:
            suffix = rf"\mathrm{{{suffix}}}"
        elif family.suffix is None:
            suffix = AXES[quantity.axis]
        if WALLS in family.settings:
            tex = _LETTER.sub(lambda match: self.spelling.letter(match[0]), tex)
        return self.spelling.ours(tex.replace("#", suffix))

    def left(self, quantity: Quantity) -> Piece:
        text, names = self._symbol(quantity), [self.math(argument) for argument in self.report.arguments(quantity)]
        if quantity.family.form in (Form.EQUATION, Form.DETERMINANT) and not self.report.point:
            names = []
        if WAVE[1] in quantity.variables and names and self.report.point.keys().isdisjoint(WAVE):
            names = [r"\mathbf{k}", names[-1]]
        if names:
            text += f"({','.join(names)})"
        visible = re.sub(r"\\(wide\w+|math\w+|text|bar)|[{}^_ ]", "", text)
        return Piece(text, 0.92 * letters_width(re.sub(r"\\[a-z]+", "i", visible)))

    def statements(self, results: Sequence[Result]) -> list[Statement]:
        """Components that are equal share a line."""
        found = [
            Statement(
                self.left(result.quantity),
                result.node,
                self.label(result.quantity.name),
                r"\simeq" if result.quantity.family.regime in _ASYMPTOTIC else "=",
            )
            for result in results
        ]
        return formulas.chained(found, self.width)

    def singular(self, result: Result) -> list[Statement]:
        """The delta peaks of a density, as one distribution, and what lies on its edges."""
        quantity = result.quantity
        axes = [tree.Leaf(variable.name) for variable in quantity.variables]
        peaks = [
            tree.times(
                mass, *(tree.Call("DiracDelta", [tree.add([axis, tree.negated(c)])]) for axis, c in zip(axes, at))
            )
            for at, mass in result.atoms
        ]
        stem = self._symbol(quantity).removesuffix(r"_{\infty}")
        return [
            Statement(
                Piece(rf"{stem}_{{\mathrm{{{kind}}}}}", 3.0),
                CommonFactors()(terms),
                self.label(f"{quantity.name}_{kind}"),
            )
            for kind, terms in (("atoms", peaks), ("edges", result.edges))
            if terms
        ]

    def conditions(self, conditions: Sequence[PrintedCondition]) -> dict[str, Any]:
        """In the line if they are all short, and otherwise for a display."""
        printed = [each for each in conditions if self._cost(each.node) <= _TOO_LONG]
        plain = [
            Statement(None, node, relation=relation) for node, relation in printed if relation is not Relation.SIMPLE
        ]
        short = all(formulas.inline_math(each.node, self.spelling).width < 7 for each in plain) and len(plain) <= 9
        return {
            "inline_conditions": [f"{self.math(each.node)} {formulas.SIGNS[each.relation]}" for each in plain if short],
            "conditions": [] if short else plain,
            "distinct_roots": any(each.relation is Relation.SIMPLE for each in conditions),
            "omits_conditions": len(printed) < len(conditions),
        }

    def _own_conditions(self, results: Sequence[Result]) -> list[dict[str, Any]]:
        """The conditions beside one display. Each set has the symbols that it is for, unless it is for all."""
        alike: dict[object, list[Result]] = {}
        for result in results:
            if own := self.report.own_conditions(result):
                alike.setdefault(frozenset(each.key for each in own), []).append(result)
        return [
            self.conditions(self.report.own_conditions(group[0]))
            | {"symbols": [self._symbol(each.quantity) for each in group if len(group) < len(results)]}
            for group in alike.values()
        ]

    def groups(self) -> dict[str, dict[str, Any]]:
        """One display for each family, by its name."""
        families: dict[str, list[Result]] = {}
        for result in self.report.results:
            families.setdefault(_group_name(result.quantity), []).append(result)
        first_with = {results[0].note: name for name, results in reversed(families.items())}  # a remark is made once
        functions = {name: _functions(results) for name, results in families.items()}
        first_with |= {meaning: name for name in reversed(families) for meaning in functions[name]}
        return {
            name: {
                "title": results[0].quantity.family.title,
                "functions": [meaning for meaning in functions[name] if first_with[meaning] == name],
                "suffixes": [result.quantity.suffix for result in results],
                "statements": self.statements([result for result in results if result not in self.long]),
                "singular": self.singular(results[0]),
                "conditions": self._own_conditions([result for result in results if result not in self.long]),
                "note": _sentence(_for_the_reader(results[0].note)) if first_with[results[0].note] == name else "",
                "omitted": [escape(result.quantity.name) for result in results if result in self.long],
            }
            for name, results in families.items()
        }

    def _definitions(self, shown: Report) -> tuple[list[Statement], list[Statement]]:
        """The abbreviations that come before the results, and the steps of the calculation, which come after them."""
        walk, early, late = shown.walk, list[Statement](), list[Statement]()
        own = set(map(str, (*walk.eliminated, *walk.definitions)))
        printed = {(re.sub("[{}]", "", self.left(result.quantity).text), result.node.key) for result in shown.results}
        steps: set[str] = set()
        for name, node in shown.definitions.items():
            statement = Statement(self.spelling(name)[0], node, self.label(f"def_{name}"))
            if name == "k":
                statement = Statement(Piece("k^{2}", 1.1), node.children[0], statement.label)
            long = self.has_long_steps and node.cost > _LONG_ABBREVIATION
            step = name not in own and (long or name.partition("_")[0] in _STEPS or not node.names.isdisjoint(steps))
            steps |= {name} if step else set()
            if name in self.spelling.aliases or (
                step and (re.sub("[{}]", "", self.spelling(name)[0].text), node.key) in printed
            ):
                continue
            (late if step else early).append(statement)
        return early, late

    def context(self) -> dict[str, Any]:
        derived = self.report
        shown = [
            replace(result, conditions=[each for each in result.conditions if self._cost(each.node) <= _TOO_LONG])
            for result in derived.results
            if result not in self.long
        ]
        early, late = self._definitions(replace(derived, results=shown))
        reasons: dict[str, list[str]] = {}
        for name, reason in derived.missing.items():
            reasons.setdefault(reason, []).append(name)
        absent = [
            ([self.left(scalar(name, derived.walk)).text for name in names], _prose(_for_the_reader(reason)))
            for reason, names in reasons.items()
        ]
        return {
            "name": escape(derived.walk.spec.name),
            "slug": self.slug,
            "digits": derived.digits,
            "label": self.label,
            "display": self.display,
            "abbreviations": early,
            "steps": late,
            "shared": self.conditions(derived.shared_conditions),
            **self.conditions(derived.conditions),  # for copies of templates that state all conditions in one place
            "groups": self.groups(),
            "missing": [
                (escape(", ".join(names)), _sentence(_for_the_reader(reason))) for reason, names in reasons.items()
            ],
            "absent": absent,
        }

    def model_context(self) -> dict[str, Any]:
        walk, spec = self.report.walk, self.report.walk.written
        headings, blocks, wide = self.model.state_table()
        rates = {
            "alpha": spec.alpha[0] if spec.alpha and len(set(spec.alpha)) == 1 else None,
            "reset": spec.reset or None,
        }
        named, inline = [], {}
        for (key, value), name in zip(
            rates.items(), (rf"\alpha_{{{self.spelling.states[0]}}}", self.spelling.ours("r_{0}"))
        ):
            piece = None if value is None else formulas.inline_math(self.model.node(value), self.spelling)
            inline[key] = piece and (piece.text if piece.width < 6 else name)
            named += [Statement(Piece(name, 1.3), self.model.node(value))] if piece and piece.width >= 6 else []
        return {
            "size": walk.size,
            "dimension": walk.dimension,
            "by_rates": spec.alpha is None,
            "thermal": any(value != 0 for value in spec.diffusivity),
            "stationary_start": spec.initial is None,
            "state_names": [escape(state) for state in spec.states] if self.model.numbered else [],
            "headings": headings,
            "tables": blocks,
            "wide_entries": wide,
            "wide_rates": named,
            "diagram": self.model.diagram(),
            "transitions": self.model.transitions(self.label("Gamma")),
            **inline,
        }


def _group_name(quantity: Quantity) -> str:
    """Results with the same one share a display. A density has atoms of its own, and so a display of its own."""
    family, name = quantity.family, quantity.family.name + quantity.family.ending
    if family.form is Form.DENSITY and quantity.suffix:
        return f"{name}_{quantity.suffix}"
    return f"{name}_parts" if family.suffix is Suffix.STATE and quantity.variables[:1] == WAVE[:1] else name


def _for_the_reader(remark: str) -> str:
    """Without the clauses that tell the author what to type."""
    cause, *others = re.sub(r" \([^()]*--[a-z][^()]*\)", "", remark).split("; ")
    return "; ".join([cause, *(clause for clause in others if not _ADVICE.search(clause))])


def _prose(text: str) -> str:
    """Our own notes, whose few formulas are typeset."""
    typeset = {
        "v^2/alpha": r"$v^2/\alpha$",
        "t^2": "$t^2$",
        "t > 0": "$t > 0$",
        "det A": r"$\det A$",
        "velocity u": r"velocity $\mathbf{u}$",
    }
    commands = re.findall(r"`[^`]+`|--[a-z]+|[a-z]{3,}_[a-z_]{3,}", text)
    typeset |= {each: rf"\texttt{{{escape(each.strip('`'))}}}" for each in commands}
    parts = re.split("(" + "|".join(map(re.escape, typeset)) + ")", text)
    return "".join(typeset.get(part) or escape(part) for part in parts)


def _sentence(text: str) -> str:
    return _prose(text[:1].upper() + text[1:])


def _functions(results: Sequence[Result]) -> list[str]:
    """What the special functions in these formulas are."""
    nodes = (node for result in results for node in result.nodes())
    heads = {each.head for node in nodes for each in tree.walk(node) if isinstance(each, tree.Call)}
    return [meaning for head, meaning in _FUNCTIONS.items() if head in heads]
