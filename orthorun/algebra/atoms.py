"""Build the field that a set of SymPy expressions lives in, finding the relations among their atoms.

Roots and cosines of rational angles join the tower of algebraic generators. Exponentials become products of powers
of a basis of exponentials. Anything else is a free generator, which can hide a zero but never invent one.
"""

import math
from collections.abc import Collection, Iterable, Sequence

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring, univariate
from orthorun.algebra.factoring import irreducible_factors
from orthorun.algebra.field import LARGEST_POWER, Field, Frac
from orthorun.algebra.ring import Poly

_LARGEST_TOWER = 128
_TRIGONOMETRIC = (sympy.cos, sympy.sin)


def field_of(expressions: Iterable[Expr], variables: Sequence[Symbol] = (), imaginary: Sequence[Symbol] = ()) -> Field:
    """The field of `expressions`, with `variables` as its first symbols."""
    return _Builder(expressions, variables, imaginary).field


def sign_of(poly: Poly, nonnegative: Collection[int]) -> int:
    """+1 or −1 if every term visibly has that sign, else 0."""
    others = [index for index in ring.used(poly) if index not in nonnegative]
    if any(powers[index] % 2 for powers in poly.monoms() for index in others):
        return 0
    signs = {1 if coefficient > 0 else -1 for coefficient in poly.coeffs()}
    return signs.pop() if len(signs) == 1 else 0


def _turns(atom: Expr) -> Expr | None:
    """r, for cos(rπ) or sin(rπ) with r rational."""
    if isinstance(atom, _TRIGONOMETRIC) and (ratio := atom.args[0] / sympy.pi).is_Rational:
        return ratio
    return None


class _Builder:
    """Adjoins atoms from the inside out."""

    def __init__(self, expressions: Iterable[Expr], variables: Sequence[Symbol], imaginary: Sequence[Symbol]) -> None:
        self._depth: dict[Expr, int] = {}
        self._rewritten: dict[Expr, Expr] = {}
        self._atoms: list[Expr] = []
        self._symbols: set[Symbol] = set()
        for expr in expressions:
            self._scan(expr)
        symbols = [*variables, *sympy.ordered(self._symbols - set(variables))]
        self.field = Field(symbols, 2 * len(self._atoms), imaginary)
        self._nonnegative: set[int] = set()  # the generators that are visibly so
        self._exponentials: list[tuple[Frac, Frac]] = []  # argument and generator
        self._adjoin_roots_of_symbols()
        self._adjoin_angles([atom for atom in self._atoms if _turns(atom) is not None])
        for depth in sorted({self._depth[atom] for atom in (*self._atoms, *self._rewritten)}):
            level = [atom for atom in self._atoms if self._depth[atom] == depth and atom not in self.field.known]
            self._adjoin_exponentials([atom for atom in level if atom.func is sympy.exp or atom is sympy.E])
            for atom in sympy.ordered(level):
                if atom not in self.field.known:
                    self.field.known[atom] = self._adjoin(atom)
            for atom, form in self._rewritten.items():
                if self._depth[atom] == depth:
                    self.field.known[atom] = self.field.convert(form)

    def _scan(self, expr: Expr) -> int:
        """Note the symbols and atoms in `expr`, and return how deeply atoms nest in it."""
        if expr.is_Rational:
            return 0
        if expr not in self._depth:
            if expr.is_Symbol:
                self._symbols.add(expr)
                depth = 0
            elif expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
                depth = max(map(self._scan, expr.args))
            elif (form := self._rewrite(expr)) != expr:
                depth = self._scan(form)
                self._rewritten[expr] = form
            else:
                inner = expr.args if expr.is_Pow or expr.func in (sympy.exp, sympy.Abs, *_TRIGONOMETRIC) else ()
                depth = 1 + max(map(self._scan, inner), default=0)
                if expr.func is sympy.sin and _turns(expr) is None:
                    depth = 1 + self._scan(sympy.cos(expr.args[0]))
                self._atoms.append(expr)
            self._depth[expr] = depth
        return self._depth[expr]

    def _rewrite(self, atom: Expr) -> Expr:
        """The atom in terms of simpler ones."""
        if atom.is_Pow and atom.exp.is_Rational and atom.exp.p != 1:
            return sympy.Pow(atom.base ** sympy.Rational(1, atom.exp.q), atom.exp.p, evaluate=False)
        if _turns(atom) is not None:
            return atom
        if atom.func is sympy.exp and atom.args[0].has(sympy.pi):
            argument = sympy.expand_mul(atom.args[0])
            turns = argument.coeff(sympy.I * sympy.pi).as_coeff_Add(rational=True)[0] * sympy.pi
            if turns:
                return sympy.exp(argument - sympy.I * turns) * (sympy.cos(turns) + sympy.I * sympy.sin(turns))
        if atom.func in (sympy.cosh, sympy.sinh):
            return atom.rewrite(sympy.exp, deep=False)
        if isinstance(atom, _TRIGONOMETRIC):
            terms = sympy.Add.make_args(atom.args[0])
            if len(terms) <= 3 and all(abs(term.as_coeff_Mul()[0]) <= 12 for term in terms):
                return sympy.expand_trig(atom, deep=False)
        return atom

    def _free(self, atom: Expr) -> Frac:
        self.field.independent &= atom is sympy.pi
        return self.field.adjoin(atom)

    def _adjoin(self, atom: Expr) -> Frac:
        field = self.field
        if atom is sympy.I:
            return self._radical(atom, -field.one, 2)
        if atom.is_Pow and atom.exp.is_Rational:
            return self._radical(atom, field.convert(atom.base), atom.exp.q)
        if atom.func is sympy.sin:
            return self._radical(atom, field.one - field.convert(sympy.cos(atom.args[0])) ** 2, 2)
        return self._free(atom)

    def _radical(self, atom: Expr, radicand: Frac, order: int) -> Frac:
        """`atom`, whose power `order` is `radicand`. Its generator is scaled so that the relation is monic."""
        field = self.field
        if not radicand:
            return field.zero
        if not self._has_room(order):
            return self._free(atom)
        scale = field.polynomial(radicand.den)
        root = field.generator(field.root)
        value = self._root_of(atom * scale.expr(), (root**order - radicand * scale**order).num)
        visibly_real = atom.is_Pow and sign_of(radicand.num, self._nonnegative) == 1
        if visibly_real and sign_of(scale.num, self._nonnegative) == 1:
            self._nonnegative |= {index for index in value.generators() if field.meaning[index] == atom * scale.expr()}
        return value / scale

    def _has_room(self, order: int) -> bool:
        degrees = (ring.degree(relation, index) for index, relation in self.field.relations.items())
        return order * math.prod(degrees) <= _LARGEST_TOWER

    def _root_of(self, atom: Expr, annihilator: Poly) -> Frac:
        """`atom`, a root of a monic polynomial that may split over the tower so far."""
        field = self.field
        root = field.generator(field.root)
        factors = [factor for factor, _ in irreducible_factors(field, annihilator, field.root)]
        if len(factors) > 1 and atom.is_number:
            value = atom.evalf(40)
            factors = [
                min(factors, key=lambda f: abs(sum(c.expr().evalf(40) * value**j for j, c in enumerate(f)).evalf(20)))
            ]
        elif [len(factor) for factor in factors] == [2, 2] and (sign := self._branch(atom, factors[0][0])):
            return factors[0][0] * sign
        if len(factors) > 1:
            return self._free(atom)
        if len(factors[0]) == 2:
            return -factors[0][0]
        return field.adjoin(atom, univariate.evaluate(factors[0], root).num)

    def _branch(self, atom: Expr, root: Frac) -> int:
        """The sign that makes `root` equal to the principal square root `atom`, or 0 to leave it open."""
        if atom.is_Pow and root.generators() <= self._nonnegative:
            return sign_of(root.num, self._nonnegative) * sign_of(root.den, self._nonnegative)
        return 0

    def _adjoin_roots_of_symbols(self) -> None:
        """With √a as a free generator and a as its square, no relation is needed."""
        roots = [atom for atom in self._atoms if atom.is_Pow and atom.base.is_Symbol and atom.exp.is_Rational]
        for symbol in sympy.ordered({atom.base for atom in roots}):
            order = math.lcm(*(atom.exp.q for atom in roots if atom.base == symbol))
            generator = self.field.adjoin(symbol ** sympy.Rational(1, order))
            self.field.known[symbol] = generator**order
            self.field.known |= {atom: generator ** (order // atom.exp.q) for atom in roots if atom.base == symbol}

    def _adjoin_angles(self, atoms: list[Expr]) -> None:
        """Write every cos(rπ) and sin(rπ) through those of one small angle, by Chebyshev's recurrence."""
        if not atoms:
            return
        field = self.field
        steps = math.lcm(*(int((atom.args[0] / sympy.pi).q) for atom in atoms))
        if steps > 1000 or not self._has_room(2 * (len(ring.cosine_polynomial(2 * steps)) - 1)):
            return
        angle = sympy.pi / steps
        minimal = [field.ring.constant(c) for c in ring.cosine_polynomial(2 * steps)]
        # Unevaluated, or SymPy would turn some of them into nested radicals.
        cosine = self._root_of(sympy.cos(angle, evaluate=False), ring.horner(minimal, 2 * field.ring.gen(field.root)))
        sine = field.zero
        if any(atom.func is sympy.sin for atom in atoms):
            sine = self._radical(sympy.sin(angle, evaluate=False), field.one - cosine**2, 2)
        for atom in atoms:
            previous, value = (cosine, field.one) if atom.func is sympy.cos else (-sine, field.zero)
            for _ in range(int(atom.args[0] / angle) % (2 * steps)):
                previous, value = value, 2 * cosine * value - previous
            field.known[atom] = value

    def _adjoin_exponentials(self, atoms: list[Expr]) -> None:
        """Choose a basis of the arguments over the rationals, and write each exponential in its powers."""
        if not atoms:
            return
        field = self.field
        atoms = list(sympy.ordered(atoms))
        written = [sympy.S.One if atom is sympy.E else atom.args[0] for atom in atoms]
        old = len(self._exponentials)
        arguments = [*(argument for argument, _ in self._exponentials), *map(field.convert, written)]
        common = ring.common_multiple(field.ring, (argument.den for argument in arguments))
        columns = [field.reduce(argument.num * (common / argument.den)).to_dict() for argument in arguments]
        monomials = sorted({powers for column in columns for powers in column})
        entries = [column.get(powers, 0) for powers in monomials for column in columns]
        echelon, rank = ring.number_matrix(len(monomials), len(columns), entries).rref()
        rows = echelon.tolist()[:rank]
        for row in rows[old:]:
            pivot = next(place for place, entry in enumerate(row) if entry)
            steps = math.lcm(*(int(entry.q) for entry in row))
            row[:] = [entry * steps for entry in row]
            generator = field.adjoin(sympy.exp(written[pivot - old] / steps))
            self._nonnegative |= set() if written[pivot - old].has(sympy.I) else generator.generators()
            self._exponentials.append((arguments[pivot] / steps, generator))
        for place, atom in enumerate(atoms, start=old):
            powers = [row[place] for row in rows]
            if any(power.q != 1 or abs(power) > LARGEST_POWER for power in powers):
                field.known[atom] = self._free(atom)
                continue
            field.known[atom] = field.one
            for (_, generator), power in zip(self._exponentials, powers):
                field.known[atom] *= generator ** int(power.p)
        field.independent &= not any(argument.has(sympy.pi) for argument in written)


class ProofBuilder(_Builder):
    """Builds the field for a proof, in which trigonometric functions are exponentials and |u| is a root of u².

    It never guesses which square root is meant: a generator that looks positive, such as exp(√x), may be complex.
    A root that the field already holds up to its sign takes the next of `branches`, or +1 when they run out.
    `undecided` counts those roots.
    """

    def __init__(self, expr: Expr, branches: Sequence[int] = ()) -> None:
        self.undecided, self._branches = 0, branches
        super().__init__([expr], (), ())

    def _rewrite(self, atom: Expr) -> Expr:
        if isinstance(atom, _TRIGONOMETRIC) and _turns(atom) is None:
            return atom.rewrite(sympy.exp, deep=False)
        return super()._rewrite(atom)

    def _adjoin(self, atom: Expr) -> Frac:
        if atom.func is sympy.Abs and not atom.has(sympy.I):
            return self._radical(atom, self.field.convert(atom.args[0]) ** 2, 2)
        return super()._adjoin(atom)

    def _branch(self, atom: Expr, root: Frac) -> int:
        self.undecided += 1
        return self._branches[self.undecided - 1] if self.undecided <= len(self._branches) else 1
