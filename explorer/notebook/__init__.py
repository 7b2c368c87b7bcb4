"""The explorer in a Jupyter notebook. Panel is imported only when it is called for."""

import html
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from engine.errors import InputError, counted
from engine.matrix import DistanceMatrix
from engine.tree import Tree
from explorer.notebook.data import loaded_from
from explorer.state.project import Project

_FRAME = Path(__file__).with_name("frame.html")
_LEAST_HEIGHT = 200


def explore(
    data: Any = None,
    *,
    labels: Iterable[object] | None = None,
    metadata: Any = None,
    metric: str | None = None,
    height: int = 640,
) -> "Exploration":
    """Show the explorer in a notebook: leave the result at the end of a cell.

    `data` is a path or a list of paths, a NumPy array, a DataFrame or an `engine.DistanceMatrix`;
    without it, a sample opens. A square table with zeros on its diagonal is taken for distances,
    and any other, or any given with a `metric`, for a row of features per object. A DataFrame's
    index gives the labels, and its text columns the metadata.

    `labels` has a name for each row, and `metadata` maps column names to a value for each row.
    `height` is in pixels. Bad input raises `engine.InputError`.

    The result has the page's current `trees`, `selection` and `matrix`, and `close()`.
    """
    if not isinstance(height, int) or height < _LEAST_HEIGHT:
        raise InputError(f"The height must be a whole number of pixels, {_LEAST_HEIGHT} or more.")
    return Exploration(Project.of(loaded_from(data, labels, metadata, metric)).opened(), height)


class Exploration:
    """An explorer that runs until it is closed or the kernel ends."""

    def __init__(self, project: Project, height: int) -> None:
        from explorer.server.background import Background

        self._height = height
        #: Once closed, the last state takes the server's place.
        self._source: Background | Project = Background(project)

    @property
    def trees(self) -> tuple[Tree, Tree]:
        """Return the left and right trees, building any that the page has not drawn yet."""
        project = self._current()
        left, right = (project.result(pane).tree for pane in range(2))
        return left, right

    @property
    def selection(self) -> list[str]:
        """Return the labels of the selected objects, in the matrix's order."""
        project = self._current()
        return [project.dataset.matrix.labels[index] for index in project.choices.selection]

    @property
    def matrix(self) -> DistanceMatrix:
        """Return the distances between the objects that the page shows."""
        return self._current().dataset.matrix

    def close(self) -> None:
        """Stop the page. `trees`, `selection` and `matrix` keep their last values."""
        if not isinstance(server := self._source, Project):
            self._source = server.current()
            server.stop()

    def _current(self) -> Project:
        return self._source if isinstance(self._source, Project) else self._source.current()

    def __repr__(self) -> str:
        if isinstance(self._source, Project):
            return f"<livetree explorer of {counted(len(self.matrix), 'object')}, closed>"
        return f"<livetree explorer at {self._source.address}>"

    def _repr_html_(self) -> str | None:
        if isinstance(server := self._source, Project):
            return None
        place = json.dumps({"port": server.port, "path": server.path})
        # In its own frame, the script runs in every kind of notebook and cannot clash with others.
        frame = _FRAME.read_text(encoding="utf-8").replace("PLACE", place)
        return (
            f'<iframe title="livetree" srcdoc="{html.escape(frame)}" allow="clipboard-write" '
            f'style="display: block; width: 100%; height: {self._height}px; border: 0"></iframe>'
        )
