"""The limits on input and on work. docs/limits.md lists them for users, each with its name in a comment."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from orthorun.errors import LimitError

FILE_BYTES = 4_000_000
STATES = 300
MATRIX_LINES = 2 * STATES**2
WORKBOOK_BYTES = 24_000_000  # unpacked: STATES² counts, and as many formulas, take about 200 bytes a pair
WORKBOOK_CELLS = 2_000_000  # with the empty ones, which cost nothing in the file
EXPRESSION_CHARACTERS = 20_000
NESTING = 50
EXPONENT = 200
DIGITS = 1000
DEGREE = 1000
EXPANDED_TERMS = 200_000
MOMENT_ORDER = 16
ANGLES = 200_000
PARAMETERS = 1000
CLAIMS = 1000
MANUSCRIPT_TOKENS = 2_000_000
MANUSCRIPT_INPUTS = 2000
NESTED_INPUTS = 15  # TeX itself keeps no more files open
NESTED_GROUPS = 1000  # TeX allows 255, but we may miss the ends of some
BINS = 2000

# Sizes of a derivation, which `force` lifts.
DERIVED_TERMS = 600_000
TERM_PRODUCTS = 100_000_000
WALL_MODES = 24
MODE_TERMS = 50_000
WRITTEN_OUT = 2_000_000
UNIFORMIZATION_STEPS = 5000
HARMONICS_IN_TIME = 400  # rows of the matrix whose exponential gives F(k, t) in decimals
HARMONICS_IN_S = 20_000
WAVE_NUMBERS = 2_000_000
HEADING_EVENTS = 1_000_000_000  # of all the walkers in a simulation with a heading

# Steps of a simulation with walls. Some walkers never leave, so `force` only multiplies these.
MEAN_STEPS = 800
WALKER_STEPS = 40_000
FORCED_SIMULATION = 20

_forced = ContextVar("forced", default=False)


@contextmanager
def forced(force: bool) -> Iterator[None]:
    """Inside, a derivation goes on however large it is."""
    token = _forced.set(force)
    try:
        yield
    finally:
        _forced.reset(token)


def require(amount: float, limit: int, what: str) -> None:
    """Refuse input that is past a limit."""
    if amount > limit:
        raise LimitError(f"over the limit of {limit:,} {what}")


def affordable(amount: float, limit: int) -> bool:
    """Whether a derivation of this size may start."""
    return amount <= limit or _forced.get()


def require_affordable(amount: float, limit: int, what: str) -> None:
    """Refuse a very large derivation before it starts, with the ways out."""
    if not affordable(amount, limit):
        raise LimitError(
            f"this derivation would be very large: about {float(min(amount, 10**300)):.0e} {what}, over the limit of "
            f"{limit:,}. Give parameters values with --set, ask for less (such as -q diffusion), or go on with --force"
        )
