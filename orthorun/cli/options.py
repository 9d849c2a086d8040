"""The options that commands share, and their meaning."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from orthorun import limits
from orthorun.cli.streams import say
from orthorun.errors import InputError, quoted

if TYPE_CHECKING:
    from orthorun.api.walks import Walk

Command = TypeVar("Command", bound=Callable[..., Any])
FILE = click.Path(dir_okay=False, path_type=Path)

quantities = click.option("-q", "--quantity", multiple=True, metavar="NAME", help="A quantity or a family. Repeatable.")
templates = click.option(
    "--templates",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of templates that override ours.",
)
seed = click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="For the random numbers.")
assume = click.option("--assume", multiple=True, metavar="INEQUALITY", help='Such as "v > w". Repeatable.')
force = click.option("--force", is_flag=True, help="Go on with a derivation however large it is.")


class Commands(click.Group):
    """Click keeps only the last value of an option that is given twice. This says so."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        if command is not None:
            parser = command.make_parser(click.Context(command, ctx, resilient_parsing=True))
            for option, times in Counter(parser.parse_args(list(words))[2]).items():
                if times > 1 and isinstance(option, click.Option) and not (option.multiple or option.is_flag):
                    say(f"note: {option.opts[-1]} was given {times} times, and only the last was used")
        return name, command, words


def unless_empty(option: str, value: str | None) -> str | None:
    """A script may pass a variable that is not set."""
    if value == "":
        say(f"note: {option} was not used: it is empty")
    return value or None


def output(text: str, required: bool = False) -> Callable[[Command], Command]:
    """The value is None for standard output, which "-" also stands for."""

    def file(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
        return None if str(path) == "-" and not required else path

    return click.option("-o", "--output", type=FILE, required=required, callback=file, help=text)


def formats(*choices: str) -> Callable[[Command], Command]:
    return click.option("--format", "style", type=click.Choice(choices), default=choices[0], show_default=True)


def precision(command: Command) -> Command:
    command = click.option("--exact", is_flag=True, help="Fractions, however long.")(command)
    text = "Round to N significant digits, and write out numerical roots."
    return click.option("--digits", type=click.IntRange(1, limits.DIGITS), metavar="N", help=text)(command)


def model(command: Command) -> Command:
    """The options of every command that reads a MODEL."""
    for option in (
        force,
        assume,
        click.option("--trap", metavar="K", help="A harmonic trap, which adds the velocity -K r."),
        click.option("--start", metavar="X", help="Where a walker between walls starts. The default is 0."),
        click.option("--upper", metavar="KIND:X", help="The same for the upper wall."),
        click.option(
            "--lower",
            metavar="KIND:X",
            help="A wall below the start: absorbing:0, hard:-L, reflecting:0, or reflecting:0:ABSORPTION.",
        ),
        click.option(
            "--velocities",
            metavar="LIST",
            help='One for each state, as in "v; -v; 0" or "1 0; 0 1; -1 -1"; or line, square, cubic or polygon.',
        ),
        click.option("--initial", metavar="START", help='uniform, stationary, a state, or weights such as "1; 0; 2".'),
        click.option(
            "--step", metavar="DT", help="The matrix holds the probabilities or counts over one frame of this duration."
        ),
        click.option(
            "--entries",
            type=click.Choice(["probabilities", "counts", "rates"]),
            help="What the numbers of a matrix are.",
        ),
        click.option(
            "--from", "from_", type=click.Choice(["columns", "rows"]), help="Which index is the state that is left."
        ),
        click.option(
            "--set",
            "settings",
            multiple=True,
            metavar="NAME=VALUE",
            help="Put a number or an expression in first. Repeatable.",
        ),
    ):
        command = option(command)
    return command


def pairs(option: str, given: Sequence[str]) -> list[tuple[str, str]]:
    for each in given:
        if "=" not in each:
            raise InputError(f"{option} takes NAME=VALUE, not {quoted(each)}")
    return [each.partition("=")[::2] for each in given]


def read_walks(models: Sequence[str], settings: Sequence[str], **reading: Any) -> list["Walk"]:
    from orthorun.api.walks import load_all

    walls = {key: value for key in ("lower", "upper", "start") if (value := reading.pop(key)) is not None}
    return load_all(models, pairs("--set", settings), walls=walls or None, **reading)
