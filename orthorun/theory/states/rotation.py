"""Walks that look the same after a turn through 2π/N.

Their Q is circulant, so its eigenvectors are the angular harmonics and its roots need no factoring. Harmonic m decays
at the rate λ_m and turns at the frequency ω_m. With those as the parameters, formulas are short and rational.
"""

import cmath
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.labels import Label
from orthorun.algebra.parts import Part, hold
from orthorun.algebra.programs import Values
from orthorun.algebra.resolvent import Matrix, Resolvent, SimilarResolvent, cleared
from orthorun.model.walk import Walk

_MOST_STATES = 24
_MOST_NAMED = 9  # states: with more, the harmonics have more rates than a formula can hold
_COSINE, _SINE = 0, 1  # their places in a pair of `Rotation.waves`
_ANGLE_TOLERANCE = 1e-9  # so that rounding cannot turn an angle of 0 into 2π


@dataclass(frozen=True)
class Rotation:
    """`decays` and `frequencies` are λ_m and ω_m for m up to N/2. `waves[m][n]` is (cos, sin) of mθ in state n."""

    drift: list[Frac]
    relative_velocities: list[list[Frac]]  # by state: its velocity less the drift
    waves: list[list[tuple[Frac, Frac]]]
    decays: list[Frac]
    frequencies: list[Frac]
    stem: str  # of the names of the decay rates

    @property
    def squared_speed(self) -> Frac:
        return self.drift[0].field.dot(self.relative_velocities[0], self.relative_velocities[0])

    def resolvent(self, diagonal: Sequence[Frac]) -> Resolvent:
        """The resolvent of Q plus a diagonal matrix, worked out in the harmonics."""
        field, size = diagonal[0].field, len(diagonal)
        harmonics = []
        for m in range(len(self.decays)):
            harmonics.append((m, _COSINE))
            if 0 < 2 * m < size:  # the sines of the other harmonics vanish in every state
                harmonics.append((m, _SINE))
        basis = [[wave[kind] for wave in self.waves[m]] for m, kind in harmonics]
        inverse = [[entry / field.dot(vector, vector) for entry in vector] for vector in basis]
        moved = [[entry * value for entry, value in zip(vector, diagonal)] for vector in basis]
        matrix = [[field.dot(row, column) for column in moved] for row in inverse]
        for place, (m, kind) in enumerate(harmonics):
            matrix[place][place] -= self.decays[m]
            if kind == _SINE:
                matrix[place][place - 1] += self.frequencies[m]
                matrix[place - 1][place] -= self.frequencies[m]
        return SimilarResolvent(field, matrix, list(zip(*basis)), inverse)


def may_rotate(walk: Walk) -> bool:
    """A quick first test. The roots of a square's Q are rational, and need no help."""
    return not walk.spec.heading and walk.dimension == 2 and 3 <= walk.size <= _MOST_STATES and walk.size != 4


def spare_rates(walk: Walk) -> list[Part]:
    """Symbols for the rates of the harmonics. The field must have them before it can tell whether they are needed."""
    if not may_rotate(walk) or walk.size > _MOST_NAMED:
        return []
    if len({len(column) - column.count(0) for column in zip(*walk.generator)}) > 1:
        return []
    parts = [Part("rate") for _ in range(walk.size - 1)]
    for part in parts:
        part.value, part.label = sympy.S.Zero, None
    return parts


def _anticlockwise(relative_velocities: list[list[Frac]], sample: Values) -> list[int]:
    """The states in the order of the angles of their velocities, from the first."""
    points = [complex(sample(x)) + 1j * complex(sample(y)) for x, y in relative_velocities]
    return sorted(range(len(points)), key=lambda n: (cmath.phase(points[n] / points[0]) + _ANGLE_TOLERANCE) % cmath.tau)


def _corners(relative_velocities: list[list[Frac]]) -> list[tuple[Frac, Frac]] | None:
    """The cosine and sine of each velocity's angle from the first, if they form a regular polygon."""
    (x, y), field = relative_velocities[0], relative_velocities[0][0].field
    square = x * x + y * y
    corners = [
        (lowest_terms((x * a + y * b) / square), lowest_terms((x * b - y * a) / square)) for a, b in relative_velocities
    ]
    cos, sin = corners[1]
    if not sin or not cos.generators() | sin.generators() <= field.numbers:
        return None
    for (a, b), (next_a, next_b) in zip(corners, [*corners[1:], corners[0]]):
        if a * cos - b * sin - next_a or a * sin + b * cos - next_b:
            return None
    return corners


def _written_rates(turning_rates: list[Frac], m: int) -> tuple[Expr, Expr]:
    """λ_m = Σ w (1 − cos mθ) and ω_m = Σ w sin mθ, over the turns through θ at rate w."""
    size, decay, frequency = len(turning_rates), sympy.S.Zero, sympy.S.Zero
    for turn in range(1, size // 2 + 1):
        left, right = turning_rates[turn], turning_rates[-turn] if 2 * turn < size else turning_rates[0].field.zero
        corner = m * turn % size
        angle = 2 * sympy.pi * min(corner, size - corner) / size
        sign = 1 if 2 * corner < size else -1
        plain = 24 % size == 0 or not corner  # SymPy would write the cosine of 72° in nested roots
        decay += hold(left + right) * (1 - sympy.cos(angle, evaluate=plain))
        frequency += hold(left - right) * sign * sympy.sin(angle, evaluate=plain)
    return decay, frequency


def _in_named_rates(
    field: Field, rates: dict[str, Frac], written: dict[str, Expr], plain: list[Frac], spare: list[Part]
) -> dict[str, Frac]:
    """The rates as rational combinations of as few new symbols as possible, and of the `plain` values.

    Every linear relation is kept, so poles that coincide are still seen to.
    """
    values = [*plain, *rates.values()]
    columns = [poly.to_dict() for poly in cleared(field, values)[0]]
    monomials = sorted({powers for column in columns for powers in column})
    entries = [column.get(powers, 0) for powers in monomials for column in columns]
    echelon, rank = ring.number_matrix(len(monomials), len(columns), entries).rref()
    found, unused = dict.fromkeys(rates, field.zero), iter(spare)
    for row in echelon.tolist()[:rank]:
        pivot = next(place for place, entry in enumerate(row) if entry)
        unit = values[pivot]
        if pivot >= len(plain):
            part = next(unused)
            name = list(rates)[pivot - len(plain)]
            part.label, part.value, field.named[field.index[part]] = Label(name), written[name], unit
            unit = field.convert(part)
        for label, weight in zip(rates, row[len(plain) :]):
            found[label] += unit * field.constant(weight)
    return found


def _is_monomial(rate: Frac) -> bool:
    return len(rate) <= 1 and not rate.generators() & rate.field.numbers


def find_rotation(
    walk: Walk, generator: Matrix, velocity: Matrix, sample: Values, spare: list[Part]
) -> Rotation | None:
    """The symmetry, if the walk has it and all its states mix."""
    field, size = velocity[0][0].field, walk.size
    drift = [field.total(along) / size for along in velocity]
    relative_velocities = [[v - u for v, u in zip(vector, drift)] for vector in zip(*velocity)]
    if not any(relative_velocities[0]):
        return None
    order = _anticlockwise(relative_velocities, sample)
    turning_rates = [generator[state][order[0]] for state in order]
    if any(generator[order[m]][order[n]] - turning_rates[m - n] for m in range(size) for n in range(size)):
        return None
    if (corners := _corners([relative_velocities[state] for state in order])) is None:
        return None
    harmonics = range(size // 2 + 1)
    stem = "alpha" if walk.spec.alpha else "lambda"
    rates = {}
    for m in harmonics:
        cosines, sines = zip(*(corners[m * turn % size] for turn in range(size)))
        rates[f"{stem}_{m}"], rates[f"omega_{m}"] = -field.dot(turning_rates, cosines), field.dot(turning_rates, sines)
    if not all(rates[f"{stem}_{m}"] for m in harmonics[1:]):
        return None
    # Where one rate sets the scale of all the others, they are numbers, and are as short without names.
    if spare and any(lowest_terms(rate / rates[f"{stem}_1"]).generators() - field.numbers for rate in rates.values()):
        plain = [*map(field.convert, (walk.spec.reset, walk.spec.trap)), *filter(_is_monomial, rates.values())]
        written = dict(zip(rates, (rate for m in harmonics for rate in _written_rates(turning_rates, m))))
        rates = _in_named_rates(field, rates, written, plain, spare)
    return Rotation(
        drift,
        relative_velocities,
        [[corners[m * order.index(state) % size] for state in range(size)] for m in harmonics],
        [rates[f"{stem}_{m}"] for m in harmonics],
        [rates[f"omega_{m}"] for m in harmonics],
        stem,
    )


def _unpaired(first: int, last: int) -> Iterator[tuple[int, ...]]:
    """For each way to pair off neighbours among first, …, last: the harmonics that are left over."""
    if first > last:
        yield ()
        return
    yield from ((first, *rest) for rest in _unpaired(first + 1, last))
    if first < last:
        yield from _unpaired(first + 2, last)


class _Harmonics:
    """Skeletons for the diagonal of A in the harmonics, which is `shift` + λ_m ± iω_m."""

    def __init__(self, rotation: Rotation, shift: Frac) -> None:
        self.field, self.size = shift.field, len(rotation.relative_velocities)
        self.shift = self.hold(shift)
        decays = [self._rate(rate, Label(f"{rotation.stem}_{m}")) for m, rate in enumerate(rotation.decays)]
        self.real = [self.shift + decay for decay in decays]
        self.imaginary = [self._rate(rate, Label(f"omega_{m}")) for m, rate in enumerate(rotation.frequencies)]
        self.squared = [
            self.hold(real**2 + imaginary**2, Label(f"f_{m}")) if imaginary else real**2
            for m, (real, imaginary) in enumerate(zip(self.real, self.imaginary))
        ]

    def hold(self, value: Frac | Expr, label: Label | None = None) -> Expr:
        """Like `parts.hold`, but the field can still multiply the skeleton out."""
        part = hold(value, label)
        self.field.known[part] = value if isinstance(value, Frac) else self.field.convert(value)
        return part

    def _rate(self, rate: Frac, label: Label) -> Expr:
        return self.hold(rate, None if _is_monomial(rate) else label)

    def _real_part(self, harmonics: Sequence[int]) -> Expr:
        """Of the product of these diagonal entries. Harmonics m and N − m are complex conjugates."""
        outside, real, imaginary = sympy.S.One, sympy.S.One, sympy.S.Zero
        for harmonic in harmonics:
            m = min(harmonic, self.size - harmonic)
            if not self.imaginary[m]:
                outside *= self.real[m]
            elif self.size - harmonic not in harmonics:
                a, b = self.real[m], self.imaginary[m] if m == harmonic else -self.imaginary[m]
                real, imaginary = real * a - imaginary * b, real * b + imaginary * a
            elif m == harmonic:
                outside *= self.squared[m]
        return outside * real

    def minor(self, first: int, coupling: Frac, times: Frac) -> Expr:
        """`times` the real part of the tridiagonal determinant of harmonics `first` to N − 1.

        The term in which all are paired off is left out.
        """
        count = self.size - first
        terms: dict[int, Expr] = {}
        mirrored = Counter(
            min(left, tuple(self.size - m for m in reversed(left))) for left in _unpaired(first, self.size - 1) if left
        )
        for left, ways in mirrored.items():
            pairs = (count - len(left)) // 2
            terms[pairs] = terms.get(pairs, sympy.S.Zero) + ways * self._real_part(left)
        last = (count - 1) // 2  # at most quadratic, and so worth a search
        if last and (value := self.field.convert(terms[last])).generators().isdisjoint(self.field.numbers):
            terms[last] = self.hold(value)
        return sympy.Add(*(self.hold(times * coupling**pairs) * term for pairs, term in terms.items()))


def harmonic_propagator(rotation: Rotation, shift: Frac, q: Sequence[Frac]) -> Expr | None:
    """The propagator from a uniform start, in the rates of the harmonics. `shift` is s, with drift and diffusion.

    Motion couples each harmonic to its two neighbours, so A is cyclic and tridiagonal, and the propagator is the first
    entry of its inverse.
    """
    field, size = shift.field, len(rotation.relative_velocities)
    if size > _MOST_NAMED:
        return None
    harmonics = _Harmonics(rotation, shift)
    coupling = -rotation.squared_speed * field.dot(q, q) / 4
    numerator = harmonics.minor(1, coupling, field.one)
    if size % 2:
        numerator += harmonics.hold(coupling ** (size // 2))
    numerator = harmonics.hold(numerator, Label("f_0"))
    ballistic = field.one
    for velocity in rotation.relative_velocities:
        ballistic *= -field.dot(q, velocity)
    coupled = harmonics.minor(2, coupling, 2 * coupling) + harmonics.hold(ballistic)
    return numerator / (harmonics.shift * numerator + coupled)
