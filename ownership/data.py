"""Where the grammar, the shipped specs and the pages of the kinds are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def data_path(name: str) -> Path:
    """A wheel carries its data inside the package; a checkout keeps it beside the package."""
    inside = _PACKAGE / name
    return inside if inside.exists() else _PACKAGE.parent / name
