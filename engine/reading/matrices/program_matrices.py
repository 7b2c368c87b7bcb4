"""The distance files of MEGA and of PEx."""

import re

import numpy as np

from engine.errors import InputError, counted
from engine.matrix import check_room_for
from engine.reading.matrices.rows import triangle_rows
from engine.reading.numbers import NumberStyle, number_style
from engine.reading.repair import RawMatrix
from engine.reading.source import Source


def is_mega(source: Source) -> bool:
    return source.opening.lower().startswith("#mega")


def read_mega(source: Source) -> RawMatrix:
    text = source.text().lstrip()[len("#mega") :]
    settings = " ".join(re.findall(r"(?i)!format([^;]*);", text)).lower().replace(" ", "")
    if "datatype=" in settings and "datatype=dist" not in settings:
        raise InputError("This MEGA file holds no distances. Export its sequences as FASTA.")
    text = re.sub(r"(?im)^\s*![^;]*;|^\s*title\b.*", "", text)
    text = re.sub(r"\[[^\]]*\]", " ", text)
    labels = [name.strip() for name in re.findall(r"(?m)^[ \t]*#(.*)", text)]
    check_room_for(len(labels))
    words = re.sub(r"(?m)^[ \t]*#.*", "", text).split()
    side = "upper" if "upperright" in settings else "lower"
    return triangle_rows(number_style(words[:2000], source).each(words), labels, side, False)


def is_pex(source: Source) -> bool:
    """A count, a line of labels and a line of classes, and then a row of just one number."""
    head = source.head
    return (
        len(head) > 3
        and re.fullmatch(r"\d{1,9}", source.opening) is not None
        and all(len(_cells(line.text)) == int(source.opening) > 1 for line in head[1:3])
        and len(_cells(head[3].text)) == 1
    )


def _cells(text: str) -> list[str]:
    return [cell.strip() for cell in text.strip().rstrip(";").split(";")]


def read_pex(source: Source) -> RawMatrix:
    if not is_pex(source):
        raise InputError("A PEx file starts with a count, a line of labels and a line of classes.")
    labels, classes = (_cells(line.text) for line in source.head[1:3])
    check_room_for(len(labels))
    rows: list[np.ndarray] = []
    for line in source.lines():
        if line.number > source.head[2].number:
            rows.append(NumberStyle("," in line.text).each(_cells(line.text)))
            if len(rows[-1]) != len(rows):
                found = counted(len(rows[-1]), "distance")
                raise InputError(f"Line {line.number}: This row has {found}, not {len(rows)}.")
    raw = triangle_rows(np.concatenate(rows), labels, "lower", False)
    raw.metadata = {"class": tuple(name.removesuffix(".0") for name in classes)}
    return raw
