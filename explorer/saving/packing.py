"""Long lists of numbers as their bytes, which are written and read far faster than as JSON."""

import base64
from typing import Any

import numpy as np

#: The key of a packed list's type, and the types. Each is little-endian.
PACKED, WHOLE, REAL = "packed", "<i4", "<f8"
_SHORTEST = 32


def packed(content: Any) -> Any:
    """Copy JSON content, with each long list of numbers packed."""
    if isinstance(content, dict):
        return {key: packed(value) for key, value in content.items()}
    is_long = isinstance(content, list) and len(content) >= _SHORTEST
    if not is_long or type(content[0]) not in (int, float):
        return content
    numbers = np.array(content)
    dtype = WHOLE if numbers.dtype.kind == "i" else REAL
    return {PACKED: dtype, "base64": base64.b64encode(numbers.astype(dtype).tobytes()).decode()}


def unpacked(content: dict[str, Any]) -> np.ndarray | None:
    """The numbers of a packed list; None if it is damaged."""
    try:
        if content[PACKED] in (WHOLE, REAL):
            raw = base64.b64decode(content["base64"], validate=True)
            return np.frombuffer(raw, content[PACKED])
    except (KeyError, TypeError, ValueError):
        pass
    return None
