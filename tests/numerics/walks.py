"""Small walks with walls."""

import orthorun
from orthorun.api.walks import inner
from orthorun.numerics.slab import Slab


def two_states(lower=None, upper=None, start=0, rates=(1, 1), speed=1, **keys):
    """It runs at ±`speed`, and `rates` are those of leaving R and L."""
    jumps, walls = [["R", "L", rates[0]], ["L", "R", rates[1]]], {"lower": lower, "upper": upper, "start": start}
    return orthorun.Walk(rates=jumps, velocities=[[speed], [-speed]], walls=walls if lower or upper else None, **keys)


def brownian(drift, lower=None, upper=None, start=0):
    """With D = 1. Its two states are alike, so their jumps only cut its steps short."""
    walls = {"lower": lower, "upper": upper, "start": start}
    return orthorun.Walk(rates=[["A", "B", 1], ["B", "A", 1]], velocities=[[drift]] * 2, diffusivity=1, walls=walls)


def slab_of(walk):
    return Slab.of(inner(walk, "simulate"))
