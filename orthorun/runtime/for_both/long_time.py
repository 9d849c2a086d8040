"""The probability of each state after a long time."""

from typing import Any


def _long_time_law(rates: list[list[Any]], start: list[Any], tiny: Any) -> list[Any]:
    """The state in which a very rare event, of rate `tiny`, finds the walker. rates[m][n] leads from n to m.

    The states are eliminated one after another. Nothing is ever subtracted, so the smallest rates keep their digits,
    and the chain may have several closed classes.
    """
    size = len(start)
    rates, arriving, ending = [list(row) for row in rates], list(start), [tiny] * size
    for state in range(size):
        later, into_state = range(state + 1, size), rates[state]
        leaving = ending[state]
        for m in later:
            leaving = leaving + rates[m][state]
        # What comes into this state is passed on to where it goes next.
        arriving[state] = arriving[state] / leaving
        for n in later:
            into_state[n] = into_state[n] / leaving
            ending[n] = ending[n] + ending[state] * into_state[n]
            arriving[n] = arriving[n] + rates[n][state] * arriving[state]
            for m in later:
                rates[m][n] = rates[m][n] + rates[m][state] * into_state[n]
    time_spent = arriving
    for state in reversed(range(size)):
        for n in range(state + 1, size):
            time_spent[state] = time_spent[state] + rates[state][n] * time_spent[n]
    whole = sum(time_spent)
    return [each / whole for each in time_spent]
