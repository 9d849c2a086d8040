"""On a half-line, what happens at long times turns on the sign of the drift."""

from dataclasses import dataclass

from orthorun.algebra.field import Frac
from orthorun.errors import InputError
from orthorun.model.contacts import signs_of
from orthorun.model.values import shown
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.samples import SamplePoint, any_sample, samples_by_signs

_PROVED = 30  # terms in a drift, up to which its sign is proved


@dataclass(frozen=True, eq=False)
class DriftCase:
    """Values of the parameters at which each closed class drifts with the given sign."""

    signs: dict[States, int]
    positive: tuple[Frac, ...]  # what says so
    sample: SamplePoint


def _without_denominator(axial: AxialWalk, drift: Frac) -> Frac:
    """With the same sign. What it divides by is a sum of products of rates."""
    below = drift.field.polynomial(drift.den)
    return drift * below * (len(below) <= _PROVED and signs_of(axial.system.walk.spec).of(below.expr())) or drift


def drift_cases(axial: AxialWalk, states: States) -> list[DriftCase]:
    """One; or two, if the drift can point either way. Between two walls its sign does not matter."""
    if axial.walls.lower and axial.walls.upper:
        return [DriftCase({}, (), any_sample(axial))]
    classes = [group for group in axial.classes if set(group) <= set(states) and not axial.rests(group)]
    drifts = [_without_denominator(axial, axial.drift(group)) for group in classes]
    samples = samples_by_signs(axial, drifts)
    if len(samples) > 1 and sum(1 for drift in drifts if drift.generators()) > 1:
        listed = " and ".join(shown(drift.expr()) for drift in drifts)
        raise InputError(f"groups of states that never mix drift at {listed}; give the sign of each with --assume")
    return [
        DriftCase(dict(zip(classes, signs)), tuple(drift * sign for drift, sign in zip(drifts, signs) if sign), sample)
        for signs, sample in sorted(samples.items())
    ]


def why_no_return(axial: AxialWalk, case: DriftCase) -> str:
    """Why the walker does not come back to the wall in a finite mean time; empty if it does."""
    if not (leaving := [group for group, sign in case.signs.items() if sign != next(iter(axial.walls)).side]):
        return ""
    if not any(case.signs[group] for group in leaving):
        return "there is no drift towards the wall"
    signs = signs_of(axial.system.walk.spec)
    if all(len(value) <= _PROVED and signs.of(value.expr()) > 0 for value in case.positive):
        return "the walker drifts away from the wall"
    return "the walker drifts away from the wall (if the drift can point towards it, say so with --assume)"
