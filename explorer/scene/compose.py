"""Decides what a pane's scene shows: its texts, colours, sizes and priorities."""

import zlib
from collections.abc import Sequence

import numpy as np

from engine.ancestry import shows_descent
from engine.arrays import Bools, Ints
from engine.assessing.support import Support
from engine.tree import degrees
from explorer import wording
from explorer.scene import branches, dating, groups
from explorer.scene.colouring import by_column
from explorer.scene.pies import label_places, pies_of, with_counts
from explorer.scene.schema import NO_COLOUR, Group, Pie, Scene
from explorer.scene.sizes import sizes_of
from explorer.scene.texts import object_labels
from explorer.scene.themes import Theme, theme_of
from explorer.scene.thumbnails import picture_order
from explorer.state.marks import MARKS
from explorer.state.picture import Picture, counts_of, notes_of, shown_scores
from explorer.state.project import Project
from layouts.drawing import Drawing
from layouts.table import LAYOUTS, drawn_root

#: The priorities of labels. A leaf's is 0, and a pie's is that of a live ancestor.
FADED_PRIORITY, LIVE_PRIORITY, SHARE_PRIORITY = -1, 1, 2


class _Palette:
    """The colours that a scene uses, each listed once."""

    def __init__(self) -> None:
        self.places: dict[str, int] = {}

    def coded(self, colours: Sequence[str], codes: Ints) -> Ints:
        """Turn places in `colours` into places in the palette. An empty colour is none."""
        places = np.full(len(colours), NO_COLOUR)
        for code in np.unique(codes).tolist():
            if colours[code]:
                places[code] = self.places.setdefault(colours[code], len(self.places))
        return places[codes]


def scene_of(project: Project, pane: int, is_paired: bool = True) -> Scene:
    """Decide a pane's scene. `is_paired` says that the other pane's tree is shown beside it."""
    picture, marks = project.pictures[pane], project.marks[pane]
    assert picture is not None
    dataset, choices, display = project.dataset, project.choices, project.choices.display
    result, drawing, count = picture.result, picture.drawing, len(dataset.matrix)
    theme, palette, notes = theme_of(display), _Palette(), notes_of(project.cache, result.tree)

    fills = groups.fills_of(project, picture)
    rings = by_column(project, display.ring_by, is_ring=True) if display.ring_by else None
    clades = groups.outlined_clades(project, picture, fills)
    pies, places = pies_of(project, picture, fills), label_places(drawing)
    ancestor_shares, among = ancestor_shares_of(picture, marks), marks.among if marks else ""
    is_faded, late = dating.faded_objects(project), dating.late_ancestors(project, picture)
    objects, hypotheticals = _standing(picture, pies)
    root = drawn_root(project.cache, result.tree, picture.layout, choices.root)
    lengths, is_dashed = branches.lengths_by_node(picture, root), branches.dashed(choices, picture)
    numbers = branches.numbers(display.branch_numbers, picture, lengths, project.supports[pane])
    if drawing.is_shortened and is_dashed is not None:
        numbers = branches.with_true_lengths(numbers, lengths, is_dashed)
    shares = branches.by_node(drawing, marks.edges) if marks else None
    has_pictures = bool(
        display.show_labels and dataset.collection and dataset.collection.thumbnails
    )
    is_facing = is_paired and choices.view == "tanglegram" and drawing.stretches
    folds = groups.folds_of(project, picture, fills)
    colour = palette.coded(fills.colours, fills.codes)
    for fold in folds:  # so that a tanglegram's lines have the colour of their triangle
        colour[drawing.folded_into[:count] == fold.node] = palette.places[fold.colour]
    ring = palette.coded(rings.colours, rings.codes) if rings else None
    shade = None if shares is None else palette.coded(theme.shares, _steps(shares, theme))
    halo = palette.coded(*groups.halos(project, picture, clades)) if clades else None
    clade = groups.clades_of(project, picture)
    pictured = (
        picture_order(project.cache, clade, objects, is_faded) if has_pictures else objects[:0]
    )
    title = wording.tree_title(result)
    counts = counts_of(project.cache, picture) if choices.merges_twins else None
    scores = shown_scores(project.cache, picture, choices.merges_twins)
    caption = wording.caption(scores, counts.types if counts else None)
    inner = "An ancestor" if shows_descent(dataset) else "A representative"
    return Scene(
        drawing=drawing,
        title=title,
        caption=caption,
        description=f"{title}: {caption}",
        tree=zlib.crc32(result.tree.lengths.tobytes()),
        theme=theme,
        sizes=sizes_of(
            display, marks is not None, drawing.shape != "straight" and not drawing.axis
        ),
        palette=list(palette.places),
        rooted=drawing.is_rooted,
        facing=is_facing,
        mirrored=is_facing and pane == 1,
        tilt=_tilt(project, picture),
        most_stretch=_most_stretch(picture, len(objects) + len(folds)),
        visible_objects=objects,
        hypotheticals=hypotheticals,
        live=drawing.ancestors,
        pies=pies,
        badges=dating.badges_of(project, picture, late, theme),
        is_faded=is_faded,
        colour=colour,
        ring=ring,
        clade=clade,
        labels=with_counts(object_labels(project, ancestor_shares), places),
        label_places=places,
        priority=_priorities(drawing, places, list(ancestor_shares), is_faded),
        bold_priority=SHARE_PRIORITY,
        shows_pictures=has_pictures,
        # A picture says more than a file's name, but not more than a label that was asked for.
        prefers_pictures=has_pictures and not display.label_by,
        picture_order=pictured,
        overview_from=groups.OVERVIEW_FROM,
        names=_named(project, result.clades[objects], clades),
        folds=folds,
        length=lengths,
        shade=shade,
        halo=halo,
        edge_labels=numbers,
        is_dashed=is_dashed,
        is_backward=dating.backward_edges(picture, late),
        axis=dating.axis_of(project, picture),
        scale_note=" (solid branches)" * drawing.is_shortened,
        share=None if shares is None else shares.round(3),
        share_title=MARKS[choices.edge_marks].title,
        ancestor_notes={
            node: f"{inner} in {share} of {among}" for node, share in ancestor_shares.items()
        },
        node_notes=notes.nodes if notes else (),
        edge_notes=branches.texts_by_node(drawing, notes.edges) if notes else (),
        live_title=wording.role(True, dataset),
        hypothetical_title=f"Hypothetical {'ancestor' if shows_descent(dataset) else 'node'}",
        clade_noun=groups.clade_noun(project),
        tags=choices.tags.shown(dataset.matrix.labels) if choices.tags else (),
    )


def ancestor_shares_of(picture: Picture, marks: Support | None) -> dict[int, str]:
    """For each live ancestor, the share of other trees in which its type is one too."""
    if marks is None or not marks.among:
        return {}
    nodes, twins = picture.drawing.ancestors, picture.drawing.twins
    # An object that is an ancestor only by the user's root has no such place in the other trees.
    tree = picture.result.tree
    hubs = np.arange(tree.node_count) if twins is None else twins.hubs[: tree.node_count]
    nodes = np.intersect1d(nodes, hubs[degrees(tree) > 1])
    return {node: f"{marks.ancestors[node]:.0%}" for node in nodes.tolist()}


def _tilt(project: Project, picture: Picture) -> float:
    """Both trees take the left one's tilt, which differs if that was saved before there was one."""
    left = project.pictures[0]
    is_alike = left and (left.layout, left.drawing.shape) == (picture.layout, picture.drawing.shape)
    return (left if left and is_alike else picture).drawing.tilt


def _most_stretch(picture: Picture, count: int) -> float:
    """A small tree needs little room, and stretching would show in each of its angles."""
    if picture.drawing.shape != "straight" or LAYOUTS[picture.layout].shows_lengths:
        return 1.0
    return float(np.clip(count**0.5 / 2.5, 1.3, 3.0))


def _standing(picture: Picture, pies: Sequence[Pie]) -> tuple[Ints, Ints]:
    """List the objects that have symbols, with the pies first, and the hypothetical nodes."""
    drawing, tree = picture.drawing, picture.result.tree
    # A root in the middle of an edge is drawn as a node, but is none of the tree's.
    nodes = np.arange(tree.node_count)
    is_standing = (drawing.folded_into[nodes] < 0) & (drawing.symbols[nodes] == nodes)
    first = np.array([pie.node for pie in pies], np.int64)
    is_standing[first] = False
    rest = nodes[is_standing]
    return np.append(first, rest[rest < tree.object_count]), rest[rest >= tree.object_count]


def _priorities(
    drawing: Drawing, places: Ints | None, with_shares: Sequence[int], is_faded: Bools | None
) -> Ints:
    count = len(drawing.turns)
    places = np.arange(count) if places is None else places
    priority = np.where(np.bincount(places, minlength=count) > 1, LIVE_PRIORITY, 0)
    priority[places[drawing.ancestors]] = LIVE_PRIORITY
    priority[with_shares] = SHARE_PRIORITY
    if is_faded is not None:
        priority[np.bincount(places[~is_faded], minlength=count) == 0] = FADED_PRIORITY
    return priority


def _named(project: Project, on_show: Ints, clades: dict[int, Group]) -> list[Group]:
    """Choose the clades to name. One that is collapsed whole is named by its triangle."""
    numbers = set(np.unique(on_show).tolist()) if project.choices.display.show_labels else set()
    most = groups.MOST_NAMED_CLUSTERS if groups.has_clusters(project) else None
    return [one for number, one in clades.items() if number in numbers][:most]


def _steps(shares: np.ndarray, theme: Theme) -> Ints:
    return (shares * (len(theme.shares) - 1)).round().astype(np.int64)
