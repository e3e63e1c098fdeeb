"""Draws a template's blank with its boxes and their names, to check them before rendering."""

from pathlib import Path

from PIL import Image, ImageDraw

from datagen.dataset.preview import label_image, save_preview
from datagen.generate.template.form import FormPage, open_template

_COLOURS = {"text": "#d62728", "tick": "#1f77b4", "picture": "#00875a", "stamp": "#9467bd", "signature": "#e67e00"}
_PRINTED = "#8c8c00"
_TICKS = 20  # at most, along the ruler of the longer side


def write_template_preview(path: Path, out: Path | None = None) -> Path:
    """Write the preview, by default beside the template, and return the file's path. Pages lie side by side."""
    pages = [_annotated(page) for page in open_template(path).pages]
    whole = Image.new("RGB", (sum(page.width for page in pages), max(page.height for page in pages)), "white")
    for number, page in enumerate(pages):
        whole.paste(page, (sum(each.width for each in pages[:number]), 0))
    return save_preview(whole, out or path.with_name(f"{path.stem}-preview.png"))


def _annotated(page: FormPage) -> Image.Image:
    """Return the blank at its own size, so that a pixel has the same place in both, with rulers after its edges."""
    height, width = page.blank.shape[:2]
    em = max(round(max(height, width) / 110), 11)
    image = Image.new("RGB", (width + 4 * em, height + 3 * em), "#eeeeee")
    image.paste(Image.fromarray(page.blank))
    draw, weight = ImageDraw.Draw(image), max(em // 8, 1)
    step = next(step for step in (10, 20, 50, 100, 200, 500, 1000, 2000) if step * _TICKS >= max(height, width))
    for at in range(step, max(height, width), step):
        figure = label_image(str(at), em, "black", "#eeeeee")
        if at < width:
            draw.line((at, height, at, height + em // 2), "black")
            image.paste(figure, (at - figure.width // 2, height + em))
        if at < height:
            draw.line((width, at, width + em // 2, at), "black")
            image.paste(figure, (width + em, at - figure.height // 2))
    for x0, y0, x1, y1 in (line["box"] for region in page.printed for line in region.lines):
        draw.rectangle((x0, y0, x1 - 1, y1 - 1), outline=_PRINTED)
    for slot in page.slots:
        for number, (x0, y0, x1, y1) in enumerate([slot.box, *slot.cells]):
            draw.rectangle((x0, y0, x1 - 1, y1 - 1), outline=_COLOURS[slot.spec.type], width=1 if number else weight)
    for spec, name, (x0, y0, _, y1), *_ in page.slots:
        text = f"{name.parent}.{name.item + 1}.{name.name}" if name.parent else spec.name
        tag = label_image(f"{text} = {spec.option}" if spec.option else text, em, "white", _COLOURS[spec.type])
        fits_inside = spec.type != "tick" and not spec.cells and tag.height <= y1 - y0
        image.paste(tag, (max(min(x0, image.width - tag.width), 0), y0 if fits_inside else max(y0 - tag.height, 0)))
    return image
