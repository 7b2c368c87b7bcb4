"""Clusters at a threshold, against SciPy's single linkage."""

import json

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

import engine
from engine.cache import StageCache
from engine.grouping.threshold import cluster_counts
from explorer.cli import main
from tests.support.data import SHARED, needs_shared


def by_scipy(values, threshold):
    return fcluster(linkage(squareform(values), "single"), threshold, "distance")


def same_groups(one, other):
    return len(set(zip(one, other, strict=True))) == len(set(one)) == len(set(other))


@pytest.mark.parametrize("is_whole", [True, False])
def test_clusters_and_their_counts_are_scipys_at_every_threshold(is_whole):
    points = np.random.default_rng(3).normal(size=(60, 2)) * 6
    values = squareform(pdist(points.round() if is_whole else points, "cityblock"))
    thresholds, several, alone = cluster_counts(StageCache(engine.DistanceMatrix(values)))
    assert len(thresholds) > 4
    for at, threshold in enumerate(thresholds):
        expected, found = by_scipy(values, threshold), engine.clusters(values, threshold)
        assert same_groups(found, expected)
        sizes = np.bincount(found)
        assert (several[at], alone[at]) == ((sizes > 1).sum(), (sizes == 1).sum())
        assert (np.diff(sizes) <= 0).all()
        below = threshold * (1 - 1e-9)
        assert same_groups(engine.clusters(values, below), by_scipy(values, below))


@needs_shared
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", ["lnj", "dated"])
def test_the_command_sets_each_objects_clade_whatever_the_tree(method, capsys):
    files = [str(SHARED / "tb" / name) for name in ("sites.fasta", "metadata.tsv")]
    flags = ["--metric", "differences", "--method", method, "--threshold", "12", "--format", "json"]
    assert main(["build", *files, *flags]) == 0
    document = json.loads(capsys.readouterr().out)
    values = engine.load(files, "differences").matrix.values
    clades = [node["clade"] for node in document["nodes"][: len(values)]]
    assert same_groups(clades, by_scipy(values, 12)) and document["graph"]["threshold"] == 12


def test_a_count_that_is_applied_to_shares_is_noticed(saved, capsys):
    start = "ACGT" * 10
    path = str(saved(f">a/{start}AAAA/>b/{start}AAAC/>c/{start}CCGG/>d/{start}TTTT", "few.fasta"))
    assert main(["clades", path, "--threshold", "1"]) == 0
    out, err = capsys.readouterr()
    assert len(out.splitlines()) == 2 and "--metric differences" in err
    assert main(["clades", path, "--threshold", "1", "--auto"]) == 0
    assert [row.split(",")[-1] for row in capsys.readouterr().out.splitlines()[1:]] == [
        "a; b",
        "c",
        "d",
    ]


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ("--threshold -1", "0 or more"),
        ("--threshold many", "not 'many'"),
        ("--finder threshold", "needs --threshold"),
        ("--threshold 1 --finder cladenet", "--finder cladenet cannot"),
        ("--long-branches dashed", "needs --threshold"),
    ],
)
def test_a_wrong_threshold_is_refused(flags, fault, saved, capsys):
    assert main(["build", str(saved(",a,b/a,0,1/b,1,0", "two.csv")), *flags.split()]) == 2
    assert fault in capsys.readouterr().err
