"""The command that checks claims."""

from pathlib import Path

import click

from orthorun.cli import options
from orthorun.cli.streams import deliver


@click.command()
@click.argument("files", nargs=-1, type=options.FILE, metavar="[CLAIMS.toml]...")
@click.option("--tex", type=options.FILE, help="Read each claim's equation from this manuscript.")
@click.option("--strict", is_flag=True, help="Count a claim as passed only if all of its equation was judged.")
@options.formats("text", "json")
@options.assume
@options.force
def check(
    files: tuple[Path, ...], tex: Path | None, strict: bool, style: str, assume: tuple[str, ...], force: bool
) -> int:
    """Compare claimed formulas with a fresh derivation.

    With no file, it checks the equations of L. Angelani, "Orthogonal run-and-tumble walks".

    \b
    Example:
      orthorun check claims.toml --tex paper.tex
    """
    from orthorun.api.checks import check, written

    verdicts = check(*files, tex=tex, assume=assume, force=force, strict=strict)
    deliver(written(verdicts, style))
    return 0 if all(verdict.passed for verdict in verdicts) else 1
