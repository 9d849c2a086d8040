"""The bound on a simulation with walls. It is counted, not timed, so the outcome is the same on every machine."""

from dataclasses import dataclass

PILOT = 1000  # walkers who go first, and show what the others will cost
BATCH = 131_072  # walkers at a time


@dataclass(frozen=True)
class Effort:
    walkers: int  # wanted; fewer are followed if the steps run out
    steps: int  # of all the walkers together
    rounds: int  # steps of any one walker
