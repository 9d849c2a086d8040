"""From a `Walk` to exact formulas, each with the conditions under which it holds.

1. `quantities.py` finds the row of `table.py` that a name such as `moment_xxy` stands for. `family.py` says what the
   fields of a row mean, and `settings.py` has a record each for free space, a trap and walls.
2. `system.py` puts the walk into exact arithmetic: its generator Q, its classes of states, its start.
3. The row's function derives a `Formula` (`formula.py`) from that system:
   - `moments/` derives moments and transport for every kind of walk, from the equations in `hierarchy.py`;
   - `states/` has what needs one velocity for each state, such as the paper's propagator;
   - `headings/` has what needs a continuous heading;
   - `walls/` has the problems along one axis, such as exit times.
   `transforms.py` adds resetting to a Laplace transform, and takes it back to time.
4. `at_point.py` puts in values of the variables, and `convergence.py` refuses a transform where it diverges.
5. `conditions.py` lists what must not vanish in the formula, less what the rest implies.

Nothing here prints; `report/` does that.
"""
