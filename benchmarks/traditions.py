"""Ancestors in copied texts, from files and with `--auto`, and the speed of lining copies up."""

import io
import json
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import redirect_stderr
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import engine
from benchmarks.measuring import Figure
from engine.loading.measuring import measured
from engine.matrix import DistanceMatrix
from engine.reading.options import Options
from engine.simulating.tradition import Tradition, surviving_copies
from explorer.cli import main
from tests.support.copying import ancestors_in, f1, plain_tradition
from tests.support.data import SHARED, load_paths

#: The method's constants were chosen on seeds below 20.
SEEDS = range(1000, 1020)
_Copies = tuple[Mapping[str, str], set[str]]


def own(asked: Tradition, seed: int) -> _Copies:
    copies = surviving_copies(replace(asked, seed=seed))[0]
    texts = dict(zip(copies.labels, copies.items, strict=True))
    return texts, set(copies.metadata["true source"]) - {""}


KINDS = {
    "usual habits": partial(own, Tradition()),
    "12 careful copies": partial(own, Tradition(12, 0.008, agreements=0.03, survival=0.9)),
    "twice the corrections": partial(own, Tradition(corrections=0.5, agreements=0.15)),
    "36 careless, damaged copies": partial(
        own, Tradition(36, 0.05, agreements=0.25, contamination=0.1, lost_leaves=0.5, survival=0.5)
    ),
    "30% survive": partial(own, Tradition(survival=0.3)),
    "second simulator": plain_tradition,
    "second simulator, long chains": partial(plain_tradition, copies=20, recent=4),
    "second simulator, 30% survive": partial(plain_tradition, copies=20, survival=0.3),
}


def named_ancestors(texts: Mapping[str, str], *flags: str) -> set[str]:
    """Run the command on a folder of the texts, and list the objects with two or more edges."""
    with tempfile.TemporaryDirectory() as top:
        folder, output = Path(top, "copies"), Path(top, "tree.json")
        folder.mkdir()
        for name, text in texts.items():
            (folder / f"{name}.txt").write_text(text, encoding="utf-8")
        asked = ["build", str(folder), "--auto", "--format", "json", "-o", str(output)]
        with redirect_stderr(io.StringIO()) as said:
            assert main([*asked, *flags]) == 0, said.getvalue()
        tree = json.loads(output.read_text(encoding="utf-8"))
    edges = Counter(edge[end] for edge in tree["edges"] for end in ("source", "target"))
    inner = (node["label"] for node in tree["nodes"] if edges[node["id"]] > 1)
    return {label.removesuffix(".txt") for label in inner if label}


def accuracy() -> Iterator[Figure]:
    for name, simulate in KINDS.items():
        scores = [
            [f1(named_ancestors(texts, *flags), true) for flags in ((), ("--method", "mst"))]
            for texts, true in map(simulate, SEEDS)
        ]
        stemma, spanning = np.mean(scores, axis=0)
        yield Figure(f"F1, {name}", stemma, at_least=0.8, detail=f"spanning tree {spanning:.2f}")
    shares = []
    for texts, true in map(partial(own, Tradition(30)), SEEDS):
        leaves = {name: text for name, text in texts.items() if name not in true}
        wrong = (named_ancestors(leaves, *flags) for flags in ((), ("--method", "mst")))
        shares.append([len(names) / len(leaves) for names in wrong])
    stemma, spanning = np.mean(shares, axis=0)
    detail = f"spanning tree {spanning:.2f}"
    yield Figure("share named, where no ancestor survives", stemma, 0.2, detail=detail)


def parzival() -> Iterator[Figure]:
    table = load_paths(SHARED / "parzival/collation.tsv", auto=True)
    texts = load_paths(SHARED / "parzival/texts", auto=True)
    labels = [label.removesuffix(".txt") for label in texts.matrix.labels]
    renamed = replace(texts, matrix=DistanceMatrix(texts.matrix.values, labels))
    one, other = (engine.build(data, "stemma") for data in (renamed, table))
    names = " ".join(sorted(ancestors_in(one)))
    agreed = f1(ancestors_in(one), ancestors_in(other))
    yield Figure("Parzival, F1 of texts against collation", agreed, at_least=0.8, detail=names)
    apart = engine.compare(one, other).robinson_foulds
    yield Figure("Parzival, branches in only one of the two", apart, at_most=4)


def measure() -> Iterator[Figure]:
    yield from accuracy()
    if SHARED.is_dir():
        yield from parzival()
    copies = surviving_copies(Tradition(copies=100, words=10_000))[0]
    start = time.perf_counter()
    engine.build(measured("copies", copies, Options(auto=True), lambda _notice: None), "stemma")
    yield Figure("seconds for 100 copies of 10,000 words", time.perf_counter() - start, at_most=10)
