"""Which colour each object has, and the legend that says why."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.arrays import Floats, Ints
from engine.dataset import Dataset
from engine.reading.metadata import is_unknown, measured
from engine.reading.tables.header_words import names_labels

#: Names of metadata columns are trimmed, so none is called this.
CLADE = " clade"
UNKNOWN_COLOUR = "#d4d8dd"

# Petroff's ten colours, chosen to stay apart for colour-blind eyes (2021), with the greys last.
_CATEGORY_COLOURS = (
    *("#3f90da", "#ffa90e", "#bd1f01", "#832db6", "#92dadd"),
    *("#a96b59", "#e76300", "#b9ac70", "#717581", "#94a4a2"),
)
SHARE_RAMP = ("#e66100", "#ee8a3c", "#e2b07c", "#a9b4bf", "#5b8ab8", "#153f73")


@dataclass(frozen=True)
class Category:
    name: str
    colour: str
    #: Its objects in each pane; clades differ between the two.
    members: Mapping[str, Ints]


@dataclass(frozen=True)
class Ramp:
    low: str
    high: str
    colours: Sequence[str]


@dataclass(frozen=True)
class Colouring:
    by_side: Mapping[str, list[str]]
    categories: list[Category]
    ramp: Ramp | None = None


def colouring(
    dataset: Dataset, whole: Dataset, column: str, clades: Mapping[str, Ints]
) -> Colouring:
    """`clades` holds the objects' clades in each pane that has a tree.

    Colours are dealt among the `whole` data, so that a subset keeps them.
    """
    if column == CLADE:
        count = max((int(numbers.max()) + 1 for numbers in clades.values()), default=0)
        return _by_category([f"No. {number + 1}" for number in range(count)], clades)

    values, every = dataset.metadata[column], whole.metadata[column]
    if not names_labels(column) and (numbers := measured(every)) is not None:
        return _by_ramp(values, numbers, list(clades))
    names = sorted((name for name in set(every) if not is_unknown(name)), key=natural_order)
    position = {name: index for index, name in enumerate(names)}
    codes = np.array([position.get(value, -1) for value in values])
    return _by_category(names, dict.fromkeys(clades, codes))


def shades(shares: Floats) -> list[str]:
    """From orange for none to dark blue for all."""
    return [SHARE_RAMP[step] for step in (shares * (len(SHARE_RAMP) - 1)).round().astype(int)]


def natural_order(name: str) -> list[str]:
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name]


@cache
def _palette(many: bool) -> tuple[str, ...]:
    if not many:
        return _CATEGORY_COLOURS
    import colorcet

    return (*_CATEGORY_COLOURS, *colorcet.b_glasbey_category10[10:])


def _by_category(names: list[str], codes: Mapping[str, Ints]) -> Colouring:
    """Code -1 is unknown."""
    palette = _palette(len(names) > len(_CATEGORY_COLOURS))
    colours = [palette[code % len(palette)] for code in range(len(names))] + [UNKNOWN_COLOUR]
    present = sorted({code for own in codes.values() for code in own.tolist()})
    categories = [
        Category(
            "unknown" if code < 0 else names[code],
            colours[code],
            {side: np.flatnonzero(own == code) for side, own in codes.items()},
        )
        for code in sorted(present, key=lambda code: code < 0)
    ]
    return Colouring(
        {side: [colours[code] for code in own] for side, own in codes.items()}, categories
    )


def _by_ramp(values: Sequence[str], numbers: Mapping[str, float], sides: list[str]) -> Colouring:
    from bokeh.palettes import Viridis256

    ramp = Viridis256[:245]
    low, high = min(numbers, key=numbers.__getitem__), max(numbers, key=numbers.__getitem__)
    span = (numbers[high] - numbers[low]) or 1.0
    tones = {
        name: ramp[round((number - numbers[low]) / span * (len(ramp) - 1))]
        for name, number in numbers.items()
    }
    colours = [tones.get(value, UNKNOWN_COLOUR) for value in values]
    unknown = np.flatnonzero([value not in tones for value in values])
    categories = [Category("unknown", UNKNOWN_COLOUR, dict.fromkeys(sides, unknown))]
    return Colouring(
        dict.fromkeys(sides, colours), categories[: len(unknown)], Ramp(low, high, ramp[::27])
    )
