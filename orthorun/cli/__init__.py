"""The command line. It parses, calls the library and prints, and loads SymPy only once a command runs.

`commands.py` and `check.py` declare the commands, with the shared `options.py`. `streams.py` writes results and notes,
and `progress.py` shows that work goes on. `run`, here, turns an error into one line and an exit status.
"""

import gc
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from orthorun.cli import progress, streams
from orthorun.cli.commands import group
from orthorun.errors import OrthorunError

ERROR, INTERRUPTED, PIPE_CLOSED = 2, 130, 141  # the last two as a shell reports those signals


def _protected(word: str) -> str:
    """A matrix of rates may begin with a minus sign, and is no option."""
    return f" {word}" if word.startswith("-") and not word.startswith("--") and ";" in word else word


def _cause(error: Exception) -> str:
    if isinstance(error, OrthorunError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:  # such as a full disk, under a scratch file
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "the memory ran out"
    return f"an internal fault ({type(error).__name__}: {error}); --debug shows where"


def run(arguments: Sequence[str]) -> int:
    """The exit status: 0, or 1 for a claim or a comparison that fails, or one of those above."""
    words = [_protected(word) for word in arguments if word != "--debug"]
    try:
        with streams.notes_shown(), progress.shown():
            return int(group.main(words, prog_name="orthorun", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return ERROR
    except click.Abort:
        streams.say("interrupted")
        return INTERRUPTED
    except SystemExit as stop:  # click exits with 1 on a closed pipe, and our commands never exit by themselves
        return PIPE_CLOSED if stop.code == 1 else int(stop.code or 0)
    except click.ClickException as error:
        message = error.format_message()
    except Exception as error:
        if "--debug" in arguments:
            raise
        message = _cause(error)
    streams.say(f"error: {' '.join(message.split())}")
    return ERROR


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if "--force" in sys.argv:
        # One product of huge polynomials can run for minutes, and Python handles no signal until it ends.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.set_threshold(200_000)  # loading SymPy makes many objects and no garbage
    status = run(sys.argv[1:])
    if status in (ERROR, PIPE_CLOSED) and sys.stdout:
        streams.abandon(sys.stdout)
    gc.freeze()  # nor is there a need to collect them at the exit
    sys.exit(status)
