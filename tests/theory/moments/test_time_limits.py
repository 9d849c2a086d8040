"""`_short` and `_long`, against the exact Taylor series and the matrix exponential at a late time."""

import random
from fractions import Fraction

import pytest
import sympy

from tests.helpers import DATA, evaluate, same, written_out
from tests.reference import Model, cumulant, random_gamma, random_model, square_model

t = sympy.Symbol("t")


@pytest.mark.parametrize("seed", range(12))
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


def test_the_burnett_coefficient_of_the_telegraph_process(derive):
    """The slow root of s² + α s = v² q² is v² q²/α − v⁴ q⁴/α³ + …, and its weight is (s + α)/(2s + α)."""
    assert same(derive("telegraph", "cumulant_xxxx_long"), "cumulant_xxxx_long", "v**4/alpha**4*(60 - 24*alpha*t)")


def test_a_leading_term_needs_its_coefficient(derive, write):
    """The third cumulant of a velocity that is ±v with probabilities p and 1 − p."""
    path = write("gamma = [[0, 1], [1, 0]]\ninitial = ['p', '1 - p']")
    document = derive(path, "cumulant_xxx_short")
    assert same(document, "cumulant_xxx_short", "8*p*(1 - p)*(1 - 2*p)*v**3*t**3")
    assert {"Ne(2*p - 1, 0)", "Ne(1 - 2*p, 0)"} & set(document["conditions"])


def test_a_gaussian_has_no_fourth_cumulant(derive, write):
    path = write("gamma = [[0, 1], [1, 0]]\nvelocities = [['u'], ['u']]\ndiffusivity = 'D'\ntrap = 'K'")
    assert set(derive(path, "cumulant_xxxx_short", "cumulant_xxxx_long")["results"].values()) == {"0"}


def test_a_long_wait_before_the_first_run(derive, write):
    """After twelve steps at the rate a, the walker is moving with probability (a t)¹²/12!."""
    rates = [[f"s{n}", f"s{n + 1}", "a"] for n in range(12)]
    states = [f"s{n}" for n in range(13)]
    path = write(f"states = {states}\nrates = {rates}\nvelocities = {[[0]] * 12 + [[1]]}\ninitial = 's0'")
    document = derive(path, "mean_x_short", "cumulant_xx_long")
    assert same(document, "mean_x_short", "a**12*t**13/6227020800")
    assert same(document, "cumulant_xx_long", "12/a**2")


def test_long_times_where_the_time_form_is_huge(derive):
    gamma = random_gamma(random.Random(3), 4)
    values = {f"gamma_{to}{of}": gamma[m][n] for m, to in enumerate("RLUD") for n, of in enumerate("RLUD") if m != n}
    document = derive("general", "cumulant_xxxx_long")
    assert "RootSum" not in str(document)
    expected = square_model(gamma, alpha=2, v=3).cumulant((4, 0), 30)
    assert evaluate(document, "cumulant_xxxx_long", t=30, alpha=2, v=3, **values) == pytest.approx(expected, rel=1e-7)

    model = Model([[0, 2], [2, 0]], [[4], [-2]], [0.5, 0.5], [0.25, 0.25], reset=1.5)
    document = derive(DATA / "models/driftreset.toml", "cumulant_xxxx_long")
    found = evaluate(document, "cumulant_xxxx_long", alpha=2, u=1, v=3, D=0.25, r=1.5)
    assert found == pytest.approx(model.cumulant((4,), 60))
