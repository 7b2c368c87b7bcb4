"""Distances between images by what they show: learned features, blended with shape and colour."""

import numpy as np

from engine.collection import Collection
from engine.learned.photos import photo_vectors
from engine.metrics.blending import blended, centred
from engine.metrics.pictures import shape_and_colour
from engine.parallel.blocks import Pairwise

#: The share of shape and colour in the distance.
FOR_PHOTOS, FOR_FIGURES = 0.1, 0.5
#: A background is plain if most of the border is within so many levels of one colour.
_PLAIN_LEVELS, _PLAIN_BORDER = 8, 0.5
_MOST_TRIED = 2000


def content(outline_share: float, images: Collection) -> Pairwise:
    # The square root keeps a few strong channels from deciding alone.
    learned = centred(np.sqrt(photo_vectors(images).astype(np.float32)))
    return blended(learned, centred(shape_and_colour(images).rows), outline_share)


def are_figures(images: Collection) -> bool:
    """Tell whether most images are one figure on a plain background, as icons and digits are."""
    pixels = images.items[:: 1 + len(images.items) // _MOST_TRIED]
    edges = pixels[:, 0], pixels[:, -1], pixels[:, :, 0], pixels[:, :, -1]
    border = np.concatenate(edges, axis=1).astype(np.float32)
    apart = np.abs(border - np.median(border, axis=1, keepdims=True)).max(axis=2)
    return bool(np.median((apart <= _PLAIN_LEVELS).mean(axis=1)) >= _PLAIN_BORDER)
