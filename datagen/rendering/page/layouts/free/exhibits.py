"""Places a page's tables, charts, diagrams and pictures, with or without captions."""

from collections.abc import Callable
from dataclasses import replace

from datagen.rendering.page.blocks import Figure, PictureKind, Text
from datagen.rendering.page.diagrams import place_diagram
from datagen.rendering.page.diagrams.sketch import DiagramLabels
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.placing import place_whole
from datagen.rendering.page.random_tables import place_random_table
from datagen.rendering.page.turning import extent, turn_into

PICTURES: tuple[PictureKind, ...] = ("photograph", "photograph", "scene", "town", "portrait", "clip-art", "doodle")

_CAPTION_ROOM = 3  # ems


def table(writer: Writer, frame: PageFrame) -> bool:
    """Place a table of any kind, and return whether it fitted. So do the functions below."""
    page, rng = writer.page, writer.rng
    with page.using(rng.choice(writer.theme.palettes)):
        if rng.random() < 0.1:
            return writer.passages.table(frame, numbered=rng.random() < 0.6)
        if captioned := rng.random() < 0.3:
            place_whole(page, frame, caption(writer, "جدول"))
        return place_random_table(page, frame, writer.facts, writer.prose, adjacent=not captioned)


def turned_table(writer: Writer, frame: PageFrame) -> bool:
    """Place a table with its caption on its side, as one that is too wide for the page is."""
    page, top = writer.page, frame.below(0.6 * writer.page.em)
    length = frame.bottom - top - 2
    if length < 22 * page.em or frame.width < 10 * page.em:
        return False
    draft, upright = page.draft(), PageFrame(0, length, 0, frame.width - 2)
    place_whole(draft, upright, caption(writer, "جدول"))
    if not place_random_table(draft, upright, writer.facts, writer.prose, adjacent=False):
        return False
    x0, _, x1, _ = extent(draft)
    turn_into(draft, writer.rng.choice((90, -90)), (frame.left, top, frame.right, top + x1 - x0 + 2))
    page.paste(draft)
    frame.move_to(top + x1 - x0 + 0.6 * page.em)
    return True


def chart(writer: Writer, frame: PageFrame) -> bool:
    """Place a chart of figures."""
    return frame.width > 15 * writer.page.em and writer.passages.chart(frame, numbered=writer.rng.random() < 0.5)


def diagram(writer: Writer, frame: PageFrame) -> bool:
    """Place a diagram with labels."""
    rng, facts = writer.rng, writer.facts
    labels = DiagramLabels(writer.wording.phrase, facts.digits, facts.place)
    size = (rng.uniform(22, 46), rng.uniform(10, 22))
    return _captioned(writer, frame, lambda room: place_diagram(writer.page, room, size, labels, writer.theme.palettes))


def picture(writer: Writer, frame: PageFrame, kind: PictureKind | None = None, aspect: float = 0) -> bool:
    """Place a picture, whose width is `aspect` times its height if that is given."""
    page, rng, kind = writer.page, writer.rng, kind or writer.rng.choice(PICTURES)

    def fill(room: PageFrame) -> bool:
        shape = aspect or (rng.uniform(0.7, 1) if kind == "portrait" else rng.uniform(1, 2.4))
        height = min(room.width / page.em / shape, room.room / page.em - 0.6, 99 if aspect else rng.uniform(6, 18))
        return height > 3 and place_whole(page, room, Figure(shows=kind, size=(height * shape, height)))

    return _captioned(writer, frame, fill)


def gallery(writer: Writer, frame: PageFrame) -> bool:
    """Place a row of pictures of one kind, each over a few words."""
    page, rng = writer.page, writer.rng
    count, kind = min(rng.randint(2, 5), int(frame.width / page.em / 7)), rng.choice((*PICTURES, "icon"))
    if count < 2 or frame.room < 8 * page.em:
        return False
    frame.skip(0.5 * page.em * frame.used)
    aspect, captioned = 1 if kind in ("icon", "portrait") else rng.uniform(1, 1.6), rng.random() < 0.75
    with page.across(frame, *[1] * count, gutter=rng.uniform(0.4, 1.5)) as parts:
        height = min(
            parts[0].width / page.em / aspect, frame.room / page.em - _CAPTION_ROOM, 4 if kind == "icon" else 11
        )
        for part in parts:
            place_whole(page, part, Figure(shows=kind, size=(height * aspect, height)))
            if captioned:
                words = writer.facts.person() if kind == "portrait" else writer.wording.phrase(3)
                place_whole(page, part, Text("caption", words), align="centre", space_before=0)
    return True


def caption(writer: Writer, kind: str) -> Text:
    """Return a caption for a table or a figure, which is numbered more often than not."""
    title = writer.wording.phrase(8)
    return Text("caption", writer.passages.numbered(kind, title) if writer.rng.random() < 0.6 else title)


def _captioned(writer: Writer, frame: PageFrame, fill: Callable[[PageFrame], bool]) -> bool:
    page = writer.page
    captioned = writer.rng.random() < 0.55 and frame.room > 12 * page.em
    room = replace(frame, bottom=frame.bottom - round(_CAPTION_ROOM * page.em * captioned))
    if not fill(room):
        return False
    frame.follow(room)
    if captioned:
        place_whole(page, frame, caption(writer, "شكل"), space_before=0, align="centre")
    return True
