"""What needs one velocity for each state: the propagator, densities and symmetries.

With finitely many states, the Fourier–Laplace transform of the master equation is the linear system A P = p₀, where
A = s − Q − i k·v + D k² and the velocity v is diagonal. Steps 1 to 4 follow from that system.

1. `propagator.py` builds A and solves the system. That gives the propagator, det A, the equation of motion and, back
   in time, the intermediate scattering function.
2. Two kinds of structure make these shorter. `rotation.py` finds a walk that looks the same after a turn through 2π/N,
   and `independence.py` finds one that is a sum of independent motions.
3. `hierarchy.py` hands the states to the moment hierarchy of `theory/moments/`, and `correlations.py` gives the
   correlation of the velocity.
4. A density in real space has a closed form only for a few small walks. `lumping.py` merges the states that move alike,
   so that those walks are recognised in any guise. `densities.py` has their densities in free space, and `trap.py` the
   steady ones in a harmonic trap.
5. `hitting.py` gives the mean time to reach a state, from the jumps alone.
"""
