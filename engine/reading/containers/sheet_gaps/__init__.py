"""Closes the gaps between a spreadsheet's rows before calamine reads it.

Calamine sets memory aside for the whole rectangle around a sheet's cells, so one note far from the
table can ask for gigabytes, and it ends the process if it does not get them. Each format is
therefore measured here first. A sheet that is mostly empty rows is written anew without them, and
one that is still too large is refused.
"""

import io
import struct
import zipfile
from contextlib import suppress
from xml.etree.ElementTree import ParseError

from engine.reading.containers.sheet_gaps import ods, xls, xlsx
from engine.reading.containers.sheet_gaps.used_range import Closed


def without_gaps(content: bytes) -> Closed:
    # What cannot be measured is left for calamine to read or refuse.
    with suppress(LookupError, struct.error, ParseError, UnicodeError):
        if content.startswith(xls.SIGNATURE):
            return xls.without_gaps(content)
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                module = ods if ods.PART in archive.namelist() else xlsx
                parts, rows = module.parts_without_gaps(archive)
                return Closed(_with_parts(archive, parts) if parts else content, rows)
    return Closed(content, {})


def _with_parts(archive: zipfile.ZipFile, parts: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, parts[name] if name in parts else archive.read(name))
    return content.getvalue()
