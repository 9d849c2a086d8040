"""The results of one walk as displays, with their abbreviations, conditions and remarks, ready for a template."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy import Expr

from orthorun.emit.latex import formulas, remarks
from orthorun.emit.latex.formulas import Statement
from orthorun.emit.latex.model import ModelPrinter
from orthorun.emit.latex.spelling import Spelling, escape, letters_width
from orthorun.emit.wrapping import Piece
from orthorun.forms import tree
from orthorun.forms.common_factors import CommonFactors
from orthorun.forms.tree import Node
from orthorun.model.assumptions import Relation
from orthorun.model.spec import Spec
from orthorun.model.turns import entries_of
from orthorun.model.walk import Walk
from orthorun.report.conditions import PrintedCondition
from orthorun.report.results import Report, Result
from orthorun.symbols import AXES, WAVE
from orthorun.theory.family import Form, Observable, Quantity, Regime, Suffix
from orthorun.theory.quantities import scalar
from orthorun.theory.settings import WALLS, setting_of

_TOO_LONG = 30_000  # operations: about fifty pages
_LONG_ABBREVIATION = 22  # operations, beyond which one for a walk with walls is listed last too
_STEPS = ("n", "d", "c", "g", "p", "pi", "u", "D", "m")  # abbreviations that are steps of a calculation, listed last
# With a heading, c is a mean of the turning angle and g one run, which the reader needs first; h takes the place of c.
_STEPS_WITH_A_HEADING = ("n", "d", "h", "p", "pi", "u", "D", "m")
_WIDEST_INLINE, _MOST_INLINE = 13, 9  # em and conditions, within a sentence
_MOST_REPEATED = 2  # conditions; a longer list is stated once, and then referred to
_ASYMPTOTIC = {Regime.SHORT_TIMES: r"\text{ at short times}", Regime.LONG_TIMES: r"\text{ at long times}"}
_LETTER = re.compile(r"\\?[A-Za-z]+")


def slug_of(text: str, salt: str = "") -> str:
    """Safe inside \\label, and different for different texts."""
    plain = re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:30]
    if plain == text and not salt:
        return plain
    return f"{plain}-{hashlib.sha256((text + salt).encode(errors='replace')).hexdigest()[:4]}".lstrip("-")


def _fingerprint(spec: Spec) -> str:
    """What tells apart two walks with no name. A long list of angles is known by its first few."""
    if not (heading := spec.heading):
        return str(spec.weights)
    jumps = [(each.origin, each.target, each.weight, entries_of(each.turn)[:8]) for each in heading.transitions]
    return str((replace(heading, transitions=()), jumps, spec.diffusivity, spec.trap, spec.reset))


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
        salt = (_fingerprint(spec) if anonymous else "") + (str(spec.settings) if spec.settings else "")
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

    def _mentioned(self, quantity: Quantity) -> str:
        """Outside an equation, a form at short or long times must be told from the function itself."""
        return self.left(quantity).text + _ASYMPTOTIC.get(quantity.family.regime, "")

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
        # The kind takes the place of ∞, and stands after the state if there is one.
        stem, is_steady, _ = self._symbol(quantity).rpartition(r"\infty}")
        opening = stem if is_steady else self._symbol(quantity) + "_{"
        return [
            Statement(
                Piece(rf"{opening}\mathrm{{{kind}}}}}", 3.0),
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
        short = all(formulas.inline_math(each.node, self.spelling).width < _WIDEST_INLINE for each in plain)
        short = short and len(plain) <= _MOST_INLINE
        return {
            "inline_conditions": [f"{self.math(each.node)} {formulas.SIGNS[each.relation]}" for each in plain if short],
            "conditions": [] if short else plain,
            "distinct_roots": any(each.relation is Relation.SIMPLE for each in conditions),
            "omits_conditions": len(printed) < len(conditions),
        }

    def _own_conditions(self, results: Sequence[Result], stated: dict[object, str]) -> list[dict[str, Any]]:
        """The conditions beside one display. Each set has the symbols that it is for, unless it is for all.

        `stated` has the label of the first equation with each set, and is added to.
        """
        alike: dict[object, list[Result]] = {}
        for result in results:
            if own := self.report.own_conditions(result):
                alike.setdefault(frozenset(each.key for each in own), []).append(result)
        found = []
        for key, group in alike.items():
            each = self.conditions(self.report.own_conditions(group[0]))
            is_long = each["conditions"] or len(each["inline_conditions"]) > _MOST_REPEATED
            each["same_as"] = stated.get(key, "") if is_long else ""
            each["symbols"] = [self._symbol(result.quantity) for result in group if len(group) < len(results)]
            if not each["symbols"]:
                stated.setdefault(key, self.label(group[0].quantity.name))
            found.append(each)
        return found

    def _meaning(self, quantity: Quantity) -> str:
        """The definition of a symbol that a reader cannot guess."""
        if quantity.family.observable is not Observable.HEADING_CORRELATION:
            return ""
        heading, symbol = self.spelling.heading, self.spelling.ours(r"C_{\mathbf{e}}")
        return rf"{symbol}(t) = \langle {heading}(t) \cdot {heading}(0) \rangle"

    def groups(self) -> dict[str, dict[str, Any]]:
        """One display for each family, by its name."""
        families: dict[str, list[Result]] = {}
        for result in self.report.results:
            families.setdefault(_group_name(result.quantity), []).append(result)
        first_with = {results[0].note: name for name, results in reversed(families.items())}  # a remark is made once
        functions = {
            name: remarks.special_functions((node for result in results for node in result.nodes()), self.spelling)
            for name, results in families.items()
        }
        stated: dict[object, str] = {}
        first_with |= {meaning: name for name in reversed(families) for meaning in functions[name]}
        return {
            name: {
                "title": results[0].quantity.family.title,
                "meaning": self._meaning(results[0].quantity),
                "functions": [meaning for meaning in functions[name] if first_with[meaning] == name],
                "suffixes": [result.quantity.suffix for result in results],
                "statements": self.statements([result for result in results if result not in self.long]),
                "singular": self.singular(results[0]),
                "conditions": self._own_conditions([result for result in results if result not in self.long], stated),
                "note": remarks.sentence(results[0].note, self.spelling) if first_with[results[0].note] == name else "",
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
        stems = _STEPS_WITH_A_HEADING if walk.spec.heading else _STEPS
        for name, node in shown.definitions.items():
            statement = Statement(self.spelling(name)[0], node, self.label(f"def_{name}"))
            if name == "k":
                statement = Statement(Piece("k^{2}", 1.1), node.children[0], statement.label)
            long = self.has_long_steps and node.cost > _LONG_ABBREVIATION
            step = name not in own and (long or name.partition("_")[0] in stems or not node.names.isdisjoint(steps))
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
            ([self._mentioned(scalar(name, derived.walk)) for name in names], remarks.clause(reason, self.spelling))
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
            "functions": remarks.special_functions((each.node for each in (*early, *late)), self.spelling),
            "groups": self.groups(),
            "missing": [
                (escape(", ".join(names)), remarks.sentence(reason, self.spelling)) for reason, names in reasons.items()
            ],
            "absent": absent,
        }


def shared_symbol(writers: Sequence[Writer], values: Sequence[Expr]) -> str:
    """The author's symbol for a value of several walks, if they all use that one, and none uses it for another."""
    if len(distinct := set(values) - {0}) != 1 or not (symbol := distinct.pop()).is_Symbol:
        return ""
    if any(value == 0 and symbol.name in names_of(each.report.walk) for each, value in zip(writers, values)):
        return ""
    return writers[values.index(symbol)].spelling(symbol.name)[0].text


def _group_name(quantity: Quantity) -> str:
    """Results with the same one share a display. A density has atoms of its own, and so a display of its own."""
    family, name = quantity.family, quantity.family.name + quantity.family.ending
    if family.form is Form.DENSITY and quantity.suffix:
        return f"{name}_{quantity.suffix}"
    return f"{name}_parts" if family.suffix is Suffix.STATE and quantity.variables[:1] == WAVE[:1] else name
