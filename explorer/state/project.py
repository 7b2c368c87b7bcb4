"""The state of one tab as an immutable value: what is saved, exported, undone and reloaded."""

from dataclasses import dataclass

from engine.cache import StageCache
from engine.comparing.support import Support
from engine.dataset import Dataset
from explorer.state.choices import Choices, opening_choices
from explorer.state.loaded import Loaded
from explorer.state.picture import Picture

SIDES = ("left", "right")


@dataclass(frozen=True, eq=False)
class Project:
    loaded: Loaded
    #: The objects on show, which are all those loaded or the last of the subsets; and their cache.
    dataset: Dataset
    cache: StageCache
    choices: Choices
    #: For each pane; None if it has yet to be built from the choices.
    pictures: tuple[Picture | None, ...] = (None, None)
    marks: tuple[Support | None, ...] = (None, None)
    #: Where the user was before narrowing to the last subset, if that is known.
    outer: "Project | None" = None

    @classmethod
    def of(cls, loaded: Loaded) -> "Project":
        """As data opens when nothing has been chosen."""
        cache = StageCache(loaded.dataset.matrix, loaded.dataset)
        return cls(loaded, loaded.dataset, cache, opening_choices(loaded.dataset))
