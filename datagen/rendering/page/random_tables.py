"""Places tables whose contents and look are made up to fit a frame."""

from dataclasses import replace

from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.prose import Prose
from datagen.rendering.page.content.table_contents import draw_table_contents
from datagen.rendering.page.emphasis import emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place_whole
from datagen.rendering.page.table_style import TableStyle, draw_table_style

_ROW = 2.1  # ems that a row of one line usually takes
_MOST_ROWS = 16
_NARROWEST = 8  # ems
_TRIES = 3
_IN_ENGLISH = 0.12  # of the tables on a page that runs from the right


def place_random_table(page: Page, frame: PageFrame, facts: Facts, prose: Prose, *, adjacent: bool = True) -> bool:
    """Place a whole table in the room that is left, and return whether one fitted.

    With `adjacent`, a second table at times stands beside it or close below it.
    """
    rng, ems = page.rng, frame.width / page.em
    if page.style.rtl and page.source.bundled and rng.random() < _IN_ENGLISH:
        english = page.source._replace(language="en")
        facts = Facts(rng, source=english)
        prose = Prose(english, "free", facts.digits, rng)
    beside, below = adjacent and ems > 26 and rng.random() < 0.14, adjacent and rng.random() < 0.14
    if beside:
        with page.across(frame, rng.uniform(0.7, 1.4), 1, gutter=rng.uniform(0.7, 2.5)) as (first, second):
            first.used = second.used = frame.used
            look = _place_one(page, first, facts, prose, full_width=True)
            if look:
                _place_one(page, second, facts, prose, rng.choice((look, None)), full_width=True)
        return look is not None
    look = _place_one(page, frame, facts, prose, share=0.5 if below else 1)
    if look and below:
        frame.move_to(frame.y - max(look.gap - 0.3, 0) * page.em)  # they share one gap
        if not _place_one(page, frame, facts, prose, rng.choice((look, look, None))):
            frame.skip(max(look.gap - 0.3, 0) * page.em)
    return look is not None


def _place_one(
    page: Page,
    frame: PageFrame,
    facts: Facts,
    prose: Prose,
    like: TableStyle | None = None,
    *,
    share: float = 1,
    full_width: bool = False,
) -> TableStyle | None:
    """Place a table in this share of the room, looking `like` another if that suits it. Return its look."""
    rows, design = (
        min(int(max(share * frame.room / page.em, min(frame.room / page.em, 7)) / _ROW), _MOST_ROWS),
        page.design,
    )
    for _ in range(_TRIES):
        if rows < 2 or frame.width < _NARROWEST * page.em:
            break
        table, needs_rows, needs_cells = draw_table_contents(facts, prose, frame.width / page.em, rows)
        if facts.language == "en":
            table = replace(table, direction="ltr")
        look = draw_table_style(page.rng, shows_rows=needs_rows, shows_cells=needs_cells)
        if like and (like.rules in ("grid", "inner") or not (needs_rows or needs_cells)):
            look = like
        # Without a border, only a wide gap tells a table from its neighbour.
        gap = look.gap if look.rules == "grid" else max(look.gap, 0.8)
        look = replace(look, gap=gap, full_width=look.full_width or full_width)
        page.design = replace(design, table=look)
        placed = place_whole(page, frame, emphasised(page, table))
        page.design = design
        if placed:
            return look
        rows = max(rows * 2 // 3, 2)
    return None
