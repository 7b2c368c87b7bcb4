"""The table of each object, its nearest sampled ancestor, and their distance."""

from engine.ancestry import descent, links, shows_descent
from engine.cache import StageCache
from engine.reading.date_column import dates_stage
from engine.rooting import Root
from engine.tree import Tree
from engine.twins import twin_types

_ROOTS = {"midpoint": "midpoint (a guess)", "dates": "by dates"}


def ancestor_rows(cache: StageCache, tree: Tree, root: Root | None) -> list[list[str]]:
    """A header, then a row for each object. The distance is that in the data."""
    seen, dataset = cache.get(descent, tree, root), cache.dataset
    labels, types, dates = tree.labels, cache.get(twin_types), cache.get(dates_stage)
    noun = "sampled ancestor" if dataset is None or shows_descent(dataset) else "representative"
    rooting = (
        "from the method or the file" if seen.root is None else _ROOTS.get(seen.root.kind, "chosen")
    )
    cells = dataset.metadata[dates.column] if dataset and dates else ()
    titles = ["Date", "Date of the nearest"] if cells else []
    rows = [["Object", f"Nearest {noun}", "Distance", *titles, "Note", "Root"]]
    found = links(cache, seen)
    for one, label in enumerate(labels):
        name = distance = note = ""
        if one in found:
            above, apart = found[one]
            name, distance = labels[above], f"{apart:.10g}"
            if types[one] == types[above]:
                note = "identical"
            elif dates and dates.latest[one] < dates.earliest[above]:
                note = "later than the object"
        dated = [cells[one], cells[above] if name else ""] if cells else []
        rows.append([label, name, distance, *dated, note, rooting])
    return rows
