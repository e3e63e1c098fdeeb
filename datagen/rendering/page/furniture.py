"""Places what stands around a page's body: running heads, page numbers, footnotes, letterheads and borders."""

from collections.abc import Sequence
from dataclasses import replace

from datagen.rendering.page.blocks import Align, Divider, Figure, Text, heading
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place, place_line, place_whole

_MOST_FOR_THE_FOOT = 0.25  # of the frame's height


def page_number(page: Page, facts: Facts) -> Text | None:
    """Return the page's number as a block, if it has one."""
    if page.style.number is None:
        return None
    form = page.rng.choice(("{}", "{}", "{}", "- {} -", "({})"))
    return Text("page-number", facts.digits(form.format(page.style.number)))


def running_line(page: Page, frame: PageFrame, start: Text | None, centre: Text | None, end: Text | None) -> None:
    """Set up to three short texts across the frame."""
    texts: list[tuple[Text | None, Align]] = [(start, "start"), (centre, "centre"), (end, "end")]
    widths = [page.measure(text.text, page.design.of(text)) + page.em if text else 1 for text, _ in texts]
    sides = max(widths[0], widths[2])
    if 2 * sides + widths[1] < frame.width:
        widths = [sides, frame.width - 2 * sides, sides]
    with page.across(frame, *widths, gutter=0.3) as parts:
        for (text, align), part in zip(texts, parts, strict=True):
            if text:
                place_line(page, text, part, align=align, scale=page.design.small.scale)


def running_head(page: Page, frame: PageFrame, title: str, other: str, number: Text | None) -> None:
    """Place a running head. A number goes to the outer corner, which is the right of an even page."""
    texts = [number, Text("header", title), None]
    if page.rng.random() < 0.5:
        texts = [number or Text("header", other), None, Text("header", title)]
    running_line(page, frame, *(texts[::-1] if (page.style.number or 0) % 2 else texts))
    if page.rng.random() < 0.65:
        place(page, Divider(page.rng.choice(("thin", "thin", "double"))), frame)
    frame.skip(0.6 * page.em)


class Foot:
    """The foot of a page. It is set first, to learn where the body must end, and is read last."""

    def __init__(self, page: Page, body: PageFrame) -> None:
        self._page, self._body = page, body
        self.draft, self.frame = (
            page.draft(),
            PageFrame(body.left, body.width, 0, round(body.room * _MOST_FOR_THE_FOOT)),
        )
        self._down = 0

    def add_notes(self, notes: Sequence[str], *, ruled: bool = True) -> int:
        """Set the notes that fit, under a rule if `ruled`, and return how many."""
        page, frame, count = self.draft, self.frame, 0
        frame.move_to(0.4 * page.em)
        while count < len(notes) and place_whole(page, frame, Text("footnote", notes[count]), justified=True):
            count += 1
        if count and ruled:
            length = round(frame.width * page.rng.choice((0.25, 0.35, 1)))
            left = frame.right - length if page.style.rtl else frame.left
            page.rule((left, 0, left + length, page.hairline))
        frame.skip(0.4 * page.em * bool(count))
        return count

    def reserve(self) -> None:
        """End the body's frame above what the foot holds."""
        self._down = self._body.bottom - self.frame.y
        if self.draft.regions:
            self._body.bottom = self._down - round(0.6 * self._page.em)

    def paste(self) -> None:
        """Add the foot to the page, once the body is set."""
        self._page.paste(self.draft, self._down)


def references(page: Page, facts: Facts, first: int = 1) -> list[str]:
    """Return as many footnotes as the page's style asks for. On most pages they are numbered, from `first`."""
    rng, notes = page.rng, []
    marker = rng.choice(("({}) ",) * 4 + ("{}- ", "{} ", "* ", ""))
    for number in range(first, first + page.style.footnotes):
        book, at = facts.pick("books"), rng.randint(5, 420)
        forms = [
            facts.say("انظر: {}، ج {}، ص {}.", book, rng.randint(1, 6), at),
            facts.say(
                "{}، {}، {}، {}، ص {}.", facts.person(), book, facts.city, facts.today.year - rng.randint(1, 30), at
            ),
            facts.say("راجع تفصيل ذلك في كتاب «{}»، الفصل {}.", book, facts.pick("ordinals")),
            *[facts.say("المرجع السابق، ص {}.", at)] * (number > 1),
        ]
        notes.append(facts.digits(marker.format(number) + rng.choice(forms)))
    return notes


def letterhead(page: Page, frame: PageFrame, name: str, details: Sequence[str]) -> None:
    """Place a firm's name over its details: in a dark band, beside an emblem, or centred."""
    rng, kind = page.rng, page.rng.choice(("band", "emblem", "emblem", "centred"))
    title, lines = heading(name, 2), [Text("header", detail) for detail in details]

    def write(where: PageFrame, align: Align) -> None:
        place_line(page, title, where, align=align, scale=rng.uniform(1.3, 1.8), keep_with_next=0, space_after=0)
        for line in lines:
            place_line(page, line, where, align=align)

    if kind == "band":
        with page.panel(frame, rng.choice(("dark", "dark", "shade"))) as inner:
            write(inner, rng.choice(("start", "centre")))
        return
    if kind == "emblem":
        side, first = rng.uniform(3.5, 5), rng.random() < 0.5
        shares = (side, max(frame.width / page.em - side - 1, side))
        with page.across(frame, *shares[:: 1 if first else -1]) as parts:
            for is_emblem, part in zip((first, not first), parts, strict=True):
                if is_emblem:
                    place(page, Figure(shows="emblem", size=(side, side)), part)
                else:
                    write(part, "start")
    else:
        write(frame, "centre")
    place(page, Divider(rng.choice(("thin", "thick", "double"))), frame, ink="accent")


def page_border(page: Page, frame: PageFrame) -> PageFrame:
    """Rule a single, double or triple border inside the frame, and return what it encloses."""
    weight, inset = page.hairline, 0
    for times in page.rng.choice(((1,), (2,), (1, 1), (3, 1), (1, 2, 1))):
        box = (frame.left + inset, frame.top + inset, frame.right - inset, frame.bottom - inset)
        if min(box[2] - box[0], box[3] - box[1]) > 6 * weight:
            page.border(box, times * weight, "accent")
        inset += (times + 3) * weight
    inset += round(page.rng.uniform(0.3, 1.0) * page.em)
    return replace(frame.inset(inset, inset), top=frame.top + inset, bottom=frame.bottom - inset)


def columns(
    page: Page, frame: PageFrame, count: int, gutter: float, *, ruled: bool = False, narrowest: float = 8
) -> list[PageFrame]:
    """Split the room that is left into as many of `count` columns as are `narrowest` ems wide."""
    count = max(min(count, int((frame.width / page.em + gutter) / (narrowest + gutter))), 1)
    parts = frame.split([1] * count, gutter * page.em, page.style.rtl)
    for part in sorted(parts, key=lambda part: part.left)[1:] if ruled and frame.room > 0 else ():
        x = part.left - round(gutter * page.em / 2)
        page.rule((x, frame.y, x + page.hairline, frame.bottom))
    return parts
