"""Whether one formula is the other in a limit. Every term that is printed must be right, not only the first."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr, Symbol, oo

from orthorun.algebra.guarded import substitute
from orthorun.checking.calculus.exponentials import without_decay
from orthorun.checking.calculus.series import SMALL, Series, expansion
from orthorun.checking.comparing.comparison import Outcome, Status, all_of, compare
from orthorun.checking.undecided import GrowthError, UndecidedError
from orthorun.checking.wording import text
from orthorun.errors import InputError
from orthorun.model.domain import Domain
from orthorun.reading.tex.notation import INFINITY, Order, Relation, SmallOrder
from orthorun.symbols import VARIABLES, WAVE, s, t

_LARGE = Symbol("1/ε")
_MOST_PARAMETERS = 6


@dataclass(frozen=True)
class Limit:
    """The `variables` tend to `target`. Several go to zero or to infinity together, as the components of k do."""

    variables: tuple[Symbol, ...]
    target: Expr
    scale: str = field(default="", compare=False)  # the remark that states it, if that names a scale as t ≫ 1/g does
    others: tuple["Limit", ...] = field(default=(), compare=False)  # of parameters, which meet that remark too

    def __str__(self) -> str:
        name = "k" if len(self.variables) > 1 else self.variables[0].name
        return f"{name} -> {text(self.target).replace('∞', 'infinity')}"

    def approached(self, expr: Expr, domain: Domain) -> tuple[Expr, bool]:
        """`expr` in terms of `SMALL`, without what dies out faster than any power; and whether something did."""
        if self.target.has(INFINITY):
            near = {each: self.target / INFINITY * self._scale(each) * _LARGE for each in self.variables}
        else:
            near = {each: self.target + self._scale(each) / _LARGE for each in self.variables}
        rest, has_died = without_decay(substitute(expr, near, is_trusted=True), _LARGE, domain)
        return substitute(rest, {_LARGE: 1 / SMALL}, is_trusted=True), has_died

    def _scale(self, variable: Symbol) -> Expr:
        """The variable stays in the coefficients, so that a limit which depends on its sign shows that."""
        return variable if self.target == 0 or len(self.variables) > 1 else sympy.S.One

    def series(self, expr: Expr, domain: Domain, terms: int = 1) -> Series:
        return expansion(self.approached(expr, domain)[0], domain.signs, lambda series: len(series.terms) >= terms)

    def term(self, power: Expr) -> str:
        name = str(self).partition(" ")[0]
        if self.target.has(INFINITY):
            return f"{name}^{-power}"
        return f"{name}^{power}" if self.target == 0 else f"({name} - {text(self.target)})^{power}"


SHORT_TIMES, LONG_TIMES = Limit((t,), sympy.S.Zero), Limit((t,), INFINITY)


def movers(expr: Expr, with_parameters: bool = False) -> list[tuple[Symbol, ...]]:
    """What may tend to a limit in `expr`: its variables, or if it has none its parameters."""
    symbols = expr.free_symbols
    found = [group for group in ((t,), (s,), tuple(wave for wave in WAVE if wave in symbols)) if symbols & set(group)]
    others = [(symbol,) for symbol in sympy.ordered(symbols - {t, s, *WAVE})][:_MOST_PARAMETERS]
    return found + others if with_parameters or not found else found


def limits_that_shrink(small: Expr, large: Expr, domain: Domain, with_parameters: bool = False) -> Iterator[Limit]:
    """The limits in which `small` is negligible beside `large`, as in gt ≪ 1."""
    for variables in movers(small / large, with_parameters):
        for limit in (Limit(variables, sympy.S.Zero), Limit(variables, INFINITY)):
            with suppress(InputError):
                if limit.series(small / large, domain).valuation > 0:
                    yield limit


def without_order(expr: Expr) -> tuple[Expr, Expr | None]:
    """The printed terms, and the size of the rest if an O(...) gives it."""
    orders = expr.atoms(Order)
    if not orders:
        return expr, None
    marker = sympy.Dummy()
    marked = expr.xreplace({order: marker * order.args[0] for order in orders})
    if len(orders) > 1 or (size := marked.diff(marker)).has(marker):
        raise UndecidedError("only one O(...), added to the other terms, can be judged")
    return marked.xreplace({marker: sympy.S.Zero}), size


def limits_of_order(approximation: Expr, domain: Domain) -> list[Limit]:
    """The limits in which the O(...) is smaller than every printed term."""
    printed, size = without_order(approximation)
    if size is None:
        return []
    (order,) = approximation.atoms(Order)
    found = []
    for variables in movers(order) or [group for group in movers(printed) if group[0] in VARIABLES]:
        for limit in (Limit(variables, sympy.S.Zero), Limit(variables, INFINITY)):
            with suppress(InputError):
                series = limit.series(printed, domain)
                last = max(series.terms, default=0) if series.error is oo else series.valuation
                order_there = limit.series(size, domain).valuation
                if order_there > last or (isinstance(order, SmallOrder) and order_there == last):
                    found.append(limit)
    return found


def _same_terms(claimed: Series, derived: Series, powers: list[Expr], limit: Limit, domain: Domain) -> Outcome:
    return all_of(
        compare(claimed[power], derived[power], domain).about(f"as {limit}, the term in {limit.term(power)}")
        for power in sorted(powers)
    )


def _within_order(exact: Expr, printed: Expr, size: Expr, is_small: bool, limit: Limit, domain: Domain) -> Outcome:
    """A printed term must be right even if the O(...) would swallow it."""
    order = limit.series(size, domain).valuation
    if order is oo:  # it is exponentially small, so the sizes are compared by their ratio
        exact, printed, order = (exact - printed) / size, sympy.S.Zero, sympy.S.Zero
        try:
            limit.approached(exact, domain)
        except GrowthError:
            return Outcome(Status.FAILED, f"as {limit}, what is left out can be larger than {text(size)}")
    claimed = expansion(limit.approached(printed, domain)[0], domain.signs, lambda series: series.error > order)
    included = [*(claimed.terms if claimed.error is oo else ()), *([order] if is_small else [])]
    last = max(included, default=-oo)
    near = limit.approached(exact, domain)[0]
    derived = expansion(near, domain.signs, lambda series: series.error >= order and series.error > last)
    powers = [power for power in {*claimed.terms, *derived.terms} if power < order or power <= last]
    return _same_terms(claimed, derived, powers, limit, domain)


def compare_in_limit(approximation: Expr, exact: Expr, limit: Limit, domain: Domain, relation: Relation) -> Outcome:
    """Some authors use ∼ for the leading power alone. With that power right, it is no failure."""
    printed, size = without_order(approximation)
    if size is not None:
        return _within_order(exact, printed, size, approximation.has(SmallOrder), limit, domain)
    near, has_died = limit.approached(printed, domain)
    claimed = expansion(near, domain.signs, lambda series: len(series.terms) >= 2)
    # A formula that is no polynomial has no last term. Its first two are asked for, lest any exp(-D k² t) pass as 1.
    asked = sorted(claimed.terms) if claimed.error is oo else sorted(claimed.terms)[:2]
    last = max(asked, default=sympy.S.Zero)
    if not asked and relation is not Relation.TENDS:  # "≃ 0" says more than "→ 0"
        last = min(limit.series(exact, domain).terms, default=last)
    derived = expansion(limit.approached(exact, domain)[0], domain.signs, lambda series: series.error > last)
    powers = [power for power in {*claimed.terms, *derived.terms} if power <= last]
    outcome = _same_terms(claimed, derived, powers, limit, domain)
    if not outcome.failed and has_died:
        raise UndecidedError(f"as {limit}, its exponentially small terms cannot be judged")
    if outcome.failed and asked and asked[0] == derived.valuation:
        is_leading_right = not _same_terms(claimed, derived, asked[:1], limit, domain).failed
        if is_leading_right and (claimed.error is not oo or relation is Relation.SCALING):
            raise UndecidedError(f"as {limit}, it holds to leading order, but not to the next")
        if relation is Relation.SCALING:
            raise UndecidedError(f"as {limit}, it holds only up to a constant factor ({outcome.detail})")
    if not outcome.failed and claimed.error is not oo:
        return replace(outcome, unchecked=(f"as {limit}, the orders beyond {limit.term(last)} were not compared",))
    return outcome
