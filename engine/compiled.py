"""Numba's options, set once.

Kernels release the GIL instead of using Numba's own threads, whose default layer aborts when two
requests enter it at once. They never allocate, which lets them drop reference counting: that
makes calls between kernels cheap and shortens compiling. Numba's disk cache notices a change only
in a kernel's own file, so a kernel and the subkernels it calls share a file.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls."""
    try:
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # no cache folder is writable
        return cast(_Function, numba.njit(nogil=True, **_OPTIONS)(function))
    # Numba lets a full disk or an unreadable cache end the call, and has no public way round that.
    if (cache := getattr(compiled, "_cache", None)) is not None:
        cache.load_overload = _unless_the_disk_fails(cache.load_overload)
        cache.save_overload = _unless_the_disk_fails(cache.save_overload)
    return cast(_Function, compiled)


def _unless_the_disk_fails(step: Callable[..., Any]) -> Callable[..., Any]:
    def attempt(*arguments: Any) -> Any:
        with suppress(OSError):
            return step(*arguments)

    return attempt


def subkernel(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    return cast(_Function, numba.njit(**_INNER_OPTIONS)(function))


def reduction(function: _Function) -> _Function:
    """Compile a subkernel that may add in any order, so that its sums can be vectorised."""
    options: dict[str, Any] = {**_INNER_OPTIONS, "fastmath": {"reassoc", "nsz"}}
    return cast(_Function, numba.njit(**options)(function))


class _CompilerWatch(event.Listener):
    depth = 0

    def on_start(self, _event: event.Event) -> None:
        self.depth += 1

    def on_end(self, _event: event.Event) -> None:
        self.depth -= 1


_compiler = _CompilerWatch()
event.register("numba:compile", _compiler)


def is_compiling() -> bool:
    """Return whether some thread is compiling a kernel that the disk cache did not have."""
    return _compiler.depth > 0
