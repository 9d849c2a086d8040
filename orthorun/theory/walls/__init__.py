"""Problems along one axis: first passage, steady states between walls, and the density in Laplace space.

Flat walls across one axis see only the motion along it, so each problem is a linear differential equation in one
coordinate, with constant coefficients and one component for each state. `solver/` solves those equations. The files
here turn its solutions into the quantities of `theory/table.py`.

How an exit time is derived. Let τ be the time at which a wall removes the walker. The diffusivities D and the
velocities v are diagonal matrices, Q[m][n] is the rate from state n to state m, and r is the rate of resetting. At a
hard wall the walker waits until it turns away, and a reflecting wall mirrors its velocity at once.

1. As a function of the start, u = E[exp(−sτ)] obeys the backward equation D u″ + v u′ + (Qᵀ − s) u = 0. Each state that
   runs or diffuses into a wall has one condition there: u = 1 if the wall absorbs, and u′ = 0 if it is hard. A
   reflecting wall with the absorption ε has u = ε + (1 − ε) u of the mirrored state. If the state diffuses, u goes on
   beyond that wall as the u of its mirror image: equal values, and opposite slopes. To count the exits through one wall
   alone, an exit through the other counts as 0 in place of 1.
2. On a half-line, u must stay bounded in place of a second wall. At s = 0 it depends on the sign of the drift which
   solutions do, so `drifts.py` finds the signs that are possible, and each is solved as a case of its own.
3. `solver/backward.py` expands u in powers of −s about s = 0, and averages it over the initial state. Order 0 is the
   probability of an exit, and order 1 is the mean of τ times that probability.
4. `exits.py` divides the one by the other, joins the cases, and refuses a mean that is infinite. Resetting is a
   renewal, for which it uses the solution at s = r.
5. `conditions.py` adds what must not vanish for the formula to hold, such as the rates on the way to the wall.

`steady.py` does the same for densities, with the forward equation of `solver/forward.py`, and `position.py` for the
moments of the position. `passage_in_time.py` needs no solver: it has the first-passage density in time, which has a
closed form for two states on a half-line. Any other function of time is a number, from `numbers_in_time.py`.
`printed/` rewrites a finished result for print, with cosh and sinh.

To add a kind of wall, touch these places. Most take a wall that is not hard to be a mirror with some absorption, so a
new kind that is forgotten in one of them raises no error there. The three solvers are separate on purpose, since each
is a test of the others. Paths start at the package.

- The model: `Kind`, and any new field of `Wall`, in `model/walls.py`; its keys in `reading/walls.py`, and its help in
  `cli/options.py`; the bounds of its parameters in `Spec.nonnegative` of `model/spec.py`; what it refuses, and into
  which state it turns a walker, in `model/contacts.py`.
- The exact solver, in `theory/walls/solver/`: `Backward._condition` in `backward.py`; the balances and the masses on a
  wall in `forward.py`; and both once more in `verification.py`. If the wall turns one state into another, also the
  successors and the lumping in `axial_walk.py`, and the paths in `theory/walls/conditions.py`. If it has a parameter of
  its own, also `Walls.are_alike` in `model/walls.py`. If it removes walkers,
  `theory/walls/exits.py` and `theory/walls/passage_in_time.py` read `Wall.absorption` as the probability of that.
- Generated code: `emit/python/axis_code.py` writes the wall into a module, `runtime/for_both/backward_equation.py`
  solves with it, `fronts.py` beside that follows a front past it, and `emit/python/along_axis.py` says where it holds a
  mass. `theory/walls/numbers_in_time.py` hands the wall to the same code.
- The simulation: `numerics/slab.py` turns the wall into numbers, for `numerics/simulation/between_walls.py`.
- Words and pictures: `emit/derivation_text.py`; `walls.py`, `notebook.py` and `templates/walls_model.tex.j2` in
  `emit/latex/`; `paths.py` and `steady.py` in `emit/figure/`.
- Outside the package: the tables of walls in `docs/walls.md` and `docs/mathematics.md`, and the independent solution in
  `tests/wall_reference.py`.
"""
