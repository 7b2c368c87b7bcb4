"""The one error that bad input raises, the doubts that a reading leaves, and their wording."""

import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple


class Offer(NamedTuple):
    """A repair or another reading: one of the reading options, what it would do, and its value."""

    option: str
    title: str
    value: Any = True
    #: The words that do the same on the command line, if they are not made from the option's name.
    flag: tuple[str, ...] = ()

    def __str__(self) -> str:
        """As the command line shows it."""
        name = ("--no-" if self.value is False else "--") + self.option.replace("_", "-")
        words = self.flag or ([name] if isinstance(self.value, bool) else [name, str(self.value)])
        return f"({shlex.join(words)}: {self.title})"


class Doubt(str):
    """A notice that the data could be read another way. As text, it ends with the flag for that."""

    statement: str
    offer: Offer | None

    def __new__(cls, statement: str, offer: Offer | None = None) -> "Doubt":
        doubt = super().__new__(cls, f"{statement} {offer}" if offer else statement)
        doubt.statement, doubt.offer = statement, offer
        return doubt


def about_file(name: str, notice: str) -> str:
    """The notice with a file's name before it. A doubt stays one."""
    if isinstance(notice, Doubt):
        return Doubt(f"{name}: {notice.statement}", notice.offer)
    return f"{name}: {notice}"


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
