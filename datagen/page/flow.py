"""What a layout works with: one page's style, fonts and text, and the flowing of blocks through frames."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from datagen.page.blocks import Block
from datagen.page.frame import Frame
from datagen.typeset.kashida import fill_with_kashidas
from datagen.typeset.line import SetLine, set_line
from datagen.typeset.typesetter import Typesetter
from datagen.typeset.wrap import wrap

_ARABIC_DIGITS = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")


class Region(NamedTuple):
    type: str
    lines: list[SetLine]


@dataclass(frozen=True)
class PageStyle:
    """One page's choices. Lengths are in pixels; `space` and `leading` are in ems."""

    width: int
    height: int
    margin: int
    em: float
    space: float
    leading: float
    direction: str
    columns: int
    align: str
    heading_chance: float
    footnotes: int
    number: int | None

    @property
    def rtl(self) -> bool:
        return self.direction != "ltr"


@dataclass(frozen=True)
class Page:
    style: PageStyle
    setter: Typesetter
    bold_setter: Typesetter
    sentences: Iterator[str]
    rng: Random
    write: Callable[[SetLine, float], SetLine] | None = None  # turns print, at so many pixels to the em, into a hand

    def flow(self, block: Block, words: list[str], frames: list[Frame]) -> list[Region]:
        """Set a block in the first frame, and return a region for each frame that it reached.

        A frame that is full is taken off `frames`. When none is left, the rest of the block is dropped.
        """
        if not frames:
            return []
        style = self.style
        setter = self.bold_setter if block.bold and not self.bold_setter.missing(" ".join(words)) else self.setter
        em, width = style.em * block.scale, frames[0].width
        indent = min(block.indent, width / em / 4)
        texts = wrap(setter, words, width / em, style.space, indent)
        regions = [Region(block.type, [])]
        text, step = next(texts, None), style.leading + block.space_before
        while text is not None:
            following = next(texts, None)
            room = width - indent * em
            line = self.set(setter, text, em, room if following is not None and not block.centred else None)
            while frames and not frames[0].add(line, em, step, spare=block.keep_with_next * style.leading * em):
                del frames[0]
                regions.append(Region(block.type, []))
            if not frames:
                break
            if block.centred:
                line.x = round(frames[0].left + (width - line.advance) / 2)
            else:
                line.x = round(frames[0].left + (room - line.advance if style.rtl else indent * em))
            if line.runs:
                regions[-1].lines.append(line)
            text, step, indent = following, style.leading, 0
        return [region for region in regions if region.lines]

    def numeral(self, text: str) -> list[str]:
        """Return the numeral as a word in digits that the font has, or no word if it has none."""
        choices = (text.translate(_ARABIC_DIGITS), text)
        return [choice for choice in choices if self.setter.missing(choice) is None][:1]

    def set(self, setter: Typesetter, text: str, em: float, width: float | None = None) -> SetLine:
        """Set a line, justified to `width` if the page is justified and a width is given."""
        style = self.style
        kashidas = None
        if style.align == "ragged":
            width = None
        elif style.align == "kashida" and width is not None:
            words = text.split(" ")
            natural = sum(map(setter.width, words)) + style.space * (len(words) - 1)
            kashidas = fill_with_kashidas(setter, words, width / em - natural)
        line = set_line(setter, text, em, direction=style.direction, space=style.space, kashidas=kashidas, width=width)
        return self.write(line, em) if self.write else line
