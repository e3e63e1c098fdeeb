"""Places the passages that several layouts are made of: prose, lists, verse, and tables and figures with captions."""

from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase

from datagen.arabic.controls import balanced
from datagen.core.boxes import Rect
from datagen.rendering.page.blocks import Block, Figure, Item, Items, Text, paragraph
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.poems import Poem
from datagen.rendering.page.content.prose import Prose
from datagen.rendering.page.content.statistics import Exhibits
from datagen.rendering.page.emphasis import emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place, place_whole
from datagen.rendering.page.runaround import flow_around
from datagen.rendering.page.styles import TextStyle

_ABJAD = "أبجدهوزحطي"
_EMS_A_COLUMN = 5.5
_MOST_WORDS_OF_A_NOTE = 30
_FULLNESS = 0.9  # of a wrapped line, before it is justified
_MOST_MISSES = 5  # paragraphs that are too long for the end of a story


def place_note(page: Page, frame: PageFrame) -> bool:
    """Place the start of a sentence from the user's text, if there is such a text, and return whether there is."""
    if page.source.bundled:
        return False
    note = next(balanced([" ".join(next(page.source.sentences).split(" ")[:_MOST_WORDS_OF_A_NOTE])]))
    place(page, emphasised(page, paragraph(note)), frame, scale=0.85, align="centre", indent=0, space_after=0.4)
    return True


class Passages:
    """Makes up the passages of one page, and numbers its footnotes, tables and figures."""

    def __init__(self, page: Page, layout: str, facts: Facts) -> None:
        self.page, self.facts, self.rng = page, facts, page.rng
        self.prose = Prose(page.source, layout, facts.digits, page.rng)
        self.notes: list[int] = []  # the numbers of the footnotes that the body has yet to refer to
        self.counts = {"جدول": self.rng.randint(0, 8), "شكل": self.rng.randint(0, 8)}  # on the pages before
        self._exhibits = Exhibits(facts)
        self._caption_form = self.rng.choice(("{} ({}): {}", "{} {}: {}", "{} رقم ({}) {}", "{} {} - {}"))

    def paragraph(self, least: int = 2, most: int = 5) -> Text:
        """Return a paragraph of so many sentences, with the marks of any footnotes that are waiting."""
        return self.with_notes(self.prose.paragraph(least, most))

    def with_notes(self, sentences: list[str]) -> Text:
        """Return the sentences as a paragraph, with the marks of any footnotes that are waiting."""
        for index, sentence in enumerate(sentences):
            if self.notes and sentence.endswith("."):
                sentences[index] = f"{sentence[:-1]} ({self.facts.digits(self.notes.pop(0))})."
        return emphasised(self.page, paragraph(" ".join(sentences)))

    def items(self, texts: Sequence[str], *, nested: bool = False) -> Items:
        """Return the texts as a list, with bullets, numbers or letters."""
        rng, digits = self.rng, self.facts.digits
        form = rng.choice(("", "", "{}.", "{}-", "({})", "{})"))
        lettered, counts = rng.random() < 0.2 and form != "{}.", [0, 0]
        letters = ascii_lowercase if self.facts.language == "en" else _ABJAD
        items: list[Item] = []
        for text in texts:
            depth = int(nested and bool(items) and rng.random() < 0.4)
            counts = [counts[0] + 1, 0] if depth == 0 else [counts[0], counts[1] + 1]
            letter = letters[(counts[depth] - 1) % len(letters)].replace("ه", "هـ")
            if depth:
                marker = f"{letter}-" * (bool(form) and not lettered)
            else:
                marker = form.format(letter if lettered else digits(counts[0]))
            items.append(Item(text, marker, depth))
        return emphasised(self.page, Items(tuple(items)))

    def table(self, frame: PageFrame, *, numbered: bool = True) -> bool:
        """Place a table with its caption, and return whether it fitted."""
        page = self.page
        most_rows = min(int(frame.room / page.em / 2.2) - 4, 9)
        if most_rows < 3:
            return False
        title, table = self._exhibits.table(self.prose.topic(), int(frame.width / page.em / _EMS_A_COLUMN), most_rows)
        return self._captioned(frame, "جدول" * numbered, title, table, above=self.rng.random() < 0.85)

    def chart(self, frame: PageFrame, *, numbered: bool = True) -> bool:
        """Place a chart with its caption, and return whether it fitted."""
        ems = frame.width / self.page.em
        width = min(self.rng.uniform(24, 36), ems)
        title, chart = self._exhibits.chart(self.prose.topic(), min(int(width / 4.5), 7))
        figure = Figure(shows=chart, size=(width, self.rng.uniform(10, 14)))
        return self._captioned(frame, "شكل" * numbered, title, figure, above=False)

    def picture(self, frame: PageFrame, height: float, *, numbered: bool = True) -> bool:
        """Place a picture that is `height` ems tall with its caption, and return whether it fitted."""
        width = min(frame.width / self.page.em, height * (2.2 if numbered else 9))
        figure = Figure(shows=self.rng.choice(("town", "town", "scene", "photograph")), size=(width, height))
        say, rng = self.facts.say, self.rng
        title = say(rng.choice(("منظر عام من {}", "مشهد من {}", "صورة من {}", "لقطة من {}")), self.facts.place())
        if not numbered:
            title = rng.choice((title, say("{} (أرشيف)", title), say("{} (تصوير: {})", title, self.facts.person())))
        return self._captioned(frame, "شكل" * numbered, title, figure, above=False)

    def numbered(self, kind: str, title: str) -> str:
        """Return a caption with the next number of its kind, which is a key of `counts`."""
        self.counts[kind] += 1
        say = self.facts.say
        return say(self._caption_form, say(kind, both=False), self.facts.digits(self.counts[kind]), title)

    def _captioned(self, frame: PageFrame, kind: str, title: str, block: Block, *, above: bool) -> bool:
        title = self.numbered(kind, title) if kind else title
        blocks = (emphasised(self.page, Text("caption", title)), emphasised(self.page, block))
        trial = replace(frame)
        trial.skip(0.4 * self.page.em * frame.used)
        if placed := place_whole(self.page, trial, *(blocks if above else blocks[::-1])):
            frame.follow(trial)
        elif kind:
            self.counts[kind] -= 1
        return placed

    def verse_scale(self, poems: Sequence[Poem], frame: PageFrame) -> float:
        """Return a scale at which half-lines stand side by side, unless that would be far below the body's."""
        fit = frame.width / self.page.em / (2 * max(map(self._widest_half, poems)) + 1.5)
        return 1 if fit >= 1 or fit < 0.75 else fit - 0.05

    def verses(self, poem: Poem, frames: list[PageFrame], scale: float | None = None) -> None:
        """Place a poem's verses, with one width for all its half-lines."""
        page, look = self.page, self.page.design.verse
        if not frames:
            return
        scale, widest = scale or self.verse_scale([poem], frames[0]), self._widest_half(poem)
        room = frames[0].width / page.style.scaled(scale)
        half = max(min(widest * self.rng.uniform(1.02, 1.15), (room - look.gap) / 2), widest)
        own = replace(look, half=half, staggered=look.staggered or 2 * widest + 1 > room)
        page.design = replace(page.design, verse=own)
        for verse in poem.verses:
            place(page, verse, frames, scale=scale)
        page.design = replace(page.design, verse=look)

    def _widest_half(self, poem: Poem) -> float:
        page = self.page
        halves = (half for verse in poem.verses for half in (verse.first, verse.second))
        return max((page.measure(half, TextStyle()) for half in halves), default=0) / page.em

    def fill(self, frames: list[PageFrame], opening: str = "", obstacles: Sequence[Rect] = ()) -> None:
        """Fill the frames with paragraphs that keep out of any obstacles, and end at the end of a sentence."""
        page, misses = self.page, 0
        while frames and misses < _MOST_MISSES:
            step, style = page.style.leading * page.em, page.design.paragraph
            room = sum(frame.room // step for frame in frames) * frames[0].width * _FULLNESS - style.indent * page.em
            room -= sum(_covered(frame, box) for frame in frames for box in obstacles) / step
            sentences = self.prose.paragraph(1, 1 if misses else 3)
            while sentences and page.measure(" ".join([opening, *sentences]), style) > room:
                sentences.pop()
            draft, trial = page.draft(), [replace(frame) for frame in frames]
            block = emphasised(page, paragraph(" ".join([opening, *sentences]).strip()))
            if sentences and flow_around(draft, block, style, trial, obstacles):
                page.paste(draft)
                frames[:], opening = trial, ""
            elif room > 0:
                misses += 1
            else:
                break
        if frames and not any(frame.used for frame in frames) and room > 0:  # each sentence is longer than the story
            place(page, self.paragraph(1, 1), frames)


def _covered(frame: PageFrame, box: Rect) -> int:
    """Return the area that a box takes of the room that is left in a frame."""
    width, height = min(frame.right, box[2]) - max(frame.left, box[0]), min(frame.bottom, box[3]) - max(frame.y, box[1])
    return max(width, 0) * max(height, 0)
