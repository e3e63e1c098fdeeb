"""Typesetting a document's blocks, one page after another."""

from collections import deque

from datagen.rendering.page.blocks import Block, Text
from datagen.rendering.page.furniture import Foot, columns, running_line
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place


def typeset_page(page: Page, waiting: deque[Block], number: str | None) -> list[Block]:
    """Fill the page from the front of `waiting`, and leave there what is for the next. Return the blocks it took."""
    frame, taken = page.type_area(0.08, 0.11), []
    foot = Foot(page, frame)
    if number:
        running_line(foot.draft, foot.frame, None, Text("page-number", number), None)
    foot.reserve()
    frames = columns(page, frame, page.style.columns, 2)
    while waiting and frames:
        taken.append(waiting.popleft())
        waiting.extendleft(reversed(place(page, taken[-1], frames)))
    foot.paste()
    return taken
