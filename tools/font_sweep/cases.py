"""Lists what the sweep draws: fonts, styles, shapers and texts."""

import subprocess
from pathlib import Path
from typing import NamedTuple

from fontTools.ttLib import TTFont

PACKAGES = (
    *("fonts-arabeyes", "fonts-farsiweb", "fonts-freefarsi", "fonts-hosny-amiri", "fonts-kacst", "fonts-kacst-one"),
    *("fonts-nafees", "fonts-noto-core", "fonts-paktype", "fonts-sil-awami-nastaliq", "fonts-sil-harmattan"),
    *("fonts-sil-lateef", "fonts-sil-scheherazade", "fonts-ukij-uyghur"),
)
BUNDLED = Path(__file__).parents[2] / "fonts"
STYLES = ("regular", "bold", "slant", "bold-slant")
SHAPERS = ("harfbuzz", "reshaper", "auto")
# Written by a language model, but for the Quran's words. They are short, since one missing character skips a line.
TEXTS = {
    "arabic-1": "خرج الصياد قبل طلوع الشمس",
    "arabic-2": "ظهر غزال ضخم عند حافة كثيب",
    "arabic-hamzas": "لا سؤال إلا لأن آية بئر ماء على",
    "arabic-signs": "قال: (نعم)، ثم ذهب؟",
    "arabic-marks": "دَرَسَ مُعَلِّمٌ كِتَابًا",
    "each-mark": "د دَ دُ دِ دْ دّ دً دٌ دٍ",
    "arabic-digits": "رقم ٠١٢٣٤٥٦٧٨٩",
    "european-digits": "رقم 0123456789",
    "bidi-controls": "هاتف \u202d٤١١ ٢٢ ٧٨٩\u202c فقط",
    "persian": "پدر چند کتاب\u200cها ژرف گرفت یکی",
    "persian-digits": "شماره ۰۱۲۳۴۵۶۷۸۹",
    "persian-year": "سال ۹۹",
    "urdu": "ٹھنڈی ہوا بڑے شہر میں ہے۔",
    "urdu-ghunna": "میںنے کہا",
    "urdu-year": "سال \u0601۱۹۴۷",
    "kurdish": "ڕێگا گوڵان بۆ هەڤاڵ پێنج",
    "rare-letters": "ڽاڽي ٮٮا ڧڧا ڪڪا",
    "quranic": "ٱلْحَمْدُ لِلَّهِ رَبِّ ٱلْعَٰلَمِينَ",
    "quranic-marks": "لَا رَيۡبَۛ فِيهِۛ هُدٗى",
    "quranic-verse": "من شر ما خلق \u06dd٢",
}


class Case(NamedTuple):
    """One text in one font, style and shaper."""

    font: Path
    style: str
    shaper: str
    text: str  # a key of TEXTS

    def __str__(self) -> str:
        return f"{self.font.name} {self.style} {self.shaper} {self.text}"


def arabic_fonts() -> list[Path]:
    """Return each font of the packages, and each bundled one, that maps alef and beh."""
    listed = subprocess.run(["dpkg", "--listfiles", *PACKAGES], capture_output=True, text=True, check=True).stdout
    files = {Path(line).resolve() for line in listed.splitlines() if line.lower().endswith((".ttf", ".otf"))}
    return [file for file in (*sorted(files), *sorted(BUNDLED.glob("*/*.ttf"))) if _maps_arabic(file)]


def _maps_arabic(file: Path) -> bool:
    with TTFont(file, lazy=True) as font:
        return {ord("ا"), ord("ب")} <= (font.getBestCmap() or {}).keys()
