"""Decides whether dropped files are more of the data shown, facts about it, or new data."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from engine.collection import Collection
from engine.errors import InputError
from engine.loading.changes import with_upper_bounds
from engine.loading.contents import read, with_more
from engine.loading.datasets import with_tree_file
from engine.loading.facts import names_in, with_table
from engine.loading.file_kinds import FileKind, kind_of, looks_like_metadata, measured_columns
from engine.loading.inputs import Inputs, sort_files
from engine.reading import READERS
from engine.reading.names import known_share
from engine.reading.options import Options
from engine.reading.source import Source
from engine.reading.tables.kinds import TableReader
from engine.reading.trees.newick import RawTree
from explorer.state.loaded import Loaded

#: A dropped table or tree is about the data on screen if it has this share of their names.
_BELONGS = 0.5


@dataclass(frozen=True, eq=False)
class DroppedData:
    """Holds dropped data of the kind shown, which the user may add or open in its place."""

    files: Sequence[Source]
    inputs: Inputs
    new_objects: int

    def alone(self, options: Options) -> Loaded:
        if len(self.files) == 1 and self.inputs.each is not None:
            return Loaded.of(self.files, options)  # by itself, one file is not one object
        return Loaded.of_inputs(self.inputs, options)


def with_earlier(files: Sequence[Source], earlier: Sequence[Source]) -> Sequence[Source]:
    """Put metadata together with the files whose reading it cut short, as it is about them."""
    if not earlier or len(files) != 1 or any(one.name == files[0].name for one in earlier):
        return files
    table = kind_of(files[0], 1)
    is_metadata = isinstance(READERS.get(table.kind), TableReader) and looks_like_metadata(table)
    return (*earlier, *files) if is_metadata else files


def after_dropping(
    loaded: Loaded, files: Sequence[Source], options: Options
) -> Loaded | DroppedData:
    new = sort_files(files, loaded.inputs.each)
    dropped_data = DroppedData(files, new, _count_of_new_objects(loaded, new))
    if dropped_data.new_objects:
        return dropped_data
    if new.main is not None and not (new.tables or new.trees) and new.name != loaded.inputs.name:
        with suppress(InputError):
            if (joined := _joined(loaded, new.main, new.format or "")) is not None:
                return replace(joined, addition=files)
    return _with_earlier_metadata(dropped_data.alone(options), loaded)


def _with_earlier_metadata(new: Loaded, old: Loaded) -> Loaded:
    """Join the table shown so far to the new data, if it was really that data's metadata."""
    file, preview = old.inputs.main, old.preview
    if file is None or preview is None or old.sample or new.inputs.tables:
        return new
    if file.name != new.inputs.name and looks_like_metadata(FileKind(preview.format, file)):
        with suppress(InputError):
            return new if new.dataset.is_numbered else _with_table(new, file)
    return new


def with_bounds(loaded: Loaded, files: Sequence[Source], options: Options) -> Loaded | DroppedData:
    """Take a matrix of the same objects as upper bounds, and any other files as usual."""
    new = after_dropping(loaded, files, options)
    if isinstance(new, DroppedData) or new.addition or new.dataset.collection or new.dataset.trees:
        return new
    if set(new.dataset.matrix.labels) != set(loaded.dataset.matrix.labels):
        return new
    return replace(loaded, dataset=with_upper_bounds(loaded.dataset, new.dataset), addition=files)


def _count_of_new_objects(loaded: Loaded, new: Inputs) -> int:
    """Count the objects that `new` would add: 0 if it does not fit, or if a sample is shown."""
    collection = loaded.contents.content if loaded.contents else loaded.inputs.collection
    reader = READERS.get(new.format or "")
    if loaded.sample or not isinstance(collection, Collection):
        return 0
    if reader is not None and reader.gives is not Collection:
        return 0
    is_table_beside_files = loaded.inputs.each and isinstance(reader, TableReader)
    if (
        new.main
        and is_table_beside_files
        and known_share(collection.labels, names_in(new.main)) >= _BELONGS
    ):
        return 0  # its sentences are about these documents
    try:
        whole = with_more(collection, loaded.inputs.name, new, loaded.preview, loaded.options, [])
    except InputError:
        return 0
    return len(whole.labels) - len(collection.labels)


def _joined(loaded: Loaded, file: Source, format: str) -> Loaded | None:
    old, reader = loaded.inputs, READERS.get(format)
    if reader is not None and reader.gives is RawTree:
        dataset = with_tree_file(loaded.dataset, file, loaded.options, _BELONGS)
        return replace(loaded, inputs=replace(old, trees=(*old.trees, file)), dataset=dataset)
    if not isinstance(reader, TableReader):
        return None
    table, collection = FileKind(format, file), loaded.dataset.collection
    is_metadata = looks_like_metadata(table)
    is_revised = collection is not None and set(collection.feature_names) == set(
        measured_columns(table)
    )
    if not is_metadata and (is_revised or reader.kind == "alleles" or loaded.dataset.is_numbered):
        return None
    inputs = replace(old, tables=(*old.tables, file))
    could_rename = loaded.dataset.is_numbered or (loaded.preview and not loaded.sample)
    if could_rename and (renamed := _read_with_evidence(loaded, inputs, file)):
        return renamed
    return _with_table(loaded, file)


def _with_table(loaded: Loaded, file: Source) -> Loaded:
    dataset = with_table(loaded.dataset, file, loaded.options, _BELONGS)
    inputs = replace(loaded.inputs, tables=(*loaded.inputs.tables, file))
    contents = loaded.contents and replace(loaded.contents, tables=(*loaded.contents.tables, file))
    return replace(loaded, inputs=inputs, dataset=dataset, contents=contents)


def _read_with_evidence(loaded: Loaded, inputs: Inputs, file: Source) -> Loaded | None:
    """Read the data again with the metadata, if that reveals other names or a turned table."""
    names = names_in(file)
    is_named_right = known_share(loaded.dataset.matrix.labels, names) >= _BELONGS
    if (is_named_right and not loaded.dataset.is_numbered) or loaded.saved_trees is not None:
        return None
    if inputs.main is None and inputs.collection is None:
        return None
    contents = read(inputs, loaded.options)
    assert not isinstance(contents.content, RawTree)
    if file in contents.tables and known_share(contents.content.labels, names) < _BELONGS:
        return None
    return Loaded.of_inputs(inputs, loaded.options, contents=contents)
