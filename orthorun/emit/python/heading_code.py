"""A walk with a continuous heading, as the arguments from which the run-time code makes its harmonics."""

import textwrap
from collections.abc import Iterable, Sequence

from sympy import Expr

from orthorun.emit.python.statements import WIDTH, Python, grouped, keyword_lines, listed
from orthorun.emit.wrapping import text_of
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.model.turns import NO_TURN, REVERSAL, Angles, Means, Turn, VonMises
from orthorun.model.walk import Walk

_MOST_INLINE = 12  # angles; a longer list stands by itself


def _values(values: Iterable[Expr]) -> Node:
    return listed([*map(tree.from_sympy, values)])


def _long_lists(walk: Walk) -> dict[Turn, str]:
    """The laws that are long lists of numbers, each with the name of the function that gives its list."""
    laws = walk.spec.heading.laws if walk.spec.heading else []
    long = [law for law in laws if isinstance(law, Angles) and len(law.angles) > _MOST_INLINE]
    numerical = [law for law in long if all(angle.is_number for angle in law.angles)]
    return {law: f"_measured_angles_{n + 1}" for n, law in enumerate(numerical)}


def _law(turn: Turn, long_lists: dict[Turn, str]) -> Node:
    if turn in (NO_TURN, REVERSAL):
        return Leaf("_NoTurn()" if turn == NO_TURN else "_Reversal()")
    match turn:
        case Angles(angles):
            return Call("_Angles", [Leaf(f"{long_lists[turn]}()") if turn in long_lists else _values(angles)])
        case VonMises(concentration):
            return Call("_VonMises", [tree.from_sympy(concentration)])
        case Means(cosines, sines):
            return Call("_GivenMeans", [_values(cosines), _values(sines)])
    return Leaf("_Uniform()")


def arguments(printer: Python, walk: Walk, start: Sequence[Expr] | None) -> list[str]:
    spec, heading, long_lists = walk.spec, walk.spec.heading, _long_lists(walk)
    assert heading is not None
    transitions = []
    for each in heading.transitions:
        rate = tree.from_sympy(each.weight * spec.alpha[each.origin] if spec.alpha else each.weight)
        transitions.append(
            grouped([tree.number(each.origin), tree.number(each.target), rate, _law(each.turn, long_lists)])
        )
    fields = {
        "dimension": tree.number(heading.dimension),
        "speeds": _values(heading.speeds),
        "rotational_diffusivity": _values(heading.rotational_diffusivity),
        "angular_velocity": _values(heading.angular_velocity),
        "diffusivity": _values(spec.diffusivity),
        "transitions": listed(transitions),
        "initial": _values(start) if start else Leaf("None"),
        "reset": tree.from_sympy(spec.reset),
        "stiffness": tree.from_sympy(spec.trap),
        "is_chiral": Leaf(str(heading.is_chiral)),
        "starts_along_x": Leaf(str(heading.starts_along_x)),
    }
    return keyword_lines({name: printer.pieces(node) for name, node in fields.items()})


def lists_of_angles(printer: Python, walk: Walk) -> list[str]:
    """The definition of a function for each long list."""
    found = []
    for law, name in _long_lists(walk).items():
        assert isinstance(law, Angles)
        # Thousands of numbers are too many for the search for the best line breaks.
        numbers = (text_of(printer.pieces(tree.from_sympy(angle))).replace(" ", "") for angle in law.angles)
        lines = textwrap.wrap(", ".join(numbers), WIDTH, break_long_words=False, break_on_hyphens=False)
        body = ["    return [", *(f"        {line}" for line in lines), "    ]"]
        found.append("\n".join([f"def {name}() -> list[Any]:", *body]))
    return found
