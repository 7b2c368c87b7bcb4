"""Keeps a view's work off the event loop, where the data is large enough to hold it up."""

from collections.abc import Callable
from typing import TypeVar

from explorer.state.jobs import Job
from explorer.state.workspace import Workspace

_Content = TypeVar("_Content")
#: Up to this many objects, a pass over them all is quicker than a thread.
_MOST_AT_ONCE = 2000


def prepare(
    workspace: Workspace,
    job: Job,
    work: Callable[[], _Content],
    show: Callable[[_Content], object],
) -> None:
    """Show what `work` gives. It may run on another thread, so it must not read the workspace."""
    matrix = workspace.dataset.matrix
    if matrix.is_large or len(matrix) > _MOST_AT_ONCE:
        job.start(work, show)
    else:
        job.cancel()
        show(work())
