"""Run-time code in plain Python, which works in any type of number and so for either back end.

In open space the moments obey one hierarchy of equations, `hierarchy.py`. For a continuous heading that is
`harmonics.py`, with the turning laws in `turns.py`. `long_time.py` finds the stationary law, `residues.py` inverts a
rational Laplace transform, and `conditions.py` refuses values at which a formula does not hold.

With walls, every quantity comes from the backward equation along one axis, which is solved with no exponents:

1. `axis.py` describes the walk, and `arithmetic.py` the numbers in which it is solved.
2. `slabs.py` finds where and when a walker leaves a slab, as a network in the sense of `network.py`.
3. `backward_equation.py` joins slabs and walls, and eliminates every node.
4. `along_axis.py` adds resetting, and reads off exit times, densities, masses and moments. `late_moments.py`
   has the moments of walkers that escape.

Functions of time are found from these transforms by `time_courses.py`, with the Fourier series of `inversion.py`, its
terms from `sampling.py`, and the times and delta peaks of `fronts.py`. Two states on a half-line have a closed form
instead: `arrivals.py`.
"""
