"""What a command imports and computes, and what it says of approximate results."""

import io
import json
import platform
import subprocess
import sys
import time
from importlib.metadata import version

import numpy as np
import pytest

from engine import progress
from engine.compiled import COMPILING
from explorer import terminal
from explorer.cli import main
from explorer.state.project import Project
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
    assert said.count("approximate") == said.count("--no-divide") == 1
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
