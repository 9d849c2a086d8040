"""Small models, and a quick way to one verdict. Their formulas are those of the telegraph process, worked by hand."""

import tomllib
from pathlib import Path

from orthorun.checking.claims import ClaimsFile
from orthorun.checking.verdicts import Judge
from orthorun.reading.tex.manuscript import Manuscript

MODELS = tomllib.loads("""
[flip]  # speed c, reversing at rate g
velocities = [["c"], ["-c"]]
rates = [["R", "L", "g"], ["L", "R", "g"]]

[right]  # the same, starting to the right
velocities = [["c"], ["-c"]]
rates = [["R", "L", "g"], ["L", "R", "g"]]
initial = "R"

[biased]  # drift v epsilon
velocities = [["v"], ["-v"]]
rates = [["R", "L", "alpha*(1 - epsilon)"], ["L", "R", "alpha*(1 + epsilon)"]]
initial = "stationary"

[carried]  # by a flow u; neither u nor w is a speed
velocities = [["u + w"], ["u - w"]]
rates = [["R", "L", "g"], ["L", "R", "g"]]

[stopping]  # half run left for ever, and half run right until they stop
states = ["R", "L", "S"]
velocities = [["c"], ["-c"], [0]]
rates = [["R", "S", "g"]]
initial = ["1/2", "1/2", 0]

[thermal]
velocities = [["c"], ["-c"]]
rates = [["R", "L", "g"], ["L", "R", "g"]]
diffusivity = "D"

[reset]
velocities = [["c"], ["-c"]]
rates = [["R", "L", "g"], ["L", "R", "g"]]
reset = "r"

[box]
velocities = [["c"], ["-c"]]
rates = [["R", "L", "g"], ["L", "R", "g"]]
walls = { start = "a", lower = { kind = "absorbing", at = 0 }, upper = { kind = "absorbing", at = "L" } }

[half]
velocities = [["c"], ["-c"]]
rates = [["R", "L", "g"], ["L", "R", "g"]]
walls = { start = "a", lower = { kind = "absorbing", at = 0 } }
""")
_FILE = ClaimsFile(Path("claims.toml"), [], MODELS)  # shared, so that each model is read once


def verdict(model, quantity, manuscript=None, option=(), **keys):
    _FILE.claims = [{"id": "c", "model": model, "quantity": quantity, **keys}]
    (found,) = Judge(_FILE, manuscript and Manuscript(manuscript), option).verdicts()
    assert "internal fault" not in str(found.details)
    return found
