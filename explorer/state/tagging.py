"""What the user can do with tags."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from engine.dataset import Dataset
from engine.errors import InputError, counted, listed
from engine.reading.metadata import is_unknown, measured, undated_group_column
from engine.tagging.suggestions import Suggestions, suggest
from explorer.state.colours import CLADE, TAGS
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.tags import Tags
from explorer.state.workspace import Workspace


def change_tags(workspace: Workspace, change: Callable[[Tags], Tags], **also: object) -> bool:
    """Make one step of undo, or else say why not. The first tag takes over the colours."""
    try:
        tags = change(workspace.tags)
    except InputError as error:
        workspace.refusal = error
        return False
    if not tags and workspace.colour_by == TAGS:
        also["colour_by"] = undated_group_column(workspace.dataset.metadata) or CLADE
    elif tags and not workspace.tags:
        also["colour_by"] = TAGS
    workspace.param.update(**{"tags": tags, "refusal": None, "notice": "", **also})
    return True


def selected_labels(workspace: Workspace) -> list[str]:
    return [workspace.dataset.matrix.labels[index] for index in workspace.selection]


def tag_selection(workspace: Workspace, typed: str) -> None:
    """Tag the selection, and clear it so that the new colour shows."""
    labels = selected_labels(workspace)
    before = workspace.tags.given(labels)
    if not labels or not change_tags(
        workspace, lambda tags: tags.tagging(labels, typed), selection=(), query=""
    ):
        return
    if lost := [name for name in before if name not in ("", workspace.tags.spelled(typed))]:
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

    def show(found: Suggestions) -> None:
        if workspace.tags != tags or workspace.cache is not cache:
            return
        likeliest = np.array(found.names, object)
        names = np.where(found.is_near | is_for_all, likeliest, "")
        far = np.count_nonzero(likeliest[~found.is_near])
        change_tags(
            workspace,
            lambda tags: tags.suggesting(dict(zip(labels, names, strict=True))),
            colour_by=TAGS,
            notice=_outcome(int(np.count_nonzero(names)), int(far), is_for_all),
        )

    work = partial(suggest, result.tree, result.clades, tags.given(labels))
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
    return column, ["" if is_unknown(value) else value for value in metadata[column]]


def lasting_tags(before: Project, new: Loaded) -> Tags:
    """Tags stay with the same objects, and do not pass to others that have the same names."""
    old, tags = before.loaded, before.choices.tags
    sources = [(one.inputs.main, one.inputs.collection) for one in (old, new)]
    if not tags or (any(sources[0]) and sources[0] == sources[1]):
        return tags.among(new.dataset.matrix.labels)
    return tags.among(_in_both(old.dataset, new.dataset))


def _in_both(old: Dataset, new: Dataset) -> Sequence[str]:
    """List the labels of the objects that have the same content, or else the same distances."""
    if np.array_equal(old.matrix.values, new.matrix.values):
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
