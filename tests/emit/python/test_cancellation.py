"""Sums are multiplied out where terms cancel, unless that is too much work."""

import sympy

from orthorun.emit.python import cancellation
from orthorun.emit.python.statements import Written
from orthorun.forms import tree

a, b, c, d, e, f = sympy.symbols("a:f")


def mended(expr):
    return cancellation.without_cancellation(Written(tree.from_sympy(expr), {})).node


def test_a_term_that_always_cancels_is_removed():
    assert mended((a + b) ** 2 - a**2 - b**2).key == tree.from_sympy(2 * a * b).key


def test_a_short_sum_with_a_vast_expansion_is_not_tried(monkeypatch):
    monkeypatch.delattr(cancellation, "_terms")
    vast = (a + b + c + d + e + f) ** 20 - a**20
    assert mended(vast).key == tree.from_sympy(vast).key
