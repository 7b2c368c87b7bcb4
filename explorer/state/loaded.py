"""A data set together with how it was read, so that it can be read another way."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from engine.dataset import Dataset
from engine.errors import InputError
from engine.inputs import Inputs, sort_files
from engine.loading import load, with_table, with_tree
from engine.reading.options import Options
from engine.reading.source import Source
from sample_data import SAMPLES, sample_files

#: A dropped table or tree is about the data on screen if it has this share of its objects.
_BELONGS = 0.5


@dataclass(frozen=True, eq=False)
class Loaded:
    inputs: Inputs
    options: Options
    dataset: Dataset
    sample: str | None = None
    #: Files that were just added to this data, though the user may have meant them as new data.
    addition: Sequence[Source] = ()

    @classmethod
    def of(cls, files: Sequence[Source], options: Options) -> "Loaded":
        return cls._read(sort_files(files), options)

    @classmethod
    def of_sample(cls, name: str, scheduler: str | None = None) -> "Loaded":
        return cls._read(sort_files(sample_files(name)), Options(scheduler=scheduler), name)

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
        return self._read(self.inputs, options, self.sample)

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
