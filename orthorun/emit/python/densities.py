"""Densities in a form that doubles can hold. As printed, e^{−αt} I₀(αΔ/v) is 0 · ∞ from αt = 750 on."""

from collections.abc import Collection
from dataclasses import dataclass, field

import sympy
from sympy import Symbol

from orthorun.algebra.parts import expand_parts
from orthorun.emit.python.long_numbers import as_node
from orthorun.emit.python.statements import Written, calls
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.symbols import SPACE, t


@dataclass
class Factors:
    """A density as exp(−Σ decays) · Π steps · Π others. Each growth is that of a bracket of Bessel functions."""

    decays: list[Node] = field(default_factory=list)
    margins: list[Node] = field(default_factory=list)
    growths: list[Node] = field(default_factory=list)
    others: list[tuple[Node, Node | None]] = field(default_factory=list)  # each with its growth


def factors_of(density: Node) -> Factors:
    number, factors = tree.split(density)
    found = Factors(others=[(tree.number(number), None)])
    for base, power in factors:
        if isinstance(base, Call) and base.head == "exp":
            found.decays.append(tree.product(-power, [(base.children[0], 1)]))
        elif isinstance(base, Call) and base.head == "Heaviside":
            found.margins.append(base.children[0])
        else:
            inner = [call for integral in calls(base, "Integral") for call in calls(integral, "besseli")]
            outer = [call.children[1] for call in calls(base, "besseli") if call not in inner]
            found.others.append((tree.product(1, [(base, power)]), outer[0] if outer else None))
            found.growths += outer[:1]
    return found


def scaled(density: Written, nonnegative: Collection[Symbol]) -> Written:
    """With the growth of each Bessel function moved into its share of the exponential, where the two cancel."""
    factors, definitions = factors_of(density.node), dict(density.definitions)
    if not factors.margins:  # nothing but delta peaks
        return density

    def named(stem: str, node: Node) -> Node:
        name = f"_{stem}{sum(each.startswith(f'_{stem}') for each in definitions) + 1}"
        definitions[name] = node
        return Leaf(name)

    def without_growth(bracket: Node, growth: Node) -> Node:
        def bessel(node: Node) -> Node | None:
            if isinstance(node, Call) and node.head == "Integral":  # of I₀, whose argument ends at the same growth
                return Call("_bessel_integral", [growth, *node.children[1:]])
            is_bessel = isinstance(node, Call) and node.head == "besseli"
            return Call("_scaled_bessel", [node.children[0], growth]) if is_bessel else None

        return named("bessels", tree.replaced(bracket, bessel))

    growths = {growth.key: named("growth", growth) for growth in factors.growths}
    others = [without_growth(node, growths[growth.key]) if growth else node for node, growth in factors.others]
    dampings = _dampings(factors, density.definitions, nonnegative)
    value = tree.times(
        *others, *(named("damping", tree.replaced(each, lambda n: growths.get(n.key))) for each in dampings)
    )
    for margin in factors.margins:
        value = Call("_within", [margin, value])
    return Written(value, definitions)


def _dampings(factors: Factors, definitions: dict[str, Node], nonnegative: Collection[Symbol]) -> list[Node]:
    """exp(growth − decay) for each telegraph process in the density.

    Each growth is g = r √(t² − o²/h²), with o the distance from the middle of the fronts. Its share of the decay is
    d = m t + b o. The density peaks where d = g, so m² = r² + b² h² and d² − g² = (b h² t + m o)²/h².
    """
    nodes = [*factors.decays, *factors.growths, *factors.margins, *definitions.values()]
    names = {name for node in nodes for name in node.names}
    signs = {symbol.name: {"nonnegative": True} for symbol in nonnegative}
    values = {name: Symbol(name, real=True, **signs.get(name, {})) for name in names}
    for name, node in definitions.items():
        values[name] = tree.to_sympy(node, values)
    time, space = values.get(t.name, t), [values[axis.name] for axis in SPACE if axis.name in names]
    decay = tree.to_sympy(tree.add(factors.decays), values)
    squares = [expand_parts(tree.to_sympy(growth, values) ** 2) for growth in factors.growths]
    offsets, curvatures = [], []
    for square in squares:
        axis = next(axis for axis in space if square.has(axis))
        curvatures.append(sympy.factor(-square.diff(axis, 2) / 2))
        offsets.append(sympy.collect(sympy.expand(sympy.cancel(-square.diff(axis) / 2 / curvatures[-1])), time))
    # A process that switches only one way has no growth, but its step still shows its direction.
    directions = [[offset.diff(axis) for axis in space] for offset in offsets]
    for margin in factors.margins:
        for bars in tree.to_sympy(margin, values).atoms(sympy.Abs):
            direction = [bars.args[0].diff(axis) for axis in space]
            if sympy.Matrix([*directions, direction]).rank() > len(directions):
                directions.append(direction)
    gradients = sympy.Matrix(directions).T
    slopes = gradients.adjugate() * sympy.Matrix([decay.diff(axis) for axis in space]) / gradients.det()

    found: list[Node] = []
    for growth, square, offset, curvature, slope in zip(factors.growths, squares, offsets, curvatures, slopes):
        b, rate_squared = sympy.factor(slope), sympy.factor((square + curvature * offset**2) / time**2)
        speed_squared = sympy.factor(rate_squared / curvature)
        m = sympy.sqrt(sympy.factor(rate_squared + b**2 * speed_squared))
        share = m * time + b * offset
        gap = sympy.factor_terms(sympy.factor(b * speed_squared) * time + m * offset) ** 2 / speed_squared
        found.append(Call("_damping", [as_node(share), growth, as_node(gap)]))
        decay -= share
    if len(squares) < len(factors.margins):
        rest = as_node(sympy.factor(decay))
        found.append(Call("_damping", [rest, tree.number(0), tree.times(rest, rest)]))
    return found
