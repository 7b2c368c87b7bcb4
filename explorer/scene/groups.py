"""The groups in a scene: clades with their names and halos, and collapsed groups."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Ints
from engine.cache import StageCache
from engine.grouping import BY_THRESHOLD, FINDERS
from engine.grouping.listing import with_outliers_outside
from engine.grouping.naming import AROUND, described
from engine.reading.metadata import default_group_column, undated_group_column
from engine.twins import merged_nodes
from explorer.scene import branches
from explorer.scene.colouring import Colouring, by_clade, by_column
from explorer.scene.schema import Group
from explorer.scene.texts import one_line
from explorer.scene.themes import theme_of, tint
from explorer.state.colours import CLADE, TAGS
from explorer.state.picture import Picture
from explorer.state.project import Project
from explorer.state.tags import Tags

OVERVIEW_FROM = 1500
#: There can be thousands of clusters, whose names would crowd out those of the objects.
MOST_NAMED_CLUSTERS = 12


def has_clusters(project: Project) -> bool:
    """Tell whether the clades are clusters of the matrix, which need not be parts of the tree."""
    return project.choices.finder == BY_THRESHOLD


def clade_noun(project: Project) -> str:
    return "cluster" if has_clusters(project) else "clade"


def clades_of(project: Project, picture: Picture) -> Ints:
    """Give each object its clade, or ALONE if the finder left it outside them all."""
    clades = picture.result.clades[: len(project.dataset.matrix)]
    return with_outliers_outside(clades, project.choices.finder)


def fills_of(project: Project, picture: Picture) -> Colouring:
    if project.choices.colour_by != CLADE:
        return by_column(project, project.choices.colour_by)
    leaves_outliers = FINDERS[project.choices.finder].leaves_outliers
    grey = theme_of(project.choices.display).unknown if leaves_outliers else None
    return by_clade(clades_of(project, picture), grey, f"In no {clade_noun(project)}")


def naming_column(project: Project) -> Sequence[str] | None:
    """The metadata by which clades and collapsed groups are named, or the tags where they show."""
    choices = project.choices
    # Metadata can be added to a data set that keeps its cache, so the columns are part of the key.
    metadata = tuple((name, tuple(values)) for name, values in project.dataset.metadata.items())
    title = choices.colour_by if choices.colour_by in project.dataset.metadata else None
    column = project.cache.get(_naming_column, metadata, title, bool(choices.opening))
    if choices.colour_by != TAGS:
        return column
    return project.cache.get(_with_tags, column, choices.tags)


def _naming_column(
    _cache: StageCache,
    columns: tuple[tuple[str, tuple[str, ...]], ...],
    title: str | None,
    is_opening: bool,
) -> tuple[str, ...] | None:
    metadata = dict(columns)
    # Scripts keep the column that they have always had, unless they ask for the opening choice.
    usual = undated_group_column if is_opening else default_group_column
    title = usual(metadata) if title is None else title
    column = metadata.get(title or "")
    if column and is_opening:  # a bare number would not say what it counts
        column = tuple(f"{title} {value}" if value.isdecimal() else value for value in column)
    return column


def _with_tags(cache: StageCache, column: tuple[str, ...] | None, tags: Tags) -> Sequence[str]:
    given = tags.given(cache.matrix.labels)
    if not column:
        return given
    return tuple(tag or value for tag, value in zip(given, column, strict=True))


def outlined_clades(project: Project, picture: Picture, fills: Colouring) -> dict[int, Group]:
    """Clades are outlined and named if they give the colours, are clusters, or in an overview."""
    clades = clades_of(project, picture)
    is_outlined = project.choices.colour_by == CLADE or len(clades) > OVERVIEW_FROM
    if not (is_outlined or has_clusters(project)) or clades.min() == clades.max():
        return {}

    def suffix(name: str) -> str:
        # The label points at the clade, so a name that only points into it is left out.
        # So is a cluster's, which would hide the few members that are from elsewhere.
        return "" if name.startswith(AROUND) or has_clusters(project) else f": {name}"

    return {
        number: replace(
            group,
            node=int(picture.drawing.symbols[group.node]),
            label=f"No. {number + 1}" + suffix(group.name),
        )
        for number, group in groups_of(project, clades, fills).items()
    }


def halos(project: Project, picture: Picture, clades: dict[int, Group]) -> tuple[list[str], Ints]:
    """Some colours, and each edge's place among them. An edge between two clades has none."""
    theme, is_tinted = theme_of(project.choices.display), project.choices.colour_by == CLADE
    tree, by_node = picture.result.tree, picture.result.clades
    none = int(by_node.max()) + 1
    colours = [""] * (none + 1)
    for number, clade in clades.items():
        colours[number] = tint(clade.colour, theme) if is_tinted else theme.halo
    # A cluster has only the paths between its members, as far as no other's paths meet them.
    parts = merged_nodes(tree, by_node[: tree.object_count]) if has_clusters(project) else by_node
    one, other = parts[tree.edges].T
    numbers = by_node[one] if has_clusters(project) else one
    return colours, branches.by_node(picture.drawing, np.where(one == other, numbers, none), none)


def folds_of(project: Project, picture: Picture, fills: Colouring) -> list[Group]:
    folded_into = picture.drawing.folded_into[: len(fills.codes)]
    groups = groups_of(project, folded_into, fills) if project.choices.folds else {}
    return [
        replace(group, node=node, label=f"{group.name} ({group.size:,})")
        for node, group in groups.items()
    ]


def groups_of(project: Project, numbers: Ints, fills: Colouring) -> dict[int, Group]:
    """The groups by their numbers, the largest first. Each has its objects' commonest colour."""
    found = described(project.cache, numbers, naming_column(project))
    return {
        group.number: Group(
            node=group.central,
            name=one_line(group.name),
            label="",
            colour=fills.colours[int(np.bincount(fills.codes[group.members]).argmax())],
            size=len(group.members),
        )
        for group in sorted(found, key=lambda group: -len(group.members))
        if group.number >= 0
    }
