"""Readers count as they go: a file that is too large is refused before its end is reached."""

import contextlib
import gzip
import string
import time

import numpy as np
import pytest

from engine import InputError, memory
from engine.limits import Limits, limited_to
from engine.reading import counting
from engine.reading.decision import decide
from engine.reading.nexus import commands, words
from engine.reading.options import Options
from engine.reading.sequences import mega_text, phylip
from engine.reading.source import Source
from engine.reading.states import state_collection
from engine.reading.variants import calls

VCF = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"
DATA = "#NEXUS\nbegin data; dimensions {}; format datatype=dna {}; matrix\n"
DISTANCES = "#NEXUS\nbegin distances; dimensions ntax={}; matrix\n"
ENTRY = (
    "LOCUS       s{0} 4 bp DNA\nFEATURES\n     source 1..4\n       /q{0}=1\nORIGIN\n 1 acgt\n//\n"
)
PAST = "at least 51 objects; the limit is 50"
#: NEXUS is refused for this as soon as its words are read that far.
UNCLOSED = " 'never closed"


def many(pattern, count=6000):
    return "".join(pattern.format(number) for number in range(count))


@pytest.fixture
def read(saved):
    def content(text, name="input", read_as=None):
        path = saved(text if isinstance(text, bytes) else text.encode(), name)
        return decide(Source(path).copy(Options(read_as))).content

    return content


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(words, "_BATCH", 64)
    monkeypatch.setattr(mega_text, "_STRIDE", 16)


@pytest.mark.parametrize(
    ("start", "row", "message"),
    [
        ("", ">s{}\nACGT\n", f"Line 101: .*{PAST}"),
        ("CLUSTAL W\n", "s{} ACGT\n", f"Line 52: .*{PAST}"),
        ("# STOCKHOLM 1.0\n", "s{} ACGT\n", f"Line 52: .*{PAST}"),
        ("", ENTRY, f"Line 351: .*{PAST}"),
        ("3 4\n", "s{} ACGT\n", "promises 3 sequences of 4 sites, but goes on far past"),
        ("3 4\n", "s{} 0101\n", "promises 3 sequences of 4 sites, but goes on far past"),
        ("3000000 4\n", "s{} 0101\n", "3,000,000 objects; the limit is 50"),
        ("3\na;b;c\n1;1;1\n1\n2;3\n", "4;5;{}\n", "Line 6: The file goes on after the rows"),
        ("from,to,distance\n", "a,s{},1\n", f"Line 51: .*{PAST}"),
    ],
    ids=lambda value: value[:12],
)
def test_lines_are_refused_long_before_the_end(start, row, message, read):
    # The gzip file is cut short, which is the fault that a reader would meet at its end.
    content = gzip.compress((start + many(row, 70_000)).encode(), 1)[:-20]
    with limited_to(Limits(objects=50)), pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("start", "row", "message"),
    [
        (DATA.format("ntax=3000000 nchar=4", ""), "s{} ACGT\n", "3,000,000 objects"),
        (DATA.format("nchar=4", ""), "s{} ACGT\n", f"Line 53: .*{PAST}"),
        (DATA.format("nchar=4", "interleave"), "s{} ACGT\n", f"Line 53: .*{PAST}"),
        (DATA.format("ntax=3 nchar=4", ""), "s{} ACGT\n", PAST),
        (DATA.format("ntax=3 nchar=4", "transpose"), "s{} ACG\n", "far past its 4 rows"),
        (DATA.format("ntax=3 nchar=4", "interleave"), "a A\n", "'a' has at least 1,005"),
        (DATA.format("ntax=3 nchar=4", "") + "a (", "A ", "bracket in the matrix is never closed"),
        (DISTANCES.format(3000000), "1 ", "3,000,000 objects"),
        (DISTANCES.format(3), "1 ", "far past its 3 rows"),
        ("#NEXUS\nbegin trees; tree one = (", "s{},", "at least 51 tips"),
        ("#NEXUS\nbegin taxa; taxlabels ", "s{} ", "taxa is past the limit of 100"),
        ("#NEXUS\nbegin trees; translate ", "{0} s{0},", "taxa is past the limit of 100"),
        ("#mega\n!Format DataType=DNA;\n", "#s{} ACGT\n", f"Line 53: .*{PAST}"),
        ("#mega\n", "#s{}\n", f"Line 52: .*{PAST}"),
        ("#mega\n#a\n#b\n", "{}\n", "far more numbers than the names need"),
        (VCF, "\ts{}", f"Line 2: .*{PAST}"),
    ],
    ids=lambda value: value[-16:],
)
def test_words_are_refused_long_before_the_end(
    start, row, message, read, small_batches, monkeypatch
):
    monkeypatch.setattr(commands, "MAX_TAXA", 100)
    limits = Limits(objects=50, tree_tips=50)
    with limited_to(limits), pytest.raises(InputError, match=message):
        read(start + many(row) + UNCLOSED)


@pytest.mark.parametrize(
    ("start", "cell", "name", "read_as"),
    [
        ("3\na ", "1 ", "input", None),
        ("0 ", "1 ", "input.mdist", None),
        ("1: a 100 ", "1 ", "input", None),
        ("3\na;b;c\n1;1;1\n1\n", "1;", "input", None),
        ("a,", "1,", "input", "distances"),
    ],
)
def test_an_endless_row_of_a_matrix_is_refused(start, cell, name, read_as, read):
    with pytest.raises(InputError, match="The row is past the limit of 300,000 objects"):
        read(start + cell * 600_000, name, read_as)


@pytest.mark.parametrize(
    ("text", "limits", "message"),
    [
        ("id" + many(",c{}", 200) + "\na" + ",1" * 200, {"array_cells": 1600}, "100 columns"),
        ("id" + many(",c{}", 90) + many("\ns{0},1,{0}", 30), {"array_cells": 1600}, "empty cells"),
        (many(ENTRY, 30), {"table_cells": 800}, "30 kinds of metadata"),
        (
            f"{VCF}\ta\tb\n1\t1\t.\t{'A' * 300}\t{'C' * 300}\t.\t.\t.\tGT\t0\t1",
            {"packed_bytes": 500},
            "Line 3: With 2 samples, the limit is 250 SNP sites",
        ),
    ],
    ids=["wide", "short rows", "qualifiers", "long alleles"],
)
def test_a_small_file_that_would_be_a_huge_table_is_refused(text, limits, message, read):
    with limited_to(Limits(**limits)), pytest.raises(InputError, match=message):
        read(text)


def square(row, count=100):
    cells = ([str(abs(one - other) / 2) for other in range(count)] for one in range(count))
    return "".join(row(at + 1, one) + "\n" for at, one in enumerate(cells))


HUNGRY = {
    "fasta": many(">s{}\n" + "ACGT" * 100 + "\n", 200),
    "clustal": "CLUSTAL W\n" + "a ACGT\nb ACGA\n" * 500,
    "phylip-alignment": "2 2000\na ACGT\nb ACGA\n" + "ACGT\n" * 998,
    "genbank": "LOCUS       a 4000 bp DNA\nORIGIN\n" + " 1 acgt\n" * 1000 + "//\n",
    "mega-alignment": "#mega\n" + many("#s{} " + "ACGT" * 100 + "\n", 100),
    "nexus-alignment": DATA.format("ntax=900 nchar=4", "") + many("s{} ACGT\n", 900) + ";",
    "distances": square(lambda at, cells: ",".join([f"s{at}", *cells])),
    "plink": square(lambda _at, cells: " ".join(cells)),
    "clustal-identities": square(lambda at, cells: " ".join([f"{at}: s{at}", *cells])),
    "vcf": f"{VCF}\ta\tb\n" + many("1\t1{}\t.\tA\tC\t.\t.\t.\tGT\t0\t1\n", 1100),
    "features": "id,x,y\n" + many("s{0},1.5,{0}\n", 1000),
}


@pytest.mark.parametrize("format", HUNGRY)
def test_a_file_is_refused_once_it_cannot_fit_in_memory(format, read, monkeypatch):
    assert read(HUNGRY[format], read_as=format).labels
    monkeypatch.setattr(counting, "_BYTES_BETWEEN_CHECKS", 1000)
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "usable_memory", lambda: memory.Memory(10**5, "the test allows"))
    with pytest.raises(InputError, match=r"^Line \d+: .* of memory, and the test allows"):
        read(HUNGRY[format], read_as=format)


def test_a_long_alignment_that_is_cut_short_says_so(read, monkeypatch):
    monkeypatch.setattr(phylip, "_MANY_LINES", 10)
    with pytest.raises(InputError, match="Line 21: .* of 99,999 sites, but ends too soon"):
        read("3 99999\n" + many("s{} ACGT\n", 20))


@pytest.mark.parametrize("dimensions", ["ntax=300 nchar=8", "nchar=8", "ntax=300"])
def test_a_nexus_matrix_of_many_batches_is_read_whole(dimensions, read, small_batches):
    blocks = many("s{} AC GT\n", 300) + many("s{} T{{A G}} CC\n", 300)
    found = read(DATA.format(dimensions, "interleave") + blocks + ";")
    assert found.labels == tuple(f"s{number}" for number in range(300))
    assert set(found.items) == {b"ACGTT?CC"}


def test_remarks_in_mega_may_span_stretches_and_need_not_close(read, small_batches):
    remark = "[a remark\n#that holds\n" + "many words\n" * 9 + "]"
    found = read(f'#mega\n!Format DataType=DNA;\n#a AC{remark}GT\n#b5" ACGA\n#c A[x]CTT')
    assert dict(zip(found.labels, found.items, strict=True)) == {
        "a": b"ACGT",
        'b5"': b"ACGA",
        "c": b"ACTT",
    }
    assert read("#mega\n#mega-1\n#b\n0.5").labels == ["mega-1", "b"]


def test_long_alleles_give_the_snps_that_short_ones_do():
    random = np.random.default_rng(0)
    for _ in range(300):
        lengths = random.choice([3, 3, 3, 2], random.integers(2, 5))
        reference, *others = ("".join(random.choice([*"AAACGTN*"], one)) for one in lengths)
        short, long = (
            (count, [(offset, bases.tolist()) for offset, bases in snps])
            for find in (calls._short_snps, calls._long_snps)
            for count, snps in [find(reference, ",".join(others))]
        )
        assert short == long


@pytest.mark.parametrize("signs", ["01", "9a3Zé樹", string.ascii_letters])
def test_signs_are_coded_at_once_as_they_are_column_by_column(signs):
    cells = np.random.default_rng(0).choice(["", *signs], (5, 300))
    cells[:, 7] = ""
    quick, slow = (state_collection(tuple("abcde"), one, ()) for one in (cells.T, cells.T.tolist()))
    assert np.array_equal(quick.items, slow.items) and quick.state_names == slow.state_names


LONG = 200_000
TABLE = "id,x,{}\na,1,{}\nb,2,4\nc,5,7\n"
SET = DATA.format("ntax=2 nchar=2", "") + "a AC\nb AG\n;end; begin assumptions; "
LONG_WORDS = {
    "open list": TABLE.format("y", '"[' + "1," * LONG + '"'),
    "digits in a header": TABLE.format("ab" + "1" * LONG + "!", 3),
    "signs in a header": "from," + "-" * LONG + "q,distance\na,b,1\nb,c,2\na,c,3\n",
    "open remarks": "#mega\n#a\n#b\n1\n" + "![\n" * (LONG // 4),
    "a word in a format": f"#mega\n!Format DataType=DNA {'a' * LONG};\n#a AC\n#b AG\n",
    "weights": f"{SET} wtset * w (vector) = {'1' * LONG};",
    "open brackets": DATA.format("ntax=2 nchar=2", "x=" + "( " * LONG) + "a AC\nb AG;",
}


@pytest.mark.parametrize("name", LONG_WORDS)
def test_one_long_word_does_not_take_quadratic_time(name, read):
    start = time.process_time()
    with contextlib.suppress(InputError):
        read(LONG_WORDS[name])
    assert time.process_time() - start < 15  # a second or so, rather than minutes


def test_a_top_row_that_ends_left_of_the_table_is_no_crash(read):
    rows = "| frog | 0.5 | 1 |\n| newt | 1.5 | 3 |\n| toad | 4.5 | 4 |\n"
    assert read("| name | x | y |\nnote\n" + rows).labels == ("frog", "newt", "toad")
    with pytest.raises(InputError, match="No table of numbers"):
        read("a,b;\na,b;\na,b;\n;c;d")


def test_a_first_line_that_starts_far_to_the_right_is_recognised(read):
    assert read(" " * 300 + "3 4\nfrog ACGT\nnewt ACGA\ntoad TCGA\n").labels[0] == "frog"


def test_a_note_far_right_of_a_matrix_is_quoted_in_its_notice(saved):
    found = decide(Source(saved(",A,B,C/A,0,1,2/B,1,0,3/C,2,3,0//" + "," * 700 + "to check")))
    assert "Line 6 was left out as no part of the matrix: 'to check'." in found[2]
