"""The compiled parsers give what `float` and the readers' own code give, faults included."""

import math
import random
import struct
import threading
from decimal import Decimal

import numpy as np
import pytest

from engine import progress
from engine.collection import NO_ALLELE
from engine.errors import InputError
from engine.limits import Limits, limited_to
from engine.reading import batches, source
from engine.reading.batches import float_parser
from engine.reading.containers.parquet import _float_texts
from engine.reading.containers.text_table import quoted_cell
from engine.reading.decision import decide
from engine.reading.delimited import Delimited
from engine.reading.numbers import NumberStyle
from engine.reading.options import Options
from engine.reading.repair import RawMatrix
from engine.reading.source import Source
from engine.reading.tables import alleles
from engine.reading.tables import rows as table_rows

ODD_CELLS = [
    *"NA nan NaN -nan -NA - ? -0 -0.0 +1 .5 5. . 1e 1e5 1E-3 inf x 1,5 0x1 1_0 00 1e400".split(),  # noqa: SIM905
    *["", " 7 ", "1 2", '"3"', '"', "\t", "١", "1\u00a0", "9" * 23, "9007199254740993", "Total"],
    *["LNF", "INF-4", "*3", "abc123ef45", "1234567890", "70000"],
]


def parsed(texts, delimiter=" ", decimal_comma=False, takes_gaps=False):
    rows = float_parser(NumberStyle(decimal_comma), delimiter, takes_gaps)(texts)
    return [None if row is None else row.tolist() for row in rows]


def bits(number):
    return struct.pack("d", number)


@pytest.mark.parametrize("form", ["%r", "%.18e", "%.17g", "%.15g", "%g", "%.6f", "%+.3E"])
def test_numbers_are_those_of_float_bit_for_bit(form):
    chance = np.random.default_rng(0)
    powers = chance.integers(-6, 11, 5000) * (1 if form == "%.6f" else chance.choice([1, 17], 5000))
    cells = [form % one for one in (chance.normal(size=5000) * 10.0**powers).tolist()]
    found = [(cell, row[0]) for cell, row in zip(cells, parsed(cells), strict=True) if row]
    assert len(found) > 0.99 * len(cells)
    assert all(bits(value) == bits(float(cell)) for cell, value in found)


def test_numbers_nearly_halfway_between_two_floats_are_rounded_correctly():
    chance, cells = random.Random(0), []
    for _ in range(3000):
        low = chance.uniform(1, 10) * 10.0 ** chance.randint(-30, 30)
        middle = (Decimal(low) + Decimal(math.nextafter(low, math.inf))) / 2
        digits, power = f"{middle:.18e}".replace(".", "").split("e")
        cells += [f"{int(digits) + step}e{int(power) - 18}" for step in (-1, 0, 1)]
    found = [(cell, row[0]) for cell, row in zip(cells, parsed(cells), strict=True) if row]
    assert len(found) > 0.9 * len(cells)
    assert all(value == float(cell) for cell, value in found)


def test_any_text_is_declined_or_read_as_float_reads_it():
    chance = random.Random(0)
    texts = [
        "".join(chance.choices("0001259..-+eE  \tna,\n", k=chance.randint(0, 7)))
        for _ in range(20_000)
    ]
    found = [(text, row) for text, row in zip(texts, parsed(texts), strict=True) if row is not None]
    assert len(found) > 2000
    for text, row in found:
        assert list(map(bits, row)) == [bits(float(cell)) for cell in text.split()]


def test_delimiters_gaps_and_unusual_rows():
    assert parsed(["1; 2,5 ;-3e2", "1.5", "1;;2", "1;"], ";", True) == [[1, 2.5, -300], *[None] * 3]
    with_gaps, unusual = parsed([",1,NA,nan,", "1,nax"], ",", takes_gaps=True)
    assert np.isnan(with_gaps).tolist() == [True, False, True, True, True] and unusual is None
    assert parsed(["-0", "9007199254740993", "1" * 20, "1e999", "0." + "0" * 30 + "1"]) == [
        *[None] * 4,
        [1e-31],
    ]


def matrix_rows(chance, count):
    places = [chance.random() for _ in range(count)]
    shape = chance.choice([lambda _: range(count), range, lambda row: range(row, count)])
    return [[f"{abs(places[row] - places[at]):.4f}" for at in shape(row)] for row in range(count)]


def damaged_file(kind, chance):
    """Return the text of a small file of that kind, often with a few odd cells or lines."""
    count, mark = chance.randint(3, 9), chance.choice([",", "\t", ";", ", ", " "])
    names = [
        chance.choice(["s{}", "s{}", "s{}", '"s{}"', "é {}"]).format(at) for at in range(count)
    ]
    rows = matrix_rows(chance, count)
    if kind in ("features", "alleles"):
        cell = chance.random if kind == "features" else lambda: chance.choice([0, 1, 1, 7, 300])
        rows = [[str(cell()) for _ in range(4)] for _ in names]
    for row in filter(None, chance.choices(rows, k=chance.choice([0, 1, 1, 3]))):
        row[chance.randrange(len(row))] = chance.choice(ODD_CELLS)
    if kind == "phylip":
        wrap = chance.choice([2, 99])
        texts = [
            "\n ".join(" ".join(row[at : at + wrap]) for at in range(0, len(row), wrap))
            for row in rows
        ]
        lines = [
            str(count),
            *(f"{name:10} {text}" for name, text in zip(names, texts, strict=True)),
        ]
    elif kind == "plink":
        lines = [chance.choice(" \t").join(row) for row in rows]
    else:
        table = [["name", *(names if kind == "distances" else "abcd")]]
        table += [[name, *row] for name, row in zip(names, rows, strict=True)]
        if kind != "distances" and (at := chance.choice([0, 1, 3, 5])):
            for row, fact in zip(
                table, ["class", *chance.choices(["u v", '"w"', "w ", ""], k=count)], strict=True
            ):
                row.insert(at, fact)
        lines = list(map(mark.join, table))
    if chance.random() < 0.3:
        at = chance.randrange(len(lines))
        lines.insert(at + 1, chance.choice([lines[0], "# note", "Total" + lines[at][2:], '"open']))
    return "\n".join(lines)


def outcome(path, kind):
    try:
        _, found, notices = decide(Source(path).copy(Options(read_as=kind)))
    except InputError as error:
        return str(error)
    cells = found.values if isinstance(found, RawMatrix) else found.items
    states = getattr(found, "state_names", ())
    return tuple(found.labels), cells.tobytes(), found.metadata, states, notices


@pytest.fixture
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(batches, "LARGE_FILE", 0)
    monkeypatch.setattr(batches, "_FIRST_ROWS", 0)
    monkeypatch.setattr(batches, "_BATCH_LENGTH", 300)


@pytest.mark.parametrize("kind", ["phylip", "distances", "plink", "features", "alleles"])
def test_the_short_cuts_change_no_value_and_no_message(kind, saved, monkeypatch, request):
    chance = random.Random(kind)
    paths = [saved(damaged_file(kind, chance).encode(), str(at)) for at in range(70)]
    with monkeypatch.context() as patch:
        patch.setattr(Delimited, "cells_around", lambda *_: None)
        expected = [outcome(path, kind) for path in paths]
    request.getfixturevalue("every_file_is_large")
    assert [outcome(path, kind) for path in paths] == expected
    assert 7 < sum(isinstance(one, str) for one in expected) < 63


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("phylip", "3/a 0 1 2/b 1 0 3/c 2 3 0"),
        ("phylip", "3/a 0 1/ 2/b 1/ 0/ 3/c 2 3 0"),
        ("distances", ",a,b,c/a,0,,NA/b,1,0/c,2,3,0"),
        ("plink", "0\t1\t2/1\t0\t3/2\t3\t0"),
        ("features", 'name,x,y,z,class/"a",0,1,2,u/"b",1,0,3,v/"c",2,3,0,u'),
        ("features", 'name,embedding/a,"[0, 1, 2]"/b,"[1, 0, 3]"/c,"[2,3,0]"'),
    ],
)
def test_plain_rows_are_parsed_by_the_kernel(kind, text, saved, monkeypatch, every_file_is_large):
    def doubled(*arguments, floats=batches._floats):
        return [None if row is None else 2 * row for row in floats(*arguments)]

    monkeypatch.setattr(batches, "_floats", doubled)
    assert np.frombuffer(outcome(saved(text), kind)[1]).tolist() == [0, 2, 4, 2, 0, 6, 4, 6, 0]


def test_a_small_file_needs_no_kernel(saved, monkeypatch):
    monkeypatch.setattr(alleles, "_parsed", lambda *_: pytest.fail("parsed"))
    monkeypatch.setattr(batches, "_floats", lambda *_: pytest.fail("parsed"))
    path = saved("name,x,y/" + "/".join(f"s{at},{at},1" for at in range(20)))
    assert len(outcome(path, "features")[0]) == len(outcome(path, "alleles")[0]) == 20


def test_the_first_fault_is_told_though_a_later_one_was_met(saved, every_file_is_large):
    path = saved("name,x,y/a,1,2/b,2,3/c,4,oops/d,4,5/e,1,2,3,4/f,1,2")
    assert outcome(path, "features") == "Line 4: The value of 'y' is 'oops', which is not a number."


def test_reading_can_be_cancelled_and_leaves_no_thread(saved, monkeypatch, every_file_is_large):
    def cancel(_activity, share):
        if share > 0.7:
            raise progress.Cancelled

    monkeypatch.setattr(source, "_BLOCK", 1000)
    path = saved("200/" + "/".join(f"s{row}" + " 1" * row for row in range(200)))
    threads = set(threading.enumerate())
    with progress.watching(cancel), pytest.raises(progress.Cancelled):
        outcome(path, "phylip")
    assert set(threading.enumerate()) <= threads


def test_a_table_that_looks_too_long_is_counted_before_it_is_parsed(saved, monkeypatch):
    monkeypatch.setattr(table_rows, "_WORTH_COUNTING", 0)
    path = saved(
        "name,x,y/" + "/".join(f"s{at:03},1.5,{'bad' if at == 9 else 2.5}" for at in range(500))
    )
    with limited_to(Limits(objects=400)):
        assert outcome(path, "features") == "Line 402: The table is past the limit of 400 rows."


@pytest.mark.parametrize("first", [1, 10**6])
def test_alleles_are_numbered_in_order_up_to_their_limit(first):
    def coded(count):
        rows = np.append(np.arange(first, first + count)[::-1], 0).astype(np.int32)[:, None]
        return alleles._by_locus(list(rows), ("abc",), [])

    codes, (names,) = coded(NO_ALLELE)
    assert codes[[0, -2, -1], 0].tolist() == [NO_ALLELE - 1, 0, NO_ALLELE]
    assert (names[0], names[-1]) == (str(first), str(first + NO_ALLELE - 1))
    with pytest.raises(InputError, match="'abc' has 65,536 different alleles; the limit is 65,535"):
        coded(NO_ALLELE + 1)


def test_a_column_of_floats_is_spelt_as_its_cells_are():
    numbers = np.random.default_rng(0).normal(size=600) * 10.0 ** np.arange(-10, 20).repeat(20)
    numbers[:6] = 0, -0.0, np.nan, np.inf, 3, 1e-4
    assert _float_texts(numbers) == list(map(quoted_cell, numbers.tolist()))
