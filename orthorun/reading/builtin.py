"""The data files that ship with orthorun."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# Inside the package when installed from a wheel, beside it in a clone.
_DATA = _PACKAGE / "derivations" if (_PACKAGE / "derivations").is_dir() else _PACKAGE.parent / "derivations"


def builtin_models() -> dict[str, Path]:
    return {path.stem: path for path in sorted((_DATA / "models").glob("*.toml"))}


def paper_files() -> list[Path]:
    return sorted((_DATA / "papers").glob("*.toml"))
