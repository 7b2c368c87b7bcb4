"""A data set together with how it was read, so that it can be read another way."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Final, Literal

from engine.dataset import Dataset
from engine.errors import InputError
from engine.loading.changes import with_table, with_tree, with_upper_bounds
from engine.loading.datasets import load
from engine.loading.imported import restricted
from engine.loading.inputs import Inputs, sort_files
from engine.loading.simulation import Simulation
from engine.reading.options import Options
from engine.reading.source import Source
from engine.tree import Tree
from sample_data import SAMPLES, sample_files

TYPED: Final = "typed"
#: A dropped table or tree is about the data on screen if it has this share of its objects.
_BELONGS = 0.5
#: The options that act on a file's content, which a saved project does not keep.
_NEED_THE_FILE = ("read_as", "similarities", "average")


@dataclass(frozen=True, eq=False)
class Loaded:
    inputs: Inputs
    options: Options
    dataset: Dataset
    sample: str | None = None
    #: Files that were just added to this data, though the user may have meant them as new data.
    addition: Sequence[Source] = ()
    #: The trees that came in a saved project, in place of their files; None if it is not from one.
    saved_trees: Mapping[str, Tree] | None = None
    #: How it was made on the page, if it was; and the lesson that it is for.
    made: Literal["typed"] | Simulation | None = None
    lesson: str | None = None

    @classmethod
    def of(cls, files: Sequence[Source], options: Options) -> "Loaded":
        return cls._read(sort_files(files), options)

    @classmethod
    def of_sample(cls, name: str, scheduler: str | None = None) -> "Loaded":
        return cls._read(sort_files(sample_files(name)), Options(scheduler=scheduler), name)

    @classmethod
    def of_saved(cls, dataset: Dataset, options: Options, sample: str | None) -> "Loaded":
        """Data whose files are gone: its things, with all their metadata, stand in for them."""
        things = dataset.collection and replace(dataset.collection, metadata=dataset.metadata)
        inputs = Inputs(dataset.name, collection=things, notices=dataset.notices)
        return cls(inputs, options, dataset, sample, saved_trees=dataset.trees)

    @classmethod
    def _read(cls, inputs: Inputs, options: Options, sample: str | None = None) -> "Loaded":
        dataset = load(inputs, options)
        if sample is not None:
            about = SAMPLES[sample]
            dataset = replace(
                dataset, name=about.title, description=about.look_for, credit=about.credit
            )
        return cls(inputs, options, dataset, sample)

    def reread(self, options: Options) -> "Loaded":
        if self.saved_trees is None:
            return self._read(self.inputs, options, self.sample)
        return self._measured_anew(options, self.saved_trees)

    def _measured_anew(self, options: Options, saved_trees: Mapping[str, Tree]) -> "Loaded":
        old = self.dataset
        if any(getattr(options, name) != getattr(self.options, name) for name in _NEED_THE_FILE):
            raise InputError(
                f"{old.name}: A project does not hold the original file. "
                "Open that file to read it another way."
            )
        if self.inputs.collection is None:
            return replace(self, options=options)
        new = load(self.inputs, replace(options, read_as=None))
        labels = new.matrix.labels
        trees = {
            name: tree if tree.labels == labels else restricted(tree, labels)
            for name, tree in saved_trees.items()
        }
        dataset = replace(
            new,
            description=old.description if self.sample else new.description,
            credit=old.credit,
            notices=tuple(dict.fromkeys(new.notices)),
            trees={**trees, **new.trees},
        )
        return replace(self, options=options, dataset=dataset, addition=())

    def with_bounds(self, files: Sequence[Source], options: Options) -> "Loaded":
        """Take a matrix of the same objects as upper bounds, and any other files as usual."""
        new = self.after_dropping(files, options)
        is_matrix = not (new.addition or new.dataset.collection or new.dataset.trees)
        if is_matrix and set(new.dataset.matrix.labels) == set(self.dataset.matrix.labels):
            return replace(
                self, dataset=with_upper_bounds(self.dataset, new.dataset), addition=files
            )
        return new

    def after_dropping(self, files: Sequence[Source], options: Options) -> "Loaded":
        """Add a table or a tree that is about these objects; open anything else as new data."""
        new, old = sort_files(files), self.inputs
        is_alone = not (new.tables or new.trees) and new.name != old.name
        if new.main is not None and is_alone:
            with suppress(InputError):
                if new.format in ("features", "texts"):
                    dataset = with_table(self.dataset, new.main, _BELONGS)
                    inputs = replace(old, tables=(*old.tables, new.main))
                    return replace(self, inputs=inputs, dataset=dataset, addition=files)
                if new.format in ("newick", "nexus-tree"):
                    dataset = with_tree(self.dataset, new.main, _BELONGS)
                    inputs = replace(old, trees=(*old.trees, new.main))
                    return replace(self, inputs=inputs, dataset=dataset, addition=files)
            new.main.notices.clear()
        return self._read(new, options)
