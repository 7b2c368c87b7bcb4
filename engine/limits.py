"""The limits that depend on who is asking. Those that never vary stand beside their readers."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """How much one piece of work may ask for. The defaults suit one user and computer."""

    objects: int = 300_000
    #: Past so many objects, distances are measured on demand and trees are built in parts.
    exact_objects: int = 30_000
    #: The tips of another program's tree. Beside data, it is cut down to the objects they share.
    tree_tips: int = 500_000
    #: The numbers in a NumPy array.
    array_cells: int = 2**30
    #: The values in a table that is not stored as text.
    table_cells: int = 200_000_000
    #: The unpacked size of a format that packs its content itself, such as Parquet.
    packed_bytes: int = 2**31
    #: The pixels in one image.
    pixels: int = 120_000_000
    #: Whether slow distances may be kept on disk.
    has_disk_cache: bool = True
    #: Whether the work may spread over all cores.
    has_all_cores: bool = True


USUAL_LIMITS = Limits()
_limits: ContextVar[Limits] = ContextVar("limits", default=USUAL_LIMITS)


@contextmanager
def limited_to(limits: Limits) -> Iterator[None]:
    """Pass limits to the enclosed work and to the tasks that it hands out. No other is affected."""
    token = _limits.set(limits)
    try:
        yield
    finally:
        _limits.reset(token)


def current_limits() -> Limits:
    return _limits.get()
