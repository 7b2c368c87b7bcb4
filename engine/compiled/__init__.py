"""The decorators that have Numba compile a function.

Kernels release the GIL instead of using Numba's own threads, whose default layer aborts when two
requests enter it at once. They never allocate, which lets them drop reference counting: that
makes calls between kernels cheap, and their machine code needs nothing of Numba to run. So Numba,
which takes most of a second to start, is imported only when the cache lacks a kernel.

The cache serves kernels that take numbers, arrays of numbers, None and tuples of those, and return
numbers, on Linux on x86-64. Numba runs all others itself. Its own cache notices a change only in a
kernel's own file, so a kernel and the subkernels it calls share a file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from engine.compiled.ahead import compile_ahead
from engine.compiled.functions import Kernel, Reduction, Subkernel, is_compiling
from engine.compiled.interpreting import without_waiting

__all__ = [
    "COMPILING",
    "compile_ahead",
    "interpretable",
    "is_compiling",
    "kernel",
    "reduction",
    "subkernel",
    "without_waiting",
]

#: What users are told while `is_compiling`.
COMPILING = "Preparing fast code for this computer. This happens only the first time"

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls."""
    return cast(_Function, Kernel(function))


def subkernel(function: _Function) -> _Function:
    """Compile a function that only kernels call."""
    return cast(_Function, Subkernel(function))


def reduction(function: _Function) -> _Function:
    """Compile a subkernel that may add in any order, so that its sums can be vectorised."""
    return cast(_Function, Reduction(function))


def interpretable(function: _Function) -> _Function:
    """Mark a kernel that gives the same results as plain Python, for `without_waiting`."""
    cast(Kernel, function).is_interpretable = True
    return function
