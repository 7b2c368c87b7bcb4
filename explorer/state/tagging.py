"""What the user can do with tags."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.dataset import Dataset
from engine.errors import InputError, counted, listed
from engine.matrix import DistanceMatrix
from engine.reading.metadata import is_unknown, measured, undated_group_column
from engine.tagging.suggestions import suggest
from explorer.state.colours import TAGS
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.starting import colours_with
from explorer.state.tags import Tags
from explorer.state.workspace import Workspace

#: Two large matrices are taken for the same if so many of their rows are.
_ROWS_COMPARED = 32


def change_tags(workspace: Workspace, change: Callable[[Tags], Tags], **also: object) -> bool:
    """Make one step of undo, or else say why not. The first tag takes over the colours."""
    try:
        tags = change(workspace.tags)
    except InputError as error:
        workspace.refusal = error
        return False
    wanted = TAGS if tags and not workspace.tags else workspace.colour_by
    usual = {"colour_by": colours_with(tags, wanted, workspace.dataset), "refusal": None}
    workspace.param.update(**{"tags": tags, "notice": "", **usual, **also})
    return True


def selected_labels(workspace: Workspace) -> list[str]:
    return list(map(workspace.dataset.matrix.labels.__getitem__, workspace.selection))


def tag_selection(workspace: Workspace, typed: str) -> None:
    """Tag the selection, and clear it so that the new colour shows."""
    labels = selected_labels(workspace)
    before = workspace.tags.given(labels)
    if not labels or not change_tags(
        workspace, lambda tags: tags.tagging(labels, typed), selection=(), query=""
    ):
        return
    kept = "", workspace.tags.spelled(typed)
    if lost := [name for name in before if name not in kept]:
        workspace.notice = (
            f"An object has one tag, so {counted(len(lost), 'object')} left "
            f"{listed(list(dict.fromkeys(lost)), 3)}."
        )


def suggest_tags(workspace: Workspace, is_for_all: bool = False) -> None:
    """Suggest tags from the active pane's tree: in the clades that hold some, or for all."""
    picture, tags, cache = workspace.active_pane.picture, workspace.tags, workspace.cache
    if picture is None or not tags:
        return
    labels, result = cache.matrix.labels, picture.result

    def work() -> tuple[Tags, str]:
        found = suggest(result.tree, result.clades, tags.given(labels))
        likeliest = np.array(found.names, object)
        names = np.where(found.is_near | is_for_all, likeliest, "")
        far = np.count_nonzero(likeliest[~found.is_near])
        notice = _outcome(int(np.count_nonzero(names)), int(far), is_for_all)
        return tags.suggesting(dict(zip(labels, names, strict=True))), notice

    def show(found: tuple[Tags, str]) -> None:
        if workspace.tags == tags and workspace.cache is cache:
            change_tags(workspace, lambda _tags: found[0], colour_by=TAGS, notice=found[1])

    workspace.search_job.start(work, show)


def _outcome(suggested: int, far: int, is_for_all: bool) -> str:
    made = (
        f"{counted(suggested, 'suggestion')}, in fainter colours."
        if suggested
        else "No suggestions."
    )
    if not far:
        return made
    rest = "were guessed from the nearest tags, so check them" if is_for_all else "got none"
    return f"{made} Objects in clades with few or no tags ({far:,}) {rest}."


def class_column(project: Project) -> tuple[str, Sequence[str]] | None:
    """The title and values of the column that sorts the objects into classes; "" where unknown."""
    colour_by, metadata = project.choices.colour_by, project.dataset.metadata
    column = colour_by if colour_by in metadata else undated_group_column(metadata)
    if column is None or measured(metadata[column]) is not None:
        return None
    unknown = set(filter(is_unknown, set(metadata[column])))
    return column, ["" if value in unknown else value for value in metadata[column]]


def lasting_labels(old: Loaded, new: Loaded) -> frozenset[str]:
    """Tags stay with the same objects, and do not pass to others that have the same names."""
    sources = [(one.inputs.main, one.inputs.collection) for one in (old, new)]
    is_same_file = any(sources[0]) and sources[0] == sources[1]
    labels = new.dataset.matrix.labels if is_same_file else _in_both(old.dataset, new.dataset)
    return frozenset(labels)


def _are_same(one: DistanceMatrix, other: DistanceMatrix) -> bool:
    if len(one) != len(other):
        return False
    is_large = one.is_large or other.is_large
    rows = slice(None, None, max(1, len(one) // _ROWS_COMPARED) if is_large else 1)
    return np.array_equal(one.block(rows), other.block(rows))


def _in_both(old: Dataset, new: Dataset) -> Sequence[str]:
    """List the labels of the objects that have the same content, or else the same distances."""
    if _are_same(old.matrix, new.matrix):
        return new.matrix.labels
    if old.collection is None or new.collection is None:
        return ()
    item_of = dict(zip(old.collection.labels, old.collection.items, strict=True))

    def is_same(one: object, other: object) -> bool:
        if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
            return np.array_equal(np.asarray(one), np.asarray(other))
        return one == other

    pairs = zip(new.collection.labels, new.collection.items, strict=True)
    return [label for label, item in pairs if label in item_of and is_same(item_of[label], item)]
