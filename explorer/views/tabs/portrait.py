"""One selected object: its facts, and its nearest in the data and along each tree."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.cache import StageCache
from engine.dataset import Dataset
from engine.explaining.patterns import passage
from engine.fitting.paths import Paths
from engine.tree import Tree
from explorer.exports import object_columns
from explorer.safe_html import Safe, tag
from explorer.state.project import SIDES, Project
from explorer.state.search import Listing
from explorer.state.tab_names import can_be_read
from explorer.wording import number

_NEIGHBOURS = 8
_GLIMPSE = 120


def portrait(project: Project, index: int, listing: Listing | None) -> Safe:
    dataset, labels = project.dataset, project.dataset.matrix.labels
    facts = (
        tag("p.wrap", tag("small", f"{title}: "), values[index][:200])
        for title, values in object_columns(project)[1:]
    )
    links = []
    if can_be_read(dataset):
        links.append(tag("button.link", "Open it in the reader", data_key="read"))
    if listing and len(listing.objects) > 1:
        back = f"Back to the list of {len(listing.objects):,}"
        links.append(tag("button.link", back, data_key="list"))
    name = tag("p.wrap", tag("b", labels[index]))
    parts = [tag("div", name, _glimpse(dataset, index), *(tag("p", one) for one in links), *facts)]
    for how, row in distance_rows(project, index):
        lines = (
            tag(
                "button.key",
                thumbnail(dataset, other),
                tag("span.one-line", labels[other]),
                tag("small", number(row[other])),
                data_key=f"select {other}",
            )
            for other in _nearest(row, index)
        )
        parts.append(tag("div", tag("p.help", f"Nearest {how}"), *lines))
    return tag("div.portrait", *parts)


def distance_rows(project: Project, index: int) -> list[tuple[str, Floats]]:
    """An object's distances to all, by each measure."""
    return [("in the data", project.dataset.matrix.block([index])[0])] + [
        (f"along the {side} tree", project.cache.get(_paths, one.result.tree).from_object(index))
        for side, one in zip(SIDES, project.pictures, strict=True)
        if one
    ]


def thumbnail(dataset: Dataset, index: int) -> Safe | None:
    thumbnails = dataset.collection.thumbnails if dataset.collection else ()
    return tag("img", src=thumbnails[index], alt="") if thumbnails else None


def _paths(_cache: StageCache, tree: Tree) -> Paths:
    return Paths(tree)


def _nearest(row: Floats, index: int) -> Sequence[int]:
    order = np.argsort(row, kind="stable")[: _NEIGHBOURS + 1].tolist()
    return [other for other in order if other != index][:_NEIGHBOURS]


def _glimpse(dataset: Dataset, index: int) -> Safe | None:
    collection = dataset.collection
    if collection and collection.kind == "documents":
        return tag("p.wrap", passage(collection.items[index], 0, 0, _GLIMPSE), dir="auto")
    picture = thumbnail(dataset, index)
    return picture and tag("div.glimpse", picture)
