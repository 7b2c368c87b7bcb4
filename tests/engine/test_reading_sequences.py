"""Alignments and sequence entries, in each format and layout."""

import gzip
import io
import random

import pytest
from Bio import AlignIO, SeqIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from engine.errors import Doubt, InputError
from engine.reading import READERS
from engine.reading.decision import decide, read_as
from engine.reading.sequences.genomes import read_genome
from engine.reading.source import Source


def rows_of(reading):
    found = reading.content
    return dict(zip(found.labels, (item.decode() for item in found.items), strict=True))


def random_rows(seed, gaps=True):
    chance = random.Random(seed)
    letters = chance.choice(["ACGT", "ACDEFGHIKLMNPQRSTVWY"]) + "-" * gaps
    sites, stem = (
        chance.choice([7, 10, 50, 60, 61, 130]),
        chance.choice(["s", "Taxon_no", "", "Cat"]),
    )
    return {
        f"{stem}{at + 1}": "".join(["A", *chance.choices(letters, k=sites - 1)])
        for at in range(chance.randint(2, 12))
    }


def records(rows):
    facts = {"molecule_type": "protein" if set("".join(rows.values())) - set("ACGT-") else "DNA"}
    return [SeqRecord(Seq(text), name, name, "", annotations=facts) for name, text in rows.items()]


def by_biopython(format):
    return lambda rows: format_with(AlignIO, MultipleSeqAlignment(records(rows)), format)


def format_with(module, content, format):
    module.write(content, text := io.StringIO(), format)
    return text.getvalue()


def pieces(text, width=20):
    return [text[start : start + width] for start in range(0, len(text), width)]


def header(rows):
    return f" {len(rows)} {len(next(iter(rows.values())))}\n"


def blocks(rows, line):
    cut = [[line(name, piece, at) for at, piece in enumerate(pieces(rows[name]))] for name in rows]
    return "\n\n".join("\n".join(block) for block in zip(*cut, strict=True)) + "\n"


def wrapped(start, between):
    return lambda rows: (
        header(rows) + "\n".join(start(name) + between.join(pieces(rows[name])) for name in rows)
    )


WRITERS = {
    **{
        format: by_biopython(format)
        for format in ("phylip", "phylip-relaxed", "phylip-sequential", "clustal", "stockholm")
    },
    "nexus": by_biopython("nexus"),
    "wrapped": wrapped(lambda name: f"{name} ", "\n           "),
    "strict and wrapped": wrapped(lambda name: f"{name:10}", "\n"),
    "names on their own lines": wrapped(lambda name: f"{name}\n", "\n"),
    "names repeated": lambda rows: header(rows) + blocks(rows, lambda n, p, _: f"{n:12}{p}"),
    "muscle": lambda rows: (
        "MUSCLE (3.8) multiple sequence alignment\n\n"
        + blocks(rows, lambda n, p, at: f"{n:14}{p} {20 * at + len(p)}")
    ),
    "mega": lambda rows: (
        "#MEGA\n!Title t;\n!Format indel=-;\n" + blocks(rows, lambda n, p, _: f"#{n} {p} [1]")
    ),
}
SAVINGS = [
    str.encode,
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: gzip.compress(text.replace("\n", "\r").encode("utf-8-sig")),
]


@pytest.mark.parametrize("form", WRITERS)
def test_random_alignments_come_back(form, saved):
    for seed in range(18):
        rows = random_rows(seed)
        reading = decide(Source(saved(SAVINGS[seed % 3](WRITERS[form](rows)))))
        assert (rows_of(reading), reading.notices) == (rows, ()), seed


@pytest.mark.parametrize("format", ["genbank", "embl"])
def test_flat_files_give_their_sources_as_metadata(format, saved):
    rows = random_rows(1, gaps=False)
    entries = records(rows)
    host = "a bird with so long a name that it runs on /into the next line of the file"
    for entry, key in zip(entries, ["country", "geo_loc_name"], strict=False):
        facts = {"organism": "Some virus", key: "Peru: Lima", "host": host}
        place = SimpleLocation(0, len(entry))
        entry.features = [
            SeqFeature(place, "source", qualifiers=facts),
            SeqFeature(place, "gene", qualifiers={"gene": "x"}),
        ]
    source = Source(saved(format_with(SeqIO, entries, format).encode()))
    reading = decide(source)
    assert (reading.format, rows_of(reading)) == (format, rows)
    metadata = reading.content.metadata
    assert metadata["country"] == ("Peru", "Peru", *[""] * (len(rows) - 2))
    assert (metadata["host"][1], metadata["organism"][0]) == (host, "Some virus")
    assert "gene" not in metadata
    assert read_genome(source).upper() == "?".join(rows.values())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 4/E 12      ACGT/F 13      ACGA", {"E 12": "ACGT", "F 13": "ACGA"}),
        ("2 4/Homo sapiens L  ACGT/Pan t  ACGA", {"Homo sapiens L": "ACGT", "Pan t": "ACGA"}),
        ("2 12/a ACGTACGTAC 10/b ACGTACGTAA 10/GG 12/GT 12", {"b": "ACGTACGTAAGT"}),
        ("2 4 I/a/b/1/AC/AT/3/GT/GA", {"a": "ACGT", "b": "ATGA"}),
        (">a/ACgT/>b/AT.T", {"b": "AT-T"}),
        (">a/ACgT/>b/.T.T", {"b": "ATGT"}),
        ("2 2/a AC/b AT/2 3/a ACC/b ATT", {"a": "AC", "b": "AT"}),
        ("# STOCKHOLM 1.0/a ACgT/b AC.T/#=GC RF xx.x", {"a": "ACGT", "b": "AC-T"}),
        ("#mega/!Format DataType=DNA identical=*;/#a_{x} ACGT/#b **T*", {"a": "ACGT", "b": "ACTT"}),
    ],
)
def test_dialects(text, expected, saved):
    assert rows_of(decide(Source(saved(text)))).items() >= expected.items()


def test_a_file_that_fits_both_layouts_is_in_doubt(saved):
    source = Source(saved("2 6/Ant AC/CC GT/GG TT/TCAA"))
    reading = decide(source)
    (doubt,) = reading.notices
    assert isinstance(doubt, Doubt)
    assert rows_of(reading) == {"Ant": "ACGGTT", "CC": "GTTCAA"}
    assert rows_of(read_as(source, doubt.offer.value)) == {"Ant": "ACCCGT", "GG": "TTTCAA"}


@pytest.mark.parametrize(
    "text",
    [
        "3 3/A 0 1 2/B 1 0 3/C 2 3 0",
        "3 3/A 0 10 2/B 10 0 3/C 2 3 0",
        "3 3/A/B 1/C 2 3",
        "3 3/A 0/B 1 0/C 2 3 0",
        "2 2/E. coli/S. typhi  0.5",
        "3 3/A 0.0 0.1 NA/B 0.1 0.0 0.3/C NA 0.3 0.0",
        "2 3/cat 0.1 0.2 0.3/dog 0.3 0.2 0.1",
    ],
)
def test_numbers_under_two_counts_are_no_alignment(text, saved):
    assert not READERS["phylip-alignment"].weigh(Source(saved(text))).weight


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 4/a ACGT/b ACGA", "promises 3 sequences but has 2"),
        ("2 4/a ACGT/b ACGA/c ACGG", "Line 4: .*promises 2 sequences but has 3"),
        ("3 4/a ACGT/b ACG/c ACGG", "Line 3: 'b' has 3 sites, not 4"),
        ("400000 4/a ACGT", "limit is 300,000"),
        ("CLUSTAL W/a ACGT/b ACGA/c ACGA//a AC/b AC/c A", "Line 8: 'c' has 5 sites, not 6"),
        ("CLUSTAL W/a ACGT/b ACGA/c ACGA/b ACGA", "Line 5: 'b' is used more than once"),
        ("# STOCKHOLM 1.0/a ACGT/b", "Line 3: 'b' is not a name and a sequence"),
        ("LOCUS  X 8 bp DNA/ORIGIN/  1 acgt", "Line 1: 'X' has 4 sites, not 8"),
        ("LOCUS  X 8 bp DNA/CONTIG join(Y:1..8)", "Line 1: 'X' has no sequence"),
    ],
)
def test_faults(text, message, saved):
    with pytest.raises(InputError, match=message):
        decide(Source(saved(text)))


@pytest.mark.parametrize("form", [*WRITERS, "genbank", "embl"])
def test_damage_raises_nothing_but_input_errors(form, saved):
    rows, chance = random_rows(2, gaps=False), random.Random(0)
    text = WRITERS[form](rows) if form in WRITERS else format_with(SeqIO, records(rows), form)
    format, refused = decide(Source(saved(text.encode()))).format, 0
    for _ in range(40):
        at = chance.randrange(len(text))
        patch = chance.choice(["", "\n", " ", "0", "é", ";", "("])
        source = Source(
            saved((text[:at] + patch + text[at + chance.choice([1, 9, 9999]) :]).encode())
        )
        READERS[format].weigh(source)
        try:
            read_as(source, format)
        except InputError:
            refused += 1
    assert refused
