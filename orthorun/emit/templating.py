"""The Jinja2 environments. LaTeX templates use <% %>, << >> and <# #>, which leaves TeX its braces and hashes."""

import functools
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from orthorun.errors import InputError, unknown
from orthorun.version import __version__

_FOLDERS = [Path(__file__).parent / language / "templates" for language in ("latex", "python")]
_TEX_DELIMITERS: dict[str, Any] = {
    "block_start_string": "<%",
    "block_end_string": "%>",
    "variable_start_string": "<<",
    "variable_end_string": ">>",
    "comment_start_string": "<#",
    "comment_end_string": "#>",
}


class Part(StrEnum):
    """The templates in which version 0.1 kept the run-time code of NumPy modules. A folder may still hold them."""

    CHAIN = "numpy_chain.py.j2"
    TIME = "numpy_time.py.j2"
    DENSITY = "numpy_density.py.j2"


# What stands in for each when the folder lacks it. Any run-time code that is then missing is copied in afterwards.
_STAND_INS: dict[str, str] = {Part.CHAIN: '{% include "numpy_walk.py.j2" %}', Part.TIME: "", Part.DENSITY: ""}


def _environment(overrides: Path | None, tex: bool, written: tuple[str, ...]) -> jinja2.Environment:
    files = jinja2.FileSystemLoader([overrides, *_FOLDERS] if overrides else _FOLDERS, encoding="utf-8-sig")
    finished = jinja2.DictLoader({each: f"<< written[{each!r}] >>" for each in written})
    return SandboxedEnvironment(
        loader=jinja2.ChoiceLoader([finished, files, jinja2.DictLoader(_STAND_INS)]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **(_TEX_DELIMITERS if tex else {}),
    )


_our_environment = functools.cache(_environment)  # which compiles each template once


def render(name: str, overrides: Path | None, written: Mapping[str, str] | None = None, /, **context: Any) -> str:
    """A template in the folder `overrides` takes the place of ours of the same name.

    `written` holds finished LaTeX, to be included in place of the templates that it names.
    """
    ours = sorted(path.name for folder in _FOLDERS for path in folder.glob("*.j2"))
    if overrides and not any((overrides / each).is_file() for each in (*ours, *Part)):
        found = next((path.name for path in sorted(overrides.iterdir())), "")
        raise InputError(f"{overrides} overrides nothing: {unknown('template', found, ours)}")
    build = _environment if overrides else _our_environment  # the user's files may change between two calls
    environment = build(overrides, ".tex" in name, tuple(written or ()))
    try:
        return environment.get_template(name).render(version=__version__, written=written, **context)
    except Exception as error:  # a template can raise whatever Python can
        if not overrides:
            raise
        place = f"{error.filename}, line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else overrides
        raise InputError(f"{place}: a template failed: {error}") from None
