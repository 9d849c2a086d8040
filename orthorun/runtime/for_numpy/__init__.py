"""Run-time code for NumPy, which has only doubles and must be quick enough for a fit.

Every function checks its arguments and its result: `arguments.py`, `requirements.py`, `conditions.py`.

A function of time with one rate has its Taylor series, `series.py`. Any other tries its ways in turn, `ways.py`:

1. its closed form, with a bound on the rounding error: `rounding.py`;
2. the hierarchy: `observables.py` asks for it, `moments.py` makes it one matrix, and `exponential.py` takes that to
   each time. `finite_states.py` is the hierarchy of the Markov chain in `chain.py`, and `headings.py` that of a
   continuous heading;
3. its Laplace transform, in many digits: `decimals.py`.

In a fit, the mean of even powers goes straight to an exponential: of a short transform, `companion.py`, or else of the
hierarchy.

F(k, t) is a sum of eigenmodes, `scattering.py`; with a heading, it and the propagator come from `truncation.py`.

A quantity along one axis tries its closed form, `proven.py`, and then the solver, `solver.py`, whose long numbers are
in `long_complex.py`. `time_courses.py` takes it back to time.
Closed forms of densities call on `densities.py`, `passage.py` and `trap_laws.py`.

`walk.py` stands in for what the templates write, and `released.py` serves only templates of version 0.1.
"""
