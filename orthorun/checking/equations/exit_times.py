"""Averages of the time of removal, such as ⟨τ²⟩ or ⟨exp(−sτ)⟩, in terms of the quantities that can be derived."""

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.subexpressions import outermost
from orthorun.checking.subject import Subject
from orthorun.checking.undecided import UndecidedError
from orthorun.reading.tex.notation import Average, Connected, Derived
from orthorun.symbols import s

TIME = Symbol("τ")  # no claim can have this name, since a claim spells it tau


def _average(node: Expr, subject: Subject, wall: str) -> Expr:
    content, suffix = node.args[0], f"_{wall}" if wall else ""
    if not subject.is_about_exit:  # τ is the time to reach a state
        if node != Average(TIME):
            raise UndecidedError("of the time to reach a state, only the mean is derived")
        return Derived(subject.with_suffix(wall))
    mean, variance = Derived(f"exit_time{suffix}"), Derived("exit_time_variance")
    moments = [sympy.S.One, mean] if wall else [sympy.S.One, mean, variance + mean**2]
    if isinstance(node, Connected) and content == TIME**2 and not wall:
        return variance
    if isinstance(node, Average) and content == sympy.exp(-s * TIME):
        return Derived(f"first_passage{suffix}_laplace")
    if isinstance(node, Average) and content.is_polynomial(TIME) and sympy.degree(content, TIME) < len(moments):
        return sum(each * moments[power] for (power,), each in sympy.Poly(content, TIME).terms())
    raise UndecidedError("this average of the exit time is not among the derived quantities")


def exit_averages(expr: Expr, subject: Subject, wall: str) -> Expr:
    """`expr` with its averages of `TIME` as `Derived` symbols. With a `wall`, they are over those who leave by it."""
    return expr.xreplace({node: _average(node, subject, wall) for node in outermost(expr, (Average, Connected))})
