"""Find the lines of a page, or the one line of a cropped image."""

import numpy as np

from baselines.layout.arrangement import arrange, with_whole_lines
from baselines.layout.course import Course
from baselines.layout.cutting import cut_line, cut_lines
from baselines.layout.features import WORDING
from baselines.layout.finder import RGB
from baselines.layout.model import PageModel, shipped_page_model
from baselines.layout.survey import Survey, survey_page
from baselines.layout.text_line import TextLine
from baselines.shared.tracking import centre_line
from datagen.core.arrays import Grey
from datagen.core.channels import with_channels

# Of a cropped line, in spreads of its ink from its centre line.
_BASELINE, _ASCENT, _DESCENT = 0.9, 5.2, 3.2
_LEAST_RISE = 1.5  # from end to end, for a slope that is not just that of its letters


def find_lines(image: Grey | RGB, model: PageModel | None = None) -> list[TextLine]:
    """Return the lines of a grey or RGB page, in reading order. Those of a table go row by row."""
    if not image.size:
        return []
    model = model or shipped_page_model()
    survey, lines = cut_page(with_channels(image, 1), survey_page(image, model.find), model)
    regions = arrange(survey.seen, np.zeros(len(lines), WORDING), model)
    return [line for region in regions for number in region.lines if (line := lines[number])]


def cut_page(grey: Grey, survey: Survey, model: PageModel) -> tuple[Survey, list[TextLine | None]]:
    """Return a survey with its lines made whole, and each line cut out. An empty cell has None."""
    survey = survey._replace(seen=with_whole_lines(survey.seen, model))
    is_empty = survey.seen.records["is_empty_cell"]
    cut = iter(cut_lines(grey, [course for course, empty in zip(survey.courses, is_empty, strict=True) if not empty]))
    return survey, [None if empty else next(cut) for empty in is_empty]


def find_line(image: Grey) -> TextLine | None:
    """Return the line in an image of one line or word, without the bits of its neighbours."""
    if not image.size or not (found := centre_line(image)):
        return None
    _, (left, top), centres, spread = found
    x = np.arange(len(centres)) + 0.5
    slope, start = np.polyfit(x, centres, 1) if len(x) > 1 else (0, centres[0])
    if abs(slope) * len(x) < _LEAST_RISE * spread:
        slope, start = 0, centres.mean()
    ends = np.array([0, len(x)])
    baseline = np.column_stack([ends + left, top + 0.5 + start + slope * ends + _BASELINE * spread])
    return cut_line(image, Course(baseline, _ASCENT * spread, _DESCENT * spread), np.percentile(image, 70))
