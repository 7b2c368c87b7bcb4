"""Takes values out of a file's JSON, checking that each has the expected type."""

import sys
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np

from engine.arrays import Floats, Ints, frozen
from engine.errors import InputError, quoted
from explorer.saving.packing import PACKED, unpacked

_Type = TypeVar("_Type")


def damaged(cause: str) -> InputError:
    return InputError(f"The project is damaged: {cause}.")


def too_new(what: str) -> InputError:
    return InputError(f"The project uses {what}, so a newer livetree is needed to open it.")


class Value:
    """Holds a JSON value and its place in the file, so that an error can name the place."""

    def __init__(self, content: object, place: str = "") -> None:
        self._content, self._place = content, place

    @property
    def is_null(self) -> bool:
        return self._content is None

    @property
    def length(self) -> int:
        """The length of a list, whether or not it is packed."""
        numbers = self._unpacked()
        return len(self._list(None) if numbers is None else numbers)

    def fault(self, what: str) -> InputError:
        return damaged(f"{self._place or 'its index'} {what}")

    def require(self, holds: bool | np.bool_, otherwise: str) -> None:
        if not holds:
            raise self.fault(otherwise)

    def __getitem__(self, key: str) -> "Value":
        members = self._as(dict, "a JSON object")
        self.require(key in members, f"has no {quoted(key)}")
        return Value(members[key], f"{self._place}.{key}".lstrip("."))

    def members(self) -> dict[str, "Value"]:
        return {
            key: Value(content, f"{self._place}[{quoted(key)}]")
            for key, content in self._as(dict, "a JSON object").items()
        }

    def entries(self, count: int | None = None) -> list["Value"]:
        return [
            Value(content, f"{self._place}[{index}]")
            for index, content in enumerate(self._list(count))
        ]

    def text(self) -> str:
        return self._as(str, "text")

    def flag(self) -> bool:
        return self._as(bool, "true or false")

    def optional_flag(self, key: str) -> bool | None:
        """A member that is a switch, or that may be null or missing."""
        value = self.members().get(key)
        return None if value is None or value.is_null else value.flag()

    def name(self, known: Collection[str], noun: str) -> str:
        """Return a name that must be in `known`.

        Any other is taken to come from a newer livetree.
        """
        if self.text() not in known:
            raise too_new(f"the {noun} {quoted(self.text())}")
        return self.text()

    def integer(self, lowest: int, highest: int) -> int:
        number = self._as(int, "a whole number")
        self.require(lowest <= number <= highest, "is out of range")
        return number

    def number(self) -> float:
        self.require(_is_finite_number(self._content), "is not a finite number")
        return float(self._content)  # type: ignore[arg-type]

    def texts(self, count: int | None = None) -> tuple[str, ...]:
        found = self._list(count)
        self.require(all(type(one) is str for one in found), "holds something other than text")
        return tuple(found)

    def integers(self, allowed: range, count: int | None = None) -> Ints:
        if (found := self._unpacked(count)) is not None:
            are_within = (found >= allowed.start) & (found < allowed.stop)
            in_range = found.dtype.kind == "i" and are_within.all()
        else:
            found = self._list(count)
            in_range = all(type(one) is int and one in allowed for one in found)
        self.require(
            in_range, f"must hold whole numbers from {allowed.start} to {allowed.stop - 1}"
        )
        return frozen(np.array(found, np.int64))

    def numbers(self, count: int | None = None) -> Floats:
        if (found := self._unpacked(count)) is not None:
            are_finite = np.isfinite(found).all()
        else:
            are_finite = all(map(_is_finite_number, found := self._list(count)))
        self.require(are_finite, "must hold finite numbers")
        return frozen(np.array(found, np.float64))

    def _unpacked(self, count: int | None = None) -> Any:
        """The array of a packed list; None if this is not one."""
        if type(self._content) is not dict or PACKED not in self._content:
            return None
        if (found := unpacked(self._content)) is None:
            raise self.fault("is not a packed list of numbers")
        self._require_length(len(found), count)
        return found

    def _list(self, count: int | None) -> list[Any]:
        found = self._as(list, "a list")
        self._require_length(len(found), count)
        return found

    def _require_length(self, length: int, count: int | None) -> None:
        self.require(count in (None, length), f"has the length {length}, not {count}")

    def _as(self, kind: type[_Type], title: str) -> _Type:
        # Not isinstance, for which true is a whole number.
        self.require(type(self._content) is kind, f"is not {title}")
        return self._content  # type: ignore[return-value]


def _is_finite_number(content: Any) -> bool:
    # Not math.isfinite, which overflows on a long enough whole number.
    return type(content) in (int, float) and abs(content) <= sys.float_info.max
