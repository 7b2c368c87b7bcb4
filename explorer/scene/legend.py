"""What the legend says. The page writes it as HTML, and a figure as SVG."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from engine.arrays import Ints
from engine.grouping.naming import AROUND
from engine.reading.date_column import dates_stage
from explorer import wording
from explorer.scene import branches, dating, heights
from explorer.scene.colouring import Colouring, Ramp, by_column
from explorer.scene.compose import ancestor_shares_of
from explorer.scene.groups import clades_of, fills_of, groups_of, has_clusters
from explorer.scene.schema import ALONE
from explorer.scene.texts import one_line
from explorer.scene.themes import Theme, theme_of
from explorer.state.colours import CLADE, TAGS
from explorer.state.marks import MARKS
from explorer.state.picture import Picture
from explorer.state.project import SIDES, Project

#: What a section explains: fills by a column or by clade, rings, or the colours of edges.
Kind = Literal["colours", "clades", "rings", "edges"]
_MOST_CATEGORIES, _MOST_CLUSTERS, _SHORT_LIST = 300, 30, 8
#: The legend is sent anew at each step of a slider, which more thumbnails would slow.
_MOST_PICTURED = 60
_NUMBERS = {
    "length": "Numbers on branches are lengths.",
    "support": "Numbers on branches are bootstrap support.",
}


class Shape(NamedTuple):
    kind: Literal[
        "leaf", "live", "hypothetical", "fold", "root", "pie", "tie", "late", "undated", "range"
    ]
    name: str
    meaning: str


@dataclass(frozen=True, eq=False)
class Category:
    name: str
    colour: str
    #: How many objects it has. A clade has a count for each tree.
    counts: Sequence[int]
    #: Its objects, in either tree.
    members: Ints
    #: For a clade: what the right tree calls it, if it is mostly of other objects there.
    aside: str = ""
    #: For a clade of images: the thumbnail of its central one.
    thumbnail: str = ""


@dataclass(frozen=True)
class Section:
    """The meaning of one set of colours."""

    kind: Kind
    title: str
    categories: Sequence[Category] = ()
    #: How many more categories there are than are listed.
    unlisted: int = 0
    ramp: Ramp | None = None


@dataclass(frozen=True)
class Legend:
    theme: Theme
    shapes: Sequence[Shape]
    sections: Sequence[Section]
    #: Sentences that explain the labels and the numbers.
    notes: Sequence[str]

    @property
    def categories(self) -> list[Category]:
        return [category for section in self.sections for category in section.categories]


def legend_of(project: Project, panes: Sequence[int] = (0, 1)) -> Legend:
    """Decide the legend for the trees that those panes have so far."""
    choices, display = project.choices, project.choices.display
    pictures = {SIDES[pane]: picture for pane in panes if (picture := project.pictures[pane])}
    marks = [one for pane in panes if (one := project.marks[pane])]
    theme = theme_of(display)

    if choices.colour_by != CLADE:
        title = "Tags" if choices.colour_by == TAGS else choices.colour_by
        sections = [_section("colours", title, by_column(project, choices.colour_by))]
    elif not pictures:
        sections = []
    elif has_clusters(project):
        # Clusters are of the matrix, and so the same in both trees.
        sections = [_clades(project, "Clusters", list(pictures.values())[:1], _MOST_CLUSTERS)]
    else:
        title = f"Clades, with sizes {'|'.join(pictures)}" if len(panes) > 1 else "Clades"
        sections = [_clades(project, title, list(pictures.values()), _MOST_CATEGORIES)]
    if display.ring_by:
        rings = by_column(project, display.ring_by, is_ring=True)
        sections.append(_section("rings", f"Ring: {display.ring_by}", rings))
    if marks:
        ramp = Ramp("0%", "100%", theme.shares)
        sections.append(Section("edges", MARKS[choices.edge_marks].title, ramp=ramp))

    notes = [_NUMBERS[display.branch_numbers]] if display.branch_numbers in _NUMBERS else []
    if display.ring_by:
        notes.append(f"Rings show {one_line(display.ring_by)}.")
    if display.show_labels and display.label_by:
        notes.append(f"Labels show {one_line(display.label_by)}.")
    drawn = [
        (picture, project.marks[pane]) for pane in panes if (picture := project.pictures[pane])
    ]
    if display.show_labels and any(ancestor_shares_of(*one) for one in drawn):
        noun = wording.inner_noun(project.dataset)
        article = "an" if noun[0] in "aeiou" else "a"
        notes.append(f"A share in [brackets] is how often that object is {article} {noun}.")
    if has_clusters(project) and choices.colour_by != CLADE:
        notes.append("Numbered patches are clusters.")
    notes += _long_branch_notes(project, list(pictures.values()))
    notes += _date_notes(project, list(pictures.values()))
    notes += heights.notes(list(pictures.values()))
    # A long list of categories would push the others out of sight.
    sections.sort(key=lambda section: len(section.categories) > _SHORT_LIST)
    return Legend(theme, _shapes(project, list(pictures.values())), sections, notes)


def _shapes(project: Project, pictures: Sequence[Picture]) -> list[Shape]:
    def has_pies(picture: Picture) -> bool:
        drawing, objects = picture.drawing, np.arange(len(project.dataset.matrix))
        return bool(
            ((drawing.symbols[objects] != objects) & (drawing.folded_into[objects] < 0)).any()
        )

    def has_ties(picture: Picture) -> bool:
        twins, is_free = picture.drawing.twins, picture.drawing.folded_into < 0
        return twins is not None and bool((twins.is_tied & is_free).any())

    occasional: dict[Shape, Callable[[Picture], object]] = {
        Shape("pie", "Identical", "sized by number"): has_pies,
        Shape("tie", "Tie", "joins identical objects"): has_ties,
        Shape("fold", "Collapsed", "several objects"): lambda one: (
            one.drawing.folded_into.max() >= 0
        ),
        Shape("root", "Root", ""): lambda one: one.drawing.is_rooted,
        Shape("late", "Too late", "after a descendant"): partial(dating.late_ancestors, project),
        Shape("undated", "Undated", "placed by neighbours"): lambda one: len(
            dating.undated_objects(project, one)
        ),
        Shape("range", "Partial date", "its range"): lambda one: len(
            dating.partly_dated_objects(project, one)
        ),
    }
    is_timeline = any(one.drawing.axis for one in pictures)
    return [
        Shape("leaf", "Leaf", "an object at a tip"),
        Shape("live", wording.role(True, project.dataset), "an object"),
        Shape(
            "hypothetical",
            "Hypothetical",
            "placed by estimate" if is_timeline else "not in the data",
        ),
        *(shape for shape, is_in in occasional.items() if any(map(is_in, pictures))),
    ]


def _long_branch_notes(project: Project, pictures: Sequence[Picture]) -> list[str]:
    threshold = project.choices.threshold
    if threshold is None or all(branches.dashed(project.choices, one) is None for one in pictures):
        return []
    unit = wording.unit(project.dataset)
    length = f"{threshold:,.6g}" + f" {unit}{'s' * (threshold != 1)}" * bool(unit)
    note = f"Dashed branches are longer than {length}."
    is_shortened = any(one.drawing.is_shortened for one in pictures)
    return [note + " They are drawn short, with their true lengths." * is_shortened]


def _date_notes(project: Project, pictures: Sequence[Picture]) -> list[str]:
    is_timeline, notes = any(one.drawing.axis for one in pictures), []
    if not (is_timeline or project.choices.date_range):
        return []
    if (dates := project.cache.get(dates_stage)) is None:
        return []
    if is_timeline:
        notes.append(f"The axis shows the column “{one_line(dates.column)}”.")
    if project.choices.date_range and dating.faded_objects(project) is not None:
        undated = "" if dates.is_known.all() else ", or undated"
        first, last = map(dates.text, project.choices.date_range)
        notes.append(f"Faded objects are dated outside {first} to {last}{undated}.")
    return notes


def _section(kind: Kind, title: str, colouring: Colouring) -> Section:
    """List the categories in use."""
    named = [code for code in np.unique(colouring.codes).tolist() if colouring.names[code]]
    categories = []
    for code in named[:_MOST_CATEGORIES]:
        members = np.flatnonzero(colouring.codes == code)
        name, colour = one_line(colouring.names[code]), colouring.colours[code]
        categories.append(Category(name, colour, [len(members)], members))
    ramp = colouring.ramp and Ramp(
        one_line(colouring.ramp.low), one_line(colouring.ramp.high), colouring.ramp.colours
    )
    return Section(kind, one_line(title), categories, len(named) - len(categories), ramp)


def _clades(project: Project, title: str, pictures: Sequence[Picture], most: int) -> Section:
    """List the clades, each under its name in the first tree that has it."""
    clades = np.array([clades_of(project, picture) for picture in pictures])
    fills = [fills_of(project, picture) for picture in pictures]
    groups = [groups_of(project, *tree) for tree in zip(clades, fills, strict=True)]
    collection = project.dataset.collection
    thumbnails = collection.thumbnails if collection else ()
    # The objects that are alone come first, lest a long list leave them out.
    numbers, categories = np.unique(clades).tolist(), []
    is_short = len(numbers) <= _MOST_PICTURED
    for number in numbers[:most]:
        is_member = clades == number
        members, counts = np.flatnonzero(is_member.any(axis=0)), is_member.sum(axis=1).tolist()
        tree, first = divmod(int(is_member.argmax()), clades.shape[1])
        code = fills[tree].codes[first]
        category = Category(fills[tree].names[code], fills[tree].colours[code], counts, members)
        if number != ALONE and not has_clusters(project):
            group, last = groups[tree][number], groups[-1].get(number)
            is_same = 2 * is_member.all(axis=0).sum() >= len(members)
            names = [
                "" if one is None or (thumbnails and one.name.startswith(AROUND)) else one.name
                for one in (group, None if is_same else last)
            ]
            category = replace(
                category,
                name=category.name + f": {names[0]}" * bool(names[0]),
                aside=f"{SIDES[1]}: {names[1]}" if names[1] not in ("", names[0]) else "",
                thumbnail=thumbnails[group.node] if thumbnails and is_short else "",
            )
        categories.append(category)
    return Section("clades", title, categories, len(numbers) - len(categories))
