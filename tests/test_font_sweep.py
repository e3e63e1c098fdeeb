"""A part of the sweep in tools/font_sweep: fonts with known traps, and a seeded draw from all the rest."""

import shutil
import subprocess
from random import Random

import pytest
from PIL import features

from tools.font_sweep.cases import PACKAGES, SHAPERS, STYLES, TEXTS, Case, arabic_fonts
from tools.font_sweep.judging import judge
from tools.font_sweep.raqm import check_likeness, right_drawings

pytestmark = pytest.mark.skipif(not features.check("raqm"), reason="needs Pillow's Raqm layout, which needs FriBiDi")

# Each of these must be drawn, and drawn right.
DRAWN = [
    "Amiri_400Regular.ttf slant harfbuzz arabic-1",
    "KacstBook.ttf bold harfbuzz arabic-2",
    "Amiri_400Regular.ttf regular auto urdu-ghunna",
    "Amiri_400Regular.ttf regular auto quranic-verse",
    "NotoNaskhArabic_400Regular.ttf regular auto urdu-year",
    "NotoNaskhArabic_400Regular.ttf regular auto bidi-controls",
    "IBMPlexSansArabic_400Regular.ttf regular harfbuzz quranic",
    "ae_Ostorah.ttf bold harfbuzz arabic-hamzas",
    "nazli.ttf slant harfbuzz each-mark",
    "UKIJElipbe-b.ttf bold harfbuzz european-digits",
]
# These may be refused instead.
TRAPS = [
    "KacstBook.ttf bold auto persian-year",
    "AwamiNastaliq-Regular.ttf regular auto urdu",
    "IBMPlexSansArabic_400Regular.ttf regular auto rare-letters",
    "KacstOne.ttf regular harfbuzz european-digits",
    "UKIJTeng.ttf regular auto arabic-marks",
]


@pytest.fixture(scope="module")
def fonts():
    if not shutil.which("dpkg") or subprocess.run(["dpkg", "--status", *PACKAGES], capture_output=True).returncode:
        pytest.skip("needs the Debian font packages that .ci/run installs")
    return {font.name: font for font in arabic_fonts()}


@pytest.mark.parametrize("name", DRAWN + TRAPS)
def test_a_known_trap(fonts, name):
    font, *rest = name.split()
    verdict = judge(Case(fonts[font], *rest))
    assert not verdict.faults
    assert name in TRAPS or not verdict.skipped


def test_a_seeded_part_of_the_sweep(fonts):
    rng = Random(0)
    chosen = rng.sample(sorted(fonts), 30)
    verdicts = [
        judge(Case(fonts[font], rng.choice(STYLES), rng.choice(SHAPERS), text)) for font in chosen for text in TEXTS
    ]
    assert {str(verdict.case): verdict.faults for verdict in verdicts if verdict.faults} == {}
    assert sum(not verdict.skipped for verdict in verdicts) > len(verdicts) / 4, "skipping is no way to pass"


@pytest.mark.parametrize(
    "wrong", ["خرج الصباد", "حرج الصياد", "الصياد خرج", "خرج الصيـاد ا", "خرجَ الصياد", "خرج الضياد"]
)
@pytest.mark.parametrize("shaper", SHAPERS[:2])
def test_one_wrong_dot_mark_or_word_is_unlike_raqm(fonts, wrong, shaper):
    font = fonts["NotoNaskhArabic_400Regular.ttf"]
    look = font, "خرج الصياد", "regular", shaper
    assert not any(check_likeness(next(right_drawings(*look)), *look))
    assert any(check_likeness(next(right_drawings(font, wrong, "regular", shaper)), *look))
