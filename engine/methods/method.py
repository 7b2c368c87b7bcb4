"""Defines an entry in the table of tree methods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.cache import StageCache
from engine.errors import InputError, counted
from engine.matrix import way_to_exact
from engine.methods.steps import Step
from engine.plugins import Parameter, Plugin
from engine.tree import Tree

Facts = Mapping[str, int | float | bool]
#: The first group of the menu of methods.
LIVE = "Live trees, and their baseline"
#: The key of the fact that says that the user stopped a search early.
STOPPED = "stopped_early"


class Notes(NamedTuple):
    """A few lines about each node and each edge of a tree; "" where there is nothing to say."""

    nodes: Sequence[str]
    edges: Sequence[str]


@dataclass(frozen=True)
class Method(Plugin[Callable[..., Tree]]):
    """A method is an entry in the table of tree methods.

    Its functions that take a cache are stages. After the cache they take either a tree, or the
    method's parameters in order.
    """

    group: str = ""
    most_objects: int | None = None
    #: Whether it builds a large matrix's tree in parts. The others need all the distances at once.
    divides: bool = False
    #: Whether it gives a tree of any matrix within its size limit.
    takes_any_data: bool = True
    #: Whether there is any sense in it for this data. If not, the page leaves it out of its menus.
    applies: Callable[[StageCache], bool] = lambda _cache: True
    #: Whether the tree has a root of its own: the node where its last edge starts.
    is_rooted: bool = False
    #: Whether all its objects lie equally far from that root, so that each node has a height.
    is_clock_like: bool = False
    #: The method whose drawing guides this one's, so that objects keep their places.
    baseline: str = "nj"
    #: Whether it can be stopped early, and then gives the best so far.
    is_search: bool = False
    #: Gives several good trees, the shortest first. RANK picks one of them, and is not passed to
    #: it.
    family: Callable[..., Sequence[Tree]] | None = None
    steps: Callable[..., Sequence[Step]] | None = None
    #: Whether it takes a second matrix, of upper bounds on the distances.
    takes_upper_bounds: bool = False
    #: `facts` computes the method's own figures about a tree, `fact_types` gives their types, and
    #: `remark` puts them in a sentence.
    facts: Callable[[StageCache, Tree], Facts] | None = None
    fact_types: Mapping[str, type[int] | type[float] | type[bool]] = field(default_factory=dict)
    remark: Callable[[Facts], str] = lambda _facts: ""
    notes: Callable[[StageCache, Tree], Notes] | None = None

    def obstacle(self, cache: StageCache) -> str:
        """Say why the method cannot run on so many objects; "" if it can."""
        count = len(cache.matrix)
        if self.most_objects is not None and count > self.most_objects:
            return (
                f"{self.title} takes up to {self.most_objects:,} objects, "
                f"and this data has {count:,}."
            )
        if cache.matrix.is_large and not self.divides:
            return (
                f"{self.title} needs every distance, and trees of these "
                f"{counted(count, 'object')} are built in parts. {way_to_exact(cache.matrix)}"
            )
        return ""

    def suits(self, cache: StageCache) -> bool:
        """Return whether the method is sure to give a tree of this data without a search."""
        is_sure = self.takes_any_data and not self.is_search
        return is_sure and not self.obstacle(cache) and self.applies(cache)


RANK = Parameter(
    name="rank",
    symbol="№",
    help="Which of the good trees to show. The shortest is the first.",
    default=1,
    lowest=1,
    is_whole=True,
    ends=("shortest", "longest"),
)
SEED = Parameter(
    name="seed",
    symbol="seed",
    help="Starts the random choices: the same seed gives the same tree.",
    default=0,
    lowest=0,
    highest=2**32 - 1,
    is_whole=True,
)


def ranked(family: Callable[..., Sequence[Tree]]) -> Callable[..., Tree]:
    """Make a stage that picks one tree of a family by its rank."""

    def stage(cache: StageCache, rank: int, *settings: float) -> Tree:
        trees = cache.get(family, *settings)
        if rank > len(trees):
            raise InputError(f"The search found {counted(len(trees), 'tree')}, not {rank:,}.")
        return trees[rank - 1]

    return stage
