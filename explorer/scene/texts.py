"""Users' text as a picture shows it."""

from collections.abc import Mapping, Sequence

from engine.cache import StageCache
from engine.writing.xml_text import legal
from explorer.state.project import Project

_MOST_CHARACTERS = 200


def one_line(text: str) -> str:
    """The text on one line of bounded length, without characters that SVG forbids."""
    line = legal(" ".join(text.split()))
    return line if len(line) <= _MOST_CHARACTERS else line[: _MOST_CHARACTERS - 1] + "…"


def object_labels(project: Project, ancestor_shares: Mapping[int, str]) -> Sequence[str]:
    """What is written beside each object. One with no value in the chosen column keeps its name."""
    dataset, display = project.dataset, project.choices.display
    if not display.show_labels:
        return [""] * len(dataset.matrix)
    column = dataset.metadata[display.label_by] if display.label_by else dataset.matrix.labels
    labels = list(project.cache.get(_lines, tuple(column)))
    for node, share in ancestor_shares.items():
        labels[node] += f" [{share}]"
    return labels


def _lines(cache: StageCache, column: tuple[str, ...]) -> tuple[str, ...]:
    if all(column) and max(map(len, column)) <= _MOST_CHARACTERS:
        # Nearly all names are fine as they are, which one look at all of them can tell.
        joined = " ".join(column)
        if joined.isprintable() and "  " not in f" {joined} ":
            return column
    pairs = zip(column, cache.matrix.labels, strict=True)
    return tuple(one_line(value) or one_line(name) for value, name in pairs)
