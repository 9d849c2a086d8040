"""The key `step`: Γ holds the probabilities over one frame of a film, and the rates are log(Γ)/step."""

import re
from collections.abc import Mapping
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.guarded import substitute
from orthorun.errors import InputError, located
from orthorun.model.assumptions import Assumption, Relation
from orthorun.model.notes import Level, Note
from orthorun.model.spec import Spec
from orthorun.model.values import shown
from orthorun.model.walk import Walk

_FARTHEST = 0.05  # that an entry of Γ may be from what the rates give


def frame_notes(spec: Spec) -> list[Note]:
    """For a Γ that came from a file with no `step`. At a tumble few walkers keep their state; in one frame most do."""
    if spec.alpha is None or not all(weight.is_number for row in spec.weights for weight in row):
        return []
    staying = sum(bool(2 * row[n] > 1) for n, row in enumerate(spec.weights))
    if len(spec.states) < 2 or 2 * staying <= len(spec.states):
        return []
    text = (
        "most states mostly stay, as they do from one frame of a film to the next. But Γ was read as a choice made "
        "after each random wait, and alpha (α) is the rate of those choices, not a frame rate. If Γ is for one frame, "
        "give its duration with --step; --initial chooses the start"
    )
    return [Note(text)]


def _in_numbers(spec: Spec) -> Spec:
    """With the constraints used, and Γ checked as that of any walk is."""
    bare = replace(spec, initial=(sympy.S.One,) * len(spec.states), source="", settings={})
    walk = Walk(bare)
    if symbols := {symbol.name for row in walk.spec.weights for weight in row for symbol in weight.free_symbols}:
        raise InputError(
            f"step: only a Γ of numbers has its logarithm taken, and this one holds {', '.join(sorted(symbols)[:8])}; "
            "give values with --set, or write the rates themselves"
        )
    return replace(spec.mapped(lambda expr: substitute(expr, walk.eliminated)), weights=walk.spec.weights)


def in_continuous_time(spec: Spec, settings: Mapping[Symbol, Expr]) -> Spec:
    """`spec` has 1/step for every α. The `settings` go in first if Γ has symbols, since its logarithm needs numbers."""
    from orthorun.reading.matrices.logarithm import logarithm

    if any(weight.free_symbols for row in spec.weights for weight in row):
        known = spec.all_symbols().union(spec.definitions)
        spec = spec.with_settings({name: value for name, value in settings.items() if name in known})
    spec = _in_numbers(spec)
    assert spec.alpha is not None
    step = 1 / spec.alpha[0]
    with located("step"):
        found = logarithm(spec.weights)
        without = f"log(Γ) has {found.dropped} negative rate{'s' * (found.dropped > 1)}; with 0 there, the walk"
        misses = f"{without} misses Γ over one frame by up to {found.distance:.2g} in an entry"
        if found.distance > _FARTHEST:
            raise InputError(
                f"{misses}, which is more than {_FARTHEST}. No walk in continuous time is near this Γ: use shorter "
                "frames, or leave out --step to read Γ as the choice at a tumble"
            )
    divisor = shown(step) if re.fullmatch(r"[\w.]+", shown(step)) else f"({shown(step)})"
    start = ", and the start is stationary" if spec.initial is None else ""
    notes = [Note(f"Γ is for one frame, so the rates are log(Γ)/{divisor}, to {found.digits} digits{start}")]
    if found.dropped:
        notes.append(Note(misses, Level.NOTE if found.distance < _FARTHEST / 10 else Level.WARNING))
    rates = tuple(tuple(rate / step for rate in row) for row in found.rates)
    spec = replace(spec, weights=rates, alpha=None, notes=(*spec.notes, *notes))
    if step.free_symbols and step.free_symbols <= spec.symbols():
        positive = Assumption(step, Relation.POSITIVE, f"{shown(step)} > 0")
        spec = replace(spec, assumptions=(*spec.assumptions, positive))
    return spec
