"""One web page that holds its trees, and the script that shows them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.dataset import Dataset
from explorer.browser_modules import browser_module
from explorer.figures.legend_html import legend_html
from explorer.figures.thinning import MOST_WHOLE
from explorer.safe_html import Safe, tag
from explorer.scene.schema import Scene
from explorer.scene.sending import as_json, facts_of, objects_data, scene_data
from explorer.scene.sheet import Sheet
from explorer.state.project import Project
from explorer.static_files import static_text
from explorer.wording import describe_objects

_STYLES = "theme.css", "viewer/viewer.css", "text.css", "exported.css"
_NOTHING_FROM_OUTSIDE = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline' data:"
)
#: What the page of a very large tree holds at most: thumbnails, and characters of details.
_MOST_THUMBNAILS, _MOST_DETAILS = 3000, 10_000_000


def html(sheet: Sheet, project: Project) -> str:
    dataset, display = project.dataset, project.choices.display
    objects, scenes, omissions = _contents(sheet, dataset)
    data = {
        "objects": objects,
        "scenes": [scene_data(scene, dataset.matrix.labels) for scene in scenes],
        "selection": sheet.selection,
        "categories": [category.members for category in sheet.legend.categories],
    }
    panes = [
        tag("section", tag("b", one.title), tag("div.tree"), tag("p.help", one.caption))
        for one in sheet.scenes
    ]
    if sheet.is_tanglegram:
        panes.insert(1, tag("canvas.links"))
    side = tag(
        "aside",
        tag("h1.wrap", sheet.name),
        tag("p.credit", dataset.credit),
        Safe('<input type="search" placeholder="Search" aria-label="Search">'),
        legend_html(sheet.legend),
        *(tag("p.credit", omission) for omission in omissions),
        tag("p.credit", "Scroll to zoom, drag to move, hover for details. Made with livetree."),
    )
    head = (
        Safe('<meta charset="utf-8">'),
        Safe(f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_FROM_OUTSIDE}">'),
        tag("title", sheet.name),
        tag("style", Safe(static_text(*_STYLES))),
    )
    source, import_map = browser_module("exported.js")
    scripts = (
        # Without "<", no label can end the script.
        tag("script", Safe(as_json(data).replace("<", "\\u003c")), type="application/json"),
        tag("script", Safe(as_json(import_map)), type="importmap"),
        tag("script", Safe(source), type="module"),
    )
    body = tag("body.markup", side, *panes, *scripts)
    modes = {"data_theme": "dark" if display.dark else "light"}
    modes |= {"data_presentation": ""} if display.presentation else {}
    return "<!doctype html>\n" + tag("html", tag("head", *head), body, lang="en", **modes) + "\n"


def _contents(sheet: Sheet, dataset: Dataset) -> tuple[dict[str, Any], Sequence[Scene], list[str]]:
    """Choose what the page holds of the objects. Give that, the scenes, and what it lacks."""
    count, scenes, omissions = len(dataset.matrix), sheet.scenes, []
    objects = objects_data(dataset)
    if objects["isOnRequest"] and count <= MOST_WHOLE:
        objects |= facts_of(dataset, range(count))
    elif objects["isOnRequest"]:
        sample = describe_objects(dataset, range(0, count, 100))
        if 100 * sum(map(len, sample)) <= _MOST_DETAILS:
            objects["details"] = describe_objects(dataset)
        else:
            omissions.append("To keep this file small, objects have only their names, no details.")
        if sheet.thumbnails:
            pictured = scenes[0].picture_order[:_MOST_THUMBNAILS]
            facts = facts_of(dataset, pictured.tolist())
            for key, nothing in ("thumbnails", ""), ("aspects", 1):
                given = dict(zip(pictured.tolist(), facts[key], strict=True))
                objects[key] = [given.get(one, nothing) for one in range(count)]
            scenes = [
                replace(one, picture_order=pictured[np.isin(pictured, one.visible_objects)])
                for one in scenes
            ]
            omissions.append(f"This file has pictures of {len(pictured):,} of {count:,} objects.")
    if objects["isOnRequest"] and any(scene.pies for scene in scenes):
        omissions.append("Identical objects are counted here, but not listed.")
    return objects | {"isOnRequest": False}, scenes, omissions
