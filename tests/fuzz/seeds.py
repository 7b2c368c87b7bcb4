"""The sound files that the fuzzer starts from, sorted into families."""

import io
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine import InputError
from engine.reading import READERS, matrices, nexus, sequences, tables, trees, variants
from engine.reading.containers import is_container
from engine.reading.decision import format_of
from engine.reading.options import Options
from engine.reading.source import Source
from sample_data import FILES
from tests.fuzz.structures import packed, unpacked

TESTS = Path(__file__).parents[1]
#: The keys of READERS that belong to each family.
FORMATS = {
    "trees": tuple(trees.READERS),
    "containers": tuple(name for name in READERS if name.startswith("npy")),
    "matrices": tuple(matrices.READERS),
    "sequences": tuple(sequences.READERS),
    "nexus": tuple(nexus.READERS),
    "variants": tuple(variants.READERS),
    "tables": tuple(tables.READERS),
    "project": (),
}
_FOLDERS = TESTS / "cases", TESTS / "examples", TESTS / "fuzz" / "examples", FILES
_NOT_DATA = re.compile(r"\.(toml|md|pickle|heic|zip|livetree|id)$|\.meta|^version1")
_LARGEST_SEED = 12_000
#: These readers are used only when they are asked for.
_ASKED_FOR = {
    "interleaved_names_repeated.phy": "phylip-interleaved",
    "sequential_wrapped.phy": "phylip-sequential",
}
METADATA = "name,home,date,mass\n{},pond,2014-03-01,1.5\n{},cave,2015-11,20\n{},pond,3 May 2016,\n"


class Seed(NamedTuple):
    #: The content of each file by its name. The data comes first.
    files: dict[str, bytes]
    read_as: str | None = None


@cache
def seeds_of(family):
    if family == "project":
        return _projects()
    return _by_family()[family] + (_containers() if family == "containers" else [])


@cache
def _by_family():
    found = {family: [] for family in FORMATS}
    for path in (path for folder in _FOLDERS for path in sorted(folder.iterdir())):
        if path.is_dir() or _NOT_DATA.search(path.name) or path.stat().st_size > _LARGEST_SEED:
            continue
        companions = *path.parent.glob(f"{path.stem}.meta*"), *path.parent.glob(f"{path.name}.id")
        files = {one.name: one.read_bytes() for one in (path, *companions)}
        found[family := _family(Source(path))].append(Seed(files))
        if path.name in _ASKED_FOR:
            found[family].append(Seed(files, _ASKED_FOR[path.name]))
    return found


def _family(source):
    if is_container(source):
        return "containers"
    try:
        format = format_of(source)
    except InputError:
        return "tables"
    return next(family for family, formats in FORMATS.items() if format in formats)


def _containers():
    import pyarrow
    import pyarrow.parquet

    columns = {"name": ["frog", "newt", "toad"], "x": [0.5, 1.5, 4.5], "y": [1, 3, 4]}
    table = pyarrow.table({**columns, "vector": [[1.0, 2.0], [3.0, 1.0], [0.0, 7.0]]})
    pyarrow.parquet.write_table(table, parquet := io.BytesIO(), compression="none")
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    square = _npy(np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0.0]]))
    four, artifact = (TESTS / "cases/four.csv").read_bytes(), "01234567-0123-0123-0123-0123456789ab"
    files = {
        "square.npy": square,
        "features.npy": _npy(np.arange(20, dtype=">i4").reshape(4, 5).T ** 2),
        "condensed.npy": _npy(np.arange(1, 7, dtype="f4")),
        "one.npz": packed({"arr_0.npy": square}),
        "table.parquet": parquet.getvalue(),
        "book.xlsx": _excel(rows),
        "book.ods": _open_document(rows),
        "folder.zip": packed({"in/four.csv": four, "in/notes.txt": b"Four frogs."}),
        "distances.qza": packed(
            {
                f"{artifact}/metadata.yaml": b"type: DistanceMatrix\n",
                f"{artifact}/data/distance-matrix.tsv": four.replace(b",", b"\t"),
            }
        ),
    }
    return [Seed({name: content}) for name, content in files.items()]


def _npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def _excel(rows):
    import openpyxl

    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.create_sheet("Notes")["B2"] = "Caught in spring"
    book.save(file := io.BytesIO())
    entries = unpacked(file.getvalue())
    del entries["docProps/core.xml"]  # it holds the time, which would make each run differ
    return packed({name: part for name, part in entries.items() if "theme" not in name})


def _open_document(rows):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        return (
            f'<table:table-cell table:number-columns-repeated="1" office:value-type="{kind}">'
            f"<text:p>{value}</text:p></table:table-cell>"
        )

    body = "".join(
        f'<table:table-row table:number-rows-repeated="1">{"".join(map(cell, row))}'
        "</table:table-row>"
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Frogs">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return packed(
        {
            "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": b"<manifest:manifest/>",
            "content.xml": content.encode(),
        }
    )


def _projects():
    from explorer.saving import write_project
    from explorer.state.loaded import Loaded
    from explorer.state.project import Project

    files = {path.name: path.read_bytes() for path in sorted(TESTS.glob("examples/*.livetree"))}
    for name in "genbank.gb", "titled_features.csv", "paragraphs.csv", "low_support.nwk":
        project = Project.of(Loaded.of([Source(TESTS / "cases" / name)], Options()))
        write_project(project.drawn([0, 1]), file := io.BytesIO())
        files[f"{name}.livetree"] = file.getvalue()
    return [Seed({name: content}) for name, content in files.items()]
