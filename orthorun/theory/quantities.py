"""From the name of a quantity to its row in the table, and to its formula."""

import itertools
import re
from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

from sympy import Integral, Symbol

from orthorun import limits
from orthorun.errors import InputError, UndefinedError, located, quoted, unknown
from orthorun.model.walk import Walk
from orthorun.model.walls import Side
from orthorun.symbols import AXES
from orthorun.theory.family import Family, Motion, Quantity, Suffix
from orthorun.theory.formula import Formula
from orthorun.theory.headings import renewal
from orthorun.theory.headings.hierarchy import Harmonics
from orthorun.theory.headings.means import TurningMeans
from orthorun.theory.settings import WALLS, setting_of
from orthorun.theory.states.hierarchy import FiniteStates
from orthorun.theory.system import System
from orthorun.theory.table import TABLE


def _power_of_radius(family: Family, suffix: str) -> tuple[int] | None:
    if not re.fullmatch("r[1-9][0-9]{0,5}", suffix):
        return None
    with located(quoted(f"{family.name}_{suffix}")):
        limits.require(order := int(suffix[1:]), limits.MOMENT_ORDER, "on the order of a moment")
        if order % 2:
            raise InputError("only the even powers of r are polynomials in the coordinates, and have exact means")
    return (order,)


def _index(family: Family, suffix: str, walk: Walk) -> tuple[Any, ...] | None:
    if family.suffix is Suffix.STATE:
        states = walk.spec.states
        # Generated code writes the state "slow run" as slow_run.
        spelt = [n for n, state in enumerate(states) if re.sub(r"\s", "_", state) == suffix]
        return (states.index(suffix),) if suffix in states else tuple(spelt) if len(spelt) == 1 else None
    if family.suffix is Suffix.WALL:
        return next(((side,) for side in Side if str(side) == suffix), None)
    if family.suffix is Suffix.RADIUS:
        return _power_of_radius(family, suffix)
    length = {None: 0, Suffix.AXIS: 1, Suffix.POWERS: len(suffix) or 1}.get(family.suffix, 2)
    if not re.fullmatch(f"[{AXES}]{{{length}}}", suffix):
        return None
    if missing := set(suffix) - set(AXES[: walk.dimension]):
        raise InputError(f"{family.name}_{suffix}: this walk is in {walk.dimension}D and has no {min(missing)} axis")
    with located(quoted(f"{family.name}_{suffix}")):
        limits.require(length, limits.MOMENT_ORDER, "on the order of a moment")
    return (
        (tuple(map(suffix.count, AXES[: walk.dimension])),)
        if family.suffix is Suffix.POWERS
        else tuple(map(AXES.index, suffix))
    )


def _quantity(family: Family, suffix: str, index: tuple[Any, ...], walk: Walk) -> Quantity:
    return Quantity(family, suffix, index, walk.dimension, walk.spec.walls.axis if walk.spec.walls else 0)


def _members(family: Family, walk: Walk) -> list[Quantity]:
    """A family's components. Moments and cumulants have no end, so theirs are those of second order."""
    axes = AXES[: walk.dimension]
    if walk.spec.walls and WALLS in family.settings:
        axes = AXES[walk.spec.walls.axis]
    pairs = ["".join(pair) for pair in itertools.combinations_with_replacement(axes, 2)]
    suffixes: dict[Suffix | None, Iterable[str]] = {None: [""], Suffix.STATE: walk.spec.states, Suffix.AXIS: axes}
    suffixes |= {Suffix.PAIR: pairs, Suffix.POWERS: pairs, Suffix.ORDERED_PAIR: [a + b for a in axes for b in axes]}
    suffixes[Suffix.RADIUS] = ["r4"]
    suffixes[Suffix.WALL] = [str(wall.side) for wall in walk.spec.walls] if walk.spec.walls else map(str, Side)
    return [_quantity(family, each, _index(family, each, walk) or (), walk) for each in suffixes[family.suffix]]


def _rows(walk: Walk) -> list[Family]:
    """The table, with the rows for the setting of this walk first. They hide any others of the same names."""
    setting = setting_of(walk)
    own = {(row.name, row.suffix, row.ending) for row in TABLE if setting in row.settings}
    rows = [row for row in TABLE if setting in row.settings or (row.name, row.suffix, row.ending) not in own]
    return sorted(rows, key=lambda row: setting not in row.settings)  # a family's name selects from its first row


def select(name: str, walk: Walk) -> list[Quantity]:
    """The quantities that a name stands for: itself, or the components of a family."""
    found: list[Quantity] = []
    for family in _rows(walk):
        ending = family.ending
        if name == family.name + ending:
            # One state, one wall or ⟨r⁴⟩ is asked for by itself, but the diffusion constant brings its tensor.
            found += (
                [] if found and family.suffix in (Suffix.STATE, Suffix.WALL, Suffix.RADIUS) else _members(family, walk)
            )
        elif family.suffix and name.startswith(f"{family.name}_") and name.endswith(ending):
            suffix = name[len(family.name) + 1 :].removesuffix(ending)
            if index := _index(family, suffix, walk):
                return [_quantity(family, suffix, index, walk)]
    if not found:
        names = [each.name for family in TABLE for each in _members(family, walk)]
        raise unknown("quantity", name, dict.fromkeys([*(family.name for family in TABLE), *names]))
    return found


def scalar(name: str, walk: Walk) -> Quantity:
    found = select(name, walk)
    if found[0].name != name:
        raise InputError(f"'{name}' is a family; name one of {', '.join(each.name for each in found[:8])}")
    return found[0]


def require_setting(quantity: Quantity, walk: Walk) -> None:
    """Refuse a quantity that has no meaning for this kind of walker, or where it moves."""
    setting, family = setting_of(walk), quantity.family
    if family.motion is (Motion.VELOCITIES if walk.spec.heading else Motion.HEADING):
        raise UndefinedError(family.motion.value)
    if setting not in family.settings:
        counterpart = family.instead.replace("#", AXES[quantity.axis])
        raise UndefinedError(setting.refusal(walk, family.settings == (WALLS,), counterpart))


class Theory:
    """The formulas of one walk, each derived when it is first asked for."""

    def __init__(self, walk: Walk) -> None:
        self.walk = walk
        self._formulas: dict[str, Formula] = {}

    @cached_property
    def system(self) -> System:
        if (heading := self.walk.spec.heading) is None:
            return System(self.walk, FiniteStates)
        means = TurningMeans(heading, self.walk.spec.states)
        runs = renewal.RUNS if renewal.runs_are_independent(heading) else ()
        return System(self.walk, partial(Harmonics, means=means), [*means.expressions, *runs])

    def formula(self, quantity: Quantity) -> Formula:
        if quantity.name not in self._formulas:
            with located(self.walk.spec.source), located(quantity.name):
                require_setting(quantity, self.walk)
                formula = quantity.family.derive(self.system, *quantity.index)
                if formula.expr.has(Integral) and Symbol("t_prime") in self.walk.parameters:
                    raise InputError("its formula is an integral over t_prime, which is a parameter too; rename that")
                self._formulas[quantity.name] = formula
        return self._formulas[quantity.name]
