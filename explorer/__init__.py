"""The page and the command line. The `livetree` command and the names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.notebook import explore

__all__ = ["explore"]


def __getattr__(name: str) -> Any:
    """Import the notebook's code on first use, since the command needs none of it."""
    if name != "explore":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from explorer.notebook import explore

    return explore


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
