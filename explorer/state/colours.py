"""What objects can be coloured by."""

import re

#: Names of metadata columns are trimmed, so none has one of these.
CLADE, TAGS = " clade", " tags"
_DIGITS = re.compile(r"\d+")


def natural_order(name: str) -> list[str]:
    """A key that sorts "week 2" before "week 10"."""
    return [_DIGITS.sub(lambda digits: digits[0].zfill(20), name.casefold()), name]
