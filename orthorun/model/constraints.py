"""Use the constraints of a model, stated or implied by the column sums, to eliminate symbols."""

from collections.abc import Collection, Iterable, Sequence

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring
from orthorun.algebra.atoms import field_of, sign_of
from orthorun.algebra.guarded import substitute
from orthorun.errors import InputError
from orthorun.model.spec import Spec
from orthorun.model.values import normal, shown


def plainly_nonnegative(entries: Iterable[Expr]) -> set[Symbol]:
    """The symbols that are, up to a positive factor, one of these entries or its reciprocal."""
    found = set()
    for entry in entries:
        if len(entry.free_symbols) == 1:
            factor, rest = entry.as_independent(*entry.free_symbols, as_Add=False)
            base, power = rest.as_base_exp()
            if base.is_Symbol and power.is_odd and factor.is_positive:
                found.add(base)
    return found


def _solve(residual: Expr, preferred: Sequence[Symbol], nonnegative: Collection[Symbol]) -> dict[Symbol, Expr]:
    """Values that make `residual` vanish, or nothing if there is no single linear way."""
    field = field_of([residual])
    poly = field.convert(residual).num
    signs = [field.index[symbol] for symbol in nonnegative if symbol in field.index]
    if poly.total_degree() == 1 and sign_of(poly, signs) and len(poly) == len(ring.used(poly)):
        return {field.meaning[index]: sympy.S.Zero for index in ring.used(poly)}  # probabilities that sum to zero
    if len(poly.factor()[1]) > 1:
        return {}
    hidden = {symbol for atom in field.meaning if not atom.is_Symbol for symbol in atom.free_symbols}
    linear = {
        symbol: ring.coefficients(poly, index)
        for symbol, index in reversed(field.index.items())
        if symbol not in hidden and ring.degree(poly, index) == 1
    }
    if not linear:
        return {}
    symbol = min(linear, key=lambda each: (not linear[each][1].is_constant(), each not in preferred))
    rest, slope = linear[symbol]
    return {symbol: field.fraction(-rest, slope).expr()}


def eliminate(spec: Spec) -> dict[Symbol, Expr]:
    """Each eliminated symbol in terms of the free ones. A diagonal entry goes first, as it changes no motion."""
    eliminated: dict[Symbol, Expr] = {}
    nonnegative = plainly_nonnegative(spec.expressions() & {value for _, value in spec.nonnegative()})
    diagonal = [row[place] for place, row in enumerate(spec.weights)]
    stated = {symbol for constraint in spec.constraints for symbol in constraint.free_symbols}

    def record(solution: dict[Symbol, Expr]) -> None:
        for symbol, value in eliminated.items():
            if value.free_symbols & solution.keys():
                eliminated[symbol] = normal(substitute(value, solution))
        eliminated.update(solution)

    for place, constraint in enumerate(spec.constraints, start=1):
        if (residual := normal(substitute(constraint, eliminated))) == 0:
            continue
        if residual.is_number:
            raise InputError(f"constraint {place} cannot hold: its two sides differ by {shown(abs(residual))}")
        if not (solution := _solve(residual, diagonal, nonnegative)):
            raise InputError(
                f"constraint {place} is not linear in any one symbol; solve it and write the result into the matrix"
            )
        record(solution)
    for place, column in enumerate(zip(*spec.weights) if spec.alpha else ()):
        total = normal(substitute(sympy.Add(*column), eliminated))
        if total == 1:
            continue
        solution = {} if total.is_number else _solve(total - 1, [diagonal[place]], nonnegative)
        # A sum that is 1 only if a transition vanishes, or only past the stated constraints, is a slip of the pen.
        if not solution or total.free_symbols & stated or (0 in solution.values() and not spec.settings):
            raise InputError(f"the probabilities of leaving state {spec.states[place]} sum to {shown(total)}, not 1")
        record(solution)
    return eliminated
