"""Dates as ranges, and who descends from whom."""

import csv
import datetime
import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import engine
from engine import Dataset, DistanceMatrix, InputError, Tree
from engine.ancestry import NOBODY, older_descendants
from engine.cache import StageCache
from engine.dates import day_of, decimal_year
from engine.reading.date_column import date_range, dates_of, read_dates
from explorer.cli import main
from tests.support.data import additive, random_tree


@pytest.mark.parametrize(
    ("cell", "first", "last"),
    [
        ("2020-02-29", "2020-02-29", "2020-02-29"),
        ("2020-02", "2020-02-01", "2020-02-29"),
        ("2021-02-XX", "2021-02-01", "2021-02-28"),
        ("1991-XX-XX", "1991-01-01", "1991-12-31"),
        ("1250", "1250-01-01", "1250-12-31"),
        ("2021.5", "2021-07-02", "2021-07-02"),
        ("[2020.0:2021.5]", "2020-01-01", "2021-07-02"),
        ("2020-06/2021-02", "2020-06-01", "2021-02-28"),
    ],
)
def test_a_partial_date_is_a_range(cell, first, last):
    assert [str(day_of(end)) for end in date_range(cell)] == [first, last]


@pytest.mark.parametrize("cell", ["2021-02-30", "2021-13", "spring", "[2021:2020]", "0000", "21"])
def test_an_unreadable_date_is_named_and_not_guessed(cell):
    dates = read_dates("date", ["2020-01-05", cell, "", "2020-03-01"])
    assert dates.unread == (cell,) and dates.is_known.tolist() == [True, False, False, True]


def test_every_day_comes_back_from_its_decimal_year():
    days = [datetime.date(2019, 12, 1) + datetime.timedelta(count) for count in range(800)]
    assert [day_of(decimal_year(day)) for day in days] == days


def described(**columns):
    return Dataset("", DistanceMatrix(1 - np.eye(3)), metadata=columns)


def test_the_default_column_dates_the_sample_and_not_its_submission():
    days = ("2020-01-05", "2020-02-05", "2020-03-05")
    assert (
        dates_of(described(date_submitted=days, age=("3", "40", "7"), taken=days)).column == "taken"
    )
    assert dates_of(described(date_of_birth=days)) is None
    assert dates_of(described(date=("2020", "2020-03-05", ""))) is None  # nobody is surely older


def test_counts_of_days_and_years_from_pandas():
    days = read_dates("day", ["0", "14.5", "1200", ""])
    assert not days.is_calendar and days.middles[:3].tolist() == [0, 14.5, 1200]
    assert str(day_of(read_dates("year", ["2005.0", "2007.0", ""]).latest[0])) == "2005-12-31"


@pytest.mark.parametrize("seed", range(10))
def test_ancestors_and_late_ones_are_those_that_networkx_finds(seed):
    random = np.random.default_rng(seed)
    tree = random_tree(25, random, 0.8)
    tree = Tree(tree.edges, tree.lengths, tree.labels, root=int(random.integers(tree.node_count)))
    cells = tuple(random.choice(["2001", "2002", "2002-03", "2002-08-01", "2003", ""], 25).tolist())
    data = Dataset("", DistanceMatrix(additive(tree), tree.labels), metadata={"date": cells})
    dates, down = dates_of(data), nx.bfs_tree(tree.to_networkx(), tree.root)
    older, links = (
        older_descendants(StageCache(data.matrix, data), tree),
        engine.ancestors(tree, data),
    )
    for one, label in enumerate(tree.labels):
        above = [node for node in nx.shortest_path(down, tree.root, one)[:-1] if node < 25]
        assert (links[label].ancestor if label in links else None) == (
            tree.labels[above[-1]] if above else None
        )
        ends = [dates.latest[node] for node in nx.descendants(down, one) if node < 25]
        if min(ends, default=np.inf) < dates.earliest[one]:
            assert dates.latest[older[one]] == min(ends) and nx.has_path(down, one, older[one])
        else:
            assert older[one] == NOBODY


def test_the_evidence_recovers_how_far_off_its_node_an_object_lies():
    #  x lies 0.5 off the fork of a, b and c, yet the tree puts it on that fork.
    truth = Tree([[4, 0], [4, 1], [4, 2], [4, 3]], [3, 2, 4, 0.5], "abcx")
    years = {"date": ("2000", "2004", "2001", "2003")}
    data = Dataset("", DistanceMatrix(additive(truth), truth.labels), metadata=years)
    tree = Tree([[3, 0], [3, 1], [3, 2]], [3, 2, 4], "abcx").rooted_at("a")
    for order in "abcx", "xcba":
        found = engine.why_ancestor(tree.restricted_to(list(order)), data, "x")
        assert (found.offset, found.usual_offset, sorted(found.descendants)) == (0.5, 3, ["b", "c"])
        assert found[3:] == ("c", "b", 2)
    with pytest.raises(InputError, match="'b' is no ancestor"):
        engine.why_ancestor(tree, data, "b")


CHAIN = "name,a,b,c,d,e,f/" + "/".join(
    f"{name}," + ",".join(str(2 * abs(row - column)) for column in range(6))
    for row, name in enumerate("abcdef")
)
FACTS = "name,seen,again/a,2006,2001/b,2005,2002/c,2004,2003/d,2003,soon/e,2002,2005/f,2001,2006"


@pytest.fixture
def built(saved, capsys):
    def build(*flags):
        files = saved(CHAIN, "chain.csv"), saved(FACTS, "facts.csv")
        status = main(["build", *map(str, files), "--method", "mst", *flags])
        return status, *capsys.readouterr()

    return build


@pytest.mark.parametrize(("column", "oldest"), [("seen", "f"), ("again", "a")])
def test_the_command_roots_by_the_column_that_is_named(column, oldest, built):
    _, out, err = built("--dates", column, "--format", "json")
    graph = nx.node_link_graph(json.loads(out), edges="edges")
    depths = nx.shortest_path_length(graph, graph.graph["root"], weight="length")
    assert depths["abcdef".index(oldest)] == pytest.approx(0, abs=0.01)
    assert graph.graph["rate"] == pytest.approx(2, 0.01) and graph.graph["nodes"] == len(graph)
    assert ("'soon'" in err) or column == "seen"


def test_without_the_flag_a_script_gets_no_root(built):
    assert "root" not in json.loads(built("--format", "json")[1])["graph"]


def test_the_table_of_ancestors_says_where_its_root_came_from(built):
    rows = list(csv.reader(io.StringIO(built("--format", "ancestors", "--dates", "seen")[1])))
    assert rows[1] == ["a", "b", "2", "2006", "2005", "", "by dates"] and len(rows) == 7
    _, out, err = built("--format", "ancestors", "--dates", "none")
    assert "midpoint (a guess)" in out and "which is a guess" in err


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ("--dates when", "no column 'when'"),
        ("--dates seen --date-range 2003 2002", "'2003' is after '2002'"),
        ("--dates seen --date-range May 2002", "'May' is no date"),
    ],
)
def test_wrong_dates_are_refused(flags, fault, built):
    status, _, err = built(*flags.split())
    assert status == 2 and fault in err


def test_a_data_frame_can_name_its_dates_and_shuffled_ones_carry_no_signal():
    random = np.random.default_rng(1)
    frame = pd.DataFrame({"x": np.arange(30.0)})
    columns = {"day": np.arange(30) * 4, "shuffled": random.permutation(30)}
    data = engine.load(frame, metadata=columns, dates="day")
    line = engine.root_to_tip(engine.nj(data), data)
    assert line.has_signal and line.rate == pytest.approx(0.25)
    data = engine.load(frame, metadata=columns, dates="shuffled")
    with pytest.warns(UserWarning, match="the root is a guess"):
        engine.root_by_dates(engine.nj(data), data)
