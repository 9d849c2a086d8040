"""Moments, cumulants and transport coefficients, for every kind of walk.

The moments of order n, by state, obey dm/dt = (Q − nK) m + drive. Q is the generator of the jumps, K is the stiffness
of a trap, and the drive holds only lower moments (`theory/hierarchy.py`).

Each file solves those equations in one form, from order 0 upwards:

    in Laplace space       expansion.py multiplies everything out. Where that would be long, staging.py names the
                           coefficients instead: those of the propagator, or step by step in named_steps.py.
    in time                moments.py inverts the transforms, and builds cumulants from moments.
    at short times         short_time.py takes Taylor series in t.
    at long times          long_time.py takes the pole at s = 0, or solves for a steady value; steady_steps.py does so
                           through named steps.

`transport.py` has the stationary state, and for walks with one velocity for each state the drift, the diffusion and
the diffusive limit. They come from the linear solves in `green_kubo.py`, and need no transform.
"""
