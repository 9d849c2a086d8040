"""`_short` and `_long`, against the exact Taylor series and the matrix exponential at a late time."""

import random
from fractions import Fraction

import pytest
import sympy

from tests.helpers import evaluate, written_out
from tests.reference import cumulant, random_model

t = sympy.Symbol("t")


@pytest.mark.parametrize("seed", range(16))
def test_random_walks(derive, write, seed):
    generator = random.Random(seed)
    model = random_model(generator, 2 + seed % 4, thermal=seed % 3 == 0, reset=seed % 4 == 1, trap=seed % 5 == 2)
    if seed % 2:  # the leading moments of a cumulant then cancel
        model.start = [Fraction(n == 0) for n in range(model.size)]
    axes = sorted(generator.randrange(model.dimension) for _ in range(1 + seed % 4))
    powers, name = tuple(map(axes.count, range(model.dimension))), "".join("xyz"[axis] for axis in axes)
    kinds = {"moment": lambda of: of(powers), "cumulant": lambda of: cumulant(of, powers)}
    document = derive(write(model.toml()), *(f"{kind}_{name}_{end}" for kind in kinds for end in ("short", "long")))
    for kind, built in kinds.items():
        series = built(lambda lower: sympy.Poly(model.taylor(lower, 11)[::-1], t))
        leading = next((c * t**n for (n,), c in series.terms()[::-1] if n < 11), 0)
        assert written_out(document, f"{kind}_{name}_short") == leading
        late = built(lambda lower: model.moment(lower, t=70))
        assert evaluate(document, f"{kind}_{name}_long", t=70) == pytest.approx(late, rel=1e-6, abs=1e-6)
