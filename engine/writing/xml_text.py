"""Any text, made fit to stand in an XML document."""

import re

_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A parser would turn a bare carriage return into a line feed.
_ENTITIES = ("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\r", "&#13;")


def legal(text: str) -> str:
    """Put the replacement character in place of each one that XML cannot hold."""
    return _FORBIDDEN.sub("\ufffd", text)


def escaped_text(text: str) -> str:
    """Make text fit to stand between tags."""
    text = legal(text)
    for sign, entity in _ENTITIES:
        text = text.replace(sign, entity)
    return text


def escaped(text: str) -> str:
    """Make text fit to stand between tags or in an attribute."""
    return escaped_text(text).replace('"', "&quot;")
