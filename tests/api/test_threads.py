"""Calls from several threads take turns, and leave the settings of the process as they were."""

import inspect
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import flint
import matplotlib
import mpmath
import pytest
import sympy

import orthorun
from orthorun.emit.figure.style import WalkFigure
from orthorun.forms.for_sympy.long_number import LongNumber
from orthorun.threads import locked

z = sympy.Symbol("z")


def settings():
    return flint.ctx.prec, mpmath.mp.prec, matplotlib.rcParams.find_all("^(?!backend$)"), list(warnings.filters)


@pytest.fixture
def in_threads():
    """Run tasks in three threads, between which Python switches as often as it can."""

    def run(tasks):
        with ThreadPoolExecutor(3) as pool:
            return [future.result() for future in [pool.submit(task) for task in tasks]]

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield run
    sys.setswitchinterval(interval)


def test_many_digits_are_the_same_from_three_threads_as_from_one(in_threads):
    walk = orthorun.load("0 0 1/2 1/5; 1/3 0 0 4/5; 2/3 1/4 0 0; 0 3/4 1/2 0").subs(alpha=1, v=1)
    roots = orthorun.RootSum(z**5 - z - 1, sympy.Lambda(z, sympy.exp(z)))
    number = LongNumber(sympy.exp(sympy.Rational(1, 10**50)) - 1)
    generated = orthorun.derive(orthorun.load("cyclic")).function("msd", backend="mpmath")
    kinds = [
        lambda digits: orthorun.derive(walk, digits=digits, at={"t": 1}).msd,
        roots.evalf,
        number.evalf,
        lambda digits: generated(mpmath.ldexp(1, -digits), alpha=1, v=1),
    ]
    tasks = [lambda kind=kind, digits=digits: kind(digits) for kind in kinds for digits in (300, 5, 40) * 3]
    before = settings()
    assert in_threads(tasks) == [task() for task in tasks]
    assert settings() == before


def test_figures_are_saved_from_several_threads(in_threads):
    figures = [WalkFigure(figsize=(1, 1)) for _ in range(6)]
    for figure in figures:
        figure.text(0, 0, r"$\alpha^2$")
    tasks = [lambda figure=figure: figure.as_bytes("svg") for figure in figures]
    before = settings()
    assert in_threads(tasks) == [task() for task in tasks]
    assert settings() == before


def test_every_public_call_and_method_carries_the_lock():
    public = [getattr(orthorun, name) for name in orthorun.__all__]
    members = [member for cls in (orthorun.Walk, orthorun.Derivation, WalkFigure) for member in vars(cls).values()]
    functions = [each for each in public + members if inspect.isfunction(each)]
    functions += [each.fget for each in members if isinstance(each, property)]
    assert [each for each in functions if each.__code__ is not locked(print).__code__] == []


def test_a_refusal_frees_the_lock():
    with pytest.raises(orthorun.InputError):
        orthorun.load("no such model")
    other = threading.Thread(target=orthorun.load, args=["cyclic"], daemon=True)
    other.start()
    other.join(60)
    assert not other.is_alive()


def test_the_libraries_that_a_first_call_loads_leave_no_warning_filters():
    script = "import warnings as w, orthorun; old = w.filters[:]; orthorun.load('cyclic'); assert w.filters == old"
    subprocess.run([sys.executable, "-c", script], check=True)
