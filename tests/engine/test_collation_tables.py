"""Tables with the readings of several witnesses, and tables that only look like them."""

import csv
import io

import numpy as np
import pytest

from engine.errors import InputError
from engine.loading.inputs import sort_files
from engine.metrics import COPIES
from engine.reading.source import Source
from engine.simulating.prose import chronicle
from tests.support.data import load_paths

TEXT = chronicle(120, np.random.default_rng(2))[:120]
NAMES = ["A", "B", "C", "D"]


def places(gap=""):
    """B misreads a word, C also skips five, and D has lost its second half."""
    rows = [[word] * 4 for word in TEXT]
    rows[3][1] = rows[3][2] = "crooked"
    for at in range(20, 25):
        rows[at][2] = gap
    for at in range(60, 120):
        rows[at][3] = gap
    return rows


EXPECTED = [[0, 1 / 120, 2 / 116, 0], [1 / 120, 0, 1 / 116, 1 / 60]]


@pytest.fixture
def written(tmp_path):
    def write(rows, name="table.csv"):
        text = io.StringIO()
        csv.writer(text, delimiter="\t" if name.endswith("tsv") else ",").writerows(rows)
        (tmp_path / name).write_text(text.getvalue(), encoding="utf-8", newline="")
        return tmp_path / name

    return write


def numbered(rows):
    return [[f"{1 + at // 10}.{at % 10}", *row] for at, row in enumerate(rows)]


def turned(rows):
    return list(zip(*rows, strict=True))


FORMS = {
    "plain.tsv": [NAMES, *places()],
    "titled.csv": [["A collation of the chronicle"], [], NAMES, *places("om.")],
    "numbered.csv": [["line", *NAMES], *numbered(places())],
    "rows.csv": turned([NAMES, *places("-")]),
    "numbered rows.tsv": turned([["", *NAMES], *numbered(places("-"))]),
}


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_same_distances_with_no_flag(written, name):
    dataset = load_paths(written(FORMS[name], name))
    assert (dataset.metric, dataset.matrix.labels, dataset.notices) == (COPIES, (*NAMES,), ())
    assert np.allclose(dataset.matrix.values[:2], EXPECTED)
    assert dataset.collection.items[0] == " ".join(TEXT)


def test_a_spreadsheet_is_read_too(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [["", *NAMES], *([at, *row] for at, row in enumerate(places(None), 1))]:
        book.active.append(row)
    book.save(tmp_path / "collation.xlsx")
    assert np.allclose(load_paths(tmp_path / "collation.xlsx").matrix.values[:2], EXPECTED)


def test_a_drawn_table_with_several_words_in_a_cell_counts_each_place_once(tmp_path):
    rule = "+---+-----+-------+------+\n"
    rows = [
        "| A | The | old grey | miller of the | valley | slept |\n",
        "| B | The | -        | miller of the | valley | wept  |\n",
        "| C | The | young    | miller of the | valley | slept |\n",
    ]
    (tmp_path / "table.txt").write_text(rule + rule.join(rows) + rule)
    dataset = load_paths(tmp_path / "table.txt")
    assert dataset.matrix.labels == ("A", "B", "C")
    assert np.allclose(dataset.matrix.values[0], [0, 2 / 7, 1 / 7])


def test_a_quotation_in_the_text_does_not_join_two_rows(tmp_path):
    rows = places()
    rows[8][0], rows[9][0] = f'"{TEXT[8]}', f'{TEXT[9]}"'
    (tmp_path / "table.tsv").write_text("\n".join(map("\t".join, [NAMES, *rows])))
    assert np.allclose(load_paths(tmp_path / "table.tsv").matrix.values[:2], EXPECTED)


def test_a_column_of_remarks_is_left_out_and_named(written):
    rows = [[*row, "blotted" * (at % 9 == 0)] for at, row in enumerate(places())]
    dataset = load_paths(written([[*NAMES, "notes"], *rows]))
    assert dataset.matrix.labels == (*NAMES,)
    assert "'notes'" in dataset.notices[0]


def test_faults_are_named(written):
    rows = [NAMES, *places()]
    rows[41] = ["stray", *rows[41]]
    with pytest.raises(InputError, match="Line 42: This row has 5 cells"):
        load_paths(written(rows))
    with pytest.raises(InputError, match="two or more witnesses"):
        load_paths(written([["a", "b"], ["1", "2"]]), read_as="collation")


def test_two_witnesses_are_read_when_asked_for(written):
    path = written([row[:2] for row in [NAMES, *places()]])
    assert load_paths(path, read_as="collation").matrix.values[0, 1] == pytest.approx(1 / 120)


def lookalikes():
    random = np.random.default_rng(0)
    states = [
        "absent",
        "present",
        "round",
        "oval",
        "red",
        "green",
        "smooth",
        "hairy",
        "long",
        "short",
        "flat",
        "keeled",
    ]
    birds = [f"{one}{other}" for one in states for other in ("bill", "wing", "tail", "back")]

    def mostly(words, count, copies):
        return [
            [word if random.random() < 0.9 else random.choice(words) for _ in range(copies)]
            for word in random.choice(words, count)
        ]

    taxa = [f"taxon {name}" for name in "abcdef"]
    yield turned(
        [["taxon", *taxa], *([f"c{at}", *row] for at, row in enumerate(mostly(states, 40, 6)))]
    )
    yield turned([taxa, *mostly(states, 40, 6)])
    yield turned([taxa, *mostly(list("ACDEFGHIKLMNPQRSTVWY"), 90, 6)])
    yield [["item", *NAMES], *([at, *row] for at, row in enumerate(mostly(birds, 90, 4)))]
    yield [NAMES, *mostly(states, 90, 4)]
    yield [["strain", "name", "isolate"], *([bird] * 3 for bird in birds)]
    yield [["id", *NAMES], *([at, *[" ".join(TEXT[at : at + 12])] * 4] for at in range(50))]


@pytest.mark.parametrize("rows", list(lookalikes()))
def test_other_tables_that_agree_with_themselves_are_no_collations(written, rows):
    assert sort_files([Source(written(rows))]).format != "collation"
