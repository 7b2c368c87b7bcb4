"""Aligning sequences, and counting the SNPs of a large VCF file."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Figure, best_times
from engine.aligning.checks import misaligned_pair
from engine.aligning.multiple import align
from engine.dataset import Dataset
from tests.support.data import SHARED, load_paths
from tests.support.evolving import true_alignment, without_gaps


def measure() -> Iterator[Figure]:
    if SHARED.is_dir():
        yield from _zika()
    for count, sites, change in (2000, 1500, 0.005), (300, 30_000, 0.0003):
        truth = true_alignment(count, sites, change)
        rows, labels = without_gaps(truth), list(map(str, range(count)))
        (seconds,) = best_times(lambda given=(rows, labels): align(*given, "dna"), rounds=1)
        yield Figure(f"Align {count:,} sequences of {sites:,} bases (s)", seconds, 30)
    rows = true_alignment(5000, 1500, 0.05, indels=0)
    (seconds,) = best_times(lambda: misaligned_pair(rows, "dna"), rounds=2)
    yield Figure("Check an alignment of 5,000 by 1,500 (s)", seconds, 4)
    with tempfile.TemporaryDirectory() as folder:
        path = _vcf(Path(folder, "calls.vcf"), 1000, 50_000)
        (seconds,) = best_times(lambda: load_paths(path), rounds=2)
    yield Figure("VCF of 1,000 samples by 50,000 sites, to distances (s)", seconds, 20)


def _zika() -> Iterator[Figure]:
    path = SHARED / "zika34" / "sequences.fasta"
    (seconds,) = best_times(lambda: load_paths(path, auto=True), rounds=2)
    yield Figure("34 Zika genomes, from file to aligned distances (s)", seconds, 20)
    aligned, by_mash = load_paths(path, auto=True), load_paths(path)
    yield Figure(
        "Their distance against missing letters (correlation)",
        _length_effect(aligned),
        0.2,
        detail=f"by Mash {_length_effect(by_mash):.2f}",
    )


def _length_effect(dataset: Dataset) -> float:
    """Over all pairs: how their distance goes with the difference in their known letters."""
    known = np.array([sum(map(row.count, b"ACGT")) for row in dataset.collection.items])
    pairs = np.triu_indices(len(known), 1)
    unevenness = np.abs(known[:, None] - known)
    return float(np.corrcoef(unevenness[pairs], dataset.matrix.values[pairs])[0, 1])


def _vcf(path: Path, samples: int, sites: int) -> Path:
    random = np.random.default_rng(0)
    calls = np.array([b"\t0/0:31", b"\t1/1:28", b"\t0/1:30", b"\t./.:00"])
    names = "\t".join(f"s{at}" for at in range(samples))
    with path.open("wb") as file:
        file.write(b"##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t")
        file.write(f"{names}\n".encode())
        for site in range(1, sites + 1):
            row = random.choice(calls, samples, p=[0.8, 0.15, 0.01, 0.04]).tobytes()
            file.write(b"chr\t%d\t.\tA\tG\t.\tPASS\t.\tGT:DP%s\n" % (site, row))
    return path
