"""What a scene says of identical objects that share a symbol."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.dates import Dates
from engine.reading.date_column import dates_stage
from engine.reading.metadata import is_unknown
from explorer.scene.colouring import UNKNOWN, Colouring
from explorer.scene.schema import Pie
from explorer.scene.texts import one_line
from explorer.state.colours import CLADE, TAGS
from explorer.state.picture import Picture
from explorer.state.project import Project
from layouts.drawing import Drawing
from layouts.ties import Twins

#: This gives an ancestor's diamond the area of the circle that its objects would have at a tip.
_DIAMOND_SHARE = 0.9
_MOST_LISTED = 5


def pies_of(project: Project, picture: Picture, fills: Colouring) -> list[Pie]:
    """List the pies outside collapsed groups, the largest first."""
    drawing, choices = picture.drawing, project.choices
    if (twins := drawing.twins) is None:
        return []
    columns = [name for name in (choices.colour_by, choices.display.ring_by) if name]
    metadata = project.dataset.metadata
    facts = {name: tuple(metadata[name]) for name in columns if name not in (CLADE, TAGS)}
    if choices.colour_by in (CLADE, TAGS):
        facts = {"colour": tuple(fills.names[code] for code in fills.codes.tolist()), **facts}
    # Thousands of pies take a while to describe, and a slider of dates asks for them at each step.
    pies = project.cache.get(_described, twins, tuple(facts.items()))
    ancestors = set(drawing.ancestors.tolist())
    return [
        replace(pie, growth=_DIAMOND_SHARE * pie.growth) if pie.node in ancestors else pie
        for pie in pies
        if drawing.folded_into[pie.node] < 0
    ]


def _described(
    cache: StageCache, twins: Twins, facts: tuple[tuple[str, Sequence[str]], ...]
) -> list[Pie]:
    count, dates = len(cache.matrix), cache.get(dates_stage)
    symbols, growths = twins.symbols[:count], twins.growths(count)
    sizes, type_sizes = np.bincount(symbols, minlength=count), np.bincount(twins.hubs[:count])
    by_symbol, ends = np.argsort(symbols, kind="stable"), np.cumsum(sizes)

    def pie(node: int) -> Pie:
        members = by_symbol[ends[node] - sizes[node] : ends[node]]
        objects = [node, *members[members != node].tolist()]
        size, type_size = len(objects), int(type_sizes[twins.hubs[node]])
        lines = [f"{name}: {_make_up(values, objects)}" for name, values in facts]
        if cache.dataset and dates is not None and dates.column not in dict(facts):
            lines.append(_period(dates, cache.dataset.metadata[dates.column], members))
        names = [cache.matrix.labels[one] for one in objects[:_MOST_LISTED]]
        title = f"{size:,}{f' of {type_size:,}' * (size < type_size)} identical objects"
        lines = [*filter(None, lines), _first(names, size)]
        return Pie(node, objects, float(growths[node]), title, "\n".join(map(one_line, lines)))

    nodes = np.flatnonzero(sizes > 1)
    return [pie(node) for node in nodes[np.argsort(-sizes[nodes], kind="stable")].tolist()]


def label_places(drawing: Drawing) -> Ints | None:
    """Give each object the one beside whose symbol it is named: the last in its type's row."""
    if (twins := drawing.twins) is None:
        return None
    count = len(drawing.turns)
    if drawing.axis is None:
        return twins.symbols[:count]
    x, rows = drawing.positions[:count].T
    order = np.lexsort((x, rows))
    ends = np.append(np.diff(rows[order]) != 0, True)
    lasts = order[ends][np.cumsum(ends) - ends][np.argsort(order)]
    return np.where(drawing.folded_into[:count] < 0, twins.symbols[lasts], np.arange(count))


def with_counts(labels: Sequence[str], places: Ints | None) -> Sequence[str]:
    """Add to each label how many more objects it stands for."""
    if places is None:
        return labels
    pairs = zip(labels, (np.bincount(places)[places] - 1).tolist(), strict=True)
    return [f"{label} +{more:,}" if label and more else label for label, more in pairs]


def _make_up(values: Sequence[str], objects: Sequence[int]) -> str:
    tally = Counter(UNKNOWN if is_unknown(values[one]) else values[one] for one in objects)
    slices = [f"{value[:40]} ({size:,})" for value, size in tally.most_common(_MOST_LISTED)]
    return _first(slices, len(tally))


def _period(dates: Dates, cells: Sequence[str], objects: Ints) -> str:
    dated = objects[dates.is_known[objects]]
    if not len(dated):
        return ""
    ends = dated[dates.earliest[dated].argmin()], dated[dates.latest[dated].argmax()]
    return f"{dates.column}: " + " to ".join(dict.fromkeys(cells[end] for end in ends))


def _first(some: Sequence[str], total: int) -> str:
    return ", ".join(some) + f" and {total - len(some):,} more" * (total > len(some))
