"""The quantities along one axis, which the run-time code finds from the walk itself.

The theory says whether such a quantity exists. Its closed form is only a docstring and a shortcut.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial

import sympy
from sympy import Expr

from orthorun import budgets
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import all_parts
from orthorun.emit.python import axis_code
from orthorun.emit.python.guards import Requirement, checks
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.statements import Python, Written, distinct_symbolic, grouped, listed, statements
from orthorun.errors import InputError, NoClosedFormError, UndefinedError
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.model.assumptions import Relation
from orthorun.model.walk import Walk
from orthorun.model.walls import Kind, Side
from orthorun.symbols import SPACE, s
from orthorun.theory.family import Domain, Form, Observable, Quantity, Regime, Removal, Suffix
from orthorun.theory.moments import transport
from orthorun.theory.quantities import Theory
from orthorun.theory.settings import TRAP, setting_of
from orthorun.theory.states import trap
from orthorun.theory.system import System, equilibrium
from orthorun.theory.table import TABLE
from orthorun.theory.walls.solver.axial_walk import AxialWalk, axial_walk

_MOST_PARTS = 30  # in a closed form that is worth shortening
_BY_THE_SOLVER = {
    Observable.EXIT_PROBABILITY: "_exit_probability",
    Observable.EXIT_TIME: "_exit_time",
    Observable.EXIT_TIME_VARIANCE: "_exit_variance",
    Observable.FIRST_PASSAGE: "_passage_transform",
    Observable.SURVIVAL: "_survival_transform",
    Observable.WALL_MASS: "_mass_at",
    Observable.MEAN_ACROSS_WALLS: "_moment_across",
    Observable.MOMENT_ACROSS_WALLS: "_moment_across",
}
_COURSES = {
    Observable.FIRST_PASSAGE: "_PassageCourse",
    Observable.SURVIVAL: "_SurvivalCourse",
    Observable.MOMENT_ACROSS_WALLS: "_MomentCourse",
}
_DENSITIES = (Observable.POSITION, Observable.POSITION_IN_A_STATE)


@dataclass
class Code:
    """The statements of a function, and those of the one that gives its delta peaks."""

    value: list[str]
    peaks: list[str] = field(default_factory=list)
    peak_variables: list[str] = field(default_factory=list)
    peaks_are_usual: bool = False
    axes: set[int] = field(default_factory=set)  # along which it calls the solver

    def after(self, lines: list[str]) -> "Code":
        """With these statements at the top of each function."""
        return replace(self, value=lines + self.value, peaks=lines + self.peaks if self.peaks else [])


def _is_density(quantity: Quantity) -> bool:
    return quantity.family.domain in (Domain.AXIS, Domain.AXIS_LAPLACE)


def _is_time_course(quantity: Quantity) -> bool:
    return quantity.family.domain is Domain.TIME and quantity.family.regime is Regime.ALL_TIMES


def is_along_axis(quantity: Quantity) -> bool:
    """Whether the run-time code knows it. Any other quantity with walls is written as its closed form."""
    return quantity.family.is_along_axis and quantity.family.observable in (*_BY_THE_SOLVER, *_DENSITIES)


def takes_solver(quantity: Quantity, walk: Walk) -> bool:
    """A density in a trap is known for two states only, and has run-time code of its own."""
    return is_along_axis(quantity) and setting_of(walk) is not TRAP


def takes_shortcut(quantity: Quantity, walk: Walk) -> bool:
    """Whether a closed form is tried before the solver."""
    return takes_solver(quantity, walk) and not _is_time_course(quantity)


def shortcut_of(quantity: Quantity, walk: Walk) -> Quantity:
    """The quantity whose closed form helps: itself, or for the survival its transform."""
    if quantity.family.observable is Observable.SURVIVAL:
        rows = (row for row in TABLE if row.observable is Observable.SURVIVAL and row.domain is Domain.LAPLACE)
        return replace(quantity, family=next(rows))
    return quantity


def has_closed_form(theory: Theory, quantity: Quantity) -> bool:
    """Whether one is found soon. Raises UndefinedError if there is nothing to write."""
    walk, solved = theory.walk, takes_solver(quantity, theory.walk)
    if walk.spec.walls:
        _ = walk.contacts  # a velocity of unknown sign is an error
    try:
        formula = Budget(budgets.CLOSED_FORM_IN_CODE).attempt(lambda: theory.formula(quantity))
    except (NoClosedFormError, InputError):  # the solver sees for itself the signs that a formula must be told
        if not solved:
            raise
        formula = None
    if formula is not None:
        return not formula.is_numerical and len(all_parts(formula.expr)) <= _MOST_PARTS
    # The theory may have stopped before it got to its own reasons.
    if not solved:
        raise NoClosedFormError(f"{quantity.name}: it has a closed form only for two states")
    if walk.spec.walls and quantity.family.removal is (Removal.EXCLUDED if walk.spec.walls.removes else Removal.NEEDED):
        raise UndefinedError(
            f"{quantity.name}: it does not exist with these walls; an exit needs a wall that removes the walker, "
            "and a steady state needs that there is none"
        )
    if walk.spec.walls and quantity.family.suffix is Suffix.WALL and walk.spec.walls.on(quantity.index[0]) is None:
        raise UndefinedError(f"{quantity.name}: there is no {quantity.index[0]} wall")
    return False


def _speeds(walk: Walk) -> list[Requirement]:
    """A state that does not diffuse must run the way that the model says, or it would meet another wall."""
    if not walk.spec.walls:
        return []
    states = zip(walk.spec.states, walk.spec.velocities, walk.contacts.directions, walk.contacts.diffuses)
    axis, found = walk.spec.walls.axis, []
    for state, velocity, direction, diffuses in states:
        if not diffuses:
            speed = tree.from_sympy(sympy.expand(direction * velocity[axis]))
            found.append(Requirement(f"the speed of state {state}", speed, Relation.NONNEGATIVE))
    return found


def margins(theory: Theory, quantity: Quantity) -> list[Node]:
    """Where these are positive, the closed form is right wherever it is finite. On their border, it need not be."""
    spec, plain = theory.walk.spec, Plain(rounding=True)
    values = [*(value for _, value in spec.nonnegative()), *sorted(theory.walk.speeds, key=str)]
    for wall in spec.walls or ():
        assert spec.walls is not None
        values.append(spec.walls.distance(wall))
        values += [int(wall.side) * (wall.at - quantity.variables[0])] if _is_density(quantity) else []
    nodes = [*map(tree.from_sympy, values), *map(plain.fraction, theory.formula(quantity).positive)]
    if s in quantity.variables and not _is_in_a_box(theory.walk):
        # Off the real axis, a principal square root is sure to pick the mode that decays only if there are just two.
        has_two_modes = spec.walls and _count_modes(axial_walk(theory.system)) <= 2
        nodes.append(tree.Call("_real_part", [tree.Leaf("s")]) if has_two_modes else tree.Leaf("s"))
    return distinct_symbolic(nodes)


def with_decaying_roots(definitions: dict[str, Node], walk: Walk) -> dict[str, Node]:
    """In a box either branch of a root gives the result, but only the one whose mode decays keeps its digits.

    At a complex s that need not be the principal one, if a factor with s stands outside the root.
    """
    if not _is_in_a_box(walk):
        return definitions
    uses = Counter(each.key for node in definitions.values() for each in tree.walk(node))

    def chosen(node: Node) -> Node:
        varying = [(base, power) for base, power in tree.split(node)[1] if "s" in base.names]
        calls = [(base.head, power, uses[base.key]) for base, power in varying if isinstance(base, tree.Call)]
        has_one_root_of_its_own = calls == [("sqrt", 1, 1)]
        return tree.Call("_decaying", [node]) if has_one_root_of_its_own and len(varying) > 1 else node

    return {name: node if name == "_value" else chosen(node) for name, node in definitions.items()}


def _is_in_a_box(walk: Walk) -> bool:
    walls = walk.spec.walls
    return bool(walls and walls.lower and walls.upper)


def _count_modes(axial: AxialWalk) -> int:
    return sum(2 if axial.contacts.diffuses[state] else not axial.contacts.rests(state) for state in axial.states)


def code(printer: Python, system: System, quantity: Quantity, shortcut: list[str], has_formula: bool) -> Code:
    """`shortcut` defines `_formula`, or is empty."""
    walk = system.walk
    if setting_of(walk) is TRAP:
        return _in_trap(printer, system, *quantity.index)
    if not _is_time_course(quantity):
        found = _by_solver(printer, walk, quantity, shortcut)
    elif has_formula:
        found = _of_two_states(printer, system, quantity)
    else:
        found = _by_inversion(printer, walk, quantity, shortcut)
    return found.after(checks(printer, _speeds(walk)))


def _names(printer: Python, symbols: tuple[Expr, ...]) -> str:
    return "[" + ", ".join(printer.name(symbol.name) for symbol in symbols) + "]"


def _which(quantity: Quantity) -> list[str]:
    """The keyword that tells the run-time code which member of its family this is."""
    match quantity.family.suffix:
        case Suffix.WALL:
            return [f"place={axis_code.PLACES[quantity.index[0]]}"]
        case Suffix.STATE:
            return [f"state={quantity.index[0]}"]
        case Suffix.POWERS:
            return [f"order={sum(quantity.index[0])}"]
    return []


def _by_inversion(printer: Python, walk: Walk, quantity: Quantity, shortcut: list[str]) -> Code:
    along, parameters, family = axis_code.name_of(quantity.axis), _names(printer, walk.parameters), quantity.family
    arguments = [along, "t", parameters, *(["_formula"] if shortcut else []), *_which(quantity)]
    value = shortcut + printer.returning("_from_transform", _COURSES[family.observable], *arguments)
    peaks = printer.returning("_peaks_in_time", along, parameters) if family.form is Form.DENSITY else []
    return Code(value, peaks, [], bool(peaks), {quantity.axis})


def _by_solver(printer: Python, walk: Walk, quantity: Quantity, shortcut: list[str]) -> Code:
    names, which = partial(_names, printer), _which(quantity)
    axis = SPACE.index(quantity.variables[0]) if _is_density(quantity) else quantity.axis
    along, parameters = axis_code.name_of(axis), names(walk.parameters)
    arguments = [along, names(quantity.variables), parameters, *(["_formula"] if shortcut else []), *which]
    if _is_density(quantity):
        usual, variables = _usual_peaks(walk, axis, quantity), quantity.variables[1:]
        peaks = printer.returning("_peaks", along, names(variables), parameters, f"usual=[{', '.join(usual)}]", *which)
        value = shortcut + printer.returning("_solved_at", *arguments)
        return Code(value, peaks, [each.name for each in variables], bool(usual), {axis})
    if quantity.family.regime is Regime.LONG_TIMES:
        return Code(shortcut + printer.returning("_late_moment", "_solved", along, "t", *arguments[2:]), axes={axis})
    solved = printer.returning("_solved", _BY_THE_SOLVER[quantity.family.observable], *arguments)
    return Code(shortcut + solved, axes={axis})


def _usual_peaks(walk: Walk, axis: int, quantity: Quantity) -> list[str]:
    """The places at which walkers wait: hard walls that they run into, and the start if they can begin at rest."""
    spec = walk.spec
    starting = zip(spec.initial or (1,) * walk.size, spec.velocities, spec.diffusivity)
    begin_at_rest = any(weight != 0 and velocity[axis] == 0 and thermal == 0 for weight, velocity, thermal in starting)
    sides: set[Side | None] = set()
    if begin_at_rest and (spec.reset != 0 or s in quantity.variables):
        walls = spec.walls
        on_a_wall = [wall.side for wall in walls if sympy.expand(walls.distance(wall)) == 0] if walls else []
        sides.add(on_a_wall[0] if on_a_wall else None)
    for wall in spec.walls or ():
        if wall.kind is Kind.HARD and (wall.side, False) in zip(walk.contacts.directions, walk.contacts.diffuses):
            sides.add(wall.side)
    return [place for side, place in axis_code.PLACES.items() if side in sides]


def _of_two_states(printer: Python, system: System, quantity: Quantity) -> Code:
    """Two states on a half-line. Each is given as its speed towards the wall, its rate of leaving and its weight."""
    axial, plain, zero = axial_walk(system), Plain(rounding=False), system.field.zero
    (wall,) = axial.walls
    states = [(axial.velocity[n] * int(wall.side), -axial.rates[n][n], axial.start[n]) for n in axial.states]
    states.append((states[0][0], zero, zero))  # a lone state stands beside one that is never entered
    walk = [
        tree.from_sympy(axial.walls.distance(wall)),
        *(grouped([*map(plain.fraction, each)]) for each in states[:2]),
    ]

    def returning(helper: str, *arguments: Node) -> list[str]:
        return statements(printer, Written(Call(helper, [*arguments, *walk]), plain.definitions))

    if quantity.family.observable is Observable.SURVIVAL:
        return Code(returning("_for_each_walk", Leaf("_not_arrived"), Leaf("t")))
    arriving = [n for n in axial.states if axial.contacts.directions[n] == wall.side]
    usual = range(len(arriving) if any(axial.start[n] for n in arriving) else 0)
    peaks = returning("_arrival_peaks", listed([*map(tree.number, usual)])) if usual else []
    return Code(returning("_for_each_walk", Leaf("_arrival_density"), Leaf("t")), peaks, [], bool(usual))


def _in_trap(printer: Python, system: System, state: int | None = None) -> Code:
    """Each closed class of states has a Beta law, a normal law or a delta peak. With a `state`, only its part."""
    plain, terms, peaks = Plain(rounding=False), [], []
    needed = [("the stiffness of the trap", system.trap, Relation.POSITIVE)]

    def law(weight: Frac, helper: str, *arguments: Node) -> Node:
        return tree.times(plain.fraction(weight), Call(helper, [Leaf("x"), plain.fraction(system.trap), *arguments]))

    point = "for the walker not to settle at one point, "
    for weight, group in system.mixture:
        if state is not None and state not in group.states:
            continue
        of_the_class = trap.law_of(system, group)
        if state is not None and not isinstance(of_the_class, trap.BetaLaw):
            weight *= equilibrium(system, group.states)[group.states.index(state)]
        match of_the_class:
            case trap.NormalLaw(speed, thermal):
                terms.append(law(weight, "_normal_law", *map(plain.fraction, (speed, thermal))))
                needed.append((point + "the diffusivity", thermal, Relation.POSITIVE))
            case trap.Peak(position):
                peaks.append(grouped([*map(plain.fraction, (position, weight))]))
            case trap.BetaLaw(speeds, leaving):
                states = (grouped([*map(plain.fraction, each)]) for each in zip(speeds, leaving))
                terms.append(law(weight, "_beta_law", *states))
                if state is not None:  # the fluxes (v − Kx) p of the two states cancel
                    own = system.velocity[0][state]
                    other = next(speed for speed in speeds if speed - own)
                    pull = tree.add([tree.times(plain.fraction(system.trap), Leaf("x")), plain.fraction(-other)])
                    terms[-1] = tree.product(1, [(terms[-1], 1), (pull, 1), (plain.fraction(own - other), -1)])
                needed += [(point + "the rate of tumbles", rate, Relation.POSITIVE) for rate in leaving]
                needed.append((point + "the difference of the velocities", speeds[0] - speeds[1], Relation.NONZERO))
    needed += [("what links the states", value, Relation.NONZERO) for value in transport.connected(system)]
    requirements = [Requirement(what, plain.fraction(value), relation) for what, value, relation in needed]
    density, atoms = (
        statements(printer, Written(each, plain.definitions)) for each in (tree.add(terms), listed(peaks))
    )
    return Code(density, atoms if peaks else [], [], bool(peaks)).after(checks(printer, requirements))
