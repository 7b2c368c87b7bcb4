"""What a pane shows at each step of a build."""

from dataclasses import replace

import numpy as np

from engine.cache import StageCache
from engine.methods import METHODS
from engine.methods.steps import Step
from engine.rooting import Root
from explorer.state.picture import Picture, Recipe, as_built, make_picture, older_of
from layouts.stars import draw_star, star_tree
from layouts.table import LAYOUTS


def stepped_picture(cache: StageCache, picture: Picture, recipe: Recipe) -> Picture:
    """Draw the finished tree that the steps lead to, with every object and edge on its own.

    The steps of a clock-like method speak of heights, so its tree is drawn to show them.
    """
    if METHODS[picture.result.tree.method].is_clock_like:
        entry = LAYOUTS[recipe.layout]
        layout = recipe.layout if entry.shows_root and entry.shows_lengths else "rectangular"
        root = recipe.root if recipe.root == Root("midpoint") else None  # that is its own
        plain = replace(recipe, layout=layout, fit="built", root=root, long_branches="plain")
        if plain != recipe:
            picture, recipe = make_picture(cache, plain), plain
    return as_built(cache, picture, recipe)


def picture_at(cache: StageCache, step: Step, finished: Picture, recipe: Recipe) -> Picture:
    """Draw a step that has a tree of its own, or a star, with the lengths that it speaks of."""
    recipe = replace(recipe, fit="built")
    if step.tree is not None:
        return as_built(cache, make_picture(cache, replace(recipe, tree=step.tree())), recipe)
    assert step.edge_count is not None
    result = recipe.result(cache)
    star = star_tree(result.tree, step.edge_count, cache.get(_spoke_length))
    older_of(cache, star, None)  # slow the first time, which must not hold up the page
    # The centre needs a clade like any node, though a step outlines none.
    clades = np.append(result.clades[: star.node_count - 1], result.clades[0])
    drawing = draw_star(cache, star, finished.layout, finished.drawing)
    return Picture(replace(result, tree=star, clades=clades), finished.layout, drawing, None)


def _spoke_length(cache: StageCache) -> float:
    """Half the mean distance, which is the mean length in the star that fits the matrix best."""
    count = len(cache.matrix)
    return float(cache.matrix.values.sum()) / (2 * count * (count - 1))
