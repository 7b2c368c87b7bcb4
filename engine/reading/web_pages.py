"""Extracts the text that a web page shows."""

import re
from html.parser import HTMLParser

from engine.errors import InputError


class VisibleText(HTMLParser):
    _UNSEEN = ("script", "style", "template")
    _INLINE = ("a", "b", "i", "em", "strong", "span", "u", "sub", "sup", "code", "small")

    def __init__(self) -> None:
        super().__init__()
        self._pieces: list[str] = []
        self._is_hidden = False

    @classmethod
    def of(cls, markup: str) -> str:
        # The parser would search to the end anew for each tag that is never closed.
        closed, mark, rest = markup.rpartition(">")
        if rest.count("<") > 1:
            markup = closed + mark + rest.replace("<", "&lt;")
        parser = cls()
        try:
            parser.feed(markup)
            parser.close()
        except AssertionError:  # how the standard parser rejects a broken declaration
            raise InputError("Its HTML is damaged.") from None
        return re.sub(r"(?<!\s)[^\S\n]*+\n\s*+", "\n", "".join(parser._pieces))

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.handle_endtag(tag)
        self._is_hidden |= tag in self._UNSEEN

    def handle_endtag(self, tag: str) -> None:
        self._is_hidden &= tag not in self._UNSEEN
        self._pieces.append("" if tag in self._INLINE else "\n")

    def handle_data(self, data: str) -> None:
        self._pieces.append("" if self._is_hidden else data)
