"""The types of a call's arguments, which select the machine code as they do in Numba."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

_C_ORDER, _F_ORDER, _WRITABLE = 0x1, 0x2, 0x400  # bits of NumPy's flags
_FLAGS = _C_ORDER | _F_ORDER | _WRITABLE
_ARRAYS = (np.ndarray, np.memmap)
_NUMBERS: dict[type, str] = {bool: "bool", int: "int64", float: "float64"}
_NUMBERS |= {dtype.type: dtype.name for dtype in map(np.dtype, "?bBhHiIlLqQfd")}
_ELEMENTS = {*_NUMBERS.values(), "complex64", "complex128"}


class Unsupported(Exception):
    """The cache cannot serve this call, which is left to Numba."""


class Array(NamedTuple):
    dtype: str
    dimensions: int
    layout: str  # "C", "F", or "A" for any strides
    is_writable: bool


class Group(NamedTuple):
    """A tuple, or a named tuple."""

    kind: type
    members: "Signature"


#: A number's type is the name of its dtype.
ArgumentType = Array | Group | str | None
Signature = tuple[ArgumentType, ...]


def outline(arguments: tuple[Any, ...], flat: list[Any]) -> Hashable:
    """Return all that the signature depends on, quickly. Arrays and numbers are added to `flat`."""
    parts: list[Any] = []
    for value in arguments:
        kind = type(value)
        if kind in _ARRAYS:
            parts.append((value.dtype, value.ndim, value.flags.num & _FLAGS))
            flat.append(value)
        elif isinstance(value, tuple):
            parts.append((kind, outline(value, flat)))
        elif value is None:
            parts.append(None)
        else:
            parts.append(object if kind is int and not -(2**63) <= value < 2**63 else kind)
            flat.append(value)
    return tuple(parts)


def signature_of(parts: Any) -> Signature:
    """Spell out an outline. Several outlines may give the same signature."""
    return tuple(map(_type_of, parts))


def _type_of(part: Any) -> ArgumentType:
    match part:
        case None:
            return None
        case (np.dtype() as dtype, dimensions, flags):
            if dtype.isnative and dtype.name in _ELEMENTS:
                layout = "C" if flags & _C_ORDER else "F" if flags & _F_ORDER else "A"
                return Array(dtype.name, dimensions, layout, bool(flags & _WRITABLE))
        case (kind, members):
            return Group(kind, signature_of(members))
        case _ if part in _NUMBERS:
            return _NUMBERS[part]
    raise Unsupported


def flattened(signature: Signature) -> Iterator[Array | str]:
    """Give the types of the values that `outline` adds to its list."""
    for one in signature:
        if isinstance(one, Group):
            yield from flattened(one.members)
        elif one is not None:
            yield one
