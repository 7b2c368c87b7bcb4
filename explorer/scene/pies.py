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
from explorer.scene.schema import MANY_OBJECTS, Pie
from explorer.scene.texts import one_line
from explorer.state.colours import CLADE, TAGS
from explorer.state.picture import Picture
from explorer.state.project import Project
from layouts.drawing import Drawing
from layouts.ties import Twins

#: This gives an ancestor's diamond the area of the circle that its objects would have at a tip.
_DIAMOND_SHARE = 0.9
_MOST_LISTED = 5
#: The columns by which pies are described, with their titles.
Facts = tuple[tuple[str, Sequence[str]], ...]


def pies_of(project: Project, picture: Picture, fills: Colouring) -> list[Pie]:
    """List the pies outside collapsed groups, the largest first."""
    drawing = picture.drawing
    if (twins := drawing.twins) is None:
        return []
    facts = _facts(project, fills) if len(fills.codes) <= MANY_OBJECTS else None
    # Thousands of pies take a while to describe, and a slider of dates asks for them at each step.
    pies = project.cache.get(_described, twins, facts)
    ancestors = set(drawing.ancestors.tolist())
    return [
        replace(pie, growth=_DIAMOND_SHARE * pie.growth) if pie.node in ancestors else pie
        for pie in pies
        if drawing.folded_into[pie.node] < 0
    ]


def pie_details(project: Project, picture: Picture, fills: Colouring, node: int) -> str:
    """Describe the pie at a node; "" if there is none."""
    members = np.flatnonzero(picture.drawing.symbols[: len(fills.codes)] == node)
    objects = [node, *members[members != node].tolist()]
    return _details(project.cache, objects, _facts(project, fills)) if objects[1:] else ""


def _facts(project: Project, fills: Colouring) -> Facts:
    choices, metadata = project.choices, project.dataset.metadata
    columns = [name for name in (choices.colour_by, choices.display.ring_by) if name]
    facts = {name: tuple(metadata[name]) for name in columns if name not in (CLADE, TAGS)}
    if choices.colour_by in (CLADE, TAGS):
        facts = {"colour": tuple(np.array(fills.names, object)[fills.codes]), **facts}
    return tuple(facts.items())


def _details(cache: StageCache, objects: list[int], facts: Facts) -> str:
    lines = [f"{name}: {_make_up(values, objects)}" for name, values in facts]
    dates = cache.get(dates_stage)
    if cache.dataset and dates is not None and dates.column not in dict(facts):
        lines.append(_period(dates, cache.dataset.metadata[dates.column], np.sort(objects)))
    names = [cache.matrix.labels[one] for one in objects[:_MOST_LISTED]]
    return "\n".join(map(one_line, [*filter(None, lines), _first(names, len(objects))]))


def _described(cache: StageCache, twins: Twins, facts: Facts | None) -> list[Pie]:
    """List all pies, the largest first. Without `facts` they have no details."""
    count = len(cache.matrix)
    symbols, growths = twins.symbols[:count], twins.growths(count)
    sizes, type_sizes = np.bincount(symbols, minlength=count), np.bincount(twins.hubs[:count])
    # The object at which a pie is drawn is its first member.
    by_symbol = np.lexsort((symbols != np.arange(count), symbols)).tolist()
    starts = np.append(0, np.cumsum(sizes)).tolist()

    def pie(node: int) -> Pie:
        objects = by_symbol[starts[node] : starts[node + 1]]
        size, type_size = len(objects), int(type_sizes[twins.hubs[node]])
        title = f"{size:,}{f' of {type_size:,}' * (size < type_size)} identical objects"
        details = "" if facts is None else _details(cache, objects, facts)
        return Pie(node, objects, float(growths[node]), title, details)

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
    others, counted = np.bincount(places)[places] - 1, list(labels)
    shared = np.flatnonzero(others)
    for one, more in zip(shared.tolist(), others[shared].tolist(), strict=True):
        counted[one] = labels[one] and f"{labels[one]} +{more:,}"
    return counted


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
