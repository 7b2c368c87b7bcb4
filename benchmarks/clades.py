"""How well the opening clades match known classes, beside three usual ways of clustering."""

from collections.abc import Callable, Iterator
from functools import partial

import igraph
import leidenalg
import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score, silhouette_score
from sklearn.neighbors import kneighbors_graph

from benchmarks.labelled import EBOLA, HELD_OUT, TUNING, Labelled
from benchmarks.measuring import Figure
from engine.arrays import Floats, Ints
from engine.reading.options import Options
from explorer.state.loaded import Loaded
from explorer.state.project import Project

_MOST_WARD_GROUPS = 30


def leiden(resolution: float, distances: Floats) -> Ints:
    links = kneighbors_graph(distances, 15, metric="precomputed")
    graph = igraph.Graph(len(distances), np.transpose(links.nonzero()).tolist()).simplify()
    kind = leidenalg.RBConfigurationVertexPartition
    found = leidenalg.find_partition(graph, kind, resolution_parameter=resolution, seed=0)
    return np.array(found.membership)


def hdbscan(distances: Floats) -> Ints:
    """Each outlier is a group of its own, as ours are."""
    found = HDBSCAN(metric="precomputed", copy=True).fit_predict(distances)
    return np.where(found < 0, len(found) + np.arange(len(found)), found)


def ward(distances: Floats) -> Ints:
    merges = linkage(squareform(distances), "ward")
    counts = range(2, min(_MOST_WARD_GROUPS, len(distances) - 1) + 1)
    cuts = (fcluster(merges, count, "maxclust") for count in counts)
    return max(cuts, key=lambda cut: silhouette_score(distances, cut, metric="precomputed"))


PEERS: dict[str, Callable[[Floats], Ints]] = {
    "Leiden 1": partial(leiden, 1.0),
    "Leiden 0.5": partial(leiden, 0.5),
    "HDBSCAN": hdbscan,
    "Ward": ward,
}


def agreement(classes: Ints, found: Ints) -> float:
    return float(adjusted_rand_score(classes[classes >= 0], found[: len(classes)][classes >= 0]))


def opening_clades(labelled: Labelled) -> Ints:
    """The clades of the right pane as the page opens, which are also those of `--auto`."""
    dataset = labelled.dataset
    loaded = Loaded.of_saved(dataset, Options(metric=dataset.metric, auto=True), None)
    return Project.of(loaded).opened().result(1).clades


def _scored(labelled: Labelled) -> list[float]:
    """Our adjusted Rand index, and then each peer's."""
    distances = labelled.dataset.matrix.values
    found = [opening_clades(labelled), *(peer(distances.copy()) for peer in PEERS.values())]
    return [agreement(labelled.classes, clades) for clades in found]


def _mean(title: str, table: list[list[float]]) -> Figure:
    ours, *peers = np.mean(table, axis=0)
    best = round(max(peers), 3) + 0.001
    return Figure(f"mean of {len(table)} {title}", ours, at_least=best, detail=_told(peers))


def _told(peers: list[float]) -> str:
    return ", ".join(f"{name} {index:.2f}" for name, index in zip(PEERS, peers, strict=True))


def measure() -> Iterator[Figure]:
    every: dict[str, list[float]] = {}
    for title, sets in ("tuning sets", TUNING), ("held-out sets", HELD_OUT):
        for name, load in sets.items():
            ours, *peers = every[name] = _scored(load())
            least = 1.0 if name == EBOLA else round(float(np.median(peers)) / 3, 3)
            yield Figure(f"adjusted Rand index, {name}", ours, at_least=least, detail=_told(peers))
        yield _mean(title, [every[name] for name in sets])
    yield _mean("sets", list(every.values()))
