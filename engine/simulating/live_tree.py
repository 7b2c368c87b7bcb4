"""Random live trees, and their noisy distances."""

from dataclasses import dataclass

import numpy as np

from engine.dataset import Dataset
from engine.errors import counted
from engine.loading.imported import METHOD, path_lengths
from engine.matrix import DistanceMatrix
from engine.tree import Tree

#: The true tree's name among a data set's trees; no file can be called that.
TRUTH = "/truth"
FEWEST_OBJECTS, MOST_OBJECTS = 4, 1000
#: An ancestor has two children, so fewer than half the objects can be one.
MOST_ANCESTORS = 0.45
MOST_NOISE = 0.5


@dataclass(frozen=True)
class Simulation:
    objects: int = 30
    ancestors: float = 0.25
    #: The standard deviation of each distance's error, as a share of that distance.
    noise: float = 0.02
    seed: int = 0


def random_live_tree(objects: int, live: int, random: "np.random.Generator") -> Tree:
    """Grow a random live tree from a star of three leaves.

    Each step either gives a leaf two children, or forks an edge to add a leaf.
    """
    has_live_centre = live > 0 and objects == 2 * live + 2
    forks = 0 if has_live_centre else objects - 3 - 2 * live
    edges = [[3 if has_live_centre else objects, leaf] for leaf in range(3)]
    leaves, next_object, next_fork = [0, 1, 2], 3 + has_live_centre, objects + 1 - has_live_centre
    for is_birth in random.permutation([True] * (live - has_live_centre) + [False] * forks):
        if is_birth:
            parent = leaves.pop(random.integers(len(leaves)))
            edges += [[parent, next_object], [parent, next_object + 1]]
        else:
            edge = edges[random.integers(len(edges))]
            edges += [[next_fork, edge[1]], [next_fork, next_object]]
            edge[1], next_fork = next_fork, next_fork + 1
        leaves += range(next_object, next_object + 1 + is_birth)
        next_object += 1 + is_birth
    # Shuffled, so that a label says nothing of an object's age.
    numbers = np.append(random.permutation(objects), np.arange(objects, next_fork))
    labels = (f"s{number + 1:0{len(str(objects))}}" for number in range(objects))
    return Tree(numbers[edges], random.uniform(0.1, 1, len(edges)), labels, METHOD)


def simulated(asked: Simulation) -> Dataset:
    """Simulate a data set. Changing only the noise keeps the tree, and scales the same errors."""
    random = np.random.default_rng(asked.seed)
    live = min(round(asked.ancestors * asked.objects), (asked.objects - 2) // 2)
    truth = random_live_tree(asked.objects, live, random)
    errors = np.triu(random.normal(size=(asked.objects, asked.objects)), 1)
    distances = np.abs(path_lengths(truth) * (1 + asked.noise * (errors + errors.T)))
    roles = np.where(np.isin(range(asked.objects), truth.live_ancestors), "ancestor", "leaf")
    return Dataset(
        "Simulated tree",
        DistanceMatrix(distances, truth.labels),
        f"A random live tree of {asked.objects:,} objects, with {counted(live, 'ancestor')}. "
        "Colour shows which they are: are they the diamonds?",
        metadata={"in truth": tuple(roles.tolist())},
        trees={TRUTH: truth},
    )
