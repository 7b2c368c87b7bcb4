"""Data whose true tree is known, for teaching and for the benchmarks."""

from typing import Any

from engine.dataset import Dataset, remember
from engine.errors import InputError
from engine.simulating.table import SIMULATORS
from engine.spelling import misspelt


def simulate(kind: str, **settings: Any) -> Dataset:
    """Simulate data whose true tree is known, to try a method on.

    The true tree is `data.trees["/truth"]`, and the column "in truth" of `data.metadata` says
    which objects are ancestors. For an outbreak or a tradition, the column "true source" names
    each object's nearest ancestor among the objects.

    Parameters
    ----------
    kind : {"tree", "outbreak", "tradition"}
        Noisy distances along a live tree, dated genomes from an outbreak, or copies of a text.
    **settings
        Every kind takes `seed`, and the same seed gives the same data. "tree" takes `objects`,
        `ancestors` and `noise`. "outbreak" takes `cases`, `sampled`, `mutations`, `reproduction`,
        `generation`, `delay` and `sites`. "tradition" takes `copies`, `errors`, `corrections`,
        `agreements`, `contamination`, `lost_leaves`, `survival` and `words`. The manual's page on
        teaching explains each. An unknown setting, or one out of its range, raises `InputError`.

    Notes
    -----
    It takes O(n²) time, times the length of the genomes or the texts.

    Examples
    --------
    >>> data = simulate("tree", objects=20, ancestors=0.25, seed=1)
    >>> data.trees["/truth"]
    <Tree of 20 objects, 5 live, 28 nodes>
    >>> simulate("outbreak", cases=12)
    <Dataset 'Simulated outbreak' of 12 objects>
    """
    if not isinstance(kind, str) or kind not in SIMULATORS:
        raise InputError(f"There is no simulator {misspelt(kind, SIMULATORS)}")
    simulator = SIMULATORS[kind]
    return remember(simulator.function(simulator.asked(settings)))
