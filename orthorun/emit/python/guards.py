"""The code that refuses values: those for which the walk does not exist, and those at which a formula does not hold."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy

from orthorun.algebra.field import Frac
from orthorun.algebra.parts import expand_parts
from orthorun.emit.infix import word
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.statements import Python, Written, is_symbolic, listed, statements
from orthorun.emit.wrapping import breakable
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node, Sum
from orthorun.model.assumptions import Relation
from orthorun.model.walk import Walk
from orthorun.report.conditions import PrintedCondition
from orthorun.symbols import VARIABLES
from orthorun.theory.conditions import must_be_positive, must_not_vanish
from orthorun.theory.formula import Formula
from orthorun.theory.system import System

_QUOTED = 60  # characters of a condition that a message repeats
_MOST_TERMS = 12  # in a sum whose terms are weighed against it
_LONGEST_DENOMINATOR = 40  # terms; where a longer one vanishes, the formula itself fails to be a number
_RELATIONS = {
    Relation.POSITIVE: "> 0",
    Relation.NONNEGATIVE: ">= 0",
    Relation.NONZERO: "!= 0",
    Relation.SIMPLE: "with distinct roots",
}
_REQUIRING = {
    Relation.NONNEGATIVE: "_require",
    Relation.POSITIVE: "_require_positive",
    Relation.NONZERO: "_require_nonzero",
}
_REPEATED = 40  # characters of a required value that a message repeats


class Requirement(NamedTuple):
    what: str  # in the words of the message
    value: Node
    relation: Relation


def checks(printer: Python, requirements: Iterable[Requirement]) -> list[str]:
    """A statement for each that depends on the parameters. Its message shows the value, or at least its parameters."""
    lines, seen = [], set()
    for what, value, relation in requirements:
        if is_symbolic(value) and (value.key, relation) not in seen:
            seen.add((value.key, relation))
            shown = value.key if len(value.key) <= _REPEATED else "a function of " + ", ".join(sorted(value.names))
            message = textwrap.wrap(f"{what}, {shown},", 70, drop_whitespace=False, replace_whitespace=False)
            label = [piece for line in message for piece in breakable(word(ascii(line)), 0)]
            lines += printer.invocation(_REQUIRING[relation], [label, printer.pieces(value)])
    return lines


def requirements_of(walk: Walk) -> list[Requirement]:
    """No rate or probability is negative, and every assumption holds."""
    needed = [(what, value, Relation.NONNEGATIVE) for what, value in walk.spec.nonnegative() if value.free_symbols]
    needed += [
        (f"the margin of the assumption {each.text}", each.value, each.relation)
        for each in walk.spec.assumptions
        if each.value.free_symbols <= set(walk.parameters)
    ]
    return [Requirement(what, tree.from_sympy(value), relation) for what, value, relation in needed]


def as_comparison(condition: PrintedCondition) -> str:
    return f"{condition.node.key} {_RELATIONS[condition.relation]}"


class Guards:
    """The functions of a module that test conditions. Results with the same conditions share one."""

    def __init__(self, system: System, printer: Python, parameters: Sequence[str]) -> None:
        self._system, self._printer, self._parameters = system, printer, parameters
        self._names: dict[tuple[str, ...], str] = {}
        self.definitions: list[str] = []

    def call(self, formula: Formula) -> Node | None:
        """The call that tells where the conditions of a formula fail. None if it has none."""
        plain = Plain(rounding=True)
        essential = {repr(each) for each in must_not_vanish(self._system, Formula(sympy.S.Zero, formula.nonzero))}
        nonzero = [
            each
            for each in must_not_vanish(self._system, formula)
            if _is_in_parameters(each) and (len(each) <= _LONGEST_DENOMINATOR or repr(each) in essential)
        ]
        tests = [_test("_positive", "> 0", plain.fraction(each)) for each in must_be_positive(formula)]
        tests += [_test("_nonzero", "!= 0", plain.fraction(each)) for each in nonzero]
        if not tests:
            return None
        body = statements(self._printer, Written(listed(tests), plain.definitions))
        if tuple(body) not in self._names:
            name = self._names[tuple(body)] = f"_conditions_{len(self._names) + 1}"
            head = self._printer.signature(name, self._parameters, "list[_Condition]")
            self.definitions.append("\n".join([*head, *(f"    {line}" for line in body)]))
        return Call(self._names[tuple(body)], [Leaf(each.name) for each in self._system.walk.parameters])


def _is_in_parameters(value: Frac) -> bool:
    meanings = (expand_parts(value.field.meaning[index]) for index in value.generators())
    return not any(meaning.has(*VARIABLES) for meaning in meanings)


def _test(function: str, relation: str, value: Node) -> Node:
    is_quoted = len(value.key) <= _QUOTED and not any(name.startswith("_") for name in value.names)
    shown = value.key if is_quoted else "(a function of the parameters that `orthorun derive` lists)"
    terms = value.children if isinstance(value, Sum) and len(value.children) <= _MOST_TERMS else [value]
    if not any(map(tree.is_negative, terms)):
        terms = [value]
    return Call(function, [Leaf(ascii(f"{shown} {relation}")), *terms])
