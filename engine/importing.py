"""Helps to put off imports, and what they would compute, until they are needed."""

import re
import threading
from typing import Any, AnyStr, cast

#: SciPy's packages import each other. Two threads that begin at different ends wait for one
#: another, and Python then fails one of the two imports. So they are imported under this lock.
IMPORT_LOCK = threading.RLock()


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
