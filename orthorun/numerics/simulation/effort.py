"""The bound on a simulation with walls. It is counted, not timed, so the outcome is the same on every machine."""

from dataclasses import dataclass

PILOT = 1000  # walkers who go first, and show what the others will cost
BATCH = 131_072  # walkers at a time


@dataclass(frozen=True)
class Effort:
    """How many walkers are wanted, and the steps that they may take. A step leads from one event to the next."""

    walkers: int  # wanted; fewer are followed if the steps run out
    steps: int  # of all the walkers together
    rounds: int  # in each of which every walker makes one step; so the most steps of any one walker
