"""What the user has chosen."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from engine.collection import picked_columns
from engine.dataset import Dataset
from engine.grouping import DEFAULT_FINDER, FINDERS
from engine.methods import METHODS
from engine.opening import Opening
from engine.reading.date_column import dates_of
from engine.result import FITS
from engine.rooting import Root
from explorer.saving.settings import read_settings, settings_json
from explorer.saving.tags import read_tags, tags_json
from explorer.saving.values import Value
from explorer.state.choices import LONG_BRANCHES, VIEWS, Choices, PaneChoices, given_trees
from explorer.state.colours import CLADE, TAGS
from explorer.state.display import OPTIONS, ColumnMenu, Display, Menu, Scale, Switch
from explorer.state.marks import MARKS
from explorer.state.tags import NO_TAGS, Tags
from layouts.folding import Folds
from layouts.table import LAYOUTS

#: Far past the slider's ends; the clade finder raises a number to this power.
_MOST_DETAIL = 100
_ROOT_KINDS = ("midpoint", "outgroup", "node", "dates")


def choices_json(choices: Choices) -> dict[str, Any]:
    root = choices.root
    return {
        "panes": [_pane_json(pane) for pane in choices.panes],
        "layout": choices.layout,
        "view": choices.view,
        "colour_by": None if choices.colour_by in (CLADE, TAGS) else choices.colour_by,
        "colour_by_tags": choices.colour_by == TAGS,
        "finder": choices.finder,
        "detail": int(choices.detail),
        "threshold": None if choices.threshold is None else float(choices.threshold),
        "long_branches": choices.long_branches,
        "edge_marks": choices.edge_marks,
        **vars(choices.display),
        "tab": choices.tab,
        "stepped_pane": choices.stepped_pane,
        "step": choices.step,
        "query": choices.query,
        "searches_meaning": choices.searches_meaning,
        "selection": _objects_json(choices.selection),
        "tags": tags_json(choices.tags),
        "folds": [_objects_json(fold) for fold in choices.folds],
        "merges_twins": choices.merges_twins,
        "open_twins": _objects_json(choices.open_twins),
        "date_range": choices.date_range and [float(end) for end in choices.date_range],
        "root": {"kind": root.kind, "objects": _objects_json(root.objects)} if root else None,
        "opening": choices.opening and _opening_json(choices.opening),
        "subsets": [_objects_json(subset) for subset in choices.subsets],
    }


def _objects_json(objects: tuple[int, ...]) -> list[int]:
    return [int(index) for index in objects]  # JSON has no place for NumPy's integers


def _opening_json(opening: Opening) -> dict[str, Any]:
    return {**vars(opening), "settings": settings_json(opening.settings)}


def _read_opening(saved: Value) -> Opening:
    method = saved["method"].name(METHODS, "method")
    return Opening(
        method,
        read_settings(saved["settings"], METHODS[method].parameters),
        saved["refit"].flag(),
        saved["roots_by_dates"].flag(),
        saved["sentence"].text(),
        saved["finder"].name(FINDERS, "clade finder")
        if "finder" in saved.members()
        else DEFAULT_FINDER,
    )


def _pane_json(pane: PaneChoices) -> dict[str, Any]:
    # A browser may report no numbers for a plot that is hidden.
    camera = pane.camera if pane.camera and all(map(math.isfinite, pane.camera)) else None
    return {
        "method": pane.method,
        "settings": settings_json(pane.settings),
        "fit": pane.fit,
        "camera": [float(side) for side in camera] if camera else None,
    }


def read_choices(saved: Value, dataset: Dataset) -> Choices:
    """Read and check the choices. `dataset` must have all the loaded objects, not a subset."""
    subsets = _read_subsets(saved["subsets"], len(dataset.matrix))
    count = len(subsets[-1]) if subsets else len(dataset.matrix)
    left, right = (_read_pane(pane, dataset) for pane in saved["panes"].entries(2))
    tags = read_tags(saved["tags"], dataset.matrix.labels) if "tags" in saved.members() else NO_TAGS
    return Choices(
        panes=(left, right),
        layout=saved["layout"].name(LAYOUTS, "layout"),
        view=saved["view"].name(VIEWS, "view"),
        colour_by=_read_colours(saved, dataset, tags),
        finder=saved["finder"].name(FINDERS, "clade finder"),
        detail=saved["detail"].integer(-_MOST_DETAIL, _MOST_DETAIL),
        edge_marks=saved["edge_marks"].name(MARKS, "edge marks"),
        display=_read_display(saved, dataset),
        tab=saved["tab"].text(),
        stepped_pane=_optional_integer(saved, "stepped_pane", 1, most=1),
        step=_optional_integer(saved, "step", 0, most=2 * count),
        query=saved["query"].text(),
        selection=_read_objects(saved["selection"], count),
        tags=tags,
        folds=_read_folds(saved["folds"], count),
        root=None if saved["root"].is_null else _read_root(saved["root"], dataset, subsets),
        subsets=subsets,
        **_read_later_choices(saved, count),
    )


def _read_colours(saved: Value, dataset: Dataset, tags: Tags) -> str:
    column = saved["colour_by"]
    column.require(column.is_null or column.text() in dataset.metadata, "is no column")
    if "colour_by_tags" in saved.members() and saved["colour_by_tags"].flag() and tags:
        return TAGS
    return CLADE if column.is_null else column.text()


def _read_later_choices(saved: Value, count: int) -> dict[str, Any]:
    """Read the choices that an older file lacks. Such a file shows its twins one by one."""
    readers: dict[str, Callable[[Value], Any]] = {
        "threshold": Value.number,
        "long_branches": lambda value: value.name(LONG_BRANCHES, "way to draw long branches"),
        "merges_twins": Value.flag,
        "searches_meaning": Value.flag,
        "opening": _read_opening,
        "open_twins": lambda value: _read_objects(value, count),
        "date_range": lambda value: tuple(value.numbers(2).tolist()),
    }
    given = {name: saved[name] for name in readers if name in saved.members()}
    found = {name: readers[name](value) for name, value in given.items() if not value.is_null}
    saved.require(found.get("threshold", 0) >= 0, "has a negative threshold")
    return {"merges_twins": False, **found}


def _read_display(saved: Value, dataset: Dataset) -> Display:
    """Read the display options. One that is newer than the file keeps its default."""
    values: dict[str, Any] = {}
    for name in OPTIONS.keys() & saved.members().keys():
        option, value = OPTIONS[name], saved[name]
        if isinstance(option, Switch):
            values[name] = value.flag()
        elif isinstance(option, Scale):
            values[name] = value.number()
        elif isinstance(option, Menu) and not isinstance(option, ColumnMenu):
            values[name] = value.name(option.titles, "display choice")
        else:
            values[name] = value.text()
        fault = option.fault(values[name], dataset)
        value.require(not fault, fault)
    return Display(**values)


def _optional_integer(saved: Value, key: str, usual: int, most: int) -> int:
    return saved[key].integer(0, most) if key in saved.members() else usual


def _read_pane(saved: Value, dataset: Dataset) -> PaneChoices:
    method, trees = saved["method"].text(), given_trees(dataset)
    saved["method"].require(method in trees or not method.startswith("File: "), "is no saved tree")
    saved["method"].name({*METHODS, *trees}, "method")
    # A pane remembers the settings of the methods that it showed before.
    parameters = [parameter for one in METHODS.values() for parameter in one.parameters]
    parameters += METHODS[method].parameters if method in METHODS else ()
    return PaneChoices(
        method,
        read_settings(saved["settings"], parameters),
        saved["fit"].name(FITS, "fit"),
        None if saved["camera"].is_null else tuple(saved["camera"].numbers(4).tolist()),
    )


def _read_objects(saved: Value, count: int) -> tuple[int, ...]:
    objects = tuple(saved.integers(range(count)).tolist())
    saved.require(len(set(objects)) == len(objects), "has an object twice")
    return objects


def _read_subsets(saved: Value, count: int) -> tuple[tuple[int, ...], ...]:
    subsets = tuple(_read_objects(subset, count) for subset in saved.entries())
    are_rising = all(subset and list(subset) == sorted(subset) for subset in subsets)
    saved.require(are_rising, "has a subset that is empty or out of order")
    are_nested = all(set(inner) <= set(outer) for outer, inner in pairwise(subsets))
    saved.require(are_nested, "has a subset that is not within the one before")
    return subsets


def _read_folds(saved: Value, count: int) -> Folds:
    folds = tuple(_read_objects(fold, count) for fold in saved.entries())
    members = [index for fold in folds for index in fold]
    saved.require(all(folds) and len(set(members)) == len(members), "are empty or overlap")
    return folds


def _read_root(saved: Value, dataset: Dataset, subsets: tuple[tuple[int, ...], ...]) -> Root:
    count = len(subsets[-1]) if subsets else len(dataset.matrix)
    kind, objects = saved["kind"].name(_ROOT_KINDS, "root"), _read_objects(saved["objects"], count)
    if kind == "dates":
        shown = picked_columns(dataset.metadata, np.array(subsets[-1])) if subsets else None
        dates = dates_of(replace(dataset, metadata=shown or dataset.metadata))
        saved.require(dates is not None, "needs dates")
        return Root("dates", dates=dates)
    saved.require(kind == "midpoint" or bool(objects), "names no object")
    return Root(kind, objects)  # type: ignore[arg-type]
