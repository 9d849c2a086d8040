"""From a walk whose parameters all have values to numbers: densities, simulations, and their comparison with formulas.

This package is the independent witness of `theory`. It never imports it, and shares only the `Walk`.

1. The walk becomes arrays of floats: `chain.py`, and with its walls `slab.py`. With a continuous heading it is
   `heading_chain.py`, whose turning laws are in `turning.py`; `law_from_means.py` finds one that has given means.
2. What can be computed without chance is: moments, occupations and F(k, t) from matrix exponentials in
   `exponential.py`, and densities in real space in `densities/`.
   `ordinates.py` brings a walk with a heading into a form that `exponential.py` can take.
3. `simulation/` follows random walkers from event to event.
4. `comparison/` sets their averages beside derived values, which the caller hands in as plain numbers.

`round_numbers.py` rounds the times and positions that are ours to choose. The subfolders import the files here and
never the reverse, and only `comparison/` imports another subfolder.
"""
