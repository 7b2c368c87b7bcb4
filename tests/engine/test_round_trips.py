"""Whatever is written reads back the same, and damage gives our own error or a result."""

import csv
import gzip
import io
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import squareform

import engine
from engine.writing.matrix_csv import matrix_csv
from engine.writing.newick import ancestors_as_tips, newick
from tests.support.data import generated, load_paths
from tests.support.trees import assert_same_tree, path_lengths

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
AWKWARD = [
    "a:1",
    "b(2)",
    "c,d",
    "Côte d'Ivoire",
    "<b>x</b>",
    "=1+1",
    "007",
    "NA",
    "1e5",
    "a_b",
    "'-x",
]
any_text = st.text(
    st.characters(categories=["L", "N", "P", "S"], include_characters=" "), min_size=1, max_size=12
)
any_label = st.sampled_from(AWKWARD) | any_text.map(str.strip).filter(bool)
word_label = st.from_regex(r"[A-Z][a-z_0-9é]{0,14}", fullmatch=True)


@st.composite
def matrices(draw, label, fewest=2):
    labels = draw(st.lists(label, min_size=fewest, max_size=7, unique=True))
    pairs = len(labels) * (len(labels) - 1) // 2
    number = st.integers(0, 5).map(float) | st.floats(1e-9, 1e9)
    return engine.DistanceMatrix(
        squareform(draw(st.lists(number, min_size=pairs, max_size=pairs))), labels
    )


def rows_of(matrix, lower=False):
    numbers = matrix.values.tolist()
    return [
        [label, *map(repr, numbers[row][: row if lower else None])]
        for row, label in enumerate(matrix.labels)
    ]


def delimited(rows, delimiter):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue()


def spaced(rows, delimiter=" "):
    return "".join(delimiter.join(row) + "\n" for row in rows)


def nexus(matrix):
    rows = [["'" + row[0].replace("'", "''") + "'", *row[1:]] for row in rows_of(matrix, True)]
    settings = f"dimensions ntax={len(matrix)}; format nodiagonal;"
    return f"#NEXUS\nbegin distances; {settings} matrix\n{spaced(rows)};end;"


def pairs(matrix):
    rows = rows_of(matrix)
    return [
        [row[0], other, number]
        for row in rows
        for other, number in zip(matrix.labels, row[1:], strict=True)
    ]


def spreadsheet(matrix):
    book = openpyxl.Workbook()
    for row in [["", *matrix.labels], *rows_of(matrix)]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


FORMS = {
    "csv": (any_label, lambda m: "".join(matrix_csv(m))),
    "tsv": (word_label, lambda m: delimited([["", *m.labels], *rows_of(m)], "\t")),
    "decimal comma": (
        word_label,
        lambda m: delimited([["", *m.labels], *rows_of(m, True)], ";").replace(".", ","),
    ),
    "phylip": (word_label, lambda m: f"{len(m)}\n{spaced(rows_of(m))}"),
    "lower phylip": (word_label, lambda m: f"{len(m)}\n{spaced(rows_of(m, True))}"),
    "pairs": (word_label, lambda m: delimited(pairs(m), "\t")),
    "nexus": (any_label, nexus),
    "mega": (
        word_label,
        lambda m: (
            "#mega\n!Title t;\n"
            + spaced([f"#{one}"] for one in m.labels)
            + spaced(row[1:] for row in rows_of(m, True))
        ),
    ),
    "pex": (
        word_label,
        lambda m: spaced(
            [[str(len(m))], m.labels, "0" * len(m), *(row[1:] for row in rows_of(m, True))], ";"
        ),
    ),
    "xlsx": (word_label, spreadsheet),
}


def loaded(*contents):
    with tempfile.TemporaryDirectory() as folder:
        for index, content in enumerate(contents):
            Path(folder, str(index)).write_bytes(
                content.encode() if isinstance(content, str) else content
            )
        return load_paths(*sorted(Path(folder).iterdir()))


@pytest.mark.parametrize("form", FORMS)
@seeded
@given(st.data())
def test_matrices(form, data):
    label, write = FORMS[form]
    matrix = data.draw(matrices(label))
    content = write(matrix)
    if isinstance(content, str):
        encoding, pack = (
            data.draw(st.sampled_from(["utf-8", "utf-16"])),
            data.draw(st.sampled_from([bytes, gzip.compress])),
        )
        content = pack(content.encode(encoding))
    back = loaded(content).matrix
    assert back.labels == matrix.labels
    assert np.array_equal(back.values, matrix.values)


@seeded
@given(matrices(any_label, fewest=3), st.sampled_from([0.5, 1, 2]))
def test_trees(matrix, alpha):
    tree = engine.lnj(matrix, alpha)
    tolerance = 1e-12 * matrix.values.max()
    assert_same_tree(
        loaded("".join(matrix_csv(matrix)), newick(tree)).trees["1"], tree, tolerance=tolerance
    )
    tips = loaded("".join(matrix_csv(matrix)), newick(ancestors_as_tips(tree))).trees["1"]
    assert not len(tips.live_ancestors)
    assert path_lengths(tips) == pytest.approx(path_lengths(tree), abs=tolerance)


def sound_files():
    matrix = generated("counts", 5)
    yield from (write(matrix) for _, write in FORMS.values())
    yield newick(engine.lnj(matrix))
    yield "#NEXUS\nbegin trees; translate 1 A, 2 B, 3 C; tree t = (1:1,2:2,3:3); end;"
    yield "#NEXUS\nbegin data; dimensions ntax=2 nchar=3; matrix\na ACG\nb ACT;\nend;"
    yield from (
        ">a\nACGT\n>b\nACGA\n",
        "2 4\na ACGT\nb ACGA\n",
        "id,x,k\na,1,u\nb,2,v\nc,4,v\nd,4,v\n",
    )
    yield 'id,text\na,"one, two"\nb,three\n'
    np.save(array := io.BytesIO(), matrix.values)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "ab":
            archive.writestr(zipfile.ZipInfo(f"{name}.txt"), f"text {name}")
    yield from (array.getvalue(), packed.getvalue())


@pytest.mark.parametrize("index", range(len(list(sound_files()))))
def test_damage_never_raises_another_error(index):
    sound, random = list(sound_files())[index], np.random.default_rng(index)
    splinters = [
        *(bytes([byte]) for byte in b"\n\t ,;:=()[]'\"#>-.09ex\0\xff"),
        b"",
        b"nan",
        b"1e999",
        "²".encode(),
    ]
    refusals = 0
    for _ in range(250):
        content = sound.encode() if isinstance(sound, str) else sound
        for _ in range(random.integers(1, 4)):
            start = random.integers(len(content) + 1)
            end = start + random.choice([0, 1, 1, 5, 30, 10**6])
            content = content[:start] + splinters[random.integers(len(splinters))] + content[end:]
        try:
            loaded(content)
        except engine.InputError as error:
            assert "\n" not in str(error)
            refusals += 1
    assert refusals > 0
