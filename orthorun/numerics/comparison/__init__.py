"""Whether simulated averages agree with derived values, within their statistical error.

1. The walkers are simulated, and each quantity is averaged over them: in `open_space.py` for a free walk or a trap,
   and in `headings.py` if it has a continuous heading. With walls, `walls.py` chooses between `exits.py`, if a wall
   removes the walker, and `steady.py`.
2. The standard error of an average is the larger of the sample's own and the exact one, because a rare event that no
   walker met leaves no trace in the sample.
3. `results.py` counts the standard errors between the two values, by one rule for all of these, and holds the outcome.
"""
