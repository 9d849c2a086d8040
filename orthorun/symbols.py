"""The variables that formulas are written in, and the spelling of Greek names."""

import unicodedata

from sympy import Symbol

s, t, k = Symbol("s"), Symbol("t"), Symbol("k")
AXES = "xyz"
WAVE = tuple(Symbol(f"k_{axis}") for axis in AXES)
SPACE = tuple(Symbol(axis) for axis in AXES)
# The bound variable of a sum over roots. It never meets the coordinate z, which only densities use.
ROOT = SPACE[2]
VARIABLES = (*SPACE, k, *WAVE, s, t)
RESERVED = frozenset({*(variable.name for variable in VARIABLES), "I"})

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi "
    "pi rho sigma tau upsilon phi chi psi omega"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = {
    name: unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    for case, names in (("SMALL", _LOWER), ("CAPITAL", _UPPER))
    for name in names.split()
}
