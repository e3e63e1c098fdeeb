"""Time the filling of an A4 form at 150 dpi against the drawing of an `invoice` page on the same paper.

The form has 12 fields, a table of up to 8 rows in 4 columns, ticks, a signature and 16 printed lines. A page's cost is
the CPU time to draw it with its truth and to encode its PNG. The two take turns, after an untimed round.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw

from datagen import Recipe, Samples
from datagen.core.files.png import encode_png
from datagen.dataset.preview import label_image

_FAKES = (
    *("name", "national_id", "birth_date", "hijri_date", "phone", "email"),
    *("address", "city", "company", "iban", "tax", "total"),
)
_COLUMNS = {"product": (700, 1140), "quantity": (540, 700), "price": (320, 540), "amount": (100, 320)}
_SETTINGS: dict[str, dict[str, Any]] = {
    "none": {"degrade": "none"},
    "noisy": {"degrade": "noisy"},
    "noisy, by hand": {"degrade": "noisy", "hand": "everyday"},
    "scan, in colour": {"degrade": "scan", "colour": True},
    "phone": {"degrade": "phone"},
}


def write_form(folder: Path) -> Path:
    """Write the form's blank and template, and return the template's path."""
    image, tables = Image.new("RGB", (1240, 1754), "white"), ['image = "blank.png"\ncountry = "SA"']
    draw = ImageDraw.Draw(image)

    def add_field(name: str, box: tuple[int, int, int, int], keys: str, label_at: tuple[int, int] | None) -> None:
        draw.rectangle(box, outline="black")
        tables.append(f'[[field]]\nname = "{name}"\nbox = {list(box)}\n{keys}')
        if label_at:
            label, (x, y) = label_image("اسم البيان", 24, "black", "white"), label_at
            image.paste(label, label_at)
            tables.append(f'[[text]]\ntext = "اسم البيان"\nbox = {[x, y, x + label.width, y + label.height]}')

    for number, fake in enumerate(_FAKES):
        y = 120 + 66 * number
        add_field(fake, (100, y, 980, y + 48), f'fake = "{fake}"', (1020, y + 8))
    for fake, (left, right) in _COLUMNS.items():
        add_field(f"items.{fake}", (left, 1000, right, 1048), f'fake = "{fake}"\nrows = 8', (left + 20, 955))
        for y in range(1048, 1384, 48):
            draw.rectangle((left, y, right, y + 48), outline="black")
    for number in range(3):
        add_field(f"tick_{number}", (1100 - 80 * number, 1450, 1130 - 80 * number, 1480), 'type = "tick"', None)
    add_field("signature", (100, 1500, 450, 1620), 'type = "signature"', None)
    image.save(folder / "blank.png")
    (folder / "form.toml").write_text("\n\n".join(tables), "utf-8")
    return folder / "form.toml"


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    parser.add_argument("--count", type=int, default=40, help="timed pages of each [40]")
    count = parser.parse_args(arguments).count
    print("| Effects | Form, CPU ms a page | Invoice | Form ÷ invoice |", "|---" * 4 + "|", sep="\n")
    with tempfile.TemporaryDirectory() as folder:
        sides = {"template": write_form(Path(folder))}, {"layout": "invoice", "paper": "a4"}
        for name, settings in _SETTINGS.items():
            both = [Samples(Recipe(kind="pages", count=2 * count, **side, **settings)) for side in sides]
            seconds = [0.0, 0.0]
            for index in range(2 * count):
                for side, samples in enumerate(both):
                    started = time.process_time()
                    encode_png(samples[index].image, 150)
                    seconds[side] += (time.process_time() - started) * (index >= count)
            form, invoice = (1000 * each / count for each in seconds)
            print(f"| {name} | {form:.0f} | {invoice:.0f} | {form / invoice:.2f} |", flush=True)
