"""Draw `blank.png`, the made-up library form of docs/templates.md, from the boxes in `card.toml`."""

import tomllib
from pathlib import Path

from PIL import Image, ImageDraw

from datagen.dataset.preview import label_image

HERE = Path(__file__).parent
GREEN, PAPER, RULE = "#1d5c4d", "#fbf8ef", "#7d9a90"


def main() -> None:
    """Draw a frame for each field, and each printed line flush right in its box."""
    template = tomllib.loads((HERE / "card.toml").read_text("utf-8"))
    image = Image.new("RGB", (1000, 640), PAPER)
    draw = ImageDraw.Draw(image)
    draw.rectangle((0, 0, 1000, 96), GREEN)
    for field in template["field"]:
        (x0, y0, x1, y1), cells = field["box"], field.get("cells", 1)
        for cell in range(cells * (field.get("type") not in ("stamp", "signature"))):
            left, right = (x0 + (x1 - x0) * at // cells for at in (cell, cell + 1))
            draw.rectangle((left - 1, y0 - 1, right - (cell + 1 < cells), y1), "white", RULE)
    for line in template["text"]:
        look = (40, "white", GREEN) if line.get("type") == "heading" else (22, GREEN, PAPER)
        label = label_image(line["text"], *look)
        image.paste(label, (line["box"][2] - label.width, line["box"][1]))
    image.quantize(48, dither=Image.Dither.NONE).save(HERE / "blank.png", optimize=True)


if __name__ == "__main__":
    main()
