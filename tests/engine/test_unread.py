import bz2
import gzip
import io
import lzma
import pickle
import sqlite3
import tarfile
import wave
import zipfile
from contextlib import closing

import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.io

from engine import InputError
from engine.reading.source import Source
from engine.reading.unread import why_unread
from tests.support.data import ROOT, SHARED, load_paths, needs_shared

TABLE = pd.DataFrame({"x": [1.0, 2.0], "y": [3.0, 5.0]})


def tar(path):
    with tarfile.open(path, "w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a"), io.BytesIO())


def database(path):
    with closing(sqlite3.connect(path)) as connection:
        TABLE.to_sql("t", connection)


def sound(path):
    with wave.open(str(path), "w") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))


def zipped(name, text):
    def write(path):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(name, text)
            archive.writestr("content.txt", "words")

    return write


WRITERS = {
    "tar": tar,
    "SQLite": database,
    "audio": sound,
    "Stata": lambda path: TABLE.to_stata(path, version=118),
    "Feather": TABLE.to_feather,
    "MATLAB": lambda path: scipy.io.savemat(str(path), {"a": np.eye(2)}),
    "GraphML": lambda path: networkx.write_graphml(networkx.path_graph(3), path),
    "an XML": lambda path: TABLE.to_xml(path),
    "npz": lambda path: np.savez(path, np.eye(2), np.eye(3)),
    "PowerPoint": zipped("ppt/presentation.xml", ""),
    "EPUB": zipped("mimetype", "application/epub+zip"),
    "ODT": zipped("mimetype", "application/vnd.oasis.opendocument.text"),
}
CONTENTS = {
    "pickle": pickle.dumps(TABLE),
    "bzip2": bz2.compress(b"a,b"),
    "xz": lzma.compress(b"a,b"),
    "BAM": gzip.compress(b"BAM\x01\0\0\0\0"),
    "RDS": gzip.compress(b"X\n\0\0\0\x03\0\x04"),
    "FASTQ": "@r1 x/ACGT/+/IIII/@r2/ACGA/+/@III",
    "SAM": "r1\t0\tref\t7\t30\t4M\t*\t0\t0\tACGT\tIIII",
    "GTF": '#!genome x/1\tsrc\tgene\t1\t90\t.\t+\t.\tgene_id "a";',
    "MSF": "PileUp// a.msf  MSF: 4  Type: P  Check: 12 ../ Name: a Len: 4",
    "MAF": "##maf version=1/a score=1/s a.1 0 4 + 9 ACGT",
    "XMFA": "#FormatVersion Mauve1/> 1:1-4 + a.fa/ACGT/> 2:1-4 + b.fa/ACGA/=",
    "NeXML": '<?xml version="1.0"?>/<!-- a > b -->/<nex:nexml version="0.9">',
    "SVG": '<svg width="1">',
    "RTF": r"{\rtf1\ansi words}",
}


@pytest.mark.parametrize("name", [*WRITERS, *CONTENTS])
def test_a_known_format_is_named(saved, tmp_path, name):
    path = tmp_path / ("input.npz" if name == "npz" else "input")
    if name in WRITERS:
        WRITERS[name](path)
    else:
        saved(CONTENTS[name])
    with pytest.raises(InputError, match=f"This is .*{name}.*does not read"):
        load_paths(path)


def test_pir_is_told_from_fasta(saved):
    assert "PIR" in why_unread(Source(saved(">P1;a/first protein/MKVL*")))
    assert why_unread(Source(saved(">P1;size=3/MKVL"))) is None


@pytest.mark.parametrize("ending", ["csv", "mat", "bed", "doc", "xml", "sav", "ped"])
def test_ordinary_text_is_never_named(saved, ending):
    starts = "BAM CRAM BCF CDF ID3 ABIF FEA1 BZh1 RDX2 X MATLAB SQLite track @id <b>x OggS 8BPS"
    for start in starts.split():
        if (start, ending) != ("<b>x", "xml"):
            for mark in ",\t":
                text = f"{start},x,y/a,1,2/+b,3,4".replace(",", mark)
                assert why_unread(Source(saved(text, f"a.{ending}"))) is None
    assert why_unread(Source(saved("chr1\t10\t20/chr2\t5\t9"))) is None
    assert why_unread(Source(saved('<?xml version="1.0"?>/<html xmlns="x">'))) is None


@needs_shared
def test_no_file_that_is_read_is_named():
    paths = [*SHARED.rglob("*.*"), *(ROOT / "tests/cases").iterdir()]
    named = {path.name for path in paths if path.is_file() and why_unread(Source(path))}
    assert named <= {"phyloxml.xml"}
