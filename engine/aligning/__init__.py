"""Whether sequences are aligned, and aligning those that are not."""

from collections.abc import Callable

from engine.collection import Collection
from engine.reading.options import Options


def ready_to_measure(
    sequences: Collection, options: Options, notice: Callable[[str], None]
) -> Collection:
    return sequences
