"""Draw text as one would without a generator: reshape, reorder, `ImageDraw.text`, `save`. It makes no truth.

As a program: plain_loop.py TEXT FONT PIXELS OUT
"""

import sys
from collections.abc import Sequence
from pathlib import Path

from arabic_reshaper import reshape
from bidi import get_display
from PIL import Image, ImageDraw, ImageFont


def draw_all(texts: Sequence[str], font_file: str | Path, pixel_sizes: Sequence[float], out: Path) -> None:
    """Draw each text at each size, and save the images in `out`."""
    out.mkdir(parents=True, exist_ok=True)
    for pixels in pixel_sizes:
        # The basic layout is Pillow's fastest, and the right one for text that is already shaped.
        font = ImageFont.truetype(font_file, pixels, layout_engine=ImageFont.Layout.BASIC)
        for number, text in enumerate(texts):
            shown = get_display(reshape(text))
            left, top, right, bottom = map(int, font.getbbox(shown))
            image = Image.new("L", (right - left + 4, bottom - top + 4), 255)
            ImageDraw.Draw(image).text((2 - left, 2 - top), shown, font=font, fill=0)
            image.save(out / f"{pixels:.1f}-{number}.png")


if __name__ == "__main__":
    text, font_file, pixels, out = sys.argv[1:]
    draw_all(Path(text).read_text("utf-8").splitlines(), font_file, [int(pixels)], Path(out))
