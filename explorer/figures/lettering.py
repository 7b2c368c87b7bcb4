"""A figure's text, and how much room it takes. All sizes are in points."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from PIL import ImageFont

from engine.arrays import Floats

#: These have the same widths. Arimo installs with us, and nearly every machine has one other.
FAMILIES = "Arial, Helvetica, 'Liberation Sans', Arimo, sans-serif"
#: A scene's sizes are in pixels of a screen. A label of the usual size is printed in 8 points.
LABEL_SIZE, POINTS_PER_PIXEL = 8.0, 8 / 11
#: The height of a line, as a multiple of the type's size.
LEADING = 1.25
_MEASURING_SIZE = 1000
# In ems. Another font supplies what ours lacks, and an emoji is about this wide.
_WIDEST = 1.3


@dataclass(frozen=True)
class Text:
    words: str
    #: One end of the line, halfway up it.
    x: float = 0.0
    y: float = 0.0
    #: Whether that is the right end.
    runs_left: bool = False
    size: float = LABEL_SIZE
    is_bold: bool = False
    #: None takes the figure's ink.
    colour: str | None = None
    #: Degrees clockwise.
    angle: float = 0.0
    #: Whether it is faded, because other objects are selected.
    is_faint: bool = False

    @property
    def width(self) -> float:
        return self.size * sum(_advance(letter, self.is_bold) for letter in self.words)

    @property
    def height(self) -> float:
        return self.size * LEADING

    @property
    def corners(self) -> Floats:
        far, half = -self.width if self.runs_left else self.width, self.height / 2
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        box = np.array([[0, -half], [far, -half], [far, half], [0, half]])
        return box @ [[cos, sin], [-sin, cos]] + (self.x, self.y)


def font_file() -> str:
    return str(files("fontpkg_arimo") / "files" / "Arimo[wght].ttf")


@cache
def has_glyph(letter: str) -> bool:
    font = _font(False, size=16)
    return letter.isspace() or bytes(font.getmask(letter)) != bytes(font.getmask("\uffff"))


@cache
def _font(is_bold: bool, size: int = _MEASURING_SIZE) -> ImageFont.FreeTypeFont:
    font = ImageFont.truetype(font_file(), size, layout_engine=ImageFont.Layout.BASIC)
    font.set_variation_by_name("Bold" if is_bold else "Regular")
    return font


@cache
def _advance(letter: str, is_bold: bool) -> float:
    return _font(is_bold).getlength(letter) / _MEASURING_SIZE if has_glyph(letter) else _WIDEST
