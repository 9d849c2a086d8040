"""The one lock, which lets the library be called from several threads.

The precision of python-flint and of mpmath, Matplotlib's style and the warning filters each belong to the whole
process. A call changes them and puts them back, which is right only if no other call runs meanwhile. So every way into
the library carries one of the two decorators below, and nothing further inside needs to know of threads.
"""

import functools
import inspect
import os
import sys
import threading
import warnings
from collections.abc import Callable
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LOCK = threading.RLock()  # one call of the library may make another
if hasattr(os, "register_at_fork"):
    # A child that was forked in the middle of another thread's call would wait for that thread for ever.
    os.register_at_fork(before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release)


def locked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make `function` wait until no other thread is inside the library."""

    @functools.wraps(function)
    def in_turn(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with _LOCK:
            modules, filters = len(sys.modules), list(warnings.filters)
            try:
                return function(*arguments, **keywords)
            finally:
                # SymPy, NumPy and SciPy are loaded on first use, and each then adds warning filters of its own.
                if len(sys.modules) != modules and warnings.filters != filters:
                    warnings.resetwarnings()
                    warnings.filters.extend(filters)  # type: ignore[attr-defined]

    return in_turn


def locked_methods(cls: type[Result]) -> type[Result]:
    """Apply `locked` to every method and property that the class defines."""
    for name, member in list(vars(cls).items()):
        if inspect.isfunction(member):
            setattr(cls, name, locked(member))
        elif isinstance(member, property) and member.fget:
            setattr(cls, name, member.getter(locked(member.fget)))
    return cls
