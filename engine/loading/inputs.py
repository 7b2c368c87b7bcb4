"""Sorts the user's files into the data, tables about it, and trees; and reads the data."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from engine import progress
from engine.collection import Collection
from engine.errors import InputError, counted, listed
from engine.reading import READERS, Content, documents, folders, images
from engine.reading.containers import unwrapped
from engine.reading.decision import decide, format_of
from engine.reading.gathering import gathered
from engine.reading.options import Options
from engine.reading.source import Source, blamed
from engine.reading.trees.newick import RawTree

_FOLDER_READERS: dict[str, Callable[[Sequence[Source], folders.Notice], Collection]] = {
    "image": folders.read_images,
    "document": folders.read_documents,
    "fasta": folders.read_genomes,
}
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True, eq=False)
class Inputs:
    name: str
    #: The one file that holds the data, and its key in READERS; or else things read from many.
    main: Source | None = None
    format: str | None = None
    collection: Collection | None = None
    tables: tuple[Source, ...] = ()
    trees: tuple[Source, ...] = ()
    notices: tuple[str, ...] = ()

    def content(self) -> Content:
        """A matrix is read anew each time, because checking it uses it up."""
        if self.collection is not None:
            return self.collection
        assert self.main is not None and self.format is not None
        with blamed(self.main.name):
            reading = decide(self.main.told(Options(read_as=self.format)))
        self.main.notices[:] = reading.notices
        return reading.content

    def read_as(self, format: str | None) -> "Inputs":
        if format in (None, self.format):
            return self
        if self.main is None:
            raise InputError(f"{self.name}: Only a single file of data can be read as {format}.")
        self.main.notices.clear()
        return replace(self, format=format)


def sort_files(given: Sequence[Source]) -> Inputs:
    files = gathered(given)
    name = given[0].name if len(given) == 1 else _common_name(given)
    groups: dict[str, list[Source]] = defaultdict(list)
    for index, file in enumerate(files):
        progress.report("Looking at the files", index / len(files))
        kind, file = _kind(file, len(files))
        groups[kind].append(file)

    notices: list[str] = []
    trees = [
        file for kind in READERS if READERS[kind].gives is RawTree for file in groups.pop(kind, [])
    ]
    tables = [file for kind in ("texts", "features") for file in groups.pop(kind, [])]
    many = max(_FOLDER_READERS, key=lambda kind: len(groups[kind]))
    single = next((kind for kind in READERS if groups[kind]), None)
    # Two notes beside a matrix are not a collection of documents.
    if len(groups[many]) > (2 if single not in (None, many) else 1):
        with blamed(name):
            inputs = Inputs(
                name, collection=_FOLDER_READERS[many](groups.pop(many), notices.append)
            )
    elif single is not None:
        inputs = Inputs(name, groups[single].pop(0), single)
    elif tables or trees:
        main = max(tables, key=_count_of_numbers) if tables else trees[0]
        (tables or trees).remove(main)
        inputs = Inputs(name, main, format_of(main))
    else:
        kinds = " and ".join(
            counted(len(groups[kind]), kind) for kind in ("image", "document") if groups[kind]
        )
        found = (
            f"There is only {kinds}, and a tree needs more"
            if kinds
            else "No file is of a kind that livetree reads"
        )
        raise InputError(f"{name}: {found}. Give several documents or images, or a folder of them.")
    if unused := sorted(file.name for group in groups.values() for file in group):
        notices.append(f"Not used: {listed(unused)}.")
    if inputs.main is not None and len(files) > 1:
        inputs = replace(inputs, name=inputs.main.name)
    return replace(inputs, tables=tuple(tables), trees=tuple(trees), notices=tuple(notices))


def read_tree(source: Source) -> RawTree:
    with blamed(source.name):
        tree = READERS[format_of(source)].function(source)
    assert isinstance(tree, RawTree)
    return tree


def _common_name(given: Sequence[Source]) -> str:
    tops = {source.name.partition("/")[0] for source in given}
    return tops.pop() if len(tops) == 1 else counted(len(given), "file")


def _count_of_numbers(table: Source) -> int:
    return sum(letter.isdigit() for line in table.head for letter in line.text[:2000])


def _kind(file: Source, file_count: int) -> tuple[str, Source]:
    """A key of READERS, "image", "document" or "other"; and the file in a readable form."""
    try:
        with blamed(file.name):
            if images.is_image(file) or file.suffix in images.SUFFIXES:
                return "image", file
            if (table := unwrapped(file)) is not file:
                return format_of(table), table
            is_prose = file.suffix in documents.SUFFIXES or file.start.startswith(b"%PDF")
            # Text files among many are documents. Among a few, one may be a matrix or a tree.
            if is_prose and (file_count > 5 or file.suffix not in (".txt", ".text")):
                return "document", file
            kind = format_of(file)
            if file_count == 1 or file.suffix in _TABLE_SUFFIXES or READERS[kind].family != "table":
                return kind, file
            if READERS[kind].gives is not Collection or _is_evenly_tabbed(file):
                return kind, file
            return "document", file
    except InputError:
        if file_count == 1:
            raise
        return "document" if file.suffix in documents.SUFFIXES else "other", file


def _is_evenly_tabbed(file: Source) -> bool:
    tabs = {line.text.strip().count("\t") for line in file.head}
    return len(file.head) > 1 and min(tabs) > 0
