"""Gives each image of a collection its learned features, from memory, the cache or the network."""

import base64
import hashlib
import io
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PIL import Image

from engine import progress
from engine.collection import Closeup, Collection, learned_keys
from engine.errors import InputError, listed
from engine.learned import efficientnet
from engine.parallel.blas import one_blas_thread
from engine.parallel.block_cache import BlockCache
from engine.parallel.executors import Workers, as_finished, workers

#: The network sees each image as a square of this side. The time goes with its area.
SIDE = 160
#: Change this when the features change, so that the cache's old ones are not found.
_VERSION = "photo1"
_BATCH = 4
#: For each thread, so many images are decoded before the network runs. That keeps memory flat.
_ROUND = 64
_ACTIVITY = "Looking at the images"


class Jpeg(NamedTuple):
    """A close-up that is held in memory."""

    content: bytes

    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def image(self, _side: int) -> Image.Image:
        return Image.open(io.BytesIO(self.content), formats=["JPEG"]).convert("RGB")


class _Look(NamedTuple):
    cache_key: str
    #: The features if the cache had them, and otherwise the pixels for the network.
    vector: np.ndarray | None
    pixels: np.ndarray | None
    is_of_thumbnail: bool = False


def photo_vectors(
    images: Collection, scheduler: str | None = None, notice: Callable[[str], None] | None = None
) -> np.ndarray:
    """Return a row of features for each image. The collection keeps them."""
    keys = learned_keys(images)
    if missing := {key: at for at, key in enumerate(keys) if key not in images.learned}:
        lost = _learn(images, list(missing.values()), scheduler)
        if lost and notice is not None:
            notice(
                f"The files of {listed([images.labels[at] for at in sorted(lost)], 3)} have "
                "changed or gone since they were read, so their thumbnails were measured."
            )
    return np.array([images.learned[key] for key in keys])


def _learn(images: Collection, missing: Sequence[int], scheduler: str | None) -> list[int]:
    """Fill in the features of some images, and list those whose files could not be read."""
    cache, keys, lost = BlockCache(), learned_keys(images), []
    with one_blas_thread(), workers() as here, workers(scheduler) as team:
        size = _ROUND * min(team.threads, 32)
        starts = range(0, len(missing), size)
        for done, start in enumerate(starts):
            some = missing[start : start + size]
            # The files are on this computer, so only pixels go to a cluster.
            tasks = ((at, partial(_look, images, at, cache)) for at in some)
            with progress.within(_ACTIVITY, 2 * done, 2 * len(starts)):
                looks = dict(as_finished(here, tasks, _ACTIVITY, len(some)))
            with progress.within(_ACTIVITY, 2 * done + 1, 2 * len(starts)):
                vectors = _vectors({at: looks[at] for at in some}, team, cache)
            images.learned.update({keys[at]: vector for at, vector in vectors.items()})
            lost += [at for at in some if looks[at].is_of_thumbnail]
    cache.trim_if_grown()
    return lost


def _look(images: Collection, at: int, cache: BlockCache) -> _Look:
    try:
        if images.closeups:
            return _look_at(images.closeups[at], cache)
    except InputError:
        pass
    thumbnail = Jpeg(base64.b64decode(images.thumbnails[at].partition(",")[2]))
    return _look_at(thumbnail, cache)._replace(is_of_thumbnail=bool(images.closeups))


def _look_at(closeup: Closeup, cache: BlockCache) -> _Look:
    key = f"{_VERSION}-{closeup.digest()[:40]}"
    if (vector := cache.read(key)) is not None and vector.shape == (efficientnet.WIDTH,):
        return _Look(key, vector, None)
    square = closeup.image(SIDE).resize((SIDE, SIDE), Image.Resampling.BICUBIC)
    return _Look(key, None, np.asarray(square))


def _vectors(looks: dict[int, _Look], team: Workers, cache: BlockCache) -> dict[int, np.ndarray]:
    vectors = {at: look.vector for at, look in looks.items() if look.vector is not None}
    unknown = [at for at in looks if at not in vectors]
    batches = [unknown[start : start + _BATCH] for start in range(0, len(unknown), _BATCH)]
    tasks = (
        (tuple(batch), partial(_features, np.array([looks[at].pixels for at in batch])))
        for batch in batches
    )
    for batch, rows in as_finished(team, tasks, _ACTIVITY, len(batches)):
        for at, vector in zip(batch, rows, strict=True):
            vectors[at] = vector
            cache.write(looks[at].cache_key, vector)
    return vectors


def _features(pictures: np.ndarray) -> np.ndarray:
    # Rounded here as they are stored, so that fresh, cached and saved features are the same.
    return efficientnet.features(pictures).astype(np.float16)
