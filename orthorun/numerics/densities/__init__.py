"""The density in real space at one time, for any walk in free space.

A density has atoms, where walkers have kept one velocity, and jumps at its fronts. A plain Fourier inversion would ring
at both, so each is taken out and treated exactly.

- `marginal.py` gives the law of one coordinate. It lists the atoms, and chooses a method for the continuous part:
  `uniformization.py` if no state diffuses, and `fourier.py` if some state does.
- `plane.py` gives the mass in each cell of a grid in the plane: that on points and lines by the methods above, and
  the rest from a Fourier series.
"""
