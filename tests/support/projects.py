"""Saved projects: the released examples, and ways to write, alter and compare them."""

import base64
import io
import json
import zipfile
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from engine import DistanceMatrix, Tree
from engine.reading.options import Options
from engine.reading.source import Source
from explorer.saving import SUFFIX, write_project
from explorer.state.loaded import Loaded
from explorer.state.project import Project

EXAMPLES = Path(__file__).parents[1] / "examples"
IMAGES, MATRIX = (EXAMPLES / f"version1_{name}{SUFFIX}" for name in ("images", "matrix"))
INDEX = "livetree-project.json"
FASTA = ">a/ACGTACGTAA/>b/ACGTACGTCC/>c/ACGAACGTCA/>d/TCGAACGGCA/>e/TCGAACGGCT"
FEATURES = "name,x,y/a,0,1/b,1,3/c,4,4/d,9,2/e,7,7"


def written(project):
    write_project(project, file := io.BytesIO())
    return file.getvalue()


def entries_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(entries):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return file.getvalue()


def changed(content, path, value):
    """The project with one value of its index replaced."""
    entries = entries_of(content)
    holder = index = json.loads(entries[INDEX])
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return zipped({**entries, INDEX: json.dumps(index)})


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def shown(url):
    start, _, data = url.partition(",")
    assert start == "data:image/jpeg;base64"
    return Image.open(io.BytesIO(base64.b64decode(data)), formats=["JPEG"])


def plain(value):
    """By reflection, so that a field which is added to the state but not to the file is caught."""
    if is_dataclass(value):
        # A collection's metadata is part of the data set's; previews are made smaller.
        unsaved = ("metadata", "originals", "closeups", "files") * hasattr(value, "originals")
        names = [field.name for field in fields(value) if field.name not in unsaved]
        return {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, Tree):
        return plain([value.edges, value.lengths, value.labels, value.method, value.root])
    if isinstance(value, DistanceMatrix):
        return plain([value.values, value.labels])
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, dict) and any(isinstance(one, np.ndarray) for one in value.values()):
        return plain(sorted(value.items()))  # learned features come in any order
    if isinstance(value, dict):
        return plain(list(value.items()))
    return [plain(one) for one in value] if isinstance(value, list | tuple) else value


def state(project):
    loaded = project.loaded
    kept = loaded.dataset, loaded.options, loaded.sample, project.dataset, project.pictures
    return project.choices, plain(kept)


def of_files(*paths, **options):
    return Project.of(Loaded.of([Source(path) for path in paths], Options(**options)))
