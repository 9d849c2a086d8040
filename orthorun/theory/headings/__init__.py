"""Walks with a continuous heading e, which turns through any angle.

The density depends on the angle of e, so it is expanded in angular harmonics: cos nθ and sin nθ in the plane, and the
Legendre polynomials P_n in space. A turn, whatever its law, only multiplies harmonic n by a number, and rotational
diffusion only damps it. So each harmonic has a small matrix Q_n of its own, with a row for each state.

1. `means.py` gives those numbers: ⟨cos nφ⟩ and ⟨sin nφ⟩, or ⟨P_n(cos φ)⟩, for each turning law.
2. `hierarchy.py` builds each Q_n, and says how a velocity couples harmonic n to n ± 1. With that, `theory/moments`
   derives every moment and cumulant as it does for any walk.
3. `correlations.py` gives the correlations of the heading and of the velocity, which need only Q_1, and `transport.py`
   the diffusion constants from those.
4. The propagator needs all harmonics at once. `renewal.py` gives its closed form where each run starts in a fresh
   direction, and `truncation.py` gives it, and F(k, t), in decimals for any other walk. `propagator.py` chooses
   between them.
"""
