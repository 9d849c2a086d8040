"""The function that describes the walk along one axis to the solver."""

from sympy import Expr

from orthorun.emit.infix import word
from orthorun.emit.python import walk_code
from orthorun.emit.python.statements import AnyNumbers, Mpmath, Python, decimal_number, keyword_lines, listed
from orthorun.emit.wrapping import Piece, breakable
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.model.walls import Kind, Side
from orthorun.symbols import AXES
from orthorun.theory.system import System

PLACES = {Side.LOWER: "_LOWER", Side.UPPER: "_UPPER", None: "_START"}  # as the run-time code names them


def name_of(axis: int) -> str:
    return f"_along_{AXES[axis]}"


def definition(system: System, axis: int, printer: Python) -> list[str]:
    walk, spec = system.walk, system.walk.spec
    if not isinstance(printer, Mpmath):
        printer = AnyNumbers(printer.names)

    def node(value: Expr) -> Node:
        def irrational(each: Expr) -> Node | None:
            return decimal_number(each) if each.is_number and not each.is_Rational else None

        return tree.from_sympy(value, irrational) if isinstance(printer, AnyNumbers) else tree.from_sympy(value)

    def table(entries: dict[object, Node]) -> list[Piece]:
        pieces = word("{")
        for place, (key, value) in enumerate(entries.items()):
            pieces += [*word(", " if place else ""), *breakable(word(f"{key}: "), 0), *printer.pieces(value, 2)]
        return pieces + word("}")

    walls: dict[object, Node] = {}
    for wall in spec.walls or ():
        assert spec.walls is not None
        entries = [node(wall.at), node(spec.walls.distance(wall)), Leaf(f'"{wall.kind}"')]
        if wall.kind is Kind.REFLECTING:
            entries += [node(wall.absorption), Leaf(str(walk.contacts.reflections[wall.side]))]
        walls[PLACES[wall.side]] = Call("_Wall", entries)
    jumps = ((n, m, row[n]) for n in range(walk.size) for m, row in enumerate(walk.generator))
    initial = walk_code.known_start(system)
    fields = {
        "rates": table({(n, m): node(rate) for n, m, rate in jumps if m != n and rate != 0}),
        "velocity": printer.pieces(listed([node(vector[axis]) for vector in spec.velocities])),
        "diffusivity": printer.pieces(listed([*map(node, spec.diffusivity)])),
        "initial": printer.pieces(listed([*map(node, initial)])) if initial else word("None"),
        "reset": printer.pieces(node(spec.reset)),
        "start": printer.pieces(node(spec.walls.start)) if spec.walls else word("0"),
        "walls": table(walls),
    }
    names = ["_number", *(printer.name(symbol.name) for symbol in walk.parameters)]
    docstring = f'    """The walk as seen along {AXES[axis]}, in numbers of the type _number."""'
    lines = [*printer.signature(name_of(axis), names, "_AxialWalk"), docstring, "    return _AxialWalk("]
    return [*lines, *(" " * 8 + line for line in keyword_lines(fields)), "    )"]
