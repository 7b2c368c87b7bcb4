"""A limit on the memory that the working copies of all threads take together."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from engine import progress

#: Copies of up to 8,000 objects fit twice. A larger one has the room to itself.
_MOST_BYTES = 2**30

_changed = threading.Condition()
#: The size of each copy, held or waited for, in the order of asking.
_claims: dict[object, int] = {}


@contextmanager
def room_for(size: int) -> Iterator[None]:
    """Wait until `size` bytes fit beside the earlier claims, and hold them meanwhile.

    Turns go in order, so a series of runs in the background cannot keep another run waiting.
    """
    claim = object()
    try:
        with _changed:
            _claims[claim] = size
        while not _fits_soon(claim):
            progress.report("Waiting for another tree to finish", 0.0)
        yield
    finally:
        with _changed:
            _claims.pop(claim, None)
            _changed.notify_all()


def _fits_soon(claim: object) -> bool:
    def fits() -> bool:
        earlier = sum(list(_claims.values())[: list(_claims).index(claim)])
        return not earlier or earlier + _claims[claim] <= _MOST_BYTES

    with _changed:
        return _changed.wait_for(fits, 0.1)
