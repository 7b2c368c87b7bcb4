"""Spells out all that a kernel's machine code depends on, from which the cache names it.

The function is read as it was imported, with every constant and subkernel that it reaches. Its file
would not do: that may have been edited since, and takes constants from other files.
"""

import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from engine.compiled.signatures import Unsupported

#: What comes from these is settled by its name and the versions in use.
_LIBRARIES = {"builtins", "cmath", "math", "numpy", "operator", "_operator", "typing"}
_LITERALS = {type(None), type(...), bool, int, float, complex, str, bytes}
_HARMLESS_SETTINGS = {"NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_THREADING_LAYER"}
_PROCESSOR_FIELDS = ("vendor_id", "cpu family", "model", "flags")


@cache
def environment() -> bytes:
    """Describe the processor, the compiler and its options, without importing Numba."""
    if sys.platform != "linux" or os.uname().machine != "x86_64" or sys.maxsize < 2**32:
        raise Unsupported
    if any(name.startswith("NUMBA_") for name in os.environ.keys() - _HARMLESS_SETTINGS):
        raise Unsupported  # Numba is being debugged or tuned
    specs = [find_spec(name) for name in ("numba", "llvmlite")]
    files = [Path((spec and spec.origin) or "?").with_name("_version.py") for spec in specs]
    files.append(Path(__file__).with_name("compiler.py"))
    try:
        with open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
            fields = [
                one for one in takewhile(str.strip, lines) if one.startswith(_PROCESSOR_FIELDS)
            ]
        texts = [file.read_bytes() for file in files]
    except OSError:
        raise Unsupported from None
    if not any(field.startswith("flags") for field in fields):
        raise Unsupported
    return repr((sys.version, np.__version__, fields)).encode() + b"".join(texts)


def fingerprint(value: Any) -> bytes:
    """Spell out a compiled function, a signature, or a tuple of them."""
    words: list[Any] = []
    _spell(value, words, [])
    return repr(words).encode()


def _spell(value: Any, words: list[Any], seen: list[Any]) -> None:
    if type(value) in _LITERALS:
        words.append(value)
    elif isinstance(value, tuple):
        words.append((getattr(value, "_fields", None), len(value)))
        for member in value:
            _spell(member, words, seen)
    elif isinstance(value, type) and issubclass(value, tuple):
        _spell(getattr(value, "_fields", None), words, seen)
        _spell(tuple(getattr(value, "_field_defaults", {}).items()), words, seen)
    elif isinstance(value, CodeType):
        words.append((value.co_code, value.co_names, value.co_argcount, value.co_exceptiontable))
        _spell((value.co_varnames, value.co_consts), words, seen)
    elif isinstance(value, ModuleType):
        words.append(_from_library(value.__name__))
    elif hasattr(value, "py_func") and hasattr(value, "options"):
        _spell_function(value, words, seen)
    else:
        words.append(_constant(value))


def _constant(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return type(value).__name__, str(value.dtype), value.shape, value.strides, value.tobytes()
    if isinstance(value, np.dtype):
        return str(value)
    if isinstance(value, np.ufunc):
        return value.__name__
    return _from_library(getattr(value, "__module__", None)), getattr(value, "__qualname__", value)


def _spell_function(compiled: Any, words: list[Any], seen: list[Any]) -> None:
    if compiled in seen:
        words.append(("as before", seen.index(compiled)))
        return
    seen.append(compiled)
    function, known = compiled.py_func, compiled.py_func.__globals__
    reached = tuple((name, known[name]) for name in _names(function.__code__) if name in known)
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    words.append(compiled.options)
    _spell((function.__code__, function.__defaults__, reached, enclosed), words, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _from_library(module: str | None) -> str:
    if module is None or module.partition(".")[0] not in _LIBRARIES:
        raise Unsupported
    return module
