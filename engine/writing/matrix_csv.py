"""A matrix as a square CSV."""

from collections.abc import Iterator

from engine import progress
from engine.matrix import DistanceMatrix
from engine.spreadsheet_text import guarded

_WRITING = "Writing the distances"


def matrix_csv(matrix: DistanceMatrix) -> Iterator[str]:
    """Yield lines with labels in the first row and column, and numbers that read back exactly."""
    labels = [_cell(label) for label in matrix.labels]
    yield ",".join(["", *labels]) + "\n"
    strips, done = matrix._strips(), 0
    while done < len(labels):
        with progress.within(_WRITING, done, len(labels)):
            strip = next(strips)
        for row in strip:
            progress.report(_WRITING, done / len(labels))
            yield ",".join([labels[done], *map(repr, row.tolist())]) + "\n"
            done += 1


def _cell(label: str) -> str:
    text = guarded(label)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"| \t\r\n') else text
