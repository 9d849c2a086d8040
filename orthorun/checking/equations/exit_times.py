"""Averages of the time of removal, such as ⟨τ²⟩ or ⟨exp(−sτ)⟩, in terms of the quantities that can be derived."""

from contextlib import suppress

import sympy
from sympy import Expr

from orthorun.algebra.subexpressions import of_kind, outermost
from orthorun.checking.subject import Subject
from orthorun.checking.undecided import UndecidedError
from orthorun.reading.tex.context import TIME_LETTERS, Context
from orthorun.reading.tex.notation import At, Average, Connected, Derived, Unknown
from orthorun.symbols import s


def _average(node: Expr, time: Unknown, subject: Subject) -> Expr:
    """In a claim about one wall, an average is over the walkers that leave through it."""
    assert subject.quantity
    family, wall = subject.quantity.family, subject.quantity.suffix
    mean = Derived(subject.name if family.name == "exit_time" else "exit_time")
    moments = [sympy.S.One, mean, *([] if wall else [Derived("exit_time_variance") + mean**2])]
    (written, *others), marker = outermost(node, (At, Unknown)), sympy.Dummy()
    content = node.args[0].xreplace({written: marker})
    if others or written.atoms(Unknown) != {time}:
        raise UndecidedError("it mixes two starts")
    if isinstance(node, Connected) and content == marker**2 and not wall:
        value = Derived("exit_time_variance")
    elif isinstance(node, Average) and content == sympy.exp(-s * marker):
        value = Derived(subject.name if family.name == "first_passage" and family.ending else "first_passage_laplace")
    elif isinstance(node, Average) and content.is_polynomial(marker) and sympy.degree(content, marker) < len(moments):
        value = sum(each * moments[power] for (power,), each in sympy.Poly(content, marker).terms())
    else:
        raise UndecidedError("this average of the exit time is not among the derived quantities")
    return written.xreplace({time: value})


def exit_averages(context: Context, subject: Subject) -> dict[Expr, Expr]:
    """The meaning of each name such as ⟨τ⟩, if the equation averages one time only, and in one way."""
    letters = {each for value in context.averaged.values() for each in of_kind(value, Unknown)} - {*context.averaged}
    labels = {name.name.rpartition(">")[2] for name in context.averaged} - {"_c"}
    if not subject.is_about_exit or len(letters) != 1 or len(labels) > 1:
        return {}
    (time,) = letters
    if time.name.partition("_")[0] not in TIME_LETTERS and not subject.name.startswith("exit_time"):
        return {}
    found: dict[Expr, Expr] = {}
    for name, value in context.averaged.items():  # the inner ones come first
        value = value.xreplace(found)
        with suppress(UndecidedError):
            averages = (each for each in outermost(value, (Average, Connected)) if each.has(time))
            found[name] = value.xreplace({each: _average(each, time, subject) for each in averages})
    return found
