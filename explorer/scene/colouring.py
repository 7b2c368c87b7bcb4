"""Which colour each object has: by its clade, its tag, or its value in a metadata column."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.arrays import Ints, frozen
from engine.cache import StageCache
from engine.reading.metadata import is_unknown, measured
from engine.reading.tables.header_words import names_labels
from explorer.scene.schema import ALONE
from explorer.scene.themes import Theme, theme_of, tint
from explorer.state.colours import TAGS, natural_order
from explorer.state.project import Project
from explorer.state.tags import Tags, as_suggestion

UNKNOWN, IN_NO_CLUSTER, UNTAGGED = "unknown", "In no cluster", "No tag"
# Petroff's ten colours, chosen to stay apart for colour-blind eyes (2021), with the greys last.
_FILLS = (
    *("#3f90da", "#ffa90e", "#bd1f01", "#832db6", "#92dadd"),
    *("#a96b59", "#e76300", "#b9ac70", "#717581", "#94a4a2"),
)
# Other hues than the first fills, so that a ring is not read from the wrong part of the legend.
_RINGS = (
    *("#13a05f", "#e8549b", "#d9cb12", "#5f57e0", "#00b2c4", "#9a5a14", "#c9a3f5", "#8fdc5a"),
    *("#ff8f73", "#0b7a75", "#c81fd0", "#7d8410", "#8cc4ff", "#d01c3c", "#f3cf9b", "#8b8f98"),
)
_STEPS_IN_A_LEGEND = 10


@dataclass(frozen=True)
class Ramp:
    """A scale of colours for numbers, and the values at its ends."""

    low: str
    high: str
    colours: Sequence[str]


@dataclass(frozen=True, eq=False)
class Colouring:
    #: Each object's place in `colours`.
    codes: Ints
    colours: Sequence[str]
    #: The category that each colour stands for; "" for a step of the ramp.
    names: Sequence[str]
    ramp: Ramp | None = None


def by_clade(clades: Ints, grey: str | None = None, alone: str = IN_NO_CLUSTER) -> Colouring:
    """Colour by clade. With `grey`, that is kept for the objects that are `alone`."""
    count = int(clades.max()) + 1
    names = [f"No. {number + 1}" for number in range(count)]
    if grey is None:
        return Colouring(clades, _distinct_colours(count, is_ring=False), names)
    codes = np.where(clades == ALONE, count, clades)
    return Colouring(codes, [*_bright_colours(count), grey], [*names, alone])


def _bright_colours(count: int) -> list[str]:
    some = _distinct_colours(2 * count + 2, is_ring=False)
    return [one for one in some if not _is_grey(one)][:count]


def _is_grey(colour: str) -> bool:
    parts = bytes.fromhex(colour[1:])
    return max(parts) - min(parts) < 40


def by_column(project: Project, column: str, is_ring: bool = False) -> Colouring:
    """Colour by a column. Colours are dealt among all loaded objects, so a subset keeps them."""
    theme = theme_of(project.choices.display)
    if column == TAGS:
        return project.cache.get(_by_tags, project.choices.tags, theme)
    shown, loaded = (
        tuple(one.metadata[column]) for one in (project.dataset, project.loaded.dataset)
    )
    return project.cache.get(_by_values, shown, loaded, names_labels(column), theme, is_ring)


def tag_colours(tags: Tags) -> dict[str, str]:
    colours = _bright_colours(max((tag.colour for tag in tags.entries), default=0) + 1)
    return {tag.name: colours[tag.colour] for tag in tags.entries}


def _by_tags(cache: StageCache, tags: Tags, theme: Theme) -> Colouring:
    """Give each tag a colour, and its suggestions a fainter one. Grey is for the untagged."""
    names, labels = tags.names, cache.matrix.labels
    code_of = {name: 2 * at for at, name in enumerate(names)}
    codes = [
        code_of[given] if given else code_of[guess] + 1 if guess else 2 * len(names)
        for given, guess in zip(tags.given(labels), tags.suggested(labels), strict=True)
    ]
    colours = [
        one for full in tag_colours(tags).values() for one in (full, tint(full, theme, 0.45))
    ]
    titles = [one for name in names for one in (name, as_suggestion(name))]
    return Colouring(frozen(np.array(codes)), [*colours, theme.unknown], [*titles, UNTAGGED])


def _by_values(
    _cache: StageCache,
    shown: tuple[str, ...],
    loaded: tuple[str, ...],
    are_labels: bool,
    theme: Theme,
    is_ring: bool,
) -> Colouring:
    """Give numbers a ramp and other values categories. With `are_labels`, all are categories."""
    ramp = None
    if not are_labels and (numbers := measured(loaded)) is not None:
        from bokeh.palettes import Plasma256, Viridis256

        colours = list((Plasma256 if is_ring else Viridis256)[slice(*theme.scale_steps)])
        low, high = min(numbers, key=numbers.__getitem__), max(numbers, key=numbers.__getitem__)
        span, last = (numbers[high] - numbers[low]) or 1.0, len(colours) - 1
        code_of = {
            value: round((number - numbers[low]) / span * last) for value, number in numbers.items()
        }
        names, steps = [""] * len(colours), np.linspace(0, last, _STEPS_IN_A_LEGEND).round()
        ramp = Ramp(low, high, [colours[int(step)] for step in steps])
    else:
        names = sorted((name for name in set(loaded) if not is_unknown(name)), key=natural_order)
        code_of = {name: code for code, name in enumerate(names)}
        colours = _distinct_colours(len(names), is_ring)
    codes = frozen(np.array([code_of.get(value, len(names)) for value in shown]))
    return Colouring(codes, [*colours, theme.unknown], [*names, UNKNOWN], ramp)


def _distinct_colours(count: int, is_ring: bool) -> list[str]:
    """List colours, of which the first are the same for any count. Past 250 or so, they repeat."""
    first = _RINGS if is_ring else _FILLS
    palette = first if count <= len(first) else (*first, *_further_colours())
    return [palette[code % len(palette)] for code in range(count)]


@cache
def _further_colours() -> Sequence[str]:
    import colorcet

    return tuple(colorcet.b_glasbey_category10[10:])
