"""What a claim can say about the model itself, as opposed to its solution: Γ, A, the start, the equations of motion."""

import itertools
from collections.abc import Callable
from functools import partial

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from orthorun.checking.undecided import UndecidedError
from orthorun.errors import InputError, UndefinedError
from orthorun.model.contacts import signs_of
from orthorun.model.walk import Walk
from orthorun.reading.tex.notation import Derived, Slope
from orthorun.symbols import SPACE, t
from orthorun.theory.states.propagator import motion_matrix, system_matrix

MATRIX_NAMES = {"gamma": "Gamma", "generator": "Q", "D_prime": "D_prime", "A": "A"}


def _gamma(walk: Walk) -> Expr:
    if walk.spec.alpha is None:
        raise InputError("this model is given by rates and has no Γ; claim its generator instead")
    return ImmutableMatrix(walk.spec.weights)


def _initial(walk: Walk) -> Expr:
    if walk.spec.initial is None:
        raise InputError("this model starts in its stationary state; claim stationary_... instead")
    return ImmutableMatrix(walk.spec.initial)


def _motion(walk: Walk, state: int) -> Expr:
    """∂P_μ/∂t, in the symbols P_μ, dP_μ_dx and ddP_μ_dx."""
    spec, name = walk.spec, walk.spec.states[state]
    if spec.reset != 0:
        raise InputError("the equations of motion cannot be claimed for a walk with resetting")
    jumps = sum(rate * Symbol(f"P_{other}") for rate, other in zip(walk.generator[state], spec.states))
    transport = (
        spec.diffusivity[state] * Symbol(f"ddP_{name}_d{axis}") - v * Symbol(f"dP_{name}_d{axis}")
        for v, axis in zip(spec.velocities[state], SPACE)
    )
    squeezing = (Symbol(f"P_{name}") + axis * Symbol(f"dP_{name}_d{axis}") for axis in SPACE[: walk.dimension])
    return jumps + sum(transport) + spec.trap * sum(squeezing)


def _initial_density(walk: Walk) -> Expr:
    walls = walk.spec.walls
    offsets = (axis - (walls.start if walls and walls.axis == n else 0) for n, axis in enumerate(SPACE))
    return _initial(walk) * sympy.Mul(*map(sympy.DiracDelta, itertools.islice(offsets, walk.dimension)))


def _in_free_space(walk: Walk, name: str, matrix: Callable[[], Expr]) -> Expr:
    if walk.spec.walls or walk.spec.trap != 0:
        where = "with walls" if walk.spec.walls else "in a trap"
        raise UndefinedError(
            f"{name} belongs to the Fourier transform in free space, and does not exist {where}; "
            "claim the generator, or an equation of motion"
        )
    return matrix()


def _of_heading(name: str) -> Expr:
    raise UndecidedError(
        f"{name} is derived only for one velocity in each state, and this walker has a heading that turns; "
        "claim the generator of its states, or a quantity"
    )


def statements(walk: Walk) -> dict[str, Callable[[], Expr]]:
    found: dict[str, Callable[[], Expr]] = {
        "gamma": lambda: _gamma(walk),
        "generator": lambda: ImmutableMatrix(walk.generator),
        "column_sum": lambda: ImmutableMatrix([sum(column) for column in zip(*_gamma(walk).tolist())]),
        "initial": lambda: _initial(walk),
    }
    of_motion: dict[str, Callable[[], Expr]] = {
        "D_prime": lambda: _in_free_space(walk, "D_prime", partial(motion_matrix, walk.spec)),
        "A": lambda: _in_free_space(walk, "A", partial(system_matrix, walk)),
        "initial_density": lambda: _initial_density(walk),
    }
    of_motion |= {f"motion_{state}": partial(_motion, walk, n) for n, state in enumerate(walk.spec.states)}
    return found | ({name: partial(_of_heading, name) for name in of_motion} if walk.spec.heading else of_motion)


def states_moving(walk: Walk, direction: int) -> list[str]:
    """The states that surely move up (+1) or down (−1): across the walls, or else along x."""
    if (spec := walk.spec).heading:
        return []
    signs, axis = signs_of(spec), spec.walls.axis if spec.walls else 0
    along = {state: velocity[axis] for state, velocity in zip(spec.states, spec.velocities)}
    return [state for state, speed in along.items() if speed != 0 and signs.of(speed) == direction]


def variables(quantity: str, walk: Walk) -> tuple[Symbol, ...]:
    return SPACE[: walk.dimension] if quantity == "initial_density" else ()


def is_initial(quantity: str) -> bool:
    return quantity in ("initial", "initial_density")


def is_motion(quantity: str) -> bool:
    return quantity.startswith("motion_")


def symbols(walk: Walk, quantity: str) -> dict[str, Callable[[], Expr]]:
    """The names that a claim on this part of the model may use, besides the parameters."""
    known, states = statements(walk), walk.spec.states

    def constant(value: Expr) -> Callable[[], Expr]:
        return lambda: value

    found = {name: known[each] for each, name in MATRIX_NAMES.items()}
    for state, row in zip(states, walk.spec.weights):
        found |= {f"gamma_{state}{origin}": constant(value) for origin, value in zip(states, row) if walk.spec.alpha}
        if is_motion(quantity):
            slopes = (f"{d}P_{state}_d{axis}" for d in ("d", "dd") for axis in SPACE[: walk.dimension])
            found |= {name: constant(Symbol(name)) for name in (f"P_{state}", *slopes)}
            found[f"dP_{state}_dt"] = constant(Derived(f"motion_{state}"))
    for word, direction in (("plus", 1), ("minus", -1)) if is_motion(quantity) else ():
        if len(moving := states_moving(walk, direction)) == 1:
            found.setdefault(f"P_{word}", found[f"P_{moving[0]}"])
    return found


def with_slopes(expr: Expr, walk: Walk) -> Expr:
    """Derivatives of the densities P_μ, in the symbols of the equations of motion."""
    slopes: dict[Expr, dict[Symbol, Expr]] = {}
    for state in walk.spec.states:
        first = {axis: Symbol(f"dP_{state}_d{axis}") for axis in SPACE[: walk.dimension]}
        slopes[Symbol(f"P_{state}")] = first | {t: Derived(f"motion_{state}")}
        slopes |= {symbol: {axis: Symbol(f"d{symbol}")} for axis, symbol in first.items()}

    def derivative(operand: Expr, variable: Symbol) -> Expr:
        densities = [each for each in operand.free_symbols if each.name.lstrip("d").startswith(("P_", "motion_"))]
        if not all(variable in slopes.get(each, ()) for each in densities):
            raise InputError("the equations of motion have no such derivative")
        return operand.diff(variable) + sum(operand.diff(each) * slopes[each][variable] for each in densities)

    return expr.replace(Slope, derivative)
