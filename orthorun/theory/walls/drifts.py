"""On a half-line, what happens at long times turns on the sign of the drift.

That sign is proved from the assumptions where it can be. Otherwise admissible points are searched for each sign, and
a result then states the sign that it needs as a condition.
"""

from dataclasses import dataclass

from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.errors import InputError
from orthorun.model.values import shown
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.samples import SamplePoint, any_sample, no_sample_found, sample_points

_LONGEST_PROVED = 30  # terms in a value whose sign we try to prove


@dataclass(frozen=True, eq=False)
class DriftCase:
    """The values of the parameters at which each closed class drifts with the given sign."""

    signs: dict[States, int]
    positive: tuple[Frac, ...]  # the case holds where all of these are positive
    sample: SamplePoint


def _proved_sign(axial: AxialWalk, value: Frac) -> int:
    """The sign that follows from the model and its assumptions, or 0 if none is found."""
    if not value or len(value) > _LONGEST_PROVED:
        return 0
    return axial.system.signs.of(value.expr())


def _without_denominator(axial: AxialWalk, drift: Frac) -> Frac:
    """A simpler value of the same sign. The denominator is a sum of products of rates, so its sign is mostly known."""
    denominator = drift.field.polynomial(drift.den)
    if sign := _proved_sign(axial, denominator):
        return drift * denominator * sign
    return drift


def _samples_by_signs(axial: AxialWalk, drifts: list[Frac]) -> dict[tuple[int, ...], SamplePoint]:
    """A point for each pattern of signs that the drifts are seen to take. The search ends at the second pattern."""
    proved = [_proved_sign(axial, drift) for drift in drifts]
    is_settled = all(sign or drift.generators() <= drift.field.numbers for sign, drift in zip(proved, drifts))
    found: dict[tuple[int, ...], SamplePoint] = {}
    for sample in sample_points(axial):
        signs = tuple(sample.sign(hold(drift)) for drift in drifts)
        if any(drift and not sign for drift, sign in zip(drifts, signs)):
            continue  # a drift vanishes here by accident
        if any(known and sign != known for known, sign in zip(proved, signs)):
            continue  # the proof used the order of the walls, which this point does not keep
        found.setdefault(signs, sample)
        if is_settled or len(found) > 1:
            break
    if not found:
        raise no_sample_found()
    return found


def drift_cases(axial: AxialWalk, states: States) -> list[DriftCase]:
    """One case; or two if the drift can point either way, and then the negative drift comes first."""
    if axial.is_in_a_box:  # the sign does not matter there
        return [DriftCase({}, (), any_sample(axial))]
    classes = [group for group in axial.classes if set(group) <= set(states) and not axial.rests(group)]
    drifts = [_without_denominator(axial, axial.drift(group)) for group in classes]
    samples = _samples_by_signs(axial, drifts)
    if len(samples) > 1 and sum(1 for drift in drifts if drift.generators()) > 1:
        listed = " and ".join(shown(drift.expr()) for drift in drifts)
        raise InputError(f"groups of states that never mix drift at {listed}; give the sign of each with --assume")
    return [
        DriftCase(dict(zip(classes, signs)), tuple(drift * sign for drift, sign in zip(drifts, signs) if sign), sample)
        for signs, sample in sorted(samples.items())
    ]


def why_no_return(axial: AxialWalk, case: DriftCase) -> str:
    """Why the walker does not come back to the wall in a finite mean time; empty if it does."""
    other_signs = [sign for sign in case.signs.values() if sign != axial.first_wall.side]
    if not other_signs:
        return ""
    if not any(other_signs):
        return "there is no drift towards the wall"
    if all(_proved_sign(axial, value) > 0 for value in case.positive):
        return "the walker drifts away from the wall"
    return "the walker drifts away from the wall (if the drift can point towards it, say so with --assume)"
