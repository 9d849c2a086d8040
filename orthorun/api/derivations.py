"""The formulas of a walk, as SymPy expressions."""

from __future__ import annotations

import types
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra.parts import has_numerical_root, longest_integer
from orthorun.api.arguments import digits_wanted, unused
from orthorun.api.notes import announce
from orthorun.api.walks import Walk, inner
from orthorun.errors import InputError, LimitError, OrthorunError, UndefinedError
from orthorun.forms.for_sympy import plain_sympy
from orthorun.forms.for_sympy.root_sum import RootSum as RootSum
from orthorun.forms.tree import Node
from orthorun.model.assumptions import Relation
from orthorun.model.notes import Note
from orthorun.reading.points import read_point
from orthorun.report.results import Report, report
from orthorun.symbols import ROOT
from orthorun.theory.at_point import formula_at
from orthorun.theory.family import Quantity
from orthorun.theory.quantities import Theory, scalar, select
from orthorun.theory.settings import WALLS, setting_of
from orthorun.threads import locked, locked_methods

_LONG_NUMBERS = 64  # bits, beyond which no form is short and the search for one is skipped
_SHOWN_STATES, _SHOWN_PARAMETERS = 10, 16  # beyond either, a display would wait minutes for its propagator
_RELATIONS = {Relation.POSITIVE: sympy.Gt, Relation.NONNEGATIVE: sympy.Ge}


class _Absent(KeyError, AttributeError):
    """What `[...]` and `getattr` are each expected to raise. Our own kind of error comes with it."""

    __str__ = Exception.__str__


class _UnknownQuantity(_Absent, InputError):
    pass


class _UndefinedQuantity(_Absent, UndefinedError):
    pass


class _UnaffordableQuantity(_Absent, LimitError):
    pass


@locked_methods
class Derivation:
    """The quantities of one walk, as `result.msd` or `result["msd"]`. Each is derived when it is first asked for.

    A value is a SymPy expression in the model's parameters and in plain symbols s, t, k_x, …, x, …. The name of a
    family, such as `drift`, gives a dictionary of its components.
    """

    def __init__(
        self,
        walk: Walk,
        *,
        digits: int | None = None,
        force: bool = False,
        at: Mapping[Any, Any] | None = None,
        exact: bool = False,
    ) -> None:
        self._walk, self._theory = walk, Theory(inner(walk, "derive"))
        self._digits, self._exact, self._force = digits_wanted(digits, exact), exact, force
        self._at = dict(at or {})
        self._point = read_point(self._at.items(), self._theory.walk)
        self._reports: dict[tuple[str, bool, bool], Report] = {}

    def __reduce__(self) -> tuple[Callable[..., Derivation], tuple[Walk]]:
        # What has been derived lives in python-flint, which cannot be pickled, so a copy derives it again.
        return partial(Derivation, digits=self._digits, force=self._force, at=self._at, exact=self._exact), (
            self._walk,
        )

    def _report_of(self, quantities: list[Quantity], readable: bool, decaying: bool = False) -> Report:
        point = {key: value for key, value in self._point.items() if any(key in each.variables for each in quantities)}
        with limits.forced(self._force):
            readable = readable and not self._exact
            return report(
                self._theory, [], quantities, digits=self._digits, readable=readable, point=point, decaying=decaying
            )

    def _report(self, name: str, readable: bool = False, printed: bool = False) -> Report:
        """Only what is `printed` has hyperbolic functions. In a value they would overflow in a wide box."""
        key = name, readable, printed and setting_of(self._theory.walk) is WALLS
        if key not in self._reports:
            derived = self._reports[key] = self._report_of([scalar(name, self._theory.walk)], readable, not printed)
            announce(derived.notes)
            if derived.digits and (remark := derived.results[0].note):
                announce([Note(f"{name}: {remark}")])
        return self._reports[key]

    def _plain(self, derived: Report, node: Node) -> Expr:
        """With every abbreviation written out, in the caller's own symbols."""
        meanings = plain_sympy.meanings_of(derived.names.needed([node]), derived.walk.spec.originals)
        return self._handed_out(plain_sympy.from_node(node, meanings))

    def _handed_out(self, expr: Expr) -> Expr:
        with limits.forced(self._force):
            return plain_sympy.handed_out(expr) if setting_of(self._theory.walk).has_long_steps else expr

    def _skeleton(self, quantity: Quantity) -> Expr:
        with limits.forced(self._force):
            return formula_at(self._theory, quantity, self._point).expr

    def _value(self, quantity: Quantity) -> Expr:
        skeleton = self._skeleton(quantity)
        if not self._digits and not has_numerical_root(skeleton) and longest_integer(skeleton) > _LONG_NUMBERS:
            return self._handed_out(plain_sympy.from_skeleton(skeleton, self._theory.walk.spec.originals))
        derived = self._report(quantity.name)
        return self._plain(derived, derived.results[0].node)

    def _selected(self, name: str) -> list[Quantity]:
        """A name that is both a quantity and a family, as `diffusion` is, stands for the quantity."""
        quantities = select(str(name), self._theory.walk)
        return quantities[:1] if quantities[0].name == name else quantities

    def __getitem__(self, name: str) -> Any:
        try:
            values = {quantity.name: self._value(quantity) for quantity in self._selected(name)}
        except InputError as error:
            raise _UnknownQuantity(str(error)) from None
        except UndefinedError as error:
            raise _UndefinedQuantity(str(error)) from None
        except LimitError as error:
            raise _UnaffordableQuantity(str(error)) from None
        return values.get(name, values)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __contains__(self, name: str) -> bool:
        """Whether `result[name]` has a value. To know that, it is derived."""
        try:
            for quantity in self._selected(name):
                self._skeleton(quantity)
        except OrthorunError:
            return False
        return True

    def _defaults(self) -> list[Quantity]:
        walk = self._theory.walk
        return [quantity for name in setting_of(walk).defaults(walk) for quantity in select(name, walk)]

    def __iter__(self) -> Iterator[str]:
        """The names of the default quantities that have a value."""
        return (quantity.name for quantity in self._defaults() if quantity.name in self)

    def __dir__(self) -> list[str]:
        return ["atoms", "compact", "conditions", "function", "latex", *(each.name for each in self._defaults())]

    def conditions(self, name: str) -> list[Expr]:
        """The relations under which a formula holds. Where one fails, use `Walk.subs`."""
        derived, found = self._report(name), []
        for node, relation in derived.conditions:
            value = self._plain(derived, node)
            if relation is Relation.SIMPLE:
                value = sympy.discriminant(value, ROOT)
            found.append(_RELATIONS.get(relation, sympy.Ne)(value, 0, evaluate=False))
        return found

    def atoms(self, name: str) -> list[tuple[tuple[Expr, ...], Expr]]:
        """The delta peaks of a density, each as its position and its mass."""
        derived = self._report(name)
        return [
            (tuple(self._plain(derived, c) for c in at), self._plain(derived, mass))
            for at, mass in derived.results[0].atoms
        ]

    def compact(self, name: str) -> tuple[Expr, dict[Symbol, Expr]]:
        """The printed form, and the meaning of each abbreviation in it, written out in full."""
        derived = self._report(name, printed=True)
        node, originals = derived.results[0].node, derived.walk.spec.originals
        definitions = derived.names.needed([node])
        meanings = plain_sympy.meanings_of(definitions, originals)
        form = plain_sympy.from_node(node, plain_sympy.meanings_of({}, originals))
        own = {name: originals.get(Symbol(name), Symbol(name)) for name in definitions if name in node.names}
        return form, {symbol: self._handed_out(meanings[name]) for name, symbol in own.items()}

    def latex(self, name: str) -> str:
        """The printed form for mathematics mode, followed by its abbreviations."""
        from orthorun.emit.latex import notebook

        return notebook.formula(self._report(name, readable=True, printed=True))

    def function(self, name: str, *, backend: str = "numpy") -> Callable[..., Any]:
        """The function that `codegen` would write."""
        from orthorun.api.documents import codegen
        from orthorun.emit.python.statements import identifiers

        name = scalar(name, self._theory.walk).name
        if self._at:
            unused("at", "a function takes every variable as an argument")
        if self._digits:
            unused("digits", "a function keeps full precision")
        source = codegen(self._walk, quantity=name, backend=backend, force=self._force)
        module = types.ModuleType("generated")
        # The one place where code is run. It is our own, and a user's text stands in it only as quoted strings.
        exec(compile(source, f"<{name}, written by orthorun>", "exec"), vars(module))
        function: Callable[..., Any] = getattr(module, identifiers([name])[name])
        return locked(function) if backend == "mpmath" else function

    def __repr__(self) -> str:
        return f"<Derivation of {self._theory.walk.spec.name!r}>"

    def _repr_latex_(self) -> str | None:
        """The default quantities; or, if those are too large to show, the ones that are single numbers."""
        from orthorun.emit.latex import notebook

        walk, constants = self._theory.walk, [each for each in self._defaults() if not each.variables]
        small = walk.size <= _SHOWN_STATES and len(walk.parameters) <= _SHOWN_PARAMETERS
        for quantities in (self._defaults(), constants) if small else (constants,):
            available = [quantity for quantity in quantities if quantity.name in self]
            try:
                if available and (text := notebook.results(self._report_of(available, readable=True))):
                    return text
            except LimitError:
                continue
        return None


@locked
def derive(
    walk: Walk,
    *,
    digits: int | None = None,
    force: bool = False,
    at: Mapping[Any, Any] | None = None,
    exact: bool = False,
) -> Derivation:
    """The formulas of a walk. The keywords are the options of `orthorun derive`; `at` is a dictionary."""
    return Derivation(walk, digits=digits, force=force, at=at, exact=exact)
