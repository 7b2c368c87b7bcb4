"""What a command imports and computes, and what it says of approximate results."""

import io
import json
import platform
import subprocess
import sys
import time
from dataclasses import replace
from importlib.metadata import version

import numpy as np
import pytest

from engine import progress
from engine.cache import StageCache
from engine.compiled import COMPILING
from explorer import terminal
from explorer.cli import main
from explorer.saving import write_project
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from explorer.state.subsets import narrowed
from sample_data import FILES
from tests.support.data import generated

_HEAVY = (
    "numba llvmlite scipy networkx PIL pandas pyarrow Bio dask param panel bokeh tornado "
    "importlib.metadata explorer.scene explorer.figures explorer.saving explorer.notebook"
)


def test_a_newick_build_imports_nothing_heavy(tmp_path):
    values = generated("uniform", 300).values
    rows = (f"o{at:<9}" + " ".join(f"{one:.6f}" for one in row) for at, row in enumerate(values))
    (path := tmp_path / "matrix.phy").write_text("\n".join(["300", *rows, ""]))
    words = ["build", str(path), "--method", "nj", "-o", str(tmp_path / "tree.nwk")]
    assert main(words) == 0  # which fills the cache of kernels
    script = "import sys; from explorer.cli import main; assert not main(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script, *words], text=True).split())
    heavy = set(_HEAVY.split())
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):  # Numba runs the kernels
        heavy -= {"numba", "llvmlite", "scipy", "importlib.metadata"}
    assert "engine.methods.joining.loop" in loaded and not heavy & loaded


@pytest.mark.parametrize("flags", [[], ["--refit"], ["--format", "newick-tips", "--alpha", "0.9"]])
def test_newick_needs_no_clades_and_is_the_same_without_them(flags, capsys, monkeypatch):
    words = ["build", str(FILES / "flies13.fasta"), *flags]
    assert main([*words, "--all"]) == 0  # which takes the long way
    expected = capsys.readouterr()
    monkeypatch.delattr(Project, "result")
    assert main(words) == 0
    assert capsys.readouterr() == expected


@pytest.mark.parametrize(
    ("words", "sampled"),
    [(["build"], None), (["build", "--format", "json"], "sampled pairs"), (["clades"], "samples")],
)
def test_approximate_results_say_so(words, sampled, tmp_path, capsys):
    np.save(path := tmp_path / "points.npy", np.random.default_rng(0).normal(size=(1100, 3)))
    words = [*words, str(path), "--method", "nj"]
    assert main(words) == 0
    said = capsys.readouterr().err
    assert "approximate" not in said and "estimated" not in said
    assert main([*words, "--divide"]) == 0
    written, said = capsys.readouterr()
    assert said.count("is approximate") == said.count("--no-divide") == 1
    assert sampled in said if sampled else "estimated" not in said
    if "json" in words:
        assert f"{json.loads(written)['graph']['sampled_pairs']:,} sampled" in said


def test_a_terminal_shows_progress_and_compiling_and_is_then_cleared(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    def wait_for(text):
        deadline = time.monotonic() + 60
        while text not in screen.getvalue():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    with terminal.showing_progress():
        progress.report("Sorting", 0.25)
        wait_for("\rSorting: 25%")
        monkeypatch.setattr(terminal, "is_compiling", lambda: True)
        wait_for(COMPILING)
    assert screen.getvalue().endswith(f"\r{' ' * len(COMPILING)}\r")


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit) as ending:
        main(["--version"])
    assert ending.value.code == 0
    assert capsys.readouterr().out == f"livetree {version('livetree')}\n"


def test_the_table_of_an_approximate_trees_clades_says_so(capsys):
    assert main(["clades", str(FILES / "ebola49.csv"), "--divide"]) == 0
    header, *rows = capsys.readouterr().out.splitlines()
    assert header.endswith(",Tree") and rows and all(row.endswith(",approximate") for row in rows)


@pytest.mark.parametrize("name", ["ebola49.csv", "flies13.fasta"])
@pytest.mark.parametrize("flags", [("--divide", "--no-divide"), ("--no-divide", "--divide")])
def test_a_project_is_built_in_parts_or_exactly_as_asked(name, flags, tmp_path, capsys):
    project = str(tmp_path / "saved.livetree")
    assert main(["build", str(FILES / name), flags[0], "-o", project]) == 0
    capsys.readouterr()
    trees = []
    for source in project, str(FILES / name):
        assert main(["build", source, flags[1], "--method", "nj"]) == 0
        trees.append(capsys.readouterr().out)
    assert trees[0] == trees[1] and ("approximate" in trees[0]) == (flags[1] == "--divide")


def test_a_project_that_was_saved_on_a_selection_says_so(tmp_path, capsys):
    whole = Project.of(Loaded.of_sample("flies13"))
    dataset = narrowed(whole.loaded, subsets := ((0, 2, 4, 6),))
    choices = replace(whole.choices, subsets=subsets)
    with (path := tmp_path / "some.livetree").open("wb") as file:
        write_project(Project(whole.loaded, dataset, StageCache(dataset.matrix), choices), file)
    assert main(["distances", str(path)]) == 0
    assert "4 of its 13 objects" in capsys.readouterr().err
