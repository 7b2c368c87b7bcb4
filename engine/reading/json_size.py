"""Measures JSON without parsing it, which takes far more time and memory."""

import re

from engine.memory import check_memory

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_FLAT = rf'[^"\[\]{{}}]++|{_STRING}'
#: Lists are counted only as far as their items nest no deeper than this.
_DEPTH = 8
_MOST_LISTS = 20
_SMALL = 2**22


def check_json_memory(text: str) -> None:
    if len(text) > _SMALL:
        # A list or object takes at least 56 bytes, and a place in one takes 8.
        needed = len(text) + 56 * (text.count("{") + text.count("[")) + 8 * text.count(",")
        check_memory(needed, "The JSON needs over")


def has_more_values(text: str, most: int) -> bool:
    """Return whether there are over `most` values, by the commas between them."""
    if len(text) <= 2 * most or text.count(",") < most:
        return False
    return re.match(rf'(?:(?:[^",]++|{_STRING})*+,){{{most}}}+', text) is not None


def has_more_rows(text: str, most: int) -> bool:
    """Return whether the text is a list of over `most` items, or wraps so many objects."""
    if len(text) <= 2 * most:
        return False
    nested = "(?!)"
    for _ in range(_DEPTH):
        nested = rf"[\[{{](?:{_FLAT}|{nested})*+[\]}}]"
    if top := re.match(r"\s*\[\s*([\[{]?)", text):
        if text.count(top[1] or ",") < most:
            return False
        item = rf'(?:[^"\[\]{{}},]++|{_STRING}|{nested})*+,'
        return re.match(rf"\s*\[(?:{item}){{{most}}}+", text) is not None
    if text.count("{") <= most:
        return False
    before_list = re.compile(rf'(?:[^"\[]++|{_STRING})*+(?=\[)')
    long_list, any_list = (
        re.compile(rf"\[(?:\s*+(?=\{{){nested}\s*+,){{{most}}}+"),
        re.compile(nested),
    )
    position = 0
    for _ in range(_MOST_LISTS):
        if not (before := before_list.match(text, position)):
            break
        if long_list.match(text, before.end()):
            return True
        if not (skipped := any_list.match(text, before.end())):
            break
        position = skipped.end()
    return False
