"""What the run-time code needs to know of a kind of walk."""

from typing import Any

_Powers = tuple[int, ...]
_Polynomial = dict[_Powers, Any]


class _Hierarchy:
    """The equations that the moments obey.

    Take the mean of a product of n coordinates, state by state, and call that vector m. Between two resets,

        dm/dt = (Q - n K) m + drive,

    where Q makes the jumps and K is the stiffness of a trap. The drive holds only lower moments: a velocity lowers the
    order by one, and thermal diffusion by two. With one velocity for each state there is one Q. With a continuous
    heading there is one for each angular harmonic, and a velocity passes from a harmonic to its neighbours.
    """

    diffusivity: Any  # of each state
    reset: Any
    stiffness: Any

    def rows(self, harmonic: int) -> int:
        """One for each state, or two if the harmonic has a cosine and a sine."""
        raise NotImplementedError

    def generator(self, harmonic: int) -> Any:
        """Its Q. Only that of harmonic 0 is a true generator, with no negative rate and columns that sum to 0."""
        raise NotImplementedError

    def fastest_rate(self, harmonic: int) -> Any:
        """A bound on the eigenvalues of Q, in this harmonic and in those below it."""
        raise NotImplementedError

    def velocity(self, harmonic: int, axis: int) -> list[tuple[int, Any]]:
        """This harmonic times one component of the velocity: harmonics, each with a weight for the rows in common."""
        raise NotImplementedError

    def start(self, harmonic: int) -> Any:
        """The moment of order 0 at t = 0. All the others start at zero."""
        raise NotImplementedError

    def total(self, polynomial: _Polynomial) -> _Polynomial:
        """The moments of harmonic 0 that make up the mean of a polynomial, with their coefficients."""
        raise NotImplementedError
