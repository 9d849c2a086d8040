"""Run-time code for mpmath, in which every digit of the working precision is to be right.

1. The arguments are checked: `requirements.py` and `conditions.py`.
2. The formula is evaluated with more and more guard digits until it settles: `precision.py`. It may call on `roots.py`,
   `densities.py`, `passage.py` and `trap_laws.py`.
3. What has no formula comes from the walk itself: `chain.py` in open space, and `solver.py` along one axis,
   which `time_courses.py` takes back to time, in doubles.
   With a continuous heading, `headings.py` completes the harmonics and `truncation.py` cuts them off.

`walk.py` stands in for what the template writes.
"""
