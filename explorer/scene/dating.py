"""What dates add to a picture: fading, marks on nodes, and the ranges of partial dates."""

import numpy as np

from engine.ancestry import NOBODY
from engine.arrays import Bools, Ints
from engine.dates import Dates
from engine.errors import counted
from engine.reading.date_column import dates_stage
from explorer import wording
from explorer.scene.schema import Axis, Badge
from explorer.scene.texts import one_line
from explorer.scene.themes import Theme
from explorer.scene.ticks import tick_levels
from explorer.state.picture import Picture, older_of
from explorer.state.project import Project

LATE_SIGN, UNDATED_SIGN = "!", "?"
_DAYS_IN_A_YEAR = 365.25


def faded_objects(project: Project) -> Bools | None:
    """By object, whether it lies outside the chosen range of dates; None if none does."""
    chosen = project.choices.date_range
    if chosen is None or (dates := project.cache.get(dates_stage)) is None:
        return None
    is_faded = ~dates.within(*chosen)
    return is_faded if is_faded.any() else None


def late_ancestors(project: Project, picture: Picture) -> dict[int, int]:
    """Give each ancestor on show that is later than a descendant its oldest descendant."""
    older = older_of(project.cache, picture.result.tree, project.choices.root)
    if older is None or not project.shows_dates:
        return {}
    nodes = picture.drawing.ancestors
    nodes = nodes[(older[nodes] != NOBODY) & (picture.drawing.folded_into[nodes] < 0)]
    return dict(zip(nodes.tolist(), older[nodes].tolist(), strict=True))


def undated_objects(project: Project, picture: Picture) -> Ints:
    """List the symbols of a timeline that do not stand at a date of their own."""
    dates, objects = _on_axis(project, picture)
    return objects if dates is None else objects[~dates.is_known[objects]]


def partly_dated_objects(project: Project, picture: Picture) -> Ints:
    """List the symbols of a timeline whose dates are ranges."""
    dates, objects = _on_axis(project, picture)
    if dates is None:
        return objects
    return objects[dates.is_known[objects] & (dates.earliest[objects] < dates.latest[objects])]


def badges_of(
    project: Project, picture: Picture, late: dict[int, int], theme: Theme
) -> list[Badge]:
    badges = [
        Badge(node, UNDATED_SIGN, theme.muted, "Undated, and so placed by its neighbours.")
        for node in undated_objects(project, picture).tolist()
    ]
    if late and (dates := project.cache.get(dates_stage)) is not None:
        for node, older in late.items():
            name, gap = one_line(project.dataset.matrix.labels[older]), _gap(dates, node, older)
            note = f"Later than its descendant {name}, by {gap}."
            badges.append(Badge(node, LATE_SIGN, theme.warning, note))
    return badges


def backward_edges(picture: Picture, late: dict[int, int]) -> Bools | None:
    """By the node below it, whether a timeline's edge runs back from an ancestor that is late."""
    drawing = picture.drawing
    if drawing.axis is None or not late:
        return None
    x, parents = drawing.positions[:, 0], drawing.parents
    return np.isin(parents, list(late)) & (x < x[parents])


def axis_of(project: Project, picture: Picture) -> Axis | None:
    drawing, dates = picture.drawing, project.cache.get(dates_stage)
    if (axis := drawing.axis) is None or dates is None:
        return None
    ranged, x = partly_dated_objects(project, picture), drawing.positions[:, 0]
    first = 0.0 if axis.is_squeezed else min(0.0, float(x.min()))
    return Axis(
        levels=tick_levels(axis, first),
        squeezed_words=("earlier, not to scale", "earlier") if axis.is_squeezed else (),
        ranged=ranged,
        range_starts=dates.earliest[ranged] - axis.origin,
        range_ends=dates.latest[ranged] - axis.origin,
    )


def _on_axis(project: Project, picture: Picture) -> tuple[Dates | None, Ints]:
    """Return the dates, and the objects that have symbols; none unless it is a timeline."""
    drawing, objects = picture.drawing, np.arange(len(picture.drawing.turns))
    if drawing.axis is None or (dates := project.cache.get(dates_stage)) is None:
        return None, objects[:0]
    return dates, objects[
        (drawing.symbols[objects] == objects) & (drawing.folded_into[objects] < 0)
    ]


def _gap(dates: Dates, later: int, earlier: int) -> str:
    """Say how much time lies between two objects."""
    gap = float(dates.middles[later] - dates.middles[earlier])
    if not dates.is_calendar:
        return f"{wording.number(gap)} in “{one_line(dates.column)}”"
    about = "about " * any(dates.earliest[one] < dates.latest[one] for one in (later, earlier))
    days, months = max(1, round(gap * _DAYS_IN_A_YEAR)), round(12 * gap)
    if days <= 60:
        return about + counted(days, "day")
    is_years = months >= 24 or months == 12
    return about + (counted(round(gap), "year") if is_years else counted(months, "month"))
