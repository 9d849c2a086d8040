"""Walks with a continuous heading, as the numerics take them."""

import numpy as np

import orthorun
from orthorun.api.walks import inner
from orthorun.numerics.heading_chain import HeadingChain


def swimmer(heading="plane", turn=None, rate=1, **keys):
    """One state at unit speed, which tumbles if it has a `turn`."""
    rates = {"rates": [["run", "run", rate, turn]]} if turn else {}
    return orthorun.Walk(heading=heading, **{"speeds": 1} | rates | keys)


def chain_of(walk):
    return HeadingChain.of(inner(walk, "simulate"))


def reference_values(model):
    """The quantities of a simulation, from the independent solver."""

    def value(name, time):
        if name.startswith("mean_"):
            return model.moment([int(axis == name[-1]) for axis in "xyz"[: model.dimension]], time)
        if name.startswith("occupation_"):
            return model.occupation(int(name[-1]), time)
        if name == "heading_correlation":
            return model.heading_correlation(time)
        return model.radial({"msd": 2, "moment_r4": 4}[name], time)

    return lambda name, times: np.array([value(name, time) for time in times])
