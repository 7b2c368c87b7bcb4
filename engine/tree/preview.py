"""A small picture of a tree for a notebook. Figures for a paper are the explorer's job."""

import numpy as np

from engine.arrays import Floats
from engine.markup import captioned, escaped, shortened
from engine.tree.base import BaseTree, distances_from, summary, traverse
from engine.tree.pruning import restricted
from engine.tree.roots import midpoint
from engine.tree.traversal import Traversal

#: A larger tree is drawn without its labels, in a fixed height.
_MOST_LABELS = 60
_LONGEST_LABEL = 40
#: A tree of more objects than the first is drawn with about the second, to keep a notebook small.
_MOST_DRAWN, _SAMPLED = 30_000, 5000
#: These are in pixels.
_WIDTH, _HEIGHT, _ROW, _MARGIN, _LETTER = 480, 420, 16, 10, 7.5
_LIVE_COLOUR = "#d55e00"


def tree_html(tree: BaseTree) -> str:
    notes = [summary(tree), *[f"method: {tree.method}"] * bool(tree.method)]
    if tree.root is None:
        notes.append("unrooted, drawn from its middle")
    if len(tree.live_ancestors):
        notes.append("live ancestors are orange")
    if tree.object_count > _MOST_DRAWN:
        nodes = traverse(tree).nodes
        sample = nodes[nodes < tree.object_count][:: tree.object_count // _SAMPLED]
        tree = restricted(tree, sample.tolist())
        notes.append(f"{tree.object_count:,} of the objects are drawn")
    return captioned("Tree", f"of {'; '.join(notes)}", _svg(tree))


def _svg(tree: BaseTree) -> str:
    lengths = np.maximum(tree.lengths, 0.0)
    traversal = _small_branches_first(tree)
    depths = distances_from(tree, lengths if lengths.any() else lengths + 1, traversal.nodes[0])
    count, has_labels = tree.object_count, tree.object_count <= _MOST_LABELS
    height = _ROW * (count - 1) if has_labels else _HEIGHT
    x = _MARGIN + _WIDTH * depths / (depths.max() or 1.0)
    y = _MARGIN + height * _rows(traversal, count)[traversal.places] / max(count - 1, 1)
    points = np.column_stack([x, y]).round().astype(np.int64)

    parts = [f'<path d="{_branches(points, traversal)}" fill="none" stroke="currentColor"/>']
    dots = "".join(f"M{x} {y}h0" for x, y in np.unique(points[tree.live_ancestors], axis=0))
    parts.append(
        f'<path d="{dots}" stroke="{_LIVE_COLOUR}" stroke-width="{8 if has_labels else 4}" '
        'stroke-linecap="round"/>'
    )
    labels = [shortened(label, _LONGEST_LABEL) for label in tree.labels] if has_labels else []
    for node, label in enumerate(labels):
        colour = _LIVE_COLOUR if node in tree.live_ancestors else "currentColor"
        left, top = points[node] + (7, 4)
        parts.append(f'<text x="{left}" y="{top}" fill="{colour}">{escaped(label)}</text>')
    bottom = height + 2 * _MARGIN
    if lengths.any():
        parts.append(_scale_bar(float(depths.max()), bottom + _MARGIN))
    width = round(_WIDTH + 4 * _MARGIN + _LETTER * max(map(len, labels), default=0))
    return (
        f'<svg role="img" aria-label="Tree of {summary(tree)}" width="{width}" '
        f'height="{bottom + 2 * _MARGIN}" font-family="sans-serif" font-size="12">'
        f"{''.join(parts)}</svg>"
    )


def _small_branches_first(tree: BaseTree) -> Traversal:
    top = tree.root
    if top is None and len(tree.edges):
        ends = tree.edges[midpoint(tree)[0]]
        top = int(max(ends, key=lambda node: (tree.edges == node).sum()))
    traversal = traverse(tree, top)
    sizes = (traversal.ends - np.arange(tree.node_count))[np.argsort(traversal.edges)[1:]]
    return traverse(tree, int(traversal.nodes[0]), sizes.astype(np.float64))


def _rows(traversal: Traversal, object_count: int) -> Floats:
    """Give each object a row, by place. An ancestor's comes after its first branch."""
    places = np.arange(len(traversal.nodes))
    has_children = traversal.ends > places + 1
    objects = places[traversal.nodes < object_count]
    keys = np.where(has_children, np.roll(traversal.ends, -1) - 0.5, places)[objects]
    rows = np.zeros(len(places))
    rows[objects[np.lexsort((-objects, keys))]] = np.arange(object_count)
    last_child = np.zeros_like(places)
    np.maximum.at(last_child, traversal.parents, places)
    for place in places[has_children & (traversal.nodes >= object_count)][::-1]:
        rows[place] = (rows[place + 1] + rows[last_child[place]]) / 2
    return rows


def _branches(points: np.ndarray, traversal: Traversal) -> str:
    """Branches that fall on the same pixels are drawn once, which keeps a notebook small."""
    parents = points[traversal.nodes[traversal.parents[1:]]]
    elbows = np.unique(np.column_stack([parents, points[traversal.nodes[1:]]]), axis=0)
    return "".join(f"M{x}.5 {y}.5V{to_y}.5H{to_x}.5" for x, y, to_x, to_y in elbows.tolist())


def _scale_bar(depth: float, y: int) -> str:
    length = float(f"{depth / 5:.1g}")
    end = _MARGIN + round(_WIDTH * length / depth)
    return (
        f'<path d="M{_MARGIN} {y}H{end}" stroke="currentColor" stroke-width="2"/>'
        f'<text x="{end + 7}" y="{y + 4}" fill="currentColor">{length:g}</text>'
    )
