"""The walk: immutable, and valid by construction. It is all that `theory` and `numerics` have in common.

1. A `Spec` (`spec.py`) is the model as its author wrote it. Its motion is a velocity for each state, or a `Heading`
   (`heading.py`) with its turning laws (`turns.py`). It may have `walls.py` and `assumptions.py`.
2. A `Walk` (`walk.py`) is made from it: `constraints.py` eliminates the symbols that the sums of probabilities fix,
   and every value is checked. `classes.py` finds the groups of states that are never left, and `contacts.py` what each
   state does at a wall.
3. `domain.py` knows the admissible values of the parameters, and draws points among them.

`notes.py` holds the remarks that go to the user, and `values.py` how an entry is compared and quoted.
"""
