"""Places the parts of a page that are made of words: headings, paragraphs, lists, verse and quotations."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from datagen.rendering.page.blocks import Divider, Item, Items, Text, heading, paragraph
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.lessons import Wording
from datagen.rendering.page.content.poems import draw_poems
from datagen.rendering.page.emphasis import emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.layouts.free.theme import Theme
from datagen.rendering.page.ornate import banner
from datagen.rendering.page.page import Page
from datagen.rendering.page.passages import Passages
from datagen.rendering.page.placing import place, place_whole
from datagen.rendering.page.rows import Rows

_EMS_A_WORD = 2.6  # with its space, and some for the ends of lines


class Writer:
    """Writes one page. Each method that takes a frame adds one part to it, and returns whether there was room."""

    def __init__(self, page: Page, theme: Theme, *, bilingual: bool = False) -> None:
        self.page, self.rng, self.theme = page, page.rng, theme
        self.facts = Facts(page.rng, source=page.source)
        self.passages = Passages(page, "free", self.facts)
        self.prose, self.wording = self.passages.prose, Wording(self.facts, self.passages.prose)
        self._numbering = self.rng.choice(("", "", "", "{1}. ", "{0}.{1} ", "{1}- ", "({1}) "))
        self._chapter, self._section = self.rng.randint(1, 9), self.rng.randint(0, 4)
        self._bilingual = bilingual or self.rng.random() < 0.25 * theme.ornateness

    def words_for(self, frame: PageFrame) -> int:
        """Return about how many words of the body's type the frame still holds."""
        page = self.page
        lines = int((frame.room / page.em - page.design.paragraph.space_before) / page.style.leading)
        return int(lines * (frame.width / page.em - 1.5) / _EMS_A_WORD)

    @contextmanager
    def never_blank(self, frame: PageFrame) -> Iterator[None]:
        """Put a plain paragraph in the frame, in place of all that is put there meanwhile, if none of that is text."""
        page, empty = self.page, replace(frame)
        regions, graphics = len(page.regions), len(page.graphics)
        yield
        if not any(
            region.lines and region.block.type not in ("footnote", "header") for region in page.regions[regions:]
        ):
            del page.regions[regions:], page.graphics[graphics:]
            place(page, self.passages.paragraph(), empty)

    def heading(self, frame: PageFrame, level: int = 0, text: str = "") -> bool:
        page, rng = self.page, self.rng
        level = level or rng.choice((2, 2, 3))
        if frame.room < 5.5 * page.em:
            return False
        if not text:
            self.prose.start_afresh()
            text = self.wording.term() if self._bilingual and rng.random() < 0.7 else self.prose.title()
            if level == 2:
                self._section += 1
                text = self.facts.digits(self._numbering.format(self._chapter, self._section)) + text
        look, palettes = self.theme.headings[min(level, 3) - 1], self.theme.palettes
        with page.using(palettes[(level - 1) % len(palettes)]):
            if look.bare and frame.width > 12 * page.em:
                return place_whole(page, frame, emphasised(page, heading(text, level)))
            return bool(banner(page, frame, heading(text, level), look))

    def text(self, most_words: int, most_sentences: int = 4) -> Text:
        """Return a paragraph of whole sentences, unless the first has too many words."""
        sentences = self.prose.paragraph(1, most_sentences)
        while len(sentences) > 1 and " ".join(sentences).count(" ") >= most_words:
            sentences.pop()
        if sentences[0].count(" ") >= most_words:
            sentences = [self.sentence(max(most_words // 2, 1), max(most_words, 1))]
        return self.passages.with_notes(sentences)

    def sentence(self, least: int, most: int) -> str:
        """Return a short sentence of about so many words."""
        return self.wording.clause(least, most) + ("۔" if self.facts.language == "ur" else ".")

    def paragraph(self, frame: PageFrame) -> bool:
        words = self.words_for(frame)
        return words > 4 and any(place_whole(self.page, frame, self.text(most)) for most in (words, words // 2))

    def short_paragraphs(self, frame: PageFrame) -> bool:
        """Place paragraphs of a line or less, as in a dialogue. Only the lack of bullets tells them from a list."""
        page, rng, regions = self.page, self.rng, len(self.page.regions)
        most, terse = max(int(frame.width / page.em / _EMS_A_WORD), 3), rng.choice((0, 0, 0.4))
        for _ in range(rng.randint(3, 9)):
            brief = rng.choice((self.prose.label(1), self.facts.number(0, rng.choice((9, 99)))))
            place_whole(page, frame, paragraph(brief if rng.random() < terse else self.sentence(3, most)))
        return len(page.regions) > regions

    def bullets(self, frame: PageFrame, count: int = 0) -> bool:
        page, rng, count = self.page, self.rng, count or self.rng.randint(2, 7)
        if (words := self.words_for(frame)) < 8:
            return False
        most = min(rng.choice((5, 9, 14, 28)), max(2 * words // count, 5))
        write = self.sentence if most > 5 and rng.random() < 0.6 else self.wording.clause
        titles = most <= 5 and rng.random() < 0.7
        texts = [self.prose.label(4) if titles else write(max(most // 3, 3), most) for _ in range(count)]
        items = self.passages.items(texts, nested=rng.random() < 0.25 and frame.width > 16 * page.em)
        if self.theme.badge and items.items[0].marker:
            return self._badged(frame, texts)
        if rng.random() < 0.4:
            items = Items(tuple(Item(item.text, "", item.depth) for item in items.items))
        regions = len(page.regions)
        place(page, items, frame)
        return len(page.regions) > regions

    def _badged(self, frame: PageFrame, texts: list[str]) -> bool:
        page, rows = self.page, Rows(self.page, frame)
        style = replace(page.design.paragraph, space_before=0.15 + page.design.item_gap)
        with page.using(self.rng.choice(self.theme.palettes)):
            for number, item in enumerate(emphasised(page, Items(tuple(map(Item, texts)))).items, 1):
                if not rows.item(item.text, style, marker=self.facts.digits(number), badge=self.theme.badge):
                    break
        return rows.close()

    def quotation(self, frame: PageFrame) -> bool:
        """Place a sentence that stands out: large and centred, or small and set in."""
        page, rng = self.page, self.rng
        if rng.random() < 0.5:
            look = {"scale": rng.uniform(1.1, 1.6), "bold": True, "ink": "accent", "align": "centre", "indent": 0}
            return place_whole(page, frame, paragraph(self.wording.clause(5, 14)), **look, space_after=0.3)
        inner = frame.inset(0.1 * frame.width, 0.1 * frame.width)
        if placed := place_whole(
            page, inner, self.text(40, 2), scale=0.85, indent=0, space_before=0.6, space_after=0.5
        ):
            frame.follow(inner)
        return placed

    def formula(self, frame: PageFrame) -> bool:
        look = {"align": "centre", "indent": 0, "space_before": 0.3, "space_after": 0.3}
        return place_whole(self.page, frame, paragraph(self.wording.formula()), **look)

    def verse(self, frame: PageFrame) -> bool:
        page, regions = self.page, len(self.page.regions)
        if frame.width > 16 * page.em and frame.room > 5 * page.em and self.facts.language != "en":
            (poem,) = draw_poems(page.source, self.prose, 1, self.rng)
            self.passages.verses(poem._replace(verses=poem.verses[: self.rng.randint(1, 8)]), [frame])
        return len(page.regions) > regions

    def divider(self, frame: PageFrame) -> bool:
        if placed := frame.used and frame.room > 6 * self.page.em:
            place(
                self.page,
                Divider(self.rng.choice(("thin", "thick", "double", "dashed", "short", "ornament"))),
                frame,
                ink="accent",
            )
        return placed
