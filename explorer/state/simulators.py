"""The simulators as the page offers them. The Data menu, their tab and saving follow from this."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from engine.simulating import live_tree, outbreak, tradition
from engine.simulating.table import Asked


class Setting(NamedTuple):
    """A slider: its title, its rising values, and how they are written."""

    title: str
    values: tuple[float, ...]
    form: str = "{:.0%}"


@dataclass(frozen=True)
class PageSimulator:
    title: str
    #: The button that draws with the next seed.
    again: str
    #: What it opens with, which is small enough for a class to read.
    first: Asked
    #: By the field of the recipe that each one sets. The page changes no other field but the seed.
    sliders: Mapping[str, Setting]
    #: Its name in saved projects.
    saved_as: str


def _sizes(most: int) -> tuple[int, ...]:
    usual = (4, 6, 8, 10, 12, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500)
    return *(size for size in usual if size < most), most


def _shares(lowest: float, highest: float) -> tuple[float, ...]:
    return tuple(step / 20 for step in range(round(20 * lowest), round(20 * highest) + 1))


_NOISES = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, live_tree.MOST_NOISE)
_MUTATIONS = (0.2, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, outbreak.MOST_MUTATIONS)
_DELAYS = (0.0, 3.0, 7.0, 14.0, 21.0, 28.0)
_ERRORS = (0.002, 0.005, 0.01, 0.018, 0.03, 0.05)

#: By the keys of the engine's SIMULATORS.
PAGE_SIMULATORS = {
    "tree": PageSimulator(
        "Simulate a tree…",
        "Draw another tree",
        live_tree.Simulation(),
        {
            "objects": Setting("Objects", _sizes(live_tree.MOST_OBJECTS), "{:,}"),
            "ancestors": Setting("Share of ancestors", _shares(0, live_tree.MOST_ANCESTORS)),
            "noise": Setting("Noise in each distance", _NOISES, "{:.1%}"),
        },
        "simulated",
    ),
    "outbreak": PageSimulator(
        "Simulate an outbreak…",
        "Draw another outbreak",
        outbreak.Outbreak(cases=30, sampled=0.5),
        {
            "cases": Setting("Sampled cases", _sizes(outbreak.MOST_CASES), "{:,}"),
            "sampled": Setting("Share that is sampled", _shares(outbreak.LEAST_SAMPLED, 1)),
            "mutations": Setting("Mutations per transmission", _MUTATIONS, "{:g}"),
            "delay": Setting("Days until a case is sampled", _DELAYS, "{:g}"),
        },
        "outbreak",
    ),
    "tradition": PageSimulator(
        "Simulate copied texts…",
        "Draw other copies",
        tradition.Tradition(copies=20, seed=1),
        {
            "copies": Setting("Surviving copies", _sizes(tradition.MOST_COPIES), "{:,}"),
            "survival": Setting("Share that survives", _shares(0.25, 1)),
            "errors": Setting("Words miscopied", _ERRORS, "{:.1%}"),
            "contamination": Setting("Scribes with two models", _shares(0, 1)),
        },
        "tradition",
    ),
}
