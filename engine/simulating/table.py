"""The table of simulators, with the values that each of their settings may take."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from engine.dataset import Dataset
from engine.errors import InputError
from engine.plugins import Parameter
from engine.simulating import live_tree, outbreak, tradition
from engine.simulating.live_tree import Simulation
from engine.simulating.outbreak import Outbreak
from engine.simulating.tradition import Tradition
from engine.spelling import misspelt

#: What is asked of a simulator.
Asked: TypeAlias = Simulation | Outbreak | Tradition
#: Scripts may ask for more objects than the page offers.
_MOST_OBJECTS, _MOST_COPIES = 10_000, 1000


@dataclass(frozen=True)
class Simulator:
    recipe: type[Asked]
    function: Callable[[Any], Dataset]
    #: The lowest and the highest value of each field. Whole bounds ask for a whole number.
    ranges: Mapping[str, tuple[float, float]]

    def asked(self, settings: Mapping[str, Any]) -> Asked:
        """Make the recipe with these settings, or raise `InputError`."""
        checked = {}
        for name, value in settings.items():
            if name not in self.ranges:
                wrong = misspelt(name, self.ranges, "It has")
                raise InputError(f"This simulator has no setting {wrong}")
            lowest, highest = self.ranges[name]
            default, is_whole = getattr(self.recipe, name), isinstance(lowest, int)
            parameter = Parameter(name, name, "", default, lowest, True, highest, is_whole)
            checked[name] = parameter.checked(value)
        return self.recipe(**checked)


_SHARE, _SEED = (0.0, 1.0), (0, 2**32 - 1)
SIMULATORS = {
    "tree": Simulator(
        Simulation,
        live_tree.simulated,
        {
            "objects": (live_tree.FEWEST_OBJECTS, _MOST_OBJECTS),
            "ancestors": (0.0, live_tree.MOST_ANCESTORS),
            "noise": (0.0, live_tree.MOST_NOISE),
            "seed": _SEED,
        },
    ),
    "outbreak": Simulator(
        Outbreak,
        outbreak.simulated_outbreak,
        {
            "cases": (outbreak.FEWEST_CASES, _MOST_OBJECTS),
            "sampled": (outbreak.LEAST_SAMPLED, 1.0),
            "mutations": (0.0, outbreak.MOST_MUTATIONS),
            "reproduction": (1.0, 20.0),
            "generation": (1.0, 365.0),
            "delay": (0.0, 3650.0),
            "sites": (10, 1_000_000),
            "seed": _SEED,
        },
    ),
    "tradition": Simulator(
        Tradition,
        tradition.simulated_tradition,
        {
            "copies": (tradition.FEWEST_COPIES, _MOST_COPIES),
            "errors": (0.0, 0.1),
            "corrections": _SHARE,
            "agreements": _SHARE,
            "contamination": _SHARE,
            "lost_leaves": _SHARE,
            "survival": (0.1, 1.0),
            "words": (100, 20_000),
            "seed": _SEED,
        },
    ),
}


def kind_of(asked: Asked) -> str:
    return next(kind for kind, entry in SIMULATORS.items() if isinstance(asked, entry.recipe))
