"""Building the trees on some of the objects, and going back."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.cache import StageCache
from engine.dataset import Dataset
from engine.errors import InputError
from engine.limits import limited_to
from engine.loading.changes import subset
from engine.matrix import fits_exactly
from engine.opening import Opening
from explorer.state.colours import TAGS
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.starting import opening_for, subset_choices, with_tags
from explorer.state.workspace import Workspace

_FEWEST_OBJECTS = 3


def can_be_exact(workspace: Workspace, count: int) -> bool:
    """Tell whether trees of so many objects are built exactly, within this user's limits."""
    with limited_to(workspace.allowance.limits):
        return fits_exactly(count)


def narrow(workspace: Workspace, objects: Sequence[int]) -> None:
    """Build the trees anew on some of the objects on show."""
    if len(objects) < _FEWEST_OBJECTS:
        workspace.refusal = InputError(
            f"That would leave {len(objects)} of the objects, and a tree needs {_FEWEST_OBJECTS}."
        )
        return
    on_show = workspace.subsets[-1] if workspace.subsets else range(len(workspace.cache.matrix))
    kept = tuple(map(on_show.__getitem__, objects))
    _turn_to(workspace, (*workspace.subsets, kept), workspace.snapshot())


def go_back(workspace: Workspace) -> None:
    """Return to the objects that were on show before the last narrowing."""
    if workspace.outer is None:
        _turn_to(workspace, workspace.subsets[:-1], None)
    else:
        workspace.loading_job.cancel()
        choices = with_tags(workspace.outer.choices, workspace.tags, workspace.outer.dataset)
        if workspace.colour_by == TAGS:
            choices = replace(choices, colour_by=TAGS)
        workspace.restore(replace(workspace.outer, choices=choices))


def _turn_to(
    workspace: Workspace, subsets: tuple[tuple[int, ...], ...], outer: Project | None
) -> None:
    loaded = workspace.loaded

    def work() -> Callable[[], None]:
        dataset = narrowed(loaded, subsets)
        cache = StageCache(dataset.matrix, dataset)
        return partial(show, dataset, cache, opening_for(loaded, cache))

    def show(dataset: Dataset, cache: StageCache, opening: Opening | None) -> None:
        choices = subset_choices(cache, workspace.snapshot().choices, opening)
        choices = replace(choices, subsets=subsets)
        workspace.restore(Project(loaded, dataset, cache, choices, outer=outer))

    workspace.loading_job.start(work, lambda deliver: deliver())


def narrowed(loaded: Loaded, subsets: tuple[tuple[int, ...], ...]) -> Dataset:
    return subset(loaded.dataset, np.array(subsets[-1])) if subsets else loaded.dataset
