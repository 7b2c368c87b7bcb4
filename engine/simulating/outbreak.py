"""Random outbreaks: who infected whom, when each case was sampled, and its genome."""

import datetime
import heapq
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.collection import Collection, Metadata
from engine.dataset import Dataset
from engine.errors import InputError
from engine.loading.imported import METHOD
from engine.loading.measuring import measured
from engine.reading.options import Options
from engine.simulating.live_tree import TRUTH
from engine.tree import Tree

FEWEST_CASES, MOST_CASES = 4, 1000
LEAST_SAMPLED = 0.1
MOST_MUTATIONS = 10.0
_FIRST_DAY = datetime.date(2024, 1, 1)
#: The shape of the gamma distributions of all waiting times: their spread is half their mean.
_SHAPE = 4.0
#: So that there is an alignment even if nothing mutates.
_FEWEST_SITES = 60
_NO_SOURCE = -1


@dataclass(frozen=True)
class Outbreak:
    #: The number of sampled cases, and the share of all cases that they are.
    cases: int = 200
    sampled: float = 0.9
    #: The mean number of mutations in one transmission.
    mutations: float = 3.0
    seed: int = 0
    #: The mean number of others that a case infects.
    reproduction: float = 1.6
    #: The mean days from a case's infection to its infecting another, and to its sample.
    generation: float = 14.0
    delay: float = 7.0
    #: The length of the genome. With None, no site mutates twice.
    sites: int | None = None

    def __post_init__(self) -> None:
        if self.cases < 1 or not 0 < self.sampled <= 1:
            raise InputError("An outbreak needs a case, and a sampled share above 0 and up to 1.")
        if not (self.reproduction > 0 and self.generation > 0):
            raise InputError("An outbreak's reproduction and generation time must be above 0.")
        if not (self.mutations >= 0 and self.delay >= 0):
            raise InputError("An outbreak's mutations and delay cannot be negative.")
        if self.sites is not None and self.sites < 1:
            raise InputError("An outbreak's genome needs at least one site.")


class History(NamedTuple):
    """What happened to every case, sampled or not, in the order of infection."""

    sources: Ints
    #: The mutations on the way from each case's source.
    mutations: Ints
    #: The cases that were sampled, in the order of their labels, and the days of their samples.
    samples: Ints
    days: Floats

    @property
    def labels(self) -> tuple[str, ...]:
        count = len(self.samples)
        return tuple(f"case{number + 1:0{len(str(count))}}" for number in range(count))


def simulated_outbreak(asked: Outbreak) -> Dataset:
    """Simulate a data set. Changing only the mutations keeps the cases and their dates."""
    history = outbreak_history(asked)
    genomes = _genomes(history, asked.sites, np.random.default_rng((asked.seed, 1)))
    collection = Collection("dna", history.labels, genomes, case_table(history), is_aligned=True)
    name = "Simulated outbreak"
    return replace(
        measured(name, collection, Options(metric="differences"), lambda _notice: None),
        description=(
            f"A random outbreak of {len(history.sources):,} cases, {asked.cases:,} of them "
            "sampled. Colour shows which are ancestors in truth: are they the diamonds?"
        ),
        trees={TRUTH: true_tree(history)},
    )


def outbreak_history(asked: Outbreak) -> History:
    """Run a branching process until enough cases are sampled. It is not allowed to die out."""
    random = np.random.default_rng((asked.seed, 0))
    sources: list[int] = []
    samples: list[int] = []
    waiting, days = [(0.0, _NO_SOURCE)], []
    while len(samples) < asked.cases:
        (day, source), case = heapq.heappop(waiting), len(sources)
        sources.append(source)
        if random.random() < asked.sampled:
            samples.append(case)
            days.append(day + random.gamma(_SHAPE, asked.delay / _SHAPE))
        infected = max(random.poisson(asked.reproduction), 0 if waiting else 1)
        for wait in random.gamma(_SHAPE, asked.generation / _SHAPE, infected).tolist():
            heapq.heappush(waiting, (day + wait, case))
    # Shuffled, so that a label says nothing of a case's age.
    order = random.permutation(asked.cases)
    mutations = np.append(0, random.poisson(asked.mutations, len(sources) - 1))
    return History(np.array(sources), mutations, np.array(samples)[order], np.array(days)[order])


def true_tree(history: History) -> Tree:
    """Make the tree of transmission between the sampled cases, with lengths in mutations."""
    cases = np.arange(len(history.sources))
    edges = np.column_stack([history.sources, cases])[1:]
    whole = Tree(edges, history.mutations[1:], cases, METHOD, root=0)
    tree = whole.restricted_to(history.samples)
    return Tree(tree.edges, tree.lengths, history.labels, METHOD, root=tree.root)


def case_table(history: History) -> Metadata:
    """Give the sampled cases' dates, and the truth about their ancestors, as metadata."""
    labels = dict(zip(history.samples.tolist(), history.labels, strict=True))
    nearest = [""]
    for source in history.sources[1:].tolist():
        nearest.append(labels.get(source, nearest[source]))
    sources = tuple(nearest[case] for case in labels)
    ancestors = set(sources)
    return {
        "in truth": tuple("ancestor" if one in ancestors else "leaf" for one in labels.values()),
        "date": tuple(str(_FIRST_DAY + datetime.timedelta(int(day))) for day in history.days),
        "true source": sources,
    }


def _genomes(
    history: History, sites: int | None, random: "np.random.Generator"
) -> tuple[bytes, ...]:
    total = int(history.mutations.sum())
    width = sites or max(total, _FEWEST_SITES)
    hits = random.choice(width, total, replace=sites is not None)
    by_case = np.split(hits, history.mutations.cumsum()[:-1])
    bases = np.empty((len(history.sources), width), np.uint8)
    bases[0] = random.integers(4, size=width)
    for case in range(1, len(bases)):
        bases[case], changed = bases[history.sources[case]], by_case[case]
        bases[case, changed] = (bases[case, changed] + random.integers(1, 4, len(changed))) % 4
    letters = np.frombuffer(b"ACGT", np.uint8)
    return tuple(letters[bases[case]].tobytes() for case in history.samples)
