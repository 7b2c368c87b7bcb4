"""Returns the memory of finished work to the system. glibc keeps it unless it is asked."""

import ctypes
import gc
import sys

_M_ARENA_MAX = -8


def use_one_heap() -> None:
    """Make all threads share one heap. Otherwise many jobs leave many heaps half empty."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def give_memory_back(collects_garbage: bool) -> None:
    if collects_garbage:
        gc.collect()  # a page's objects refer to each other
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
