"""The tables of what can be done with the selection and with the trees, for bars and menus."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Ints
from engine.cache import StageCache
from engine.grouping import picking
from engine.plugins import Plugin
from engine.reading.date_column import dates_stage
from engine.rooting import Root, is_parted_off, root_at
from engine.twins import twin_types
from explorer.state.picture import Picture
from explorer.state.subsets import can_be_exact, go_back, narrow
from explorer.state.tab_names import tab_for_comparing
from explorer.state.workspace import TAGS_TAB, Workspace
from layouts.table import LAYOUTS


@dataclass(frozen=True)
class Action(Plugin[Callable[[Workspace, Picture], object]]):
    """An action's function gets the workspace, and the picture of the pane last clicked in."""

    applies: Callable[[Workspace], object] = lambda _workspace: True
    #: Its title and help on data whose trees are approximate, where it also leads the bar.
    on_large_data: Callable[[Workspace], tuple[str, str]] | None = None


def _count(workspace: Workspace) -> int:
    return len(workspace.dataset.matrix)


def _zoom(workspace: Workspace, _picture: Picture) -> None:
    workspace.zoom_to_selection = True


def _tag(workspace: Workspace, _picture: Picture) -> None:
    workspace.tab = TAGS_TAB
    workspace.wants_tag_name = True


def _explain(workspace: Workspace, _picture: Picture) -> None:
    workspace.tab = tab_for_comparing(workspace.dataset, len(workspace.selection))


def _whole_clades(workspace: Workspace, picture: Picture) -> None:
    clades = picture.result.clades[: _count(workspace)]
    workspace.select(np.flatnonzero(np.isin(clades, clades[workspace.selected])))


def _widen_to_subtree(workspace: Workspace, picture: Picture) -> None:
    traversal = picture.drawing.shown
    workspace.select(picking.enclosing_subtree(traversal, _count(workspace), workspace.selection))


def _path(workspace: Workspace, picture: Picture) -> None:
    count, symbols = _count(workspace), picture.drawing.symbols
    found = picking.between(picture.drawing.shown, count, workspace.selection)
    workspace.select(np.flatnonzero(np.isin(symbols[:count], symbols[found])))


def _selected_symbols(workspace: Workspace) -> int:
    """Count the symbols that are selected in the active pane, where a pie is one."""
    picture, selected = workspace.active_pane.picture, workspace.selected
    if picture is None:
        return len(selected)
    return int(np.count_nonzero(np.bincount(picture.drawing.symbols[selected])))


def _is_twin(cache: StageCache) -> Bools:
    types = cache.get(twin_types)
    return np.bincount(types)[types] > 1


def _twin_types(workspace: Workspace, objects: Ints | slice = slice(None)) -> set[int]:
    """Find the types that have several members, among some objects or else among all."""
    if not any(pane.picture for pane in workspace.panes):
        return set()  # they are found along with the first picture, in the background
    cache = workspace.cache
    types, is_twin = cache.get(twin_types)[objects], cache.get(_is_twin)[objects]
    return set(np.flatnonzero(np.bincount(types[is_twin])).tolist())


def _open_types(workspace: Workspace) -> set[int]:
    return set(workspace.open_twins) if workspace.merges_twins else _twin_types(workspace)


def _open_only(workspace: Workspace, types: set[int]) -> None:
    opened = tuple(sorted(types))
    workspace.param.update(merges_twins=True, open_twins=opened, selection=(), query="")


def _open_twins(workspace: Workspace, _picture: Picture) -> None:
    _open_only(workspace, _open_types(workspace) | _twin_types(workspace, workspace.selected))


def _merge_twins(workspace: Workspace, _picture: Picture) -> None:
    _open_only(workspace, _open_types(workspace) - _twin_types(workspace, workspace.selected))


def _folds_without(workspace: Workspace, objects: Iterable[int]) -> list[tuple[int, ...]]:
    taken = set(objects)
    return [fold for fold in workspace.folds if taken.isdisjoint(fold)]


def _is_in_a_fold(workspace: Workspace) -> bool:
    folds = workspace.folds
    return bool(folds) and len(_folds_without(workspace, workspace.selection)) < len(folds)


def _collapse(workspace: Workspace, _picture: Picture) -> None:
    chosen = set(workspace.selection)
    rests = (tuple(node for node in fold if node not in chosen) for fold in workspace.folds)
    folds = (*(rest for rest in rests if len(rest) > 1), workspace.selection)
    workspace.param.update(folds=folds, selection=(), query="")


def _expand(workspace: Workspace, _picture: Picture) -> None:
    workspace.folds = tuple(_folds_without(workspace, workspace.selection))


def _collapse_clades(workspace: Workspace, picture: Picture) -> None:
    clades = picture.result.clades[: _count(workspace)]
    order = np.argsort(clades, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(clades[order])) + 1)
    folds = tuple(tuple(group.tolist()) for group in groups if len(group) > 1)
    workspace.param.update(folds=folds, selection=(), query="")


def _set_root(workspace: Workspace, root: Root) -> None:
    """Root both trees, and change to a layout that shows the root if this one does not."""
    layout = workspace.layout if LAYOUTS[workspace.layout].shows_root else "rectangular"
    workspace.param.update(root=root, layout=layout, selection=(), query="")
    trees = {pane.side: pane.picture.result.tree for pane in workspace.panes if pane.picture}
    if apart := [side for side, tree in trees.items() if not is_parted_off(tree, root)]:
        workspace.notice = (
            f"The outgroup is not one subtree in the {' or the '.join(apart)} tree. "
            "There, the root is on the branch that parts it off best."
        )


def _root_here(workspace: Workspace, picture: Picture) -> None:
    chosen, twins = workspace.selection, picture.drawing.twins
    hubs = set(chosen if twins is None else twins.hubs[list(chosen)].tolist())
    is_ancestor = len(hubs) == 1 and hubs <= set(picture.drawing.ancestors.tolist())
    _set_root(workspace, Root("node", tuple(hubs)) if is_ancestor else Root("outgroup", chosen))


def _root_by_dates(workspace: Workspace, _picture: Picture) -> None:
    _set_root(workspace, Root("dates", dates=workspace.cache.get(dates_stage)))


def _exclude(workspace: Workspace, _picture: Picture) -> None:
    narrow(workspace, np.delete(np.arange(_count(workspace)), workspace.selected).tolist())


def _rebuilding_large_data(workspace: Workspace) -> tuple[str, str]:
    count, most = len(workspace.selection), workspace.allowance.limits.exact_objects
    if can_be_exact(workspace, count):
        return "Rebuild exactly", "Build exact trees on these objects alone. You can go back."
    reason = f"up to {most:,} objects" if count > most else "more memory than is free"
    return (
        "Rebuild in parts",
        f"Build both trees on these alone. They stay approximate: exact ones take {reason}.",
    )


def _select_outliers(workspace: Workspace, _picture: Picture) -> None:
    def show(found: np.ndarray) -> None:
        if len(found):
            workspace.select(found)
            if cache.matrix.is_large:
                workspace.notice = "These outliers were found by approximate neighbours."
        else:
            workspace.notice = "No object is unusually far from its nearest neighbour."

    cache = workspace.cache
    workspace.search_job.start(lambda: cache.get(picking.outliers), show)


def _face(workspace: Workspace, _picture: Picture) -> None:
    workspace.param.update(view="tanglegram", layout="rectangular")


def _set(**values: object) -> Callable[[Workspace, Picture], object]:
    return lambda workspace, _picture: workspace.param.update(**values)


def _some(workspace: Workspace) -> bool:
    return len(workspace.selection) < _count(workspace)


#: Where the bar lacks room, the last of these go behind its "More".
ON_SELECTION = {
    "zoom": Action(_zoom, "Zoom to", "Zoom both trees to the selection."),
    "why": Action(
        _explain,
        "Why close?",
        "How close these are, and what they share that the rest lack.",
        applies=lambda workspace: len(workspace.selection) > 1 and _some(workspace),
    ),
    "tag": Action(_tag, "Tag…", "Give these objects a name of your own."),
    "like": Action(
        lambda workspace, _picture: workspace.select_more_like(),
        "More like this",
        "Add the objects that are nearest in the data.",
        applies=_some,
    ),
    "clade": Action(_whole_clades, "Add clade", "Select the rest of their clade.", applies=_some),
    "path": Action(
        _path,
        "Add path",
        "Select the live ancestors on the path between the two.",
        applies=lambda workspace: _selected_symbols(workspace) == 2,
    ),
    "open-twins": Action(
        _open_twins,
        "Open pie",
        "Draw the members of these pies one by one.",
        applies=lambda workspace: (
            _twin_types(workspace, workspace.selected) - _open_types(workspace)
        ),
    ),
    "merge-twins": Action(
        _merge_twins,
        "Close pie",
        "Draw them as one pie, together with all that are identical to them.",
        applies=lambda workspace: (
            _twin_types(workspace, workspace.selected) & _open_types(workspace)
        ),
    ),
    "collapse": Action(
        _collapse,
        "Collapse",
        "Draw them as one triangle, wherever they sit together.",
        applies=lambda workspace: (
            _selected_symbols(workspace) > 1 and workspace.selection not in workspace.folds
        ),
    ),
    "expand": Action(_expand, "Expand", "Draw them one by one again.", applies=_is_in_a_fold),
    "root": Action(
        _root_here,
        "Root here",
        "Root both trees at this ancestor, or with these as the outgroup, in a rooted layout.",
        applies=_some,
    ),
    "subtree": Action(
        _widen_to_subtree, "Add subtree", "Select the next larger subtree.", applies=_some
    ),
    "rebuild": Action(
        lambda workspace, _picture: narrow(workspace, workspace.selection),
        "Rebuild on these",
        "Build both trees on these objects alone. You can go back.",
        applies=lambda workspace: _some(workspace) and len(workspace.selection) > 2,
        on_large_data=_rebuilding_large_data,
    ),
    "drop": Action(
        _exclude,
        "Exclude",
        "Build both trees without these objects. You can go back.",
        applies=_some,
    ),
}

ON_TREES = {
    "collapse-all": Action(_collapse_clades, "Collapse all clades", "One triangle for each clade."),
    "expand-all": Action(
        _set(folds=()),
        "Expand all",
        "Draw every object.",
        applies=lambda workspace: workspace.folds,
    ),
    "open-all-twins": Action(
        _set(merges_twins=False, open_twins=()),
        "Open all identical objects",
        "Draw them one by one, tied to each other.",
        applies=lambda workspace: _twin_types(workspace) - _open_types(workspace),
    ),
    "merge-all-twins": Action(
        _set(merges_twins=True, open_twins=()),
        "Merge all identical objects",
        "One pie for each set of identical objects.",
        applies=_open_types,
    ),
    "dates": Action(
        _root_by_dates,
        "Root by dates",
        "Where the distances to the objects follow their dates best.",
        applies=lambda workspace: (
            workspace.active_pane.picture and workspace.cache.get(dates_stage)
        ),
    ),
    "midpoint": Action(
        lambda workspace, _picture: _set_root(workspace, Root("midpoint")),
        "Root at the midpoint",
        "Halfway along each tree's longest path.",
    ),
    "unroot": Action(
        _set(root=None),
        "Remove the root",
        "As the trees were built.",
        applies=lambda workspace: workspace.root,
    ),
    "outliers": Action(
        _select_outliers, "Select outliers", "Objects unusually far from their nearest neighbour."
    ),
    "back": Action(
        lambda workspace, _picture: go_back(workspace),
        "Go back to more objects",
        "As before the last rebuilding or excluding.",
        applies=lambda workspace: workspace.subsets,
    ),
    "tanglegram": Action(
        _face,
        "Tanglegram",
        "The two trees face to face, with a line for each object.",
        applies=lambda workspace: workspace.view != "tanglegram",
    ),
    "both": Action(
        _set(view="both"),
        "Side by side",
        "Both trees, as at the start.",
        applies=lambda workspace: workspace.view != "both",
    ),
}


def offered(table: Mapping[str, Action], workspace: Workspace) -> dict[str, Action]:
    if table is ON_SELECTION and not workspace.selection:
        return {}
    actions = {name: action for name, action in table.items() if action.applies(workspace)}
    leading = {}
    for name, action in actions.items() if workspace.dataset.matrix.is_large else ():
        if action.on_large_data is not None:
            title, help = action.on_large_data(workspace)
            leading[name] = replace(action, title=title, help=help)
    return leading | {name: action for name, action in actions.items() if name not in leading}


def act(workspace: Workspace, name: str, node: int | None = None) -> None:
    """Carry out an action. `node` is the hypothetical node that the menu was opened on, if any."""
    pane = workspace.active_pane
    action = (offered(ON_SELECTION, workspace) | offered(ON_TREES, workspace)).get(name)
    workspace.param.update(refusal=None, notice="")
    if name == "widen":
        workspace.view = "both" if workspace.view == pane.side else pane.side
    elif pane.picture is None:
        return
    elif name == "root" and node is not None and node < pane.picture.result.tree.node_count:
        _set_root(workspace, root_at(pane.picture.result.tree, node))
    elif action is not None:
        action.function(workspace, pane.picture)
