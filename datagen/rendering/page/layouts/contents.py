"""Lays out a list of contents: titles in up to three levels, with leaders to their page numbers."""

from dataclasses import replace

from datagen.rendering.page.blocks import Divider, Text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import columns, running_line
from datagen.rendering.page.layouts.free.theme import draw_theme
from datagen.rendering.page.layouts.free.trimmings import trimmed
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place
from datagen.rendering.page.rows import Leader, Rows, set_short
from datagen.rendering.page.styles import TextStyle

DEFAULTS = {
    "paper": "a4,a4,b5,170x240,a5",
    "sizes": "10-14",
    "columns": "1,1,1,2",
    "leading": (1.4, 2.1),
    "page_numbers": 0.7,
}

_TITLES = ("المحتويات", "المحتويات", "الفهرس", "فهرس الموضوعات", "قائمة الجداول")
_MOST_ENTRIES = 120


def lay_out(page: Page) -> None:
    """Fill the page with a list of contents."""
    rng = page.rng
    writer = Writer(page, draw_theme(page, rng.choice((0, 0, rng.random(), 1))))
    with trimmed(writer, (0, 0, page.style.width, page.style.height), notes=False) as frame:
        if rng.random() < 0.75:
            writer.heading(frame, 1, writer.facts.say(rng.choice(_TITLES)))
            frame.skip(rng.uniform(0.2, 2) * page.em)
        frames = columns(page, frame, page.style.columns, rng.uniform(1.5, 3), ruled=rng.random() < 0.3, narrowest=14)
        entries, headed = _Entries(writer), rng.random() < 0.3
        for column in frames:
            if headed and entries.left:
                subject, number = (Text("header", writer.facts.say(word, both=False)) for word in ("الموضوع", "الصفحة"))
                running_line(page, column, subject, None, number)
                place(page, Divider(), column)
            entries.fill(column)


class _Entries:
    """Makes up the entries of one list of contents, and sets them column by column."""

    def __init__(self, writer: Writer) -> None:
        self._writer, rng = writer, writer.rng
        self.left = rng.choice((rng.randint(6, 25), _MOST_ENTRIES, _MOST_ENTRIES))
        self._levels, self._counts = rng.choice((1, 2, 2, 3)), [rng.randint(0, 3), 0, 0]
        self._depth, self._number = -1, rng.choice((1, 3, rng.randint(5, 300)))
        self._leader = writer.theme.leader if rng.random() < 0.88 else Leader("none")
        self._numbering = rng.choice(("none", "none", "decimal", "decimal", "named", "badge"))
        self._division = rng.choice(("الفصل {}", "الباب {}", "الوحدة {}", "الدرس {}"))
        self._most_words, self._gap = rng.choice((4, 8, 8, 16)), rng.choice((0, 0, rng.uniform(0.1, 0.6)))
        self._chief = TextStyle(
            rng.choice((1, 1, 1.15)), True, ink=rng.choice(("text", "accent")), space_before=self._gap + 0.4
        )

    def fill(self, frame: PageFrame) -> None:
        writer, page, rng = self._writer, self._writer.page, self._writer.rng
        rows = Rows(page, frame)
        while self.left:
            depth = min(rng.choice((0, 1, 1, 1, 2, 2)) if self._depth else 1, self._depth + 1, self._levels - 1)
            counts = [*self._counts[:depth], self._counts[depth] + 1, 0, 0][:3]
            style = self._chief if depth == 0 and self._levels > 1 else TextStyle(space_before=self._gap)
            text = (
                writer.wording.clause(3, self._most_words)
                if rng.random() < 0.3
                else writer.prose.label(self._most_words)
            )
            marker, badge = "", writer.theme.badge if self._numbering == "badge" and not depth else None
            if self._numbering == "named" and not depth:
                text = f"{writer.wording.division(counts[0], self._division)}: {text}"
            elif self._numbering == "decimal" or badge:
                marker = writer.facts.digits(".".join(map(str, counts[: depth + 1])))
            number = set_short(page, writer.facts.digits(self._number), replace(style, ink="text"))
            end_room = (number.advance if number else 0) + 1.5 * page.em
            if not rows.item(text, style, marker=marker, badge=badge, end_room=end_room, depth=depth):
                break
            rows.lead_to(number, self._leader)
            self.left, self._depth, self._counts = self.left - 1, depth, counts
            self._number += rng.choice((0, 1, 1, 2, 3, 5, 9))
        rows.close()
