"""Puts off imports, and what they would compute, until they are needed."""

import re
import sys
import threading
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, AnyStr, cast

#: SciPy's packages import each other. Two threads that begin at different ends wait for one
#: another, and Python then fails one of the two imports. So they are imported under this lock.
IMPORT_LOCK = threading.RLock()


def lazy_names(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """Return a `__getattr__` for a package, which imports each name from its home on first use."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        with IMPORT_LOCK:
            value = getattr(import_module(homes[name]), name)
        setattr(sys.modules[package], name, value)
        return value

    return find


class _LazyPattern:
    def __init__(self, text: str | bytes, flags: int) -> None:
        self._text, self._flags = text, flags

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = getattr(re.compile(self._text, self._flags), name)
        setattr(self, name, value)
        return value


def lazy_pattern(text: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """Like `re.compile`, but only once a method is used. The functions of `re` do not take it.

    >>> lazy_pattern("a+").sub("b", "caat")
    'cbt'
    """
    return cast(re.Pattern[AnyStr], _LazyPattern(text, flags))
