"""Gives each image of a collection its learned features, from memory, the cache or the network."""

import io
from collections.abc import Sequence
from functools import partial

import numpy as np

from engine import progress
from engine.collection import Collection, learned_keys
from engine.learned import efficientnet
from engine.parallel.blas import one_blas_thread
from engine.parallel.block_cache import BlockCache, content_key
from engine.parallel.executors import as_finished, workers

#: The network sees each image as a square of this side. The time goes with its area.
SIDE = 128
#: Change this when the features change, so that the cache's old ones are not found.
_VERSION = "photo2"
_BATCH = 4
_ACTIVITY = "Looking at the images"


def photo_vectors(images: Collection, scheduler: str | None = None) -> np.ndarray:
    """Return a row of features for each image. The collection keeps them."""
    keys, known = learned_keys(images), images.learned
    closeups = {
        key: one for key, one in zip(keys, images.closeups, strict=True) if key not in known
    }
    if closeups:
        _learn(closeups, known, scheduler)
    return np.array([known[key] for key in keys])


def _learn(closeups: dict[str, bytes], known: dict[str, np.ndarray], scheduler: str | None) -> None:
    cache, cache_keys = BlockCache(), {}
    for key, closeup in closeups.items():
        progress.report(_ACTIVITY, 0.0)
        cache_key = content_key(_VERSION, [closeup])
        if (content := cache.read_bytes(cache_key)) is not None:
            known[key] = np.frombuffer(content, "<f2")
        else:
            cache_keys[key] = cache_key
    if not (unknown := list(cache_keys)):
        return
    batches = [tuple(unknown[start : start + _BATCH]) for start in range(0, len(unknown), _BATCH)]
    tasks = ((batch, partial(_vectors, [closeups[key] for key in batch])) for batch in batches)
    with one_blas_thread(), workers(scheduler) as team:
        for batch, rows in as_finished(team, tasks, _ACTIVITY, len(batches)):
            for key, vector in zip(batch, rows, strict=True):
                known[key] = vector
                cache.write_bytes(cache_keys[key], vector.tobytes())
    cache.trim_if_grown()


def _vectors(closeups: Sequence[bytes]) -> np.ndarray:
    from PIL import Image

    images = (Image.open(io.BytesIO(one), formats=["JPEG"]).convert("RGB") for one in closeups)
    squares = np.array([image.resize((SIDE, SIDE), Image.Resampling.BICUBIC) for image in images])
    # Rounded here as they are stored, so that fresh, cached and saved features are the same.
    return efficientnet.features(squares).astype("<f2")
