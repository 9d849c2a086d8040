"""Where the walker moves: in free space, in a trap, or between walls. Resetting goes with each.

A record holds what the commands need to know of a setting. Its panels are in `emit/figure/__init__.py` and its
simulator in `api/simulations.py`, each in one table with these records as keys, since `theory` may not import them.
In the mathematics a trap is just one more rate, and needs no record.
"""

from collections.abc import Callable
from dataclasses import dataclass

from orthorun.model.heading import Heading
from orthorun.model.walk import Walk
from orthorun.symbols import AXES

Names = Callable[[Walk], list[str]]  # of quantities or of families


@dataclass(frozen=True, eq=False)
class Setting:
    where: str  # as in "it has no method in a trap"
    defaults: Names  # what `derive` gives when it is asked for nothing
    in_appendix: Names
    in_module: Names  # the defaults of `codegen`
    # Why a quantity does not exist here, and what to ask for: from the walk, whether that quantity needs walls, and
    # the name of its counterpart if it has one.
    refusal: Callable[[Walk, bool, str], str]
    instead_of_density: Callable[[Walk], str] | None  # what to ask for, if `orthorun density` has no method here
    section: str  # the template of its section of the appendix; walks with a heading have one of their own
    unmentioned: tuple[str, ...] = ()  # most walks have no closed form for these, and an appendix need not say so
    summary: str = ""  # the quantity by which a table in the appendix compares several walks
    has_long_steps: bool = False  # whether most of a result lies in its abbreviations, which its results share


def _after_msd(names: list[str], *others: str) -> list[str]:
    place = names.index("msd") + 1
    return [*names[:place], *others, *names[place:]]


def _free_defaults(walk: Walk) -> list[str]:
    return [
        *("propagator", "msd_laplace", "msd"),
        *(["steady_msd"] if walk.spec.reset != 0 else []),
        *("stationary", "drift", "diffusion"),
        *(["odd_diffusivity"] if walk.dimension == 2 else []),
        "diffusive_limit",
    ]


def _with_a_heading(heading: Heading, names: list[str]) -> list[str]:
    """For an appendix: without what is trivial or cannot exist, and with the mean if it starts along x."""
    is_wanted = {
        "stationary": len(heading.speeds) > 1,
        "drift": heading.starts_along_x,
        "odd_diffusivity": heading.is_chiral,
        "steady_density": False,
    }
    return [*(name for name in names if is_wanted.get(name, True)), *(["mean"] if heading.starts_along_x else [])]


def _free_appendix(walk: Walk) -> list[str]:
    names = _after_msd(_free_defaults(walk), "msd_short", "msd_long")
    if not walk.spec.heading:
        return [*names, "density"]
    names.insert(names.index("drift"), "heading_correlation")
    return _with_a_heading(walk.spec.heading, names)


def _refusal_in_free_space(walk: Walk, needs_walls: bool, counterpart: str) -> str:
    other = f"ask for {counterpart}, or " if counterpart else ""
    return f"it needs a wall, and this walk has none; {other}add one with --lower or --upper, or in [walls]"


FREE = Setting(
    where="in free space",
    defaults=_free_defaults,
    in_appendix=_free_appendix,
    in_module=lambda walk: [*_free_defaults(walk), "scattering"],
    refusal=_refusal_in_free_space,
    instead_of_density=None,
    section="appendix.tex.j2",
    unmentioned=("density", "propagator"),
    summary="diffusion",
)


def _trap_defaults(walk: Walk) -> list[str]:
    return ["msd_laplace", "msd", "steady_msd", "stationary", "steady_density"]


def _trap_appendix(walk: Walk) -> list[str]:
    names = _after_msd(_trap_defaults(walk), "msd_short")  # steady_msd is the form at long times
    return _with_a_heading(walk.spec.heading, names) if walk.spec.heading else names


def _refusal_in_a_trap(walk: Walk, needs_walls: bool, counterpart: str) -> str:
    reason = "it has no such form in a trap, where the velocity depends on the position"
    if needs_walls:
        reason = "it needs a wall, and a trap does not combine with walls"
    return f"{reason}; ask for {counterpart or 'a mean, a moment or a cumulant, or for steady_density'}"


TRAP = Setting(
    where="in a trap",
    defaults=_trap_defaults,
    in_appendix=_trap_appendix,
    in_module=_trap_defaults,
    refusal=_refusal_in_a_trap,
    instead_of_density=lambda _: "steady_density or a moment",
    section="trap.tex.j2",
)


def _removes(walk: Walk) -> bool:
    return any(wall.removes for wall in walk.spec.walls or ())


def _wall_defaults(walk: Walk, *, every_wall: bool = True) -> list[str]:
    if not _removes(walk):
        return ["steady_density", "wall_mass", "steady_mean"]
    sides = [wall.side for wall in walk.spec.walls or () if every_wall or wall.removes]

    def by_wall(pattern: str) -> list[str]:
        return [pattern.format(""), *(pattern.format(f"_{side}") for side in sides)]

    return [
        *by_wall("exit_probability{}"),
        *by_wall("exit_time{}"),
        "exit_time_variance",
        *by_wall("first_passage{}_laplace"),
        *("survival_laplace", "first_passage", "survival"),
    ]


def _refusal_between_walls(walk: Walk, needs_walls: bool, counterpart: str) -> str:
    assert walk.spec.walls is not None
    density = f"marginal_{AXES[walk.spec.walls.axis]}_laplace"
    advice = counterpart or f"one such as steady_density, steady_mean or {density}"
    if _removes(walk):
        advice = f"one such as exit_time, survival_laplace or {density}"
        advice += f", or for {counterpart} between walls that remove nobody" if counterpart else ""
    return f"it is a quantity of free space, and does not exist with walls; ask for {advice}"


WALLS = Setting(
    where="with walls",
    defaults=_wall_defaults,
    # A paper need not say that nobody leaves through a wall that removes nobody.
    in_appendix=lambda walk: _wall_defaults(walk, every_wall=False),
    in_module=_wall_defaults,
    refusal=_refusal_between_walls,
    instead_of_density=lambda walk: "survival_laplace or exit_time" if _removes(walk) else "steady_density",
    section="walls.tex.j2",
    has_long_steps=True,
)
SETTINGS = (FREE, TRAP, WALLS)


def setting_of(walk: Walk) -> Setting:
    if walk.spec.walls:
        return WALLS
    return TRAP if walk.spec.trap != 0 else FREE
