"""A quantity at given values of its variables."""

from collections.abc import Mapping
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import laplace
from orthorun.algebra.atoms import field_of
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.guarded import substitute
from orthorun.algebra.parts import Part, SumOverRoots, all_parts, expand_parts, hold
from orthorun.errors import InputError, UndefinedError, located
from orthorun.model.contacts import signs_of
from orthorun.model.walk import Walk
from orthorun.symbols import ROOT, SPACE, WAVE, s, t
from orthorun.theory.convergence import left_of_the_axis, require_convergence
from orthorun.theory.family import Domain, Form, Quantity
from orthorun.theory.formula import Atom, Formula
from orthorun.theory.quantities import Theory, require_setting
from orthorun.theory.settings import TRAP, setting_of

Point = Mapping[Symbol, Expr]


def _pole() -> UndefinedError:
    return UndefinedError("the formula has a pole at these values")


def _in_own_field(value: Frac, variable: Symbol, new: Expr) -> Frac:
    """Raises KeyError if the field lacks something in `new`. The result may hold i, as the field's `unit`."""
    field = value.field
    index, unit = field.index[variable], field.generator(field.unit)
    # The generator of a wave number is q = i k.
    waves = {field.meaning[each]: -sympy.I * field.meaning[each] for each in field.imaginary}
    written = sympy.expand_mul((sympy.I * new if index in field.imaginary else new).xreplace(waves))
    real, imaginary = written.as_independent(sympy.I, as_Add=True)
    result = value.substitute(index, field.convert(real) + unit * field.convert(sympy.expand_mul(imaginary / sympy.I)))
    square = unit.num**2 + 1
    return field.fraction(result.num % square, result.den % square)


def _in_new_field(value: Frac, changes: Point) -> Frac:
    """In a field that holds whatever the values need, i included."""
    field = value.field
    sides = [substitute(field.expr(poly), changes) for poly in (value.num, value.den)]
    waves = [wave for wave in WAVE if any(side.has(wave) for side in sides)]
    sides = [side.xreplace({wave: -sympy.I * wave for wave in waves}) for side in sides]
    new = field_of(sides, (s, *waves), imaginary=waves)
    return new.convert(sides[0]) / new.convert(sides[1])


def _fraction_at(value: Frac, point: Point) -> Frac:
    """k comes first and common factors are cancelled, so a value of s meets only the poles that are really there."""
    for variable in (*WAVE, s):
        if variable in point and value.field.index.get(variable) in value.generators():
            try:
                try:
                    value = _in_own_field(value, variable, point[variable])
                except KeyError:
                    value = _in_new_field(value, {variable: point[variable]})
            except InputError:
                raise _pole() from None
            value = lowest_terms(value, value.field.index[s])
    return value


def _folded(expr: Expr) -> Expr:
    """Parts that are no longer kept apart by a function of the variables become one fraction."""
    parts = expr.atoms(Part)
    fields = {part.value.field if isinstance(part.value, Frac) and not part.label else None for part in parts}
    if len(fields) == 1 and (field := fields.pop()) and not expr.is_Atom:
        field.known |= {part: part.value for part in parts}
        try:
            return hold(lowest_terms(field.convert(expr)))
        except KeyError:
            pass
    if expr.is_Add:
        rational = [term for term in expr.args if not term.atoms(sympy.Function)]
        if 1 < len(rational) < len(expr.args):
            return expr - sympy.Add(*rational) + _folded(sympy.Add(*rational))
    return expr


def _skeleton_at(expr: Expr, point: Point) -> Expr:
    changes = {variable: value for variable, value in point.items() if variable != ROOT or not expr.has(SumOverRoots)}
    for part in all_parts(expr):
        old = part.value
        new = _fraction_at(old, point) if isinstance(old, Frac) else old.xreplace(changes)
        if new is not old:
            changes[part] = hold(new, part.label if isinstance(new, Frac) or new.free_symbols else None)
    if (result := expr.xreplace(changes)).has(sympy.zoo, sympy.nan):
        raise _pole()
    try:
        return _folded(result)
    except InputError:
        raise _pole() from None


def _density_at(expr: Expr, point: Point) -> Expr:
    """Written out, so that SymPy sees a step that is off, or a front."""
    whole = expand_parts(expr)
    steps = {step: step.xreplace(point) for step in whole.atoms(sympy.Heaviside)}
    if any(step == sympy.S.Half for step in steps.values()):
        raise UndefinedError("this point is on a front, where the density jumps")
    if (result := whole.xreplace(steps).xreplace(point)).has(sympy.zoo, sympy.nan):
        raise _pole()
    return result


def _inverted_at(theory: Theory, transform: Frac, point: Point) -> Formula:
    """The wave numbers go in before the poles are found, since they may merge there."""
    value = _fraction_at(transform, point)
    if value.field.unit in value.generators():
        value = _in_new_field(value, {})
        value = lowest_terms(value, value.field.index[s])

    def sign(each: Frac) -> int:
        known = {*theory.walk.parameters, *WAVE}
        symbols = {symbol for index in each.generators() for symbol in each.field.meaning[index].free_symbols}
        return theory.system.sign(each) if symbols <= known else 0

    inverse = laplace.invert(value, sign)
    return Formula(inverse.expr, tuple(inverse.nonzero), tuple(inverse.simple))


def _solved_at(theory: Theory, quantity: Quantity, value: Expr) -> Formula | None:
    """A problem along the axis is solved afresh at this s, since its exponents may be numbers there, or merge."""
    try:
        number = theory.system.field.convert(value)
    except KeyError:
        return None
    is_positive = not number or signs_of(theory.walk.spec).of(value) > 0
    return quantity.family.derive(theory.system, *quantity.index, at=number) if is_positive else None


def _along_the_axis_at(expr: Expr, point: Point) -> Expr:
    """The coordinate and the time stand only in the skeleton itself, but s also in what its parts hold."""
    if s in point or t in point:
        return _density_at(expr, point)
    steps = {step: expand_parts(step).xreplace(point) for step in expr.atoms(sympy.Heaviside) if step.has(*point)}
    return expr.xreplace(steps).xreplace(point)


def _is_outside(walk: Walk, point: Point) -> bool:
    if (walls := walk.spec.walls) is None or (x := point.get(SPACE[walls.axis])) is None:
        return False
    margins = (sympy.expand(int(wall.side) * (x - wall.at)) for wall in walls)
    return any(margin != 0 and signs_of(walk.spec).of(margin) > 0 for margin in margins)


def formula_at(theory: Theory, quantity: Quantity, point: Point) -> Formula:
    """Values for variables that the quantity does not have are left aside. They may hold parameters."""
    point = {variable: value for variable, value in point.items() if variable in quantity.variables}
    family = quantity.family
    with located(theory.walk.spec.source), located(quantity.name):
        require_setting(quantity, theory.walk)
        if point and family.form is Form.EQUATION:
            raise InputError("it is an equation, and has no value at a point")
        formula = family.at_point(theory.system, point, *quantity.index) if family.at_point and point else None
        if formula is None and family.transform and not point.keys().isdisjoint(WAVE):
            formula = _inverted_at(theory, family.transform(theory.system, *quantity.index), point)
        along = family.is_along_axis
        if along and s in point and (formula := _solved_at(theory, quantity, point[s])):
            del point[s]
    formula = formula or theory.formula(quantity)
    if s in point and (real := left_of_the_axis(point[s], signs_of(theory.walk.spec))) is not None:
        others = {variable: value for variable, value in point.items() if variable != s}
        with located(theory.walk.spec.source), located(quantity.name):
            in_s = formula_at(theory, quantity, others).expr
            remark = require_convergence(in_s, real, signs_of(theory.walk.spec), is_positive=along)
        formula = replace(formula, note="; ".join(filter(None, [formula.note, remark])))
    if not point:
        return formula
    at = _density_at if family.domain in (Domain.SPACE_TIME, Domain.AXIS_TIME) else _skeleton_at
    if along:
        at = _density_at if setting_of(theory.walk) is TRAP else _along_the_axis_at
        formula = replace(formula, expr=sympy.S.Zero) if _is_outside(theory.walk, point) else formula
    with located(theory.walk.spec.source), located(quantity.name):
        return replace(
            formula,
            expr=at(formula.expr, point),
            staged=None if formula.staged is None else at(formula.staged, point),
            atoms=tuple(
                Atom(tuple(at(c, point) for c in each.position), at(each.mass, point)) for each in formula.atoms
            ),
            edges=tuple(at(edge, point) for edge in formula.edges),
        )
