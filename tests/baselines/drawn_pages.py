"""Small pages, put together from lines of known text at known places."""

from functools import cache

import cv2
import numpy as np

from baselines.crnn import Crnn
from datagen.degrade.parameters import ParameterDraws
from datagen.degrade.pipeline import Degradation
from datagen.fonts.finding import bundled_fonts
from datagen.recognizer import Input
from datagen.rendering.canvas.finish import finish_lines
from datagen.rendering.canvas.paint import paint
from datagen.rendering.typeset.line import set_line
from datagen.rendering.typeset.typesetter import Typesetter

PROSE = [
    "ذهب الولد إلى المدرسة في الصباح الباكر مع أخيه",
    "وكان الطريق طويلا بين الحقول الخضراء والبساتين",
    "فلما وصل جلس في مكانه وفتح الكتاب على الدرس",
    "ثم قرأ المعلم قصة عن رحلة قديمة في البحر الواسع",
]
VERSES = [
    ("على قدر أهل العزم تأتي العزائم", "وتأتي على قدر الكرام المكارم"),
    ("وتعظم في عين الصغير صغارها", "وتصغر في عين العظيم العظائم"),
    ("يكلف سيف الدولة الجيش همه", "وقد عجزت عنه الجيوش الخضارم"),
    ("ويطلب عند الناس ما عند نفسه", "وذلك ما لا تدعيه الضراغم"),
    ("يفدي أتم الطير عمرا سلاحه", "نسور الفلا أحداثها والقشاعم"),
    ("وما ضرها خلق بغير مخالب", "وقد خلقت أسيافه والقوائم"),
]  # al-Mutanabbi
PITCH = 44


@cache
def shipped_crnn(**options):
    crnn = Crnn(**options)
    crnn.load(crnn.shipped_model())
    return crnn


def texts_of(crnn, images):
    """Return what a recognizer reads in images of one line."""
    return ["".join(line.text for line in lines) for lines in crnn.read([Input(image, "line") for image in images])]


@cache
def _typesetter():
    return Typesetter(bundled_fonts()["noto-naskh-arabic"], (), "regular", "harfbuzz", "und", False, False)


@cache
def _drawn(text, points):
    """Return the line's ink at 150 dpi, and how much of it is above the baseline."""
    line = set_line(_typesetter(), text, round(points * 150 / 72))
    line.x, line.y = 20, 120
    sheet = paint([line], 2, page=(1000, 200))
    image = finish_lines([line], sheet, {"id": "0"}, Degradation(ParameterDraws([]), (0, 0)), masks=False).image
    x, y, width, height = cv2.boundingRect(255 - image)
    return image[y : y + height, x : x + width], line.y - y


class Sheet:
    """White paper. `boxes` are those of the lines, in the order in which they were put."""

    def __init__(self, width, height):
        self.image, self.boxes = np.full((height, width), 255, np.uint8), []

    def put(self, text, right, baseline, size=12):
        ink, ascent = _drawn(text, size)
        x0, y0, x1, y1 = box = (right - ink.shape[1], baseline - ascent, right, baseline - ascent + len(ink))
        self.image[y0:y1, x0:x1] = np.minimum(self.image[y0:y1, x0:x1], ink)
        self.boxes.append(box)
        return self

    def prose(self, right, top):
        for number, text in enumerate(PROSE):
            self.put(text, right, top + number * PITCH)
        return self

    def verse(self, right, top, verses=VERSES):
        for number, halves in enumerate(verses):
            for side, half in enumerate(halves):
                self.put(half, right - side * 370, top + number * PITCH)
        return self

    def rule(self, x0, y0, x1, y1):
        self.image[y0 : y1 + 2, x0 : x1 + 2] = 0
        return self

    def darken(self, x0, y0, x1, y1):
        """Make what lies there light on dark."""
        self.image[y0:y1, x0:x1] = 250 - self.image[y0:y1, x0:x1] * 0.8
        return self


# Each cell's row, column, spans and lines.
CELLS = [
    (0, 0, 1, 1, ["البلد"]), (0, 1, 1, 1, ["المدينة"]), (0, 2, 1, 1, ["الوصف"]),
    (1, 0, 2, 1, ["مصر"]), (1, 1, 1, 1, ["القاهرة"]), (1, 2, 1, 1, ["مدينة كبيرة", "على النهر"]),
    (2, 1, 1, 1, ["أسوان"]), (2, 2, 1, 1, []),
    (3, 0, 1, 2, ["سائر البلاد والمدن الأخرى"]), (3, 2, 1, 1, ["قليل"]),
]  # fmt: skip


def table(sheet, right, top, upright_rules=True):
    xs, ys = right - np.array([0, 150, 320, 520]), top + np.array([0, 52, 140, 192, 244])
    for row, column, row_span, column_span, lines in CELLS:
        x1, y0, x0, y1 = xs[column], ys[row], xs[column + column_span], ys[row + row_span]
        sheet.rule(x0, y0, x1, y0).rule(x0, y1, x1, y1)
        if upright_rules:
            sheet.rule(x0, y0, x0, y1).rule(x1, y0, x1, y1)
        for number, text in enumerate(lines):
            sheet.put(text, x1 - 16, (y0 + y1) // 2 + 6 + 36 * number - 18 * (len(lines) - 1))
    return sheet
