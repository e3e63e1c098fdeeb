"""Read a page: find its lines, read them, and arrange them with the help of what they say."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout import TextLine
from baselines.layout.arrangement import FoundRegion, arrange
from baselines.layout.features import wording_of
from baselines.layout.finder import RGB
from baselines.layout.lines import cut_page
from baselines.layout.model import PageModel
from baselines.layout.survey import look_at, survey_page
from baselines.page.line_reader import LineReader, LineReading
from datagen.core.channels import with_channels
from datagen.recognizer import Line, Word

_TRIAL_LINES = 4
_SURELY_UPRIGHT, _MARGIN = 0.85, 0.05  # the reader's confidence, and by how much a turn must raise it


class ReadPage(NamedTuple):
    """A page's regions in reading order, and the lines that they name by number."""

    regions: list[FoundRegion]
    lines: list[TextLine | None]
    texts: list[str]  # empty where nothing was read
    words: list[Sequence[Word]]  # in each line's own image
    ascents: list[float]

    def placed_lines(self) -> list[Line]:
        """Return the lines in reading order, placed in the image as it came, whichever way up that is."""
        return [
            Line(
                line.box,
                self.texts[at],
                [word._replace(box=line.placed(word.box)) for word in self.words[at]],
                polygon=line.polygon.tolist(),
                baseline=line.baseline.tolist(),
                region=number,
                region_type=region.type,
            )
            for number, region in enumerate(self.regions)
            for at in region.lines
            if self.texts[at] and (line := self.lines[at])
        ]


def read_page(image: RGB, model: PageModel, read_lines: LineReader) -> ReadPage:
    """Return all that is read on a grey or RGB page."""
    if not image.size:
        return ReadPage([], [], [], [], [])
    grey = with_channels(image, 1)
    survey, lines = cut_page(grey, survey_page(image, model.find), model)
    readings = _read(lines, read_lines)
    if _is_upside_down(lines, readings, read_lines):
        survey, lines = cut_page(grey, look_at(image, model.find, survey.scale, (survey.turns + 2) % 4), model)
        readings = _read(lines, read_lines)
    texts, legibility = [reading.text for reading in readings], np.array([reading.legibility for reading in readings])
    regions = arrange(survey.seen, wording_of(texts), model, legibility)
    regions = [region for region in regions if any(char.isalnum() for at in region.lines for char in texts[at])]
    return ReadPage(
        regions, lines, texts, [reading.words for reading in readings], survey.seen.records["ascent"].tolist()
    )


def _read(lines: Sequence[TextLine | None], read_lines: LineReader) -> list[LineReading]:
    readings = iter(read_lines([line.image for line in lines if line]))
    return [next(readings) if line else LineReading() for line in lines]


def _is_upside_down(lines: Sequence[TextLine | None], readings: Sequence[LineReading], read_lines: LineReader) -> bool:
    """Return whether the longest lines read much better the other way up. The finder can mistake an unusual hand."""
    read = [(line.image, reading.legibility) for line, reading in zip(lines, readings, strict=True) if line]
    longest = sorted(read, key=lambda each: each[0].shape[0] / each[0].shape[1])[:_TRIAL_LINES]
    if not longest or (upright := np.mean([confidence for _, confidence in longest])) > _SURELY_UPRIGHT:
        return False
    turned = read_lines([cv2.flip(image, -1) for image, _ in longest])
    return bool(np.mean([reading.legibility for reading in turned]) > upright + _MARGIN)
