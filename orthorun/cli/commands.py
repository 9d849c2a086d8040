"""The commands: parse, call, print."""

import sys
from pathlib import Path
from typing import Any

import click

from orthorun import limits
from orthorun.cli import options
from orthorun.cli.check import check
from orthorun.cli.streams import deliver
from orthorun.version import __version__


@click.group(cls=options.Commands, context_settings={"help_option_names": ["-h", "--help"]}, no_args_is_help=True)
@click.version_option(__version__, prog_name="orthorun", message="%(prog)s %(version)s")
@click.option("--debug", is_flag=True, expose_value=False, help="Show the traceback of an error.")
def group() -> None:
    """Exact formulas for run-and-tumble walks.

    MODEL is a built-in name, a model file, a file with a matrix or a list of transitions, - for standard input, or a
    matrix typed inline. Columns are the states left, rows the states entered.

    \b
    Example:
      orthorun derive "0 0 q p; 0 0 p q; p q 0 0; q p 0 0"
    """


@group.command()
@click.argument("model")
@options.quantities
@options.formats("text", "json", "latex")
@options.output("Write to this file.")
@click.option("--full", is_flag=True, help="Print even a formula of thousands of terms as text.")
@click.option("--at", multiple=True, metavar="NAME=VALUE", help="A value for a variable, such as t=2. Repeatable.")
@options.precision
@options.model
def derive(
    model: str,
    quantity: tuple[str, ...],
    style: str,
    output: Path | None,
    full: bool,
    at: tuple[str, ...],
    digits: int | None,
    exact: bool,
    force: bool,
    **reading: Any,
) -> None:
    """Derive the propagator, the MSD, drift and diffusion.

    \b
    Other quantities for -q:
      msd, mean_x, moment_xxy, moment_r4, cumulant_xxxx (also with _laplace,
      _short, _long), vacf_yx, heading_correlation, determinant, pde, scattering,
      diffusive_scattering, propagator_R, occupation_R, hitting_time_R, density,
      marginal_x, marginal_x_laplace, steady_msd, steady_density, steady_density_R

    \b
    With walls:
      exit_probability, exit_time (also with _lower, _upper), exit_time_variance,
      first_passage, survival (also with _laplace), mean_x, moment_xx (also with
      _laplace, _long), marginal_x_laplace, steady_density, steady_density_R,
      steady_mean, wall_mass_lower, wall_mass_upper

    \b
    Example:
      orthorun derive symmetric -q msd -q diffusion --set gamma_B=0
      orthorun derive cyclic --lower absorbing:0 --upper hard:L --start x_0
    """
    from orthorun.api.arguments import unused
    from orthorun.api.documents import derivation

    if full and style != "text":
        unused("--full", f"it is for text, and {style} always holds the whole formula")
    point = options.pairs("--at", at)
    (walk,) = options.read_walks([model], **reading)
    encoding = "utf-8" if output else getattr(sys.stdout, "encoding", None)
    text = derivation(
        walk,
        quantity=quantity,
        style=style,
        at=point,
        digits=digits,
        exact=exact,
        full=full,
        encoding=encoding,
        force=force,
    )
    deliver(text, output)


@group.command()
@click.argument("models", nargs=-1, required=True, metavar="MODEL...")
@options.output("FILE.tex, or FILE.pdf to compile it.")
@options.quantities
@click.option("--standalone", is_flag=True, help="A whole document, not a fragment to \\input.")
@options.templates
@options.precision
@options.model
def appendix(
    models: tuple[str, ...],
    output: Path | None,
    quantity: tuple[str, ...],
    standalone: bool,
    templates: Path | None,
    digits: int | None,
    exact: bool,
    force: bool,
    **reading: Any,
) -> None:
    """Write the derivation as an appendix in LaTeX.

    \b
    Example:
      orthorun appendix symmetric cyclic -o appendix.tex
    """
    from orthorun.api.documents import appendix

    document = appendix(
        *options.read_walks(models, **reading),
        quantity=quantity,
        standalone=standalone,
        templates=templates,
        digits=digits,
        exact=exact,
        force=force,
        output=output,
    )
    if output is None:
        deliver(document)


@group.command()
@click.argument("model")
@options.output("FILE.py")
@options.quantities
@click.option("--backend", type=click.Choice(["numpy", "mpmath"]), default="numpy", show_default=True)
@options.templates
@options.model
def codegen(
    model: str,
    output: Path | None,
    quantity: tuple[str, ...],
    backend: str,
    templates: Path | None,
    force: bool,
    **reading: Any,
) -> None:
    """Write a Python module that evaluates the formulas.

    \b
    Example:
      orthorun codegen cyclic -o cyclic.py
    """
    from orthorun.api.documents import codegen

    (walk,) = options.read_walks([model], **reading)
    deliver(codegen(walk, quantity=quantity, backend=backend, templates=templates, force=force), output)


group.add_command(check)


@group.command()
@click.argument("model")
@click.option("--time", required=True, metavar="T")
@click.option("--axis", type=click.Choice(["x", "y", "z"]), help="The marginal along this axis.")
@click.option("--at", metavar="X1,X2,...", help="Where to evaluate a marginal.")
@click.option(
    "--bins", type=click.IntRange(1, limits.BINS), help="Points of a marginal (201), or cells along a side (51)."
)
@options.formats("csv", "json")
@options.output("Write to this file.")
@options.model
def density(
    model: str,
    time: str,
    axis: str | None,
    at: str | None,
    bins: int | None,
    style: str,
    output: Path | None,
    force: bool,
    **reading: Any,
) -> None:
    """Compute the density in real space, for any walk without walls, a trap or a continuous heading.

    With --axis it gives the marginal's continuous part and its atoms. Without, a walk in the plane gives the whole
    probability in each cell of a grid.

    \b
    Example:
      orthorun density cyclic --set alpha=1 --set v=1 --time 2 --axis x --at=0,0.5
    """
    from orthorun.api.densities import density, written

    (walk,) = options.read_walks([model], **reading)
    points = options.unless_empty("--at", at)
    result = density(walk, time, axis=axis, at=points and points.split(","), bins=bins, force=force)
    deliver(written(result, style), output)


@group.command()
@click.argument("model")
@click.option(
    "--time",
    metavar="T",
    help="Optional with walls: the time of the survival, and 1/s. A steady state has no use for it.",
)
@click.option("--walkers", type=click.IntRange(2), default=100_000, show_default=True)
@options.seed
@options.formats("text", "json")
@options.model
def simulate(model: str, time: str | None, walkers: int, seed: int, style: str, force: bool, **reading: Any) -> int:
    """Simulate the walk and compare with the derived values.

    The exit status is 1 if a value is more than 5 standard errors off. With walls the walkers are followed until they
    leave or settle, and it says what it had to leave out. With a continuous heading it also compares moment_r4 and
    heading_correlation.

    \b
    Example:
      orthorun simulate cyclic --set alpha=1 --set v=1 --time 5
    """
    from orthorun.api.simulations import simulate, written

    (walk,) = options.read_walks([model], **reading)
    result = simulate(walk, time, walkers=walkers, seed=seed, force=force)
    deliver(written(result, style))
    return 0 if result.passed else 1


@group.command()
@click.argument("models", nargs=-1, required=True, metavar="MODEL...")
@options.output("FILE.png, FILE.pdf or FILE.svg.", required=True)
@click.option(
    "--time",
    metavar="T",
    help="The time of the densities; in free space the default is four runs. For a free heading, that of the paths.",
)
@options.seed
@options.model
def plot(models: tuple[str, ...], output: Path, time: str | None, seed: int, force: bool, **reading: Any) -> None:
    """Draw paths, the MSD and the densities in one figure.

    With walls it draws the survival and the exit time against the start, or the steady state. With a continuous
    heading it draws the heading correlation and F(k, t), or the densities in a trap. Models of one kind share
    their panels, some of which show only the first.

    \b
    Example:
      orthorun plot cyclic alternate --set alpha=1 --set v=1 -o walks.pdf
    """
    from orthorun.api.figures import plot

    time = options.unless_empty("--time", time)
    plot(*options.read_walks(models, **reading), time=time, seed=seed, force=force, output=output)


@group.command()
@click.argument("name", required=False)
def models(name: str | None) -> None:
    """List the built-in models, or print one to start from.

    \b
    Example:
      orthorun models chiral > mine.toml
    """
    from orthorun.api.builtin import model_file, summaries

    if name is None:
        deliver("".join(f"{each:<18} {summary}\n" for each, summary in summaries().items()))
    else:
        deliver(model_file(name))
