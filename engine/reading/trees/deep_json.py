"""Parses JSON of any depth. A tree nests twice per level, and usual parsers stop at 1,000."""

import json
from contextlib import suppress
from typing import Any

import orjson

from engine import progress
from engine.errors import InputError
from engine.importing import lazy_pattern
from engine.reading.json_size import check_json_memory

MAX_DEPTH = 1_000_000
_SPACE = lazy_pattern(r"[ \t\r\n]*")


def parse_json(text: str) -> Any:
    check_json_memory(text)
    with suppress(orjson.JSONDecodeError):
        return orjson.loads(text)
    try:
        return _without_recursion(text)
    except json.JSONDecodeError as fault:
        cause = "cut short" if not text[fault.pos :].strip() else "damaged"
        raise InputError(
            f"Line {fault.lineno}, column {fault.colno}: The JSON is {cause}."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("The JSON holds a number of thousands of digits.") from None


def _without_recursion(text: str) -> Any:
    scalar = json.JSONDecoder().raw_decode
    top: list[Any] = []
    open_values: list[Any] = [top]

    def after(position: int, mark: str = "") -> int:
        """Return the position after `mark`, which must be there, and any space after it."""
        if not text.startswith(mark, position):
            raise json.JSONDecodeError("", text, position)
        space = _SPACE.match(text, position + len(mark))
        return space.end() if space else position

    position, steps = after(0), 0
    while not top or len(open_values) > 1:
        if (steps := steps + 1) % 4096 == 0:
            progress.report("Reading the tree", position / len(text))
            if len(open_values) > MAX_DEPTH:
                raise InputError(f"The JSON is nested over {MAX_DEPTH:,} levels deep.")
        inside = open_values[-1]
        is_object = isinstance(inside, dict)
        if inside is not top and text.startswith("}" if is_object else "]", position):
            open_values.pop()
            position = after(position + 1)
            continue
        if inside:
            position = after(position, ",")
        if is_object:
            after(position, '"')
            key, position = scalar(text, position)
            position = after(after(position), ":")
        value: Any
        if text.startswith(("{", "["), position):
            value, position = {} if text[position] == "{" else [], position + 1
            open_values.append(value)
        else:
            value, position = scalar(text, position)
        position = after(position)
        if is_object:
            inside[key] = value
        else:
            inside.append(value)
    if position < len(text):
        raise json.JSONDecodeError("", text, position)
    return top[0]
