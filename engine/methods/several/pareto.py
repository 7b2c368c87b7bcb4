"""The two-objective search (omni-aiNet: Coelho and Von Zuben 2006): length against error.

An individual is a matrix near M, and its tree is that matrix's NJ tree. Both objectives are
measured against M itself. The source's gene duplication is left out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from engine import progress
from engine.arrays import Bools, Floats, Ints
from engine.cache import StageCache
from engine.comparing.splits import split_lengths
from engine.fitting.scores import measure_residuals
from engine.matrix import DistanceMatrix, label_order
from engine.methods.neighbor_joining import nj
from engine.methods.several.ties import levelled
from engine.plugins import Parameter
from engine.tree import Tree

MOST_OBJECTS = 300
POPULATION = 30
#: No distance moves by more than this share of itself: shrinking them all shortens any tree.
REACH = 0.1
ROUNDS = Parameter(
    name="rounds",
    symbol="rounds",
    help="How many rounds of cloning and mutation the two-objective search runs.",
    default=75,
    lowest=1,
    highest=10_000,
    is_whole=True,
)

_KEY, _ACTIVITY = "pareto", "Trading length against error"
#: Polynomial mutation's index, for the best parent and for the worst. A higher one is gentler.
_GENTLEST, _ROUGHEST = 20.0, 5.0
_ROUNDS_PER_SUPPRESSION = 5
_NEWCOMERS = 5
#: Trees are close when their weighted Robinson–Foulds distance is under this share of NJ's length.
_CLOSE = REACH / 50


@dataclass(frozen=True, eq=False)
class _Individual:
    #: From -1 to 1: how much of its reach each distance has moved.
    genes: Floats
    tree: Tree
    length: float
    #: The root of Q, which orders trees as the mean squared error does.
    error: float
    #: The sum of the negative lengths, without its sign.
    negative: float


class _Problem:
    """Turns genes into a tree, and scores that tree against the original matrix."""

    def __init__(self, matrix: DistanceMatrix) -> None:
        # Dividing by a power of two is exact, so NJ's own tree comes back to the last digit.
        self.unit = math.ldexp(0.5, math.frexp(matrix._scale)[1])
        self.matrix = DistanceMatrix(matrix.values / self.unit, matrix.labels)
        # Identical objects share their genes: to move one alone would make a length negative.
        order = label_order(matrix.labels)
        distinct, kinds = np.unique(matrix.values[:, order], axis=0, return_inverse=True)
        self.gene_count = math.comb(len(distinct), 2)
        # Genes are numbered from 1 here; 0 is for the cells that never move.
        numbers = np.zeros((len(distinct), len(distinct)), np.int64)
        numbers[np.triu_indices(len(distinct), 1)] = 1 + np.arange(self.gene_count)
        self._gene_of_cell = (numbers + numbers.T)[np.ix_(kinds.ravel(), kinds.ravel())]
        self.plain = self.individual(np.zeros(self.gene_count))

    def individual(self, genes: Floats) -> _Individual:
        values = self.matrix.values * np.append(1.0, 1 + REACH * genes)[self._gene_of_cell]
        tree = nj(DistanceMatrix._without_copy(values, self.matrix.labels))
        error = math.sqrt(measure_residuals(tree, self.matrix).q)
        figures = np.array([tree.lengths.sum(), error, -tree.lengths.clip(max=0).sum()])
        return _Individual(genes, tree, *levelled(figures / self.matrix._scale).tolist())

    def excess(self, one: _Individual) -> float:
        """Return by how much the individual's negative lengths exceed those of NJ's own tree."""
        return max(one.negative - self.plain.negative, 0.0)


def pareto_family(cache: StageCache, rounds: int, seed: int) -> tuple[Tree, ...]:
    """Return the trees that no other beats in both length and fit, the shortest first."""
    with progress.within(_ACTIVITY, 0, rounds + 1):
        problem = _Problem(cache.matrix)
    population = [problem.plain]
    if problem.gene_count:
        with progress.until_stopped():
            _evolve(problem, population, rounds, np.random.default_rng(seed))
    population = _survivors(problem, population)
    is_on_front = _dominators(problem, population) == 0
    front = sorted(
        (one for one, is_on in zip(population, is_on_front, strict=True) if is_on),
        key=lambda one: one.length,
    )
    return tuple(
        Tree(one.tree.edges, one.tree.lengths * problem.unit, cache.matrix.labels, _KEY)
        for one in front
    )


def _evolve(
    problem: _Problem, population: list[_Individual], rounds: int, random: "np.random.Generator"
) -> None:
    """Evolve the population in place, so that stopping early loses nothing that was found."""
    for done in range(rounds):
        newcomers = POPULATION - 1 if done == 0 else 0
        if done and done % _ROUNDS_PER_SUPPRESSION == 0:
            population[:] = _without_close_trees(problem, population)
            newcomers = _NEWCOMERS
        offspring = chain(
            _clones(population.copy(), random), _noisy(problem.gene_count, newcomers, random)
        )
        with progress.within(_ACTIVITY, done + 1, rounds + 1):
            for born, genes in enumerate(offspring):
                with progress.within(_ACTIVITY, born, POPULATION + newcomers):
                    progress.report(_ACTIVITY, 0.0)
                    population.append(problem.individual(genes))
        population[:] = _survivors(problem, population)


def _noisy(gene_count: int, count: int, random: "np.random.Generator") -> Iterator[Floats]:
    """Yield the genes of noisy copies of M, each with its own amount of noise up to `REACH`."""
    for _ in range(count):
        yield random.uniform(-1, 1, gene_count) * random.random()


def _clones(best_first: list[_Individual], random: "np.random.Generator") -> Iterator[Floats]:
    """Yield `POPULATION` mutated clones, however few parents the suppression has left."""
    indices = np.linspace(_GENTLEST, _ROUGHEST, len(best_first))
    for parent in np.arange(POPULATION) % len(best_first):
        yield _mutated(best_first[parent].genes, indices[parent], random)


def _mutated(genes: Floats, index: float, random: "np.random.Generator") -> Floats:
    """Apply polynomial mutation to a random number of genes, so that no step size need be set."""
    count = math.ceil(len(genes) ** math.sqrt(random.random()))
    chosen, draws = random.choice(len(genes), count, replace=False), random.uniform(-1, 1, count)
    # δ = ±(1 − (1 − |u|)^(1/(η + 1))), as a share of the genes' range
    steps = 2 * np.sign(draws) * (1 - (1 - np.abs(draws)) ** (1 / (index + 1)))
    mutant = genes.copy()
    mutant[chosen] = (genes[chosen] + steps).clip(-1, 1)
    return mutant


def _points(population: list[_Individual]) -> Floats:
    return np.array([(one.length, one.error) for one in population])


def _dominators(problem: _Problem, population: list[_Individual]) -> Ints:
    """Count how many others beat each individual, by being nearer to feasible or dominating."""
    points, excess = _points(population), np.array([problem.excess(one) for one in population])
    no_worse: Bools = np.all(points[:, None] <= points, axis=2)
    # Of two at the same point, the earlier counts as the better.
    dominates = no_worse & (~no_worse.T | ~np.tri(len(points), dtype=np.bool_))
    beats = np.where(excess[:, None] == excess, dominates, excess[:, None] < excess)
    counts: Ints = beats.sum(axis=0)
    return counts


def _survivors(problem: _Problem, population: list[_Individual]) -> list[_Individual]:
    """Keep the least dominated, best first. The very first is NJ's point, or dominates it."""
    points, dominators = _points(population), _dominators(problem, population)
    covers_plain = (points <= _points([problem.plain])).all(axis=1) & (dominators == 0)
    keeper = min(np.flatnonzero(covers_plain), key=lambda row: population[row].error)
    turns = np.empty(len(population), np.int64)
    for count in np.unique(dominators):
        turns[dominators == count] = _turns_on_grid(points[dominators == count])
    turns[keeper] = -1
    return [population[row] for row in np.lexsort((turns, dominators))[:POPULATION]]


def _turns_on_grid(points: Floats) -> Ints:
    """Rank points to spread them: the best in each objective, then one per cell of finer grids."""
    spans = np.ptp(points, axis=0)
    shares = (points - points.min(axis=0)) / np.where(spans > 0, spans, 1)
    finest = POPULATION.bit_length() + 1
    turns = np.full(len(points), finest + 1)
    turns[points.argmin(axis=0)] = 0
    for turn in range(1, finest + 1):
        cells = (shares * 2**turn).astype(np.int64).clip(max=2**turn - 1) @ [2**turn, 1]
        taken_first = turns.argsort(kind="stable")
        firsts = taken_first[np.unique(cells[taken_first], return_index=True)[1]]
        turns[firsts] = np.minimum(turns[firsts], turn)
    return turns


def _without_close_trees(problem: _Problem, best_first: list[_Individual]) -> list[_Individual]:
    """Drop the worse of any two trees that are close in weighted Robinson–Foulds distance."""
    by_split = [split_lengths(one.tree) for one in best_first]
    splits = list(dict.fromkeys(split for length_of in by_split for split in length_of))
    lengths = np.array([[length_of.get(split, 0.0) for split in splits] for length_of in by_split])
    close = _CLOSE * np.abs(problem.plain.tree.lengths).sum()
    kept: list[int] = []
    for row in range(len(best_first)):
        if (np.abs(lengths[kept] - lengths[row]).sum(axis=1) >= close).all():
            kept.append(row)
    return [best_first[row] for row in kept]
