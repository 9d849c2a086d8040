"""A mean time or a probability between walls is quoted whole, so it gets a few more names if it then fits two lines."""

from collections import Counter
from collections.abc import Callable, Iterator, Set
from functools import partial

from orthorun.algebra.labels import COEFFICIENT
from orthorun.forms import tree
from orthorun.forms.abbreviations import Abbreviations
from orthorun.forms.tree import Call, Node, Sum

_MOST_NAMES = 4
_SHORTEST = 12  # characters in what gets a name
_LONGEST = 150  # operations in a result for which so few names might be enough


def _has_function(node: Node) -> bool:
    return any(isinstance(each, Call) and each.head != "sqrt" for each in tree.walk(node))


def _coefficient(term: Node, start: Set[str]) -> Node:
    """The factors of a term that hold neither a function nor the start. It is 1 if all stand below the bar."""
    plain = [(base, n) for base, n in tree.split(term)[1] if not _has_function(base) and base.names.isdisjoint(start)]
    return tree.product(1, plain if any(power > 0 for _, power in plain) else [])


def _sums(node: Node) -> Iterator[Sum]:
    """The argument of a function is not entered."""
    if not isinstance(node, Call):
        yield from [node] if isinstance(node, Sum) else []
        for child in node.children:
            yield from _sums(child)


def _next_piece(node: Node, start: Set[str]) -> Node | None:
    """A constant bracket that recurs; or else the longest coefficient, constant bracket, or part of the formula."""
    sums = list(_sums(node))
    constant = [each for each in sums if not _has_function(each) and each.names.isdisjoint(start)]
    counts = Counter(each.key for each in constant)
    recurring = [each for each in constant if counts[each.key] > 1]
    coefficients = [_coefficient(term, start) for each in sums for term in each.children if _has_function(term)]
    parts = [each for each in sums if 3 * each.cost < 2 * node.cost]
    for pieces in (recurring, coefficients, constant, parts):
        if long := [each for each in pieces if len(each.key) >= _SHORTEST]:
            return max(long, key=lambda each: len(each.key))
    return None


def _swapped(piece: Node, name: Node, start: Set[str], node: Node) -> Node | None:
    if node.key == piece.key or _coefficient(node, start).key == piece.key:
        return tree.product(1, [(node, 1), (piece, -1), (name, 1)])
    return node if isinstance(node, Call) else None


def _shortened(node: Node, fits: Callable[[Node], bool], names: Abbreviations, start: Set[str]) -> Node | None:
    """None if a few names are not enough."""
    for _ in range(_MOST_NAMES):
        if (piece := _next_piece(node, start)) is None:
            break
        node = tree.replaced(node, partial(_swapped, piece, names.name(piece, COEFFICIENT), start))
        if fits(node):
            return node
    return None


def on_two_lines(node: Node, fits: Callable[[Node], bool], names: Abbreviations, start: Set[str]) -> Node:
    """How it depends on the `start` stays in sight, as far as it can."""
    if node.varies or node.cost > _LONGEST or tree.cases(node) or fits(node):
        return node
    # A trial comes first, since a name that went unused would leave a gap in the numbering.
    can_fit = _shortened(node, fits, Abbreviations(node.names), start)
    return (can_fit and _shortened(node, fits, names, start)) or node
