"""Keeps a label such as =1+1 from running as a formula in a spreadsheet."""

import re

# Apostrophes that are there already are guarded too, so that the two functions undo each other.
_FORMULA = re.compile(r"'*[=+@-]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
