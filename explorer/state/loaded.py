"""A data set together with how it was read, so that it can be read another way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Final, Literal

from engine.collection import Collection
from engine.dataset import Dataset
from engine.errors import InputError
from engine.loading.changes import with_date_column, with_division
from engine.loading.contents import Contents, preview_despite_faults, read
from engine.loading.datasets import dataset_of, load
from engine.loading.file_kinds import DOCUMENT, IMAGE
from engine.loading.imported import restricted
from engine.loading.inputs import Inputs, sort_files
from engine.reading.options import Options
from engine.reading.source import Source
from engine.reading.tables.kinds import Preview
from engine.simulating.table import Asked
from engine.tree import Tree
from sample_data import SAMPLES, sample_files

TYPED: Final = "typed"
#: The options that act on a file's content, which a saved project does not keep.
_NEED_THE_FILE = ("read_as", "similarities", "average", "roles", "transpose", "inner_labels")


class TableError(InputError):
    """A table was refused. Its first rows are kept, for the user to change a column's role."""

    def __init__(self, fault: InputError, preview: Preview) -> None:
        super().__init__(str(fault), fault.offer)
        self.preview = preview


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
    made: Literal["typed"] | Asked | None = None
    lesson: str | None = None
    #: What the files held, if they were read.
    contents: Contents | None = None

    @classmethod
    def of(cls, files: Sequence[Source], options: Options) -> "Loaded":
        return cls.of_inputs(sort_files(files), options)

    @classmethod
    def of_sample(cls, name: str, scheduler: str | None = None) -> "Loaded":
        options = Options(metric=SAMPLES[name].metric, scheduler=scheduler)
        return cls.of_inputs(sort_files(sample_files(name)), options, name)

    @classmethod
    def of_saved(cls, dataset: Dataset, options: Options, sample: str | None) -> "Loaded":
        """Wrap saved data. Its collection, with all the metadata, stands in for the lost files."""
        collection = dataset.collection and replace(dataset.collection, metadata=dataset.metadata)
        each = {"documents": DOCUMENT, "images": IMAGE}.get(collection.kind) if collection else None
        inputs = Inputs(dataset.name, collection=collection, each=each, notices=dataset.notices)
        return cls(inputs, options, dataset, sample, saved_trees=dataset.trees)

    @classmethod
    def of_inputs(
        cls,
        inputs: Inputs,
        options: Options,
        sample: str | None = None,
        contents: Contents | None = None,
    ) -> "Loaded":
        try:
            contents = contents or read(inputs, options)
            dataset = dataset_of(inputs, contents, options)
        except InputError as fault:
            preview = contents.preview if contents else preview_despite_faults(inputs, options)
            if preview is None:
                raise
            raise TableError(fault, preview) from None
        if sample is not None:
            about = SAMPLES[sample]
            dataset = replace(
                dataset, name=about.title, description=about.look_for, credit=about.credit
            )
        return cls(inputs, options, dataset, sample, contents=contents)

    @property
    def preview(self) -> Preview | None:
        return self.contents.preview if self.contents else None

    def reread(self, options: Options) -> "Loaded":
        if self.saved_trees is not None:
            return self._measured_anew(options, self.saved_trees)
        # For another metric, the objects need not be read and aligned again.
        measuring = {name: getattr(options, name) for name in ("metric", "standardise", "divide")}
        is_read = (
            self.contents is not None
            and isinstance(self.contents.content, Collection)
            and replace(self.options, **measuring) == options
        )
        return self.of_inputs(self.inputs, options, self.sample, self.contents if is_read else None)

    def dated(self, options: Options) -> "Loaded":
        """The same data, dated by the column that `options` names."""
        assert options.dates is not None
        return replace(self, options=options, dataset=with_date_column(self.dataset, options.dates))

    def with_rows(self, more: Inputs, options: Options) -> "Loaded":
        """Add objects. Given trees are dropped, since they would cut the new objects out again."""
        old = self.inputs
        notices = [f"Not used: {name}: It lacks the new objects." for name in self.dataset.trees]
        if self.saved_trees is None:
            notices = [*old.notices, *notices]
        elif self.dataset.metadata and not more.tables:  # the saved notices are out of date now
            notices.append(
                "A project holds only its own objects' metadata. Drop that of the new ones."
            )
        inputs = replace(
            old,
            more=(*old.more, replace(more, more=()), *more.more),
            tables=(*old.tables, *more.tables),
            trees=more.trees,
            notices=tuple(notices),
        )
        return self.of_inputs(inputs, options if old.main else _without_file(options))

    def _measured_anew(self, options: Options, saved_trees: Mapping[str, Tree]) -> "Loaded":
        old = self.dataset
        if any(getattr(options, name) != getattr(self.options, name) for name in _NEED_THE_FILE):
            raise InputError(
                f"{old.name}: A project does not hold the original file. "
                "Open that file to read it another way."
            )
        if self.inputs.collection is None:
            is_same = options.divide == self.options.divide
            dataset = old if is_same else with_division(old, options.divide)
            return replace(self, options=options, dataset=dataset)
        new = load(self.inputs, _without_file(options))
        labels = new.matrix.labels
        trees = {
            name: tree if tree.labels == labels else restricted(tree, labels)
            for name, tree in saved_trees.items()
        }
        dataset = replace(
            new,
            description=old.description if self.sample or self.made else new.description,
            credit=old.credit,
            notices=tuple(dict.fromkeys(new.notices)),
            trees={**trees, **new.trees},
        )
        return replace(self, options=options, dataset=dataset, addition=())


def _without_file(options: Options) -> Options:
    return replace(options, read_as=None, roles=(), transpose=None)
