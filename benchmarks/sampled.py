"""What is measured from samples of a large matrix, against what all its pairs give."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import engine
from benchmarks.fashion import fashion
from benchmarks.measuring import Figure
from engine import DistanceMatrix
from engine.arrays import Ints
from engine.cache import StageCache
from engine.fitting.neighbours import searched_types
from engine.grouping import DEFAULT_FINDER, OPENING_FINDER, node_clades
from tests.support.large_trees import evolved

COMPARED, SEED = 8000, 1000
_ROWS_CHECKED = 500


def measure() -> Iterator[Figure]:
    images, classes = fashion()
    large = engine.load(images, metric="euclidean", standardise=False).matrix
    yield _recall("70,000 images", large)
    some = images[:COMPARED]
    yield from against_exact("images", DistanceMatrix(cdist(some, some)), classes[:COMPARED])
    yield from against_exact("points in 60 groups", *_groups())
    yield from against_exact("sequences", _sequences())


def against_exact(
    name: str, exact: DistanceMatrix, classes: Ints | None = None
) -> Iterator[Figure]:
    """Both ways get the same tree, so that only the sampling differs."""
    name, large, tree = f"{len(exact):,} {name}", exact._divided(), engine.nj(exact)
    best, fitted = (engine.refit(tree, matrix) for matrix in (exact, large))
    least, true = (engine.scores(one, exact).stress for one in (best, fitted))
    yield Figure(f"stress, sampled refit / exact, {name}", true / least, 1.05, detail=f"{true:.4f}")
    error = abs(engine.scores(fitted, large).stress / true - 1)
    yield Figure(f"error of the sampled stress (%), {name}", 100 * error, 2)
    yield _recall(name, large)
    caches = StageCache(exact), StageCache(large)
    for finder in (DEFAULT_FINDER, OPENING_FINDER) if classes is not None else ():
        theirs, ours = (
            adjusted_rand_score(classes, node_clades(cache, tree, finder)[: len(exact)])
            for cache in caches
        )
        detail = f"{ours:.2f} and {theirs:.2f}"
        yield Figure(f"Rand index lost, {finder}, {name}", theirs - ours, 0.05, detail=detail)


def _recall(name: str, matrix: DistanceMatrix) -> Figure:
    """The share of the neighbours found that are no farther than the true last one."""
    rows = np.random.default_rng(SEED).choice(len(matrix), _ROWS_CHECKED, replace=False)
    found, true = searched_types(StageCache(matrix)).objects[rows], matrix.block(rows)
    last = np.partition(true, found.shape[1])[:, found.shape[1], None]
    share = (np.take_along_axis(true, found, axis=1) <= last).mean()
    return Figure(f"nearest neighbours found, {name}", share, at_least=0.9)


def _groups() -> tuple[DistanceMatrix, Ints]:
    """Groups of very different sizes, in 20 dimensions."""
    random = np.random.default_rng(SEED)
    groups = random.choice(60, COMPARED, p=random.dirichlet(np.ones(60)))
    points = 3 * random.normal(size=(60, 20))[groups] + random.normal(size=(COMPARED, 20))
    return DistanceMatrix(cdist(points, points)), groups


def _sequences() -> DistanceMatrix:
    rows = evolved(COMPARED, COMPARED // 4, SEED)[1]
    letters = np.hstack([rows == letter for letter in range(4)]).astype(np.float32)
    return DistanceMatrix(rows.shape[1] - letters @ letters.T)
