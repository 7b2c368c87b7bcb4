"""The one error that bad input raises."""


class InputError(ValueError):
    """Data or a setting that cannot be used. The message is one line, written for the user."""


def quoted(text: str, longest: int = 60) -> str:
    """Users' text as a message shows it: in quotes, on one line, cut short when long."""
    shown = text if len(text) <= longest else text[: longest - 1] + "…"
    return "'" + "".join(letter if letter.isprintable() else " " for letter in shown) + "'"


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
