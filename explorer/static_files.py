"""The scripts and styles in `static/`. They go into pages as text, so no route serves files."""

from pathlib import Path

_FOLDER = Path(__file__).parent / "static"


def static_text(*names: str) -> str:
    return "\n".join((_FOLDER / name).read_text(encoding="utf-8") for name in names)
