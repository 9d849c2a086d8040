"""Reading orthorun's output as an outside program would: with SymPy's own parser."""

import functools
import io
import re
import types
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import orthorun
from tests.reference import Model, mp

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).parent / "data"
UNIT = ("--set", "alpha=1", "--set", "v=1")
_FUNCTIONS = {"RootSum": orthorun.RootSum, "P": sympy.Function("P")}


@functools.lru_cache(500)
def parsed(text):
    """Every name that is not called is a plain symbol, even `lambda` or `gamma`."""
    names = set(re.findall(r"[A-Za-z]\w*(?![\w(])", text)) - {"I", "pi"}
    safe = re.sub(r"\blambda\b", "lambda__", text)
    symbols = {name.replace("lambda", "lambda__") if name == "lambda" else name: sympy.Symbol(name) for name in names}
    return sympy.sympify(safe, locals=symbols | _FUNCTIONS)


@functools.lru_cache(500)
def _roots(*coefficients):
    return mp.polyroots(coefficients, maxsteps=500, extraprec=300)


def _number(expr, point):
    if expr.is_Symbol:
        return point[expr.name]
    if expr.is_Rational:
        return mp.mpc(expr.p) / expr.q
    if expr.is_Atom:
        return mp.mpc(*(mp.mpf(str(part)) for part in expr.evalf(45).as_real_imag()))
    if expr.func.__name__ == "RootSum":
        z = sympy.Symbol("z")
        coefficients = [_number(c, point) for c in sympy.Poly(expr.args[0], z).all_coeffs()]
        return sum(_number(expr.args[1].expr, point | {"z": root}) for root in _roots(*coefficients))
    if isinstance(expr, sympy.Integral):
        variable, *ends = expr.limits[0]
        return mp.quad(lambda u: _number(expr.function, point | {variable.name: u}), [_number(e, point) for e in ends])
    arguments = [_number(argument, point) for argument in expr.args]
    special = {"Add": lambda *x: mp.fsum(x), "Mul": lambda *x: mp.fprod(x), "Pow": mp.power, "Abs": abs}
    special["Heaviside"] = lambda x, _: int(mp.re(x) > 0)
    return (special.get(expr.func.__name__) or getattr(mp, expr.func.__name__))(*arguments)


def evaluate(document, formula, **values):
    """A result of `derive --format json`, or any formula in its names, as a complex number."""
    point = {name: mp.mpf(str(float(value))) for name, value in values.items()}
    text = document["results"].get(formula, formula)
    needed = set(re.findall(r"\w+", text))
    for name, definition in reversed(document["definitions"].items()):
        needed |= set(re.findall(r"\w+", definition)) if name in needed else set()
    for name, definition in document["definitions"].items():
        if name in needed:
            point[name] = _number(parsed(definition), point)
    return complex(_number(parsed(text), point))


def written_out(document, name):
    """A result with its abbreviations substituted."""
    expr = parsed(document["results"][name])
    for key, definition in reversed(document["definitions"].items()):
        expr = expr.subs(sympy.Symbol(key), parsed(definition))
    return expr


def same(document, name, expected):
    return sympy.simplify(written_out(document, name) - parsed(expected)) == 0


def measured(write, size):
    """A model file with a full-precision Γ whose entries go down to 1e-200, and the same walk at α = v = 1."""
    generator = np.random.default_rng(size)
    gamma = generator.random((size, size)) + 2 * np.eye(size)
    for n in range(size):
        gamma[(n + 2) % size, n] *= 10.0 ** -generator.integers(20, 190)
    gamma /= gamma.sum(axis=0)
    gamma[2, 0] = 1.2345678912345678e-200
    speeds = [(-1) ** n * (n // 2) for n in range(size)]
    text = f"from = 'columns'\ngamma = {gamma.tolist()}\nvelocities = {[f'{speed}*v' for speed in speeds]}"
    rates = [[Fraction(entry) * (m != n) for n, entry in enumerate(row)] for m, row in enumerate(gamma)]
    return write(text), Model(rates, [[speed] for speed in speeds], [Fraction(1, size)] * size, [0] * size)


def wide(*cases):
    """Further cases of a property test, which `make test-wide` runs."""
    return [pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.wide) for case in cases]


def load_module(source):
    module = types.ModuleType("generated")
    exec(compile(source, "generated.py", "exec"), module.__dict__)
    return module


def saved(array, writer=np.save):
    stream = io.BytesIO()
    writer(stream, array)
    return stream.getvalue()


def damaged(data, generator):
    noise = [bytes([c]) for c in b"()[]{}\\&^_-+*/=,;:.'\"%#$ \n\t09epx\x00\xff"] + [
        "γ".encode(),
        b"\\frac",
        b"->",
        b"**",
        b"1e999",
    ]
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(data) + 1)
        end = start + generator.choice((0, 0, 1, 1, 5, 30, 1000))
        data = (
            data[:start] + generator.choice([b"", b"", data[start:end] * 2, *generator.sample(noise, 5)]) + data[end:]
        )
    return data
