"""Zip files that wrap one file of data: QIIME 2's artifacts and NumPy's archives."""

import re
from typing import TYPE_CHECKING

from engine.errors import InputError, quoted
from engine.importing import lazy_pattern
from engine.reading.source import Source
from engine.reading.zips import check_unpacked_size, extract, opened_zip, zip_names

if TYPE_CHECKING:
    from zipfile import ZipFile

_QIIME_DESCRIPTION = lazy_pattern(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/metadata\.yaml")
_READABLE = (".tsv", ".csv", ".nwk", ".fasta")


def is_qiime(source: Source) -> bool:
    if source.suffix in (".qza", ".qzv") and source.start.startswith(b"PK\x03\x04"):
        return True
    return any(map(_QIIME_DESCRIPTION.fullmatch, zip_names(source)))


def qiime_data(source: Source) -> Source:
    """Extract the one file under data/. The rest of the archive only tells how it was made."""
    with opened_zip(source) as archive:
        names = archive.namelist()
        description = next(
            (name for name in names if re.fullmatch(r"[^/]+/metadata.yaml", name)), ""
        )
        if not description:
            raise InputError("The QIIME 2 file is damaged: it has no metadata.yaml.")
        with archive.open(description) as file:
            stated = re.search(r"(?m)^type: *(.*\S)", file.read(4096).decode(errors="replace"))
        kind = stated[1].strip("'\"") if stated else "unknown"
        folder = description.replace("metadata.yaml", "data/")
        data = [name for name in names if name.startswith(folder) and not name.endswith("/")]
        if len(data) == 1 and data[0].endswith(_READABLE) and kind != "Visualization":
            return _extracted(source, archive, data[0])
    then = ""
    if any(name.endswith(".biom") for name in data):
        then = ", then `biom convert --to-tsv -i out/feature-table.biom -o table.tsv`"
    raise InputError(
        f"This is a QIIME 2 file of the type {quoted(kind)}, which livetree does not read. "
        f"Export it with `qiime tools export --input-path FILE --output-path out`{then}."
    )


def is_one_array(source: Source) -> bool:
    return source.suffix == ".npz" and len(zip_names(source)) == 1


def the_array(source: Source) -> Source:
    with opened_zip(source) as archive:
        return _extracted(source, archive, archive.namelist()[0])


def _extracted(source: Source, archive: "ZipFile", name: str) -> Source:
    entry, inner = archive.getinfo(name), source.derived()
    check_unpacked_size(entry.file_size, inner.path.parent)
    extract(archive, entry, inner.path)
    return inner
