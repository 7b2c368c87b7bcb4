"""Reads an image as a small picture to measure, and as a thumbnail to show."""

import base64
import io
import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from engine.errors import InputError
from engine.importing import lazy_pattern
from engine.limits import current_limits
from engine.memory import check_memory
from engine.reading.source import Source

if TYPE_CHECKING:
    from PIL import Image

_HEIF_SUFFIXES = (".heic", ".heif", ".hif", ".avif")
SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".gif", ".bmp", *_HEIF_SUFFIXES)
#: The side of the square at which images are compared.
SIDE = 64

_FORMATS = ("PNG", "JPEG", "WEBP", "TIFF", "GIF", "BMP")
_HEIF_SIGNATURE = lazy_pattern(rb"\0\0..ftyp(hei[cxms]|hev[cx]|m[is]f1|avi[fs])", re.S)
_SIGNATURE = lazy_pattern(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II[*+]\0|MM\0[*+]|RIFF....WEBP|BM....\0\0", re.S
)
_THUMBNAIL_SIDE, _LARGE_SIDE = 128, 1600
#: Images are shrunk to this side first. Another would change the distances that scripts get.
_DECODED_SIDE = 192


class SmallImage(NamedTuple):
    pixels: np.ndarray  # (SIDE, SIDE, 3), uint8
    thumbnail: str
    #: A JPEG with more detail than either, for learned features.
    closeup: bytes
    #: For an image of more than 8 bits, the value that was taken for white; else 0.
    white: float


def is_image(source: Source) -> bool:
    return bool(_SIGNATURE.match(source.start) or _HEIF_SIGNATURE.match(source.start))


def read_image(source: Source, white: float = 0) -> SmallImage:
    """Read an image.

    With over 8 bits, it is scaled to `white` or its own range, if that is higher.
    """
    from PIL import Image

    image, white = _upright_rgb(source, _DECODED_SIDE, white)
    pixels = np.asarray(image.resize((SIDE, SIDE), Image.Resampling.BICUBIC))
    closeup = _jpeg(image, quality=92, subsampling=0)
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    # Every thumbnail goes to the page. Small images get enlarged there, which shows their flaws.
    quality = 75 if max(image.size) == _THUMBNAIL_SIDE else 85
    return SmallImage(pixels, _data_url(image, quality), closeup, white)


def large_view(source: Source, white: float = 0) -> str:
    return _data_url(_upright_rgb(source, _LARGE_SIDE, white)[0])


def _formats(source: Source) -> tuple[str, ...]:
    if not _HEIF_SIGNATURE.match(source.start):
        return _FORMATS
    # AVIF and HEIF share their container, whose first box lists what is in it.
    if re.search(b"avi[fs]", source.start[: int.from_bytes(source.start[:4])]):
        return ("AVIF",)
    from pi_heif import register_heif_opener

    register_heif_opener()
    return ("HEIF",)


def _upright_rgb(source: Source, side: int, white: float) -> tuple["Image.Image", float]:
    """Load an image upright, on white, and at most `side` pixels each way.

    Also return its white level.
    """
    from PIL import Image, ImageOps

    Image.MAX_IMAGE_PIXELS = None  # our own limit is checked instead, with a clearer message
    formats = _formats(source)
    with source.open() as (content, _):
        try:
            image: Image.Image = Image.open(content, formats=formats)
            if image.width * image.height > (most := current_limits().pixels):
                raise InputError(
                    f"It has {image.width:,} × {image.height:,} pixels; "
                    f"the limit is {most // 10**6} million."
                )
            image.draft("RGB", (side // 2, side // 2) if side < _LARGE_SIDE else (side, side))
            # It is held twice while it is converted, the second time with four bytes to a pixel.
            check_memory(5 * image.width * image.height, "The image needs")
            ImageOps.exif_transpose(image, in_place=True)
            is_deep = image.mode.startswith(("I", "F"))
            image, white = _eight_bit(image, white) if is_deep else (image, 0)
            image = image.convert("RGBA" if image.has_transparency_data else "RGB")
        except (InputError, MemoryError):
            raise
        except Exception:  # Pillow raises many kinds on a damaged file
            raise InputError("It is damaged, or not an image.") from None
    image.thumbnail((side, side))
    if image.mode == "RGBA":
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
    return image, white


def _eight_bit(image: "Image.Image", least_white: float) -> tuple["Image.Image", float]:
    """Scale an image of over 8 bits, which Pillow would clip, and return it with its white level.

    Cameras often fill only 10, 12 or 14 of their 16 bits, so the smallest range that fits is used.
    """
    from PIL import Image

    values = np.nan_to_num(np.asarray(image, np.float32), posinf=0).clip(0)
    highest = max(float(values.max()), least_white)
    white = next((top for top in (1, 255, 1023, 4095, 16383, 65535) if highest <= top), highest)
    return Image.fromarray((values * (255 / white)).round().astype(np.uint8)), white


def _data_url(image: "Image.Image", quality: int = 85) -> str:
    return "data:image/jpeg;base64," + base64.b64encode(_jpeg(image, quality=quality)).decode()


def _jpeg(image: "Image.Image", **settings: int) -> bytes:
    encoded = io.BytesIO()
    image.save(encoded, "JPEG", **settings)
    return encoded.getvalue()
