"""The one error that bad input raises."""

from collections.abc import Sequence
from typing import NamedTuple


class Offer(NamedTuple):
    """A repair that the user may allow: a switch of the reading options, and what it would do."""

    option: str
    title: str


class InputError(ValueError):
    """Data or a setting that cannot be used. The message is one line, written for the user."""

    def __init__(self, message: str, offer: Offer | None = None) -> None:
        super().__init__(message)
        self.offer = offer


def quoted(text: str, longest: int = 60) -> str:
    """Users' text as a message shows it: in quotes, on one line, cut short when long."""
    shown = text if len(text) <= longest else text[: longest - 1] + "…"
    return "'" + "".join(letter if letter.isprintable() else " " for letter in shown) + "'"


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
