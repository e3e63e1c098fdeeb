import cv2
import pytest

from datagen import Effect, Recipe, Samples

SHEETS = []


class Witness(Effect):
    """Changes nothing, and hands the sheet to the test."""

    name = "witness"
    stage = "image"

    def apply(self, sheet, drawn):
        SHEETS[:] = [sheet]


@pytest.fixture(autouse=True)
def _one_thread():
    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    yield
    cv2.setNumThreads(threads)


@pytest.fixture
def draw(tmp_path):
    """Yield (sample, sheet) for some text. The sheet tells the pen's width and where points went."""

    def samples(text, effects=(), kind="lines", **settings):
        if text:
            settings["text"] = tmp_path / "text.txt"
            settings["text"].write_text(text, encoding="utf-8")
        drawn = Samples(Recipe(kind=kind, effects=[*effects, Witness()], **settings))
        for index in range(len(drawn)):  # one by one: of a batch, the witness would keep only the last sheet
            yield drawn[index], SHEETS[0]

    return samples
