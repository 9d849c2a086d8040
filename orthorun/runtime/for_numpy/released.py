"""The names that the templates of version 0.1 call. Only a module written with one of those templates holds any."""

from collections import Counter
from collections.abc import Callable
from inspect import signature
from typing import Any

import numpy as np

from .arguments import Array, _evaluated
from .chain import _Chain
from .exponential import _INVERSE_FACTORIALS, _matrix_powers, _restore_probability
from .finite_states import _finite_states, _FiniteStates
from .observables import _CorrelationOf, _CumulantOf, _FromHierarchy, _MeanOf, _ProbabilityOf
from .rounding import _ClosedForm
from .scattering import _from_modes
from .walk import _chain, _check
from .ways import _first_trusted, _Way

_ChainForm = Callable[[Array, _Chain], Any]  # of the times, and of one chain or of one for each time


def _chain_form(way: _FromHierarchy) -> _ChainForm:
    def at(t: Array, chain: _Chain) -> Any:
        stiffness = getattr(chain, "stiffness", np.zeros(1))  # the chain of that version has none
        return way.at(t.reshape(len(chain.start), -1), _FiniteStates(chain, stiffness, many=True)).ravel()

    return at


def _Moments(*powers: tuple[int, ...]) -> _ChainForm:
    return _chain_form(_MeanOf(_finite_states, Counter(powers)))


def _Cumulant(products: dict[Any, int]) -> _ChainForm:
    return _chain_form(_CumulantOf(_finite_states, products))


def _Correlation(later: int, earlier: int) -> _ChainForm:
    return _chain_form(_CorrelationOf(_finite_states, (later, earlier)))


def _Occupation(state: int) -> _ChainForm:
    return _chain_form(_ProbabilityOf(_finite_states, state))


class _ByChainForm(_Way):
    def __init__(self, chain_form: _ChainForm) -> None:
        self.chain_form = chain_form

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        if not shared:
            return _in_batches(self.chain_form, [t, *parameters])
        pieces = np.array_split(t.ravel(), t.size // 32768 + 1)
        return np.concatenate([self.chain_form(each, _chain(1, *parameters)) for each in pieces])


def _arrays(timed: bool, arguments: tuple[Any, ...]) -> list[Array]:
    """A numpy.py.j2 of that version checks the arguments here. In ours `_checked` has done so already."""
    return [np.asarray(each) for each in arguments]


def _filled(value: Any, arrays: list[Array]) -> Any:
    return value + np.zeros(np.broadcast_shapes(*(each.shape for each in arrays)))


def _in_time(formula: Callable[..., Any], chain_form: _ChainForm, *arguments: Any) -> Any:
    return _first_trusted([_ClosedForm(formula), _ByChainForm(chain_form)], *_arrays(True, arguments))[()]


def _scattering(odd_in_k: bool, *arguments: Any) -> Any:
    arrays = _arrays(True, arguments)
    time = len(arrays) - len(signature(_check).parameters) - 1
    return _from_modes(arrays[:time], arrays[time], arrays[time + 1 :], even=not odd_in_k)[()]


def _inside(formula: Callable[..., Any], *arguments: Any) -> Any:
    return _evaluated(formula, dict(zip(signature(formula).parameters, _arrays(True, arguments))))


def _in_groups(formula: Callable[..., Any], size: int, *arguments: Any) -> list[tuple[Array, ...]]:
    values = _inside(formula, *arguments)
    return [values[n : n + size] for n in range(0, len(values), size)]


def _in_batches(chain_form: _ChainForm, arrays: list[Array]) -> Any:
    t, *parameters = (each.ravel() for each in np.broadcast_arrays(*arrays))
    batches = np.array_split(np.arange(t.size), t.size // 64 + 1)
    return np.concatenate([chain_form(t[at], _chain(at.size, *(each[at] for each in parameters))) for at in batches])


def _exponential(matrix: Array, t: Array, norm: Array, block: int = 0) -> Any:
    """exp(matrix * t), for one time each. The diagonal blocks of size `block` hold probabilities."""
    squarings, (count, size, _) = np.maximum(np.frexp(norm * t)[1], 0), matrix.shape
    powers = _matrix_powers(matrix * np.ldexp(t, -squarings)[:, None, None], 32, np.matmul)
    result = (_INVERSE_FACTORIALS[:32] @ powers.reshape(count, 32, -1)).reshape(matrix.shape)
    for done in range(squarings.max(initial=0)):
        square = result[squarings > done] @ result[squarings > done]
        for first in range(0, size, block) if block else ():
            _restore_probability(square[:, first : first + block, first : first + block], 1.0)
        result[squarings > done] = square
    return result
