"""The exact solution of the two equations along one axis, as a sum of modes ρ exp(λx).

    backward, for u = E[exp(−sτ)] as a function of the start:   D u″ + v u′ + (Qᵀ − s) u = 0
    forward, for a density p:                                   D p″ − v p′ + (Q − s) p = 0

u and p have one component for each state. `backward.py` and `forward.py` each take their equation through these steps.

1. Project the walk on the axis, and merge the states that move alike along it: `axial_walk.py`.
2. Take one admissible point, at which numbers tell signs and zeros that symbols hide: `samples.py`.
3. Eliminate the states that rest along the axis, whose equations have no derivative: `pauses.py`.
4. Write what is left as y′ = B y: `modes.py`. The exponents λ are the roots of det(λ − B), which is factored
   (`factors.py`) and solved in radicals, or else numerically (`exponents.py`). The modes are the residues of
   (λ − B)⁻¹ exp(λx), and their Taylor coefficients in −s serve the moments of τ (`residues.py`). Each is written as a
   *wave*, a polynomial times an exponential that decays away from its own wall (`waves.py`). On a half-line, those
   that grow are dropped.
5. Fix the amplitudes by the boundary conditions, which stand in `backward.py` and `forward.py`. `mirror.py` splits
   that linear system into an even and an odd half if it can, and `linear_system.py` solves it.
6. Put the solution back into the equations of all the states, at the point of step 2: `verification.py`.

Multiplied out, a solution would be far too long to read. So from step 3 on, `shorthand.py` gives a *name*, such as κ_1,
to whatever is long, and the work goes on in *raw* expressions: fractions in the parameters, the names and the
exponentials. `raw.py` cancels and measures those, with `surds.py` where an exponent solves a quadratic. At the end,
`layout.py` arranges each result as the *skeleton* that is printed (see `algebra/parts.py`).
"""
