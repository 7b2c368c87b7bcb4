"""The name of one loading of the page."""

from typing import NamedTuple


class Key(NamedTuple):
    """Identifies a session.

    The visitor is in a cookie and the rest is in the address, so a link alone opens nothing.
    """

    visitor: str
    tab: str
