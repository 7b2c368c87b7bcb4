"""A random matrix comes back the same from every layout, margin, separator and encoding."""

import csv
import gzip
import io
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from engine.errors import Doubt, InputError
from engine.reading import READERS
from engine.reading.source import Source
from tests.support.matrices import decided

ROUNDS = 15
NAMES = [
    lambda at: f"s{at}",
    lambda at: f"Côte {at}, nord",
    lambda at: str(1001 + 7 * at),
    lambda at: str(date(2020, 1, 1) + timedelta(at)),
    lambda at: f"{date(2020, 1, 1) + timedelta(at):%d.%m.%Y}",
    lambda at: f"{date(2020, 1, 1) + timedelta(at):%m/%d/%Y}",
]
TITLES = [[["Table 1"]], [["Run", "2024-03-01", "17"], []], [["2024"], ["Made by", "the lab"]]]
NOTES = [[["Source: our lab"]], [[], ["Exported", "2024-03-01"], ["* checked twice"]], [["n", "7"]]]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]


def one_of(random, choices):
    return choices[random.integers(len(choices))]


def random_distances(random):
    points = random.random((one_of(random, [4, 5, 7, 12, 44]), 3))
    if random.random() < 0.5:
        return squareform(np.ceil(pdist(points) * 25) + 1).astype(int)
    return squareform(pdist(points).round(5) + 2**-10)


def square(labels, values, keep=lambda _row, _column: True):
    rows = [
        [label, *(one if keep(row, column) else "" for column, one in enumerate(values[row]))]
        for row, label in enumerate(labels)
    ]
    return [["", *labels], *rows]


def with_totals(labels, values):
    sums = [sum(row) for row in values]
    rows = [
        [*row, total] for row, total in zip(square(labels, values), ["Total", *sums], strict=True)
    ]
    return [*rows, ["Total", *sums, sum(sums)]]


def pairs(labels, values):
    return [
        [labels[one], labels[other], values[one][other]]
        for one in range(len(labels))
        for other in range(one + 1, len(labels))
    ]


TABLES = {
    "square": square,
    "lower": lambda *given: square(*given, lambda row, column: column <= row),
    "upper without diagonal": lambda *given: square(*given, lambda row, column: column > row),
    "totals": with_totals,
    "pairs": lambda *given: [["from", "to", "distance"], *pairs(*given)],
    "indexed pairs": lambda *given: [
        ["", "sample1", "sample2", "sites", "dist"],
        *([at, *row[:2], 900, row[2]] for at, row in enumerate(pairs(*given))),
    ],
}


def packed(random, text):
    content = text.replace("\n", one_of(random, ["\n", "\r\n", "\r"]))
    return one_of(random, [bytes, gzip.compress])(content.encode(one_of(random, ENCODINGS)))


@pytest.mark.parametrize("layout", TABLES)
def test_tables(saved, layout):
    for seed in range(ROUNDS):
        random = np.random.default_rng([seed, len(layout)])
        values, name = random_distances(random), one_of(random, NAMES)
        labels = [name(at) for at in range(len(values))]
        indent, mark = [""] * one_of(random, [0, 0, 1, 2]), one_of(random, ",\t;|")
        rows = [indent + row for row in TABLES[layout](labels, values.tolist())]
        if mark == ";":
            rows = [
                [str(x).replace(".", ",") if isinstance(x, float) else x for x in row]
                for row in rows
            ]
        notes = one_of(random, [[], *NOTES])
        rows = [*one_of(random, [[], *TITLES]), *rows, *notes]
        if random.random() < 0.5:  # as a spreadsheet saves it
            rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
        csv.writer(text := io.StringIO(), delimiter=mark, lineterminator="\n").writerows(rows)

        matrix, notices = decided(saved(packed(random, text.getvalue())))
        assert list(matrix.labels) == labels, seed
        assert np.array_equal(matrix.values, values), seed
        assert not any(isinstance(notice, Doubt) for notice in notices), seed
        assert any("left out" in one for one in notices) == bool(notes or layout == "totals"), seed


def lines(rows, mark="\t"):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def triangle(values, diagonal):
    return lines(row[: at + diagonal] for at, row in enumerate(values) if at + diagonal)


def named(values, start="s{}"):
    return lines(([start.format(at + 1, at + 1), *row] for at, row in enumerate(values)), "  ")


#: The file's name, and its text from distances between 0 and 1.
PROGRAMS = {
    "square.mdist": lines,
    "square0.mdist": lambda values: lines(np.tril(values)),
    "triangle.dist": lambda values: triangle(values, False),
    "triangle.txt": lambda values: triangle(values, False),
    "upper.txt": lambda values: lines(row[at + 1 :] for at, row in enumerate(values)),
    "square.mibs": lambda values: lines(1 - values, " "),
    "square0.mibs": lambda values: lines(np.tril(1 - values)),
    "triangle.mibs": lambda values: triangle(1 - values, False),
    "diagonal.mibs": lambda values: triangle(1 - values, True),
    "square.king": lambda values: lines((1 - values) / 2),
    "triangle.king": lambda values: triangle((1 - values) / 2, False),
    "counts.phy": lambda values: f" {len(values)} {len(values)}\n{named(values)}",
    "titled.phy": lambda values: f"Run 17, March\n{len(values)}\n{named(values)}Note: a draft\n",
    "identity.pim": lambda values: (
        "#\n#  Percent Identity  Matrix\n#\n\n" + named(100 - 100 * values, "  {}: s{}")
    ),
}


def program_file(random, name):
    values = random_distances(random)
    values = values / (values.max() + 1)
    return values, PROGRAMS[name](values)


@pytest.mark.parametrize("name", PROGRAMS)
def test_programs(saved, name):
    for seed in range(ROUNDS // 3):
        random = np.random.default_rng([seed, len(name)])
        values, text = program_file(random, name)
        matrix, notices = decided(saved(packed(random, text), name))
        assert np.allclose(matrix.values, values), seed
        assert [label.lstrip("s") for label in matrix.labels] == [
            str(at + 1) for at in range(len(values))
        ]
        assert not any(isinstance(notice, Doubt) for notice in notices), seed
        is_converted = name.endswith(("mibs", "king", "pim"))
        assert any("similarities" in notice for notice in notices) == is_converted, seed


@pytest.mark.parametrize("name", [*PROGRAMS, *TABLES])
def test_damage_raises_only_our_error(saved, name):
    random, values = np.random.default_rng(len(name)), squareform([0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    if name in PROGRAMS:
        sound = PROGRAMS[name](values)
    else:
        sound = lines([*TITLES[1], *TABLES[name](list("ABCD"), values.tolist()), *NOTES[1]], ",")
    readers = ["distances", "pairs", "phylip", "plink", "clustal-identities"]
    refusals = 0
    for _ in range(8):
        text = sound
        for _ in range(random.integers(1, 4)):
            start = random.integers(len(text) + 1)
            end = start + random.choice([0, 1, 1, 5, 30, 10**6])
            text = (
                text[:start] + one_of(random, [*'\n\t ,;:"#-.09x', "", "nan", "1e999"]) + text[end:]
            )
        path = saved(text.encode(), name)
        for reader in readers:
            READERS[reader].weigh(Source(path))
            try:
                decided(path, read_as=reader)
            except InputError as error:
                assert "\n" not in str(error)
                refusals += 1
    assert refusals > 0
