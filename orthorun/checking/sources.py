"""Where the formulas of a claim come from: its own keys, the manuscript, or another derivation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sympy import Expr, ImmutableMatrix

from orthorun.checking.account import Account
from orthorun.checking.claims import ClaimsFile, check_keys
from orthorun.checking.comparing.distributions import smooth_part
from orthorun.checking.derivations import Derivations
from orthorun.checking.equations.definitions import defined_values
from orthorun.checking.regimes import open_sign
from orthorun.checking.subject import Subject, subject_of
from orthorun.checking.vocabulary import Vocabulary, name_of
from orthorun.checking.wording import inequality
from orthorun.errors import InputError, unknown
from orthorun.model.walk import Walk
from orthorun.reading import expressions
from orthorun.reading.scope import Scope
from orthorun.reading.tex.displays import Equation, formulas
from orthorun.reading.tex.layout import layout
from orthorun.reading.tex.names import SHAPES, shapes_told_apart
from orthorun.reading.tex.tokens import Token, tokenize

if TYPE_CHECKING:
    from orthorun.reading.tex.manuscript import Manuscript

_TABLE_KEYS = ("model", "quantity", "equation", "label", "latex", "formula", "part", "initial")


def _is_located(keys: Mapping[str, Any]) -> bool:
    return "equation" in keys or "label" in keys


class Sources:
    def __init__(self, file: ClaimsFile, manuscript: Manuscript | None) -> None:
        self.file, self.manuscript, self.derivations = file, manuscript, Derivations()

    def walk(self, claim: Mapping[str, Any]) -> Walk:
        return self.file.walk(claim["model"], claim.get("initial"))

    def equation(self, keys: Mapping[str, Any]) -> Equation | None:
        """The LaTeX that a claim or an abbreviation points to, if any."""
        if self.manuscript and _is_located(keys):
            equation = self.manuscript.find(str(keys["equation"]) if "equation" in keys else None, keys.get("label"))
        elif "latex" in keys:
            tokens = tokenize(str(keys["latex"]))
            equation = Equation(formulas(layout(tokens)), [], None, tokens[0] if tokens else Token(""))
        elif "formula" in keys:
            return None
        else:
            hint = "give the manuscript with --tex" if _is_located(keys) else "give formula or latex"
            raise InputError(f"there is no formula; {hint}")
        same = (each for each in map(self.file.complete, self.file.claims) if self._origin(each) == self._origin(keys))
        return replace(equation, claimed=[each["part"] for each in same if "part" in each])

    def _origin(self, keys: Mapping[str, Any]) -> list[str]:
        """What the claims on one display have in common."""
        names = ("equation", "label") if self.manuscript and _is_located(keys) else ("latex",)
        return [str(keys.get(name)) for name in names]

    def values(self, keys: Mapping[str, Any], name: str, scope: Scope, account: Account) -> list[Expr]:
        """The formulas that are said to equal `name`. The `account` gains all else that is printed with them."""
        if equation := self.equation(keys):
            return defined_values(equation, scope, keys.get("part"), name, account)
        if not isinstance(formula := keys["formula"], list):
            return [expressions.parse(link, scope) for link in str(formula).split("=")]
        rows = [row if isinstance(row, list) else [row] for row in formula]
        if len({len(row) for row in rows}) != 1 or not rows[0]:
            raise InputError("the rows of the matrix differ in length")
        return [ImmutableMatrix([[expressions.parse(str(cell), scope) for cell in row] for row in rows])]

    @cached_property
    def _shapes(self) -> frozenset[str]:
        return shapes_told_apart(self.manuscript.tokens if self.manuscript else [])

    def _distinct(self, claim: Mapping[str, Any]) -> frozenset[str]:
        """The letters that the manuscript or the claim uses in both of their shapes."""
        names = [
            *self.file.defaults.get("where", {}),
            *claim.get("where", {}),
            *map(str, self.walk(claim).written.symbols()),
        ]
        words = {word for name in names for word in name.split("_")}
        own = {word for pair in SHAPES.items() if words.issuperset(pair) for word in pair}
        return self._shapes | own | shapes_told_apart(tokenize(f"$ {claim.get('latex', '')} $"))

    def vocabulary(self, claim: Mapping[str, Any], subject: Subject, defined: Mapping[str, Expr]) -> Vocabulary:
        def lookup(keys: Mapping[str, Any], name: str, scope: Scope) -> Expr:
            for key in keys.keys() - _TABLE_KEYS:
                raise unknown("key", key, _TABLE_KEYS)
            check_keys({"model": "", "quantity": "", **keys})
            if "quantity" not in keys:
                return self.values(keys, name, scope, Account())[-1]
            walk = self.walk(keys if "model" in keys else {**claim, **keys})
            name, other = keys["quantity"], subject_of(keys["quantity"], walk)
            conditions = self.derivations.conditions(walk, name, {}) if other.turns_on_signs else []
            if (sign := open_sign(conditions, self.derivations.domain(walk))) is not None:
                raise InputError(
                    f"the formula for {name} holds only where {inequality(sign)}; assume that in the model"
                )
            value = self.derivations.value(walk, name)
            return smooth_part(value) if other.coordinates else value

        own = {**claim.get("where", {}), **defined}
        names = {name_of(key) for key in own}
        shared = {key: raw for key, raw in self.file.defaults.get("where", {}).items() if name_of(key) not in names}
        walk, at = self.walk(claim), claim.get("at", {})
        return Vocabulary(walk, subject, shared | own, at, lookup, self._distinct(claim), list(shared))
