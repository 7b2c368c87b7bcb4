"""The opening choice, in Python, in the command and on the page."""

import json
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.reading.options import Options
from engine.reading.source import Source
from engine.simulating.outbreak import Outbreak, simulated_outbreak
from engine.simulating.tradition import Tradition, simulated_tradition
from explorer.cli import main
from explorer.state.loaded import Loaded
from explorer.state.project import Project
from sample_data import FILES
from tests.support.data import UNTIED, example
from tests.support.simulation import noisy_live_tree

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_each_kind_of_data_gets_its_method():
    outbreak = simulated_outbreak(Outbreak(cases=40))
    assert engine.choose(outbreak).method == "dated"
    assert engine.choose(replace(outbreak, collection=None, metric=None)).method == "dated"
    assert engine.choose(replace(outbreak, metadata={})).method == "contract"
    assert engine.choose(replace(outbreak, date_column="none")).method == "contract"
    assert engine.choose(simulated_tradition(Tradition())).method == "stemma"
    assert engine.choose(noisy_live_tree(0.05, 0)[1]).method == "contract"


@pytest.mark.parametrize("name", ["live8", "rodents22", "ebola49", "uniform", "points"])
def test_a_bare_matrix_opens_as_lnj_at_one(name):
    matrix = UNTIED[name](150, np.random.default_rng(0)) if name in UNTIED else example(name)
    chosen = engine.choose(matrix)
    assert (chosen.method, chosen.settings) == ("lnj", {})


@pytest.mark.parametrize("dimensions", [2, 10, 300])
def test_a_table_gets_a_clearly_smaller_tree_that_still_fits(dimensions):
    data = engine.load(np.random.default_rng(dimensions).normal(size=(120, dimensions)))
    tree, chosen = engine.build(data, "auto"), engine.choose(data)
    assert tree.node_count <= 0.8 * engine.nj(data).node_count
    assert engine.scores(tree, data).stress < 0.3
    assert tree.lengths == pytest.approx(engine.refit(tree, data).lengths)
    assert "representative" in chosen.sentence and "neighbourhoods" in chosen.sentence


def test_a_table_too_small_for_neighbourhoods_is_refitted():
    chosen = engine.choose(engine.load(np.random.default_rng(0).normal(size=(25, 10))))
    assert (chosen.method, chosen.refit) == ("lnj", True) and "refitted" in chosen.sentence


def test_no_ancestor_is_forced_on_unrelated_sequences(saved):
    rows = np.random.default_rng(0).choice([*"ACGT"], (8, 300))
    path = saved("/".join(f">s{at}/{''.join(row)}" for at, row in enumerate(rows)), "far.fasta")
    data = engine.load(path, auto=True)
    assert "no ancestor" in engine.choose(data).sentence
    assert not len(engine.build(data, "auto").live_ancestors)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("spread", [0, 1])
def test_very_few_or_identical_objects_open(count, spread):
    years = {"date": [str(2000 + at) for at in range(count)]}
    table = engine.load(
        spread * np.arange(count)[:, None] + np.zeros(5), "euclidean", metadata=years
    )
    for data in table, replace(table, collection=None, metric=None):
        assert engine.build(data, "auto").object_count == count


@pytest.mark.parametrize("name", ["flies13.fasta", "copies", "rodents22.csv"])
def test_the_page_the_command_and_python_choose_alike(name, capsys):
    data = engine.load(FILES / name, auto=True)
    expected = engine.build(data, "auto")
    assert main(["build", str(FILES / name), "--auto", "--format", "json"]) == 0
    out, err = capsys.readouterr()
    assert [edge["length"] for edge in json.loads(out)["edges"]] == expected.lengths.tolist()
    assert engine.choose(data).sentence in err
    page = Project.of(Loaded.of([Source(FILES / name)], Options(auto=True))).opened()
    assert page.result(1).tree.to_newick() == expected.to_newick()
    assert main(["build", str(FILES / name), "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["graph"]["method"] == "lnj"


def test_a_mistyped_year_is_pointed_out():
    data = simulated_outbreak(Outbreak(cases=20))
    assert "Check" not in engine.choose(data).sentence
    typed = replace(data, metadata={"date": ("2042-04-12", *data.metadata["date"][1:])})
    assert f"Check the date of '{data.matrix.labels[0]}'" in engine.choose(typed).sentence
