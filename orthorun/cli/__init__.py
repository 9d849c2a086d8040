"""The command line. It stays thin, and loads SymPy only once a command runs."""

import gc
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from orthorun.cli.commands import group
from orthorun.errors import OrthorunError


def run(arguments: Sequence[str]) -> int:
    """The exit status: 0, 1 for a claim or comparison that fails, 2 for an error, 130 for Ctrl-C."""
    debug = "--debug" in arguments
    # A matrix of rates may begin with a minus sign, and is no option.
    words = [" " * (word[:1] == "-" != word[1:2] and ";" in word) + word for word in arguments if word != "--debug"]
    try:
        return int(group.main(words, prog_name="orthorun", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return 2
    except click.Abort:
        click.echo("orthorun: interrupted", err=True)
        return 130
    except click.ClickException as error:
        message = error.format_message()
    except Exception as error:
        if debug:
            raise
        known = isinstance(error, OrthorunError)
        message = str(error) if known else f"an internal fault ({type(error).__name__}: {error}); --debug shows where"
    click.echo(f"orthorun: error: {' '.join(message.split())}", err=True)
    return 2


def main() -> NoReturn:
    sys.set_int_max_str_digits(0)  # exact results can be long; the readers limit the digits of input
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if "--force" in sys.argv:
        # One product of huge polynomials can run for minutes, and Python handles no signal until it ends.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.set_threshold(200_000)  # loading SymPy makes many objects and no garbage
    status = run(sys.argv[1:])
    gc.freeze()  # nor is there a need to collect them at the exit
    sys.exit(status)
