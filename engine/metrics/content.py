"""Distances between images by what they show: learned features, blended with shape and colour."""

import io
from typing import Any

import numpy as np

from engine.collection import Collection
from engine.learned.photos import photo_vectors
from engine.metrics.blending import blended, centred
from engine.metrics.pictures import shape_and_colour
from engine.parallel.blocks import Pairwise

#: The share of shape and colour in the distance.
FOR_PHOTOS, FOR_FIGURES = 0.1, 0.3
#: A background is plain if most of the border is within so many levels of one colour.
_PLAIN_LEVELS, _PLAIN_BORDER = 8, 0.5
_MOST_TRIED = 200
#: Below this side there is nothing for the network to recognise.
_LEAST_SIDE = 20
#: Figures up to this side gain only a little, which for so many is not worth minutes of waiting.
_SMALL_SIDE, _MOST_SMALL_FIGURES = 32, 2000


def content(shape_share: float, images: Collection) -> Pairwise:
    # The square root keeps a few strong channels from deciding alone.
    learned = centred(np.sqrt(photo_vectors(images).astype(np.float32)))
    # Without a constant column, a black image would have no direction, and be far from its copy.
    plain = np.pad(shape_and_colour(images).rows, ((0, 0), (0, 1)), constant_values=0.01)
    return blended(learned, centred(plain), shape_share)


def is_worth_learning(images: Collection) -> bool:
    from PIL import Image

    side = np.median([max(Image.open(io.BytesIO(one)).size) for one in _tried(images.closeups)])
    if side <= _SMALL_SIDE and len(images.labels) > _MOST_SMALL_FIGURES and are_figures(images):
        return False
    return bool(side >= _LEAST_SIDE)


def are_figures(images: Collection) -> bool:
    """Tell whether most images are one figure on a plain background, as icons and digits are."""
    pixels = _tried(images.items)
    edges = pixels[:, 0], pixels[:, -1], pixels[:, :, 0], pixels[:, :, -1]
    border = np.concatenate(edges, axis=1).astype(np.float32)
    apart = np.abs(border - np.median(border, axis=1, keepdims=True)).max(axis=2)
    return bool(np.median((apart <= _PLAIN_LEVELS).mean(axis=1)) >= _PLAIN_BORDER)


def _tried(images: Any) -> Any:
    return images[:: 1 + (len(images) - 1) // _MOST_TRIED]
