"""Draw the README's and the gallery's pictures: python docs/images/draw.py NASTALIQ_FONT"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from datagen import Recipe, Samples, render
from datagen.dataset.preview import contact_sheet
from datagen.generate.template.preview import write_template_preview

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "examples"


def save(name: str, pixels: np.ndarray) -> None:
    Image.fromarray(pixels).quantize(64).save(HERE / name, optimize=True)


def boxed_lines(work: Path, *lines: tuple[str, dict]) -> np.ndarray:
    sheets = []
    for text, settings in lines:
        (work / "line.txt").write_text(text, "utf-8")
        dataset = render(Recipe(kind="lines", text=work / "line.txt", sizes=30, **settings), work, force=True)
        assert dataset is not None
        sheets.append(contact_sheet(dataset)[18 if sheets else 0 :])  # one legend is enough
    width = max(sheet.shape[1] for sheet in sheets)
    return np.vstack([np.pad(s, ((0, 8), (width - s.shape[1], 0), (0, 0)), constant_values=255) for s in sheets])


def pages() -> np.ndarray:
    looks = (("noisy", "noto-naskh-arabic", 2), ("scan", "amiri", 1), ("photo", "noto-sans-arabic", 2))
    shown = []
    for seed, (degrade, font, columns) in enumerate(looks):
        settings = {"layout": "book", "footnotes": 1, "align": "kashida", "shaper": "harfbuzz", "sizes": 15}
        page = Samples(Recipe(kind="pages", seed=seed, degrade=degrade, fonts=font, columns=columns, **settings))[0]
        shown.append(np.asarray(Image.fromarray(page.image).resize((480, 679), Image.Resampling.LANCZOS)))
    return np.hstack(shown)


def layouts(names: str, height: int, **settings: object) -> np.ndarray:
    """One page of each layout, given as `name:font:seed`, side by side."""
    shown = []
    for name, font, seed in (each.split(":") for each in names.split()):
        recipe = Recipe(kind="pages", layout=name, fonts=font, seed=int(seed), **{"degrade": "none", **settings})
        page = Image.fromarray(Samples(recipe)[0].image).convert("RGB")
        page = page.resize((round(page.width * height / page.height), height), Image.Resampling.LANCZOS)
        shown.append(np.pad(np.asarray(page), ((3, 3), (3, 3), (0, 0)), constant_values=190))
    return np.hstack(shown)


def colours() -> np.ndarray:
    recipes = (
        Recipe(kind="lines", colour=True, line_words=(2, 4), count=12, height=72),
        Recipe(kind="words", degrade="scene", sizes="20-32", count=24, height=72),
    )
    strips = (
        [np.pad(sample.image, ((3, 3), (3, 3), (0, 0)), constant_values=255) for sample in Samples(recipe)]
        for recipe in recipes
    )
    return np.vstack([np.hstack(strip)[:, -1400:] for strip in strips])


def rows(*strips: np.ndarray) -> np.ndarray:
    """Stack strips of pages, each scaled to the same width."""
    return np.vstack(
        [
            Image.fromarray(strip).resize((1800, 1800 * len(strip) // strip.shape[1]), Image.Resampling.LANCZOS)
            for strip in strips
        ]
    )


def template() -> np.ndarray:
    """The example's preview, and two of its forms."""
    card = {"kind": "pages", "template": EXAMPLES / "card.toml", "values": EXAMPLES / "people.csv"}
    with tempfile.TemporaryDirectory() as folder:
        shown = [Image.open(write_template_preview(EXAMPLES / "card.toml", Path(folder, "a.png"))).convert("RGB")]
    for row, degrade in ((3, "none"), (4, "phone")):
        shown.append(Image.fromarray(Samples(Recipe(degrade=degrade, colour=True, **card))[row].image))
    scaled = (np.asarray(each.resize((640 * each.width // each.height, 640))) for each in shown)
    return rows(np.hstack([np.pad(each, ((3, 3), (3, 3), (0, 0)), constant_values=190) for each in scaled]))


def documents() -> dict[str, np.ndarray]:
    naskh, sans, plex, kufi = "noto-naskh-arabic", "noto-sans-arabic", "ibm-plex-sans-arabic", "noto-kufi-arabic"
    colour = {"height": 640, "colour": True, "watermarks": 0, "shadows": 0, "folds": 0}
    old = layouts("poetry:amiri:4 periodical:amiri:14", 640, degrade="scan")
    filled = layouts(f"form:{naskh}:2", hand="everyday", **colour)
    photographed = layouts(
        f"invoice:{sans}:7 newspaper:{naskh}:3 receipt:{kufi}:1 letter:amiri:5", 640, degrade="phone"
    )
    leaves = layouts(f"manuscript:amiri:8 manuscript:{naskh}:2 manuscript:amiri:3", **colour)
    return {
        "documents.jpg": rows(
            layouts(f"newspaper:{naskh}:0 textbook:{plex}:8 invoice:{sans}:7 manuscript:amiri:1", **colour)
        ),
        "business.jpg": rows(
            layouts(f"report:{plex}:6 statement:{sans}:2 letter:{naskh}:1 receipt:{kufi}:1", **colour)
        ),
        "free.jpg": rows(
            layouts(f"free:{naskh}:1 free:{plex}:9 free:amiri:3 free:{sans}:4", **colour),
            layouts(f"slide:{kufi}:1 slide:{plex}:2 contents:{naskh}:4", **colour),
        ),
        "layouts.jpg": rows(np.hstack([old, filled])),
        "manuscripts.jpg": rows(leaves),
        "phone.jpg": rows(photographed),
        "template.jpg": template(),
        "colours.jpg": colours(),
    }


def handwriting(nastaliq: str) -> np.ndarray:
    fonts, columns = ["amiri", "noto-naskh-arabic", nastaliq], []
    for seed, hand in enumerate(("everyday", "scribe"), 1):
        recipe = Recipe(kind="lines", hand=hand, fonts=fonts, count=6, line_words=6, sizes=16, seed=seed, height=64)
        lines = [sample.image[:, -520:] for sample in Samples(recipe)]
        columns.append(
            np.vstack([np.pad(line, ((0, 0), (560 - line.shape[1], 0)), constant_values=255) for line in lines])
        )
    return np.hstack(columns)


def old_print(nastaliq: str) -> np.ndarray:
    looks: list[dict] = [{"fonts": "amiri"}, {"fonts": nastaliq}, {"fonts": "amiri", "hand": "scribe"}]
    columns = []
    for seed, degrade in enumerate(("lithograph", "aged")):
        shared = {"kind": "lines", "degrade": degrade, "line_words": 9, "sizes": 14, "dpi": 300, "height": 72}
        recipes = [Recipe(count=2, seed=3 * seed + number, **shared, **look) for number, look in enumerate(looks)]
        lines = [sample.image[:, -480:] for recipe in recipes for sample in Samples(recipe)]
        columns.append(
            np.vstack([np.pad(line, ((3, 3), (500 - line.shape[1], 0)), constant_values=255) for line in lines])
        )
    return np.hstack(columns)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        vocalised = ("كَتَبَ الْخَطَّاطُ سَطْرًا جَمِيلًا عَلَى وَرَقٍ مَصْقُولٍ قَدِيمٍ", {"fonts": "amiri"})
        mixed = ("وصل ملف PDF (الجزء الأول) عام ٢٠٢٤.", {"fonts": "noto-naskh-arabic", "degrade": "scan", "rotate": 1})
        persian = ("نامه\u200cها را دیروز به چاپخانه فرستادیم", {"fonts": "ibm-plex-sans-arabic", "styles": "slant"})
        urdu = ("صبح کی ٹھنڈی ہوا باغ میں چل رہی تھی", {"fonts": sys.argv[1]})
        stretched = ("نهر طويل يسقي حقول القمح", {"fonts": "amiri", "kashidas": 1, "shaper": "harfbuzz"})
        save("samples.png", boxed_lines(Path(folder), vocalised, mixed))
        save("scripts.png", boxed_lines(Path(folder), persian, urdu, stretched))
    save("handwriting.png", handwriting(sys.argv[1]))
    save("old-print.png", old_print(sys.argv[1]))
    for name, picture in {**documents(), "pages.jpg": pages()}.items():
        Image.fromarray(picture).save(HERE / name, quality=70)
