"""From a solution between walls to the form that an author would print.

The solver writes each mode as decaying away from its own wall, and names its components ρ. That form never overflows,
so decimals, generated code, `check` and the library keep it. For print it goes through these steps.

1. Two regimes become two cases, or one formula in |u|; and a density has one case on each side of the start:
   `rewriting.py`.
2. The names of amplitudes and components are written out, and each exponential becomes a symbol: `opening.py`.
3. The dispersion relation gives κ², and so every function of κ is a + bκ: `dispersion.py`.
4. Between two walls the result is even in κ. Each of its factors then becomes a sum of cosh κℓ and κ sinh κℓ, for some
   lengths ℓ, with coefficients that are free of κ: `hyperbolic.py`. On a half-line only the components go.
5. The new form is kept if it is not much longer, adds no pole, and has the value of the old one at the sample point:
   `candidates.py`. A long one is written as a sum of functions of the start, with named amplitudes.
"""
