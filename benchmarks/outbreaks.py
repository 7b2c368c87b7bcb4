"""The method `dated`: the sources that it names, its rate beside TreeTime's, and its speed."""

import csv
import json
import tempfile
from collections.abc import Iterator
from contextlib import redirect_stderr
from dataclasses import replace
from io import StringIO
from pathlib import Path

import numpy as np

import engine
from benchmarks.measuring import Figure, best_times
from engine.arrays import Floats
from engine.dataset import Dataset
from engine.loading.imported import path_lengths
from engine.reading.date_column import dates_of
from engine.simulating.outbreak import (
    Outbreak,
    case_table,
    outbreak_history,
    simulated_outbreak,
    true_tree,
)
from engine.tree import Tree
from engine.tree.clock import regression
from explorer.cli import main
from tests.support.data import SHARED
from tests.support.outbreaks import closest_earlier, late_ancestors, share_right, sources_in

#: The method was worked out on seeds below 100.
SEEDS = range(1000, 1020)
#: Outbreaks other than the simulator's default. They have no target, and show the method's limits.
VARIANTS = {
    "no delay": {"delay": 0.0},
    "long delay": {"delay": 14.0},
    "fast growth": {"reproduction": 2.5},
    "2,000 sites": {"sites": 2000},
}
REAL = {
    "h3n2": ("h3n2_na_500.fasta", "h3n2_na_500.metadata.csv", None),
    "zika86": ("zika.fasta", "zika.metadata.csv", "zika.nwk"),
}


def by_auto(data: Dataset, *paths: Path) -> Tree:
    """Run the command on the files, and read its JSON as a tree of the data's objects."""
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(StringIO()) as messages:
        output = Path(folder) / "tree.json"
        status = main(["build", *map(str, paths), "--auto", "--format", "json", "-o", str(output)])
        assert not status, messages.getvalue()
        found = json.loads(output.read_text(encoding="utf-8"))
    assert tuple(filter(None, (node["label"] for node in found["nodes"]))) == data.matrix.labels
    edges = [(edge["source"], edge["target"]) for edge in found["edges"]]
    lengths = [edge["length"] for edge in found["edges"]]
    return Tree(edges, lengths, data.matrix.labels, root=found["graph"]["root"])


def through_files(data: Dataset) -> Tree:
    """Give the command only the sequences and the dates."""
    labels = data.matrix.labels
    with tempfile.TemporaryDirectory() as folder:
        sequences, dates = Path(folder) / "cases.fasta", Path(folder) / "dates.csv"
        records = zip(labels, data.collection.items, strict=True)
        sequences.write_text("".join(f">{name}\n{bases.decode()}\n" for name, bases in records))
        with dates.open("w", newline="") as file:
            rows = zip(labels, data.metadata["date"], strict=True)
            csv.writer(file).writerows([("name", "date"), *rows])
        return by_auto(data, sequences, dates)


def trial(asked: Outbreak, seeds: range) -> tuple[Floats, float, int]:
    """Give each seed's share of right sources, SeqTrack's mean share, and the late ancestors."""
    ours, theirs, late = [], [], 0
    for seed in seeds:
        data = simulated_outbreak(replace(asked, seed=seed))
        tree = through_files(data)
        ours.append(share_right(sources_in(tree), data))
        theirs.append(share_right(closest_earlier(data), data))
        late += len(late_ancestors(tree, dates_of(data)))
    return np.array(ours), float(np.mean(theirs)), late


def sources() -> Iterator[Figure]:
    all_late = 0
    cases = [("", Outbreak(mutations=mutations), SEEDS) for mutations in (3, 1)]
    cases += [(f", {name}", Outbreak(**how), SEEDS[:10]) for name, how in VARIANTS.items()]
    for variant, asked, seeds in cases:
        for sampled in (0.9, 0.5):
            ours, theirs, late = trial(replace(asked, sampled=sampled), seeds)
            all_late += late
            target = 0 if variant else 0.9 if asked.mutations == 3 else theirs
            yield Figure(
                f"right sources, {sampled:.0%} sampled, {asked.mutations:g} a step{variant}",
                ours.mean(),
                at_least=target,
                detail=f"{ours.mean():.3f}, lowest {ours.min():.2f}; SeqTrack {theirs:.3f}",
            )
    yield Figure("ancestors later than a descendant, outbreaks", all_late, 0)


def treetime_rates(data: Dataset, alignment: Path, newick: str) -> Iterator[tuple[str, float]]:
    """Let TreeTime root a tree and regress: with the given lengths, and with its own."""
    from Bio import Phylo
    from treetime import TreeTime

    peer = TreeTime(
        dates=dict(zip(data.matrix.labels, dates_of(data).middles.tolist(), strict=True)),
        tree=Phylo.read(StringIO(newick), "newick"),
        aln=str(alignment),
        gtr="JC69",
        verbose=0,
        rng_seed=0,
    )

    def rate() -> float:
        peer.reroot("least-squares")
        peer.get_clock_model(covariation=False)
        return float(peer.clock_model["slope"])

    yield "given lengths", rate()
    peer.optimize_tree(infer_gtr=False, max_iter=1, prune_short=False)
    yield "its own lengths", rate()


def rates() -> Iterator[Figure]:
    for name, (sequences, table, published) in REAL.items():
        folder = SHARED / name
        data = engine.load([folder / sequences, folder / table])
        tree, dates = by_auto(data, folder / sequences, folder / table), dates_of(data)
        late = late_ancestors(tree, dates)
        yield Figure(f"ancestors later than a descendant, {name}", len(late), 0)
        ours = regression(tree, tree.root, dates.middles).rate
        newick = (folder / published).read_text() if published else engine.nj(data).to_newick()
        for how, theirs in treetime_rates(data, folder / sequences, newick):
            off, detail = abs(ours / theirs - 1), f"{ours:.3g} against {theirs:.3g}"
            yield Figure(f"rate off TreeTime's, {name}, {how}", off, 0.15, detail=detail)


def speed() -> Iterator[Figure]:
    # Counts and noisy distances are contracted in different ways, and twins add work to both.
    kinds = {
        "cases": (3, 0),
        "all distinct": (12, 0),
        "noisy": (30, 0.03),
        "noisy twins": (3, 0.03),
    }
    for name, (mutations, noise) in kinds.items():
        history = outbreak_history(Outbreak(4000, mutations=mutations))
        errors = np.triu(np.random.default_rng(0).normal(0, noise, (4000, 4000)), 1)
        values = path_lengths(true_tree(history)) * (1 + errors + errors.T)
        matrix = engine.DistanceMatrix(values, history.labels)
        data = Dataset(name, matrix, metadata=case_table(history))
        joining, dated = best_times(
            lambda data=data: engine.nj(data), lambda data=data: engine.build(data, "dated")
        )
        yield Figure(f"dated / NJ, 4,000 {name}", dated / joining, 2, detail=f"{dated:.2f} s")


def measure() -> Iterator[Figure]:
    yield from sources()
    if SHARED.is_dir():
        yield from rates()
    yield from speed()
