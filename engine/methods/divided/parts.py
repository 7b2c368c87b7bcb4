"""A part of the objects, its small matrix, and the joining of the parts' trees into one.

Each cut between two parts is a tip in both, its *stand-in*, whose distances are the mean of those
of a few objects beyond the cut. On distances that fit a tree, such a tip hangs just where the cut
branch leaves the part.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from engine.arrays import Floats, Ints
from engine.matrix import DistanceMatrix
from engine.parallel.executors import Workers, as_finished
from engine.tree import Tree

_Value = TypeVar("_Value")


class StandIn(NamedTuple):
    cut: int
    #: The objects beyond the cut that are nearest to it.
    beyond: Ints


class Part(NamedTuple):
    members: Ints
    stand_ins: tuple[StandIn, ...] = ()

    def objects(self) -> Ints:
        """All whose distances the part needs: its members, and then those behind each stand-in."""
        return np.concatenate([self.members, *(one.beyond for one in self.stand_ins)])


@dataclass(frozen=True, eq=False)
class Division:
    """The distinct objects of a matrix, in parts. They are numbered by their places in `rows`."""

    matrix: DistanceMatrix
    #: For each object, the one of `rows` that is identical to it.
    types: Ints
    rows: Ints
    parts: Sequence[Part]

    def task(
        self, part: Part, work: Callable[[DistanceMatrix, int], _Value]
    ) -> Callable[[], _Value]:
        """Wrap `work(the part's matrix, its number of stand-ins)` so that it can run anywhere."""
        rows, sizes = self.rows[part.objects()], [len(one.beyond) for one in part.stand_ins]
        return partial(_on_part, self.matrix._block_task(rows, rows), sizes, work)

    def each(
        self, work: Callable[[DistanceMatrix, int], _Value], pool: Workers, activity: str
    ) -> list[_Value]:
        """Do `work` on every part, the largest first so that the workers finish together."""
        order = sorted(range(len(self.parts)), key=lambda at: -len(self.parts[at].members))
        tasks = ((at, self.task(self.parts[at], work)) for at in order)
        done = dict(as_finished(pool, tasks, activity, len(order)))
        return [done[at] for at in range(len(order))]

    def joined(self, trees: Sequence[Tree]) -> tuple[Ints, Floats]:
        """Join the parts' trees at their stand-ins. The edges across cuts come last."""
        edges, lengths, next_node = [], [], len(self.rows)
        sides: dict[int, list[tuple[int, float, Ints]]] = {}
        for part, tree in zip(self.parts, trees, strict=True):
            count = len(part.members)
            is_kept, is_new = np.ones(len(tree.edges), bool), np.arange(tree.node_count) >= count
            ends = list(_cut_ends(tree, count))
            for tip, (_, edge) in enumerate(ends, start=count):
                if edge is not None:
                    is_kept[edge] = is_new[tip] = False
            numbers = next_node + is_new.cumsum() - 1
            numbers[:count], next_node = part.members, next_node + int(is_new.sum())
            edges.append(numbers[tree.edges[is_kept]])
            lengths.append(tree.lengths[is_kept])
            for (cut, beyond), (node, edge) in zip(part.stand_ins, ends, strict=True):
                reach = 0.0 if edge is None else tree.lengths[edge]
                sides.setdefault(cut, []).append((numbers[node], reach, self.rows[beyond]))
        for (one, one_reach, ones), (other, other_reach, others) in sides.values():
            # Each stand-in's branch runs over the cut edge and on, so together they cover the way
            # between the two groups once, and the cut edge once more.
            edges.append(np.array([[one, other]]))
            between = self.matrix.block(ones, others).mean()
            lengths.append(np.array([one_reach + other_reach - between]))
        return np.concatenate(edges), np.concatenate(lengths)


def _cut_ends(tree: Tree, members: int) -> Iterator[tuple[int, int | None]]:
    """Yield the node where each stand-in's cut ends, and the stand-in's own edge.

    A stand-in that a method put inside the tree is that node, and stays as a hypothetical one.
    """
    for tip in range(members, tree.object_count):
        at_tip = np.flatnonzero((tree.edges == tip).any(axis=1))
        other = int(tree.edges[at_tip[0]].sum()) - tip
        yield (other, int(at_tip[0])) if len(at_tip) == 1 else (tip, None)


def _on_part(
    measure: Callable[[], Floats], sizes: list[int], work: Callable[[DistanceMatrix, int], _Value]
) -> _Value:
    return work(_with_stand_ins(measure(), sizes), len(sizes))


def _with_stand_ins(distances: Floats, sizes: list[int]) -> DistanceMatrix:
    """Replace the last rows and columns, in groups of the given sizes, by each group's mean."""
    if sizes:
        count, shares = len(distances) - sum(sizes), np.array(sizes)[:, None]
        starts, end = np.cumsum([0, *sizes[:-1]]), count + len(sizes)
        means = np.add.reduceat(distances[count:], starts) / shares
        among = np.triu(np.add.reduceat(means[:, count:].T, starts) / shares, 1)
        distances[count:end, :count], distances[:count, count:end] = (
            means[:, :count],
            means[:, :count].T,
        )
        distances[count:end, count:end] = among + among.T
        distances = np.ascontiguousarray(distances[:end, :end])
    return DistanceMatrix._without_copy(distances, numbered(len(distances)))


def numbered(count: int) -> list[str]:
    """Labels that sort as their rows do, so that ties are broken in the order of the rows."""
    return [f"{row:07}" for row in range(count)]
