"""What a NEXUS file declares is honoured, or refused by name."""

import contextlib
import random

import numpy as np
import pytest

from engine.collection import UNKNOWN
from engine.errors import InputError
from engine.reading.decision import decide
from engine.reading.source import Source

TAXA = "#NEXUS\nbegin taxa; dimensions ntax=3; taxlabels a 'b b' \"c c\"; end;\n"
LABELS = ("a", "b b", "c c")


def characters(format, matrix, before="", after="", width=4):
    matrix = matrix.replace("b ", "'b b' ").replace("c ", "'c c' ").replace("/", "\n")
    return (
        f"{TAXA}begin characters; dimensions nchar={width}; format {format}; {before}\n"
        f"matrix\n{matrix}\n; end;\n{after}"
    )


@pytest.fixture
def read(saved):
    return lambda text: decide(Source(saved(text.encode())))


def texts(found):
    if found.kind != "characters":
        return [item.decode() for item in found.items]
    return [
        "".join(
            "?" if code == UNKNOWN else names[code]
            for code, names in zip(row, found.state_names, strict=True)
        )
        for row in found.items
    ]


PLAIN = "a ACGT/b AC-A/c T?GA"
SAME = [
    ("datatype=dna", PLAIN),
    ("datatype='DNA' missing=x gap=. matchchar=!", "a ACGT/b !!.A/c TX!A"),
    ("datatype=nucleotide matchchar=.", "a AC GT b ..-A c T{A G}.A"),
    ('datatype=dna equate="1=A 2=(CT)"', "a 1CGT/b AC-1/c T2GA"),
    ("datatype=dna labels=no", "AC/GT/AC-A/T?GA"),
    ("datatype=dna nolabels interleave", "AC/AC/T?//GT/-A/GA"),
    ("datatype=dna interleave=yes", "a AC/b AC/c T?//A GT/B_B -A/c GA"),
    ("datatype=dna", "a AC/b AC/c T?//a GT/b -A/c GA"),
    ("datatype=dna transpose", "s1 AAT/s2 CC?/s3 G-G/s4 TAA"),
    ("datatype=dna transpose no labels interleave", "AA/CC/G-/TA/T/?/G/A"),
    ("datatype=dna", "1 ACGT/2 AC-A/3 T?GA"),
]


@pytest.mark.parametrize(("format", "matrix"), SAME)
def test_one_and_the_same_alignment(format, matrix, read):
    _, found, notices = read(characters(format, matrix))
    assert (found.kind, found.labels, notices) == ("dna", LABELS, ())
    assert texts(found) == ["ACGT", "AC-A", "T?GA"]


@pytest.mark.parametrize(
    ("format", "matrix", "kind", "expected"),
    [
        ("datatype=protein missing=N", "a ACGT/b ACGN/c ACGG", "protein", "ACGT ACG? ACGG"),
        ("datatype=restriction", "a 0101/b 01-1/c 1(01)00", "characters", "0101 01?1 1?00"),
        ('datatype=standard symbols="x y"', "a xyXY/b yy?y/c xxxx", "characters", "XYXY YY?Y XXXX"),
        ("datatype=standard respectcase", "a xyXY/b yy?y/c xxxx", "characters", "xyXY yy?y xxxx"),
        ('symbols="+-" datatype=standard', "a +-+-/b ++?-/c ----", "characters", "+-+- ++?- ----"),
        ("tokens", "a p q (p q) p/b q q ? p/c p p p p", "characters", "pq?p qq?p pppp"),
        (
            "datatype=mixed(DNA:1-2, Standard:3-.)",
            "a AU01/b NT11/c RC0?",
            "characters",
            "AT01 ?T11 ?C0?",
        ),
    ],
)
def test_datatypes(format, matrix, kind, expected, read):
    found = read(characters(format, matrix)).content
    assert (found.kind, texts(found)) == (kind, expected.split())


def test_continuous_characters_are_features(read):
    text = characters("datatype=continuous", "a 1.5 -2/b (3) ?/c 1e2 0", "charlabels x y;", width=2)
    found = read(text).content
    assert (found.kind, found.feature_names) == ("features", ("x", "y"))
    np.testing.assert_array_equal(found.items, [[1.5, -2], [3, np.nan], [100, 0]])


@pytest.mark.parametrize(
    ("before", "sets", "first_row"),
    [
        ("eliminate 2 - 3;", "", "AT"),
        ("", r"exset * x = 1-.\2;", "CT"),
        ("eliminate 1;", "charset 'the end' = 4; exset *x = 'the end';", "CG"),
        ("", "exset * x (vector) = 0110;", "AT"),
        ("", "exset unused = 1-2; EXSET * UNTITLED = ;", "ACGT"),
    ],
)
def test_characters_that_are_left_out(before, sets, first_row, read):
    reading = read(characters("datatype=dna", PLAIN, before, f"begin assumptions; {sets} end;"))
    assert texts(reading.content)[0] == first_row
    assert len(reading.notices) == (first_row != "ACGT")


@pytest.mark.parametrize(
    ("after", "word"),
    [
        ("begin paup; exclude 1; end;", "PAUP"),
        ("begin assumptions; wtset * w = 2: 1-2, 1: 3-4; end;", "WTSET"),
        ("begin assumptions; typeset * t = ord: 1; end;", "TYPESET"),
        ("begin data; matrix x A; end;", "first was read"),
    ],
)
def test_what_is_not_followed_is_said(after, word, read):
    (notice,) = read(characters("datatype=dna", PLAIN, after=after)).notices
    assert word in notice


def distances(format, matrix):
    return f"{TAXA}begin distances; format {format};\nmatrix\n{matrix};end;"


@pytest.mark.parametrize(
    ("format", "matrix"),
    [
        ("missing=x", "a 0 'b b' 1 0 'c c' X 3 0"),
        ("missing=-1 triangle=upper diagonal=no labels=no", "1 -1 3"),
        ("labels=left", "1 0 1 ?\n2 1 0 3\n3 ? 3 0"),
        ("interleave", "a 0\n'b b' 1\n'c c' ?\n\n'b b' 0\n'c c' 3 0"),
    ],
)
def test_distances(format, matrix, read):
    raw = read(distances(format, matrix)).content
    assert tuple(raw.labels) == LABELS
    np.testing.assert_array_equal(raw.values, [[0, 1, np.nan], [1, 0, 3], [np.nan, 3, 0]])


FAULTS = [
    (characters("datatype=codon", PLAIN), "Line 3: 'DATATYPE=codon'"),
    (characters("datatype=continuous items=(min max)", PLAIN), "ITEMS"),
    (characters("statesformat=frequency", PLAIN), "STATESFORMAT"),
    (characters("datatype=mixed(dna:1-2)", PLAIN), "Character 3 has no type"),
    (characters("labels=right", PLAIN), "LABELS=right"),
    (characters("", PLAIN, "eliminate 3-9;"), "'3-9' is not among"),
    (characters("", PLAIN, "eliminate all;"), "No character is left"),
    (characters("", PLAIN, "dimensions ntax=4;"), "NTAX promises 4 taxa, but .* 3"),
    (characters("", "a ACGT/b ACG/c ACGT"), "Line 6: 'b b' has 3 characters, not 4"),
    (characters("", "a ACG/x ACGT/y ACGT"), "Line 5: 'a' has 3 characters, not 4"),
    (characters("matchchar=.", "a AC.T/b ACGT/c ACGT"), "MATCHCHAR"),
    (distances("nolabels interleave", "0 1 0 2 3 0"), "INTERLEAVE"),
    (distances("triangle=lower", "a 0\nb 1 0\nc 2 3 0\nd 1 2 3 0"), "Line 8: .*goes on"),
    ("#NEXUS\nbegin unaligned; matrix a AC, b A; end;", "only 'UNALIGNED'"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=[fault[1] for fault in FAULTS])
def test_refusals(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


def test_damage_raises_nothing_but_input_errors(read):
    chance = random.Random(0)
    sound = [characters(*one, "eliminate 2;") for one in SAME] + [text for text, _ in FAULTS]
    for _ in range(600):
        text = chance.choice(sound)
        at, patch = chance.randrange(7, len(text)), chance.choice(["", "''", *"\n ;=0(,'\"ß"])
        with contextlib.suppress(InputError):
            read(text[:at] + patch + text[at + chance.choice([0, 1, 5, 999]) :])
