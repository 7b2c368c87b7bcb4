"""Makes the fuzzer's cases, saves them, and gives them to livetree."""

import gzip
import io
import json
import re
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from engine.reading import READERS
from engine.reading.options import Options
from engine.reading.source import Source
from explorer.state.loaded import Loaded
from tests.fuzz.mutations import mutated, of_bytes
from tests.fuzz.seeds import FORMATS, METADATA, seeds_of
from tests.fuzz.structures import mutated_file

_SWITCHES = "similarities", "average", "drop_incomplete", "transpose", "align", "inner_labels"
_EXPORTS = "svg", "svg", "svg", "newick", "json", "clades", "objects", "distances", "project"
_DESCRIPTION = "case.json"


class Case(NamedTuple):
    #: The content of each file by its name.
    files: dict[str, bytes]
    #: The fields of `Options`.
    options: dict
    #: For a saved project, the key of EXPORTS that it is written as once it has opened.
    export: str | None = None

    def save(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in self.files.items():
            (folder / name).write_bytes(content)
        about = self._replace(files=list(self.files))._asdict()
        (folder / _DESCRIPTION).write_text(json.dumps(about))

    @classmethod
    def load(cls, folder):
        case = cls(**json.loads((folder / _DESCRIPTION).read_text()))
        return case._replace(files={name: (folder / name).read_bytes() for name in case.files})


def sound_cases(family):
    export = "svg" if family == "project" else None
    return [Case(seed.files, {"read_as": seed.read_as}, export) for seed in seeds_of(family)]


def mutated_case(family, seed, number):
    """Return a case that depends on nothing but the arguments and the examples."""
    random = Random(f"{family} {seed} {number}")
    chosen, donor = random.choices(seeds_of(family), k=2)
    files, options = dict(chosen.files), {"read_as": chosen.read_as, "auto": random.random() < 0.5}
    name = random.choice([next(iter(files)), *files])
    sound = files[name]
    files[name] = mutated_file(sound, random, next(iter(donor.files.values())))
    if family == "project":
        return Case(files, {}, random.choice(_EXPORTS))
    if random.random() < 0.15:
        options["read_as"] = random.choice(random.choice((FORMATS[family], list(READERS))))
    if random.random() < 0.15:
        options[random.choice(_SWITCHES)] = random.random() < 0.8
    if random.random() < 0.1:
        words = [word.decode() for word in re.findall(rb"\w+", sound[:2000])]
        table = METADATA.format(*random.choices(words, k=3)).encode()
        files |= {name: random.choice((sound, files[name])), "metadata.csv": mutated(table, random)}
    match random.randrange(40):
        case 0:
            zipped = gzip.compress(files[name], mtime=0)
            files[name] = random.choice((zipped, of_bytes(zipped, random)))
        case 1:
            encoding = random.choice(("utf-16", "utf-16-be", "utf-32", "utf-8-sig"))
            files[name] = files[name].decode("latin-1").encode(encoding)
    return Case(files, options)


def attempt(case):
    """Open a case as the page would, and return the key of the reader that was used, if any."""
    with TemporaryDirectory() as folder:
        case.save(Path(folder))
        sources = [Source(Path(folder, name)) for name in case.files]
        if case.export:
            loaded = _used_project(sources[0], case.export).loaded
        else:
            loaded = Loaded.of(sources, Options(**case.options))
    matrix, metadata = loaded.dataset.matrix, loaded.dataset.metadata
    assert np.isfinite(matrix.values).all() and (matrix.values >= 0).all()
    assert np.array_equal(matrix.values, matrix.values.T) and not matrix.values.diagonal().any()
    assert len(set(matrix.labels)) == len(matrix)
    assert all(len(column) == len(matrix) for column in metadata.values())
    return loaded.contents.format if loaded.contents else None


def _used_project(source, export):
    from explorer.exports import EXPORTS
    from explorer.saving import read_project

    project = read_project(source)
    EXPORTS[export].function(project.drawn([0, 1]).supported([0, 1]), [0, 1], io.BytesIO())
    return project
