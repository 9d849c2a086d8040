"""Work out the limits, derivatives and integrals in a printed equation, exactly and in bounded time.

`operators` goes through a formula and does each of them in turn. A limit takes two steps: `exponentials` removes the
terms that die out faster than any power, and `series` expands the rest. `asymptotics` uses the same two steps to
compare an approximation with the exact formula, term by term. `integrals` cuts an integral at its steps and delta
peaks, and `exponentials` integrates each piece.
"""
