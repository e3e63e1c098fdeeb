"""Places a firm's stationery: its letterhead, its footer and its stamp."""

import re
from collections.abc import Sequence
from typing import Any

from datagen.core.boxes import Rect
from datagen.core.fields import FieldName
from datagen.rendering.canvas.graphics import Fill
from datagen.rendering.page.blocks import Align, Divider, Field, Figure, Stamp, Text
from datagen.rendering.page.content.details import LabelledValue
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.vocabulary import glossary
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import Foot
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place, place_line
from datagen.rendering.page.stamps import OFFICE_WORDS, press_stamp
from datagen.rendering.typeset.value_marks import named
from datagen.text.languages import BILINGUAL

_ROOMY = 30  # ems of width for parts side by side
_ISSUER, _TAX_NUMBER = FieldName("issuer"), FieldName("issuer_tax_number")


def in_english(label: str) -> str:
    """Return the English for an Arabic label."""
    return glossary().get(label, {}).get("en", label)


def title_block(title: str, level: int = 1) -> Text:
    """Return a document's title as a heading."""
    return Text("heading", title, level, name=FieldName("title"))


class Stationery:
    """The stationery of the firm that issues a page."""

    def __init__(self, page: Page, facts: Facts, firm: str, *, bilingual: bool = False) -> None:
        """A bilingual page has the firm's name in English too, as has any that is made `bilingual` here."""
        self.page, self.facts, self.rng, self.firm = page, facts, page.rng, firm
        self._address = LabelledValue(FieldName("issuer_address"), "", facts.address())
        self._english = facts.firm_in_english(firm) if bilingual or facts.language == BILINGUAL else ""
        phone, *others = (
            LabelledValue(FieldName("issuer_phone"), "هاتف", facts.phone()),
            LabelledValue(FieldName("issuer_fax"), "فاكس", facts.phone()),
            LabelledValue(FieldName("issuer_po_box"), "ص.ب", facts.serial(4)),
            LabelledValue(FieldName("issuer_registration"), "س.ت", facts.serial(8)),
            LabelledValue(_TAX_NUMBER, "الرقم الضريبي", facts.serial(self.rng.randint(9, 15))),
        )
        self._tax_number, self._numbers = others[-1], [phone, *(each for each in others if self.rng.random() < 0.5)]
        self._website = LabelledValue(FieldName("issuer_website"), "", facts.website())

    def name(self, level: int) -> Text:
        """Return the firm's name as a heading."""
        return Text("heading", self.firm, level, name=_ISSUER)

    def english_name(self) -> list[LabelledValue]:
        """Return the firm's name in English, if it has one."""
        return [LabelledValue(FieldName("issuer_in_english"), "", self._english)] * bool(self._english)

    def contacts(self) -> list[LabelledValue]:
        """Return the address, which has no label, and the numbers."""
        return [self._address, *self._numbers]

    def place_contact(self, contact: LabelledValue, frame: PageFrame, **changes: Any) -> None:
        """Place a contact as a line of small print. On a page with fields, one that has a label is a field."""
        page, key = self.page, self._key(contact)
        line, count = Text("header", f"{key} {contact.value}".strip(), name=contact.name), len(page.regions)
        if place_line(page, line, frame, **changes) and key and page.has_fields:
            for region in page.regions[count:]:
                assert isinstance(region.block, Text)
                key = page.printable(key)
                region.block = Field(key, region.block.text.removeprefix(key).strip(), name=contact.name)

    def tax_number(self, frame: PageFrame, **changes: Any) -> None:
        """Place the firm's tax number, as a document that charges tax must, unless the letterhead has it."""
        if not any(isinstance(each.block, Field) and each.block.name == _TAX_NUMBER for each in self.page.regions):
            self.place_contact(self._tax_number, frame, **{"align": "start", **changes})

    def _key(self, contact: LabelledValue) -> str:
        return self.facts.say(contact.label + ":", both=False) if contact.label else ""

    def _in_a_row(self, contact: LabelledValue) -> str:
        """Return a contact's text, for a line that may have others."""
        return f"{self._key(contact)} {named(contact.value, contact.name if self.page.has_fields else None)}".strip()

    def letterhead(self, frame: PageFrame, title: str = "") -> bool:
        """Place the letterhead, and return whether it took in the document's title."""
        page, rng = self.page, self.rng
        lines = self.contacts()[: min(rng.randint(0, 3), int(frame.room / page.em / 16))]
        kinds = ["band", "emblem", "emblem", "centred"]
        if frame.width > _ROOMY * page.em:
            kinds += ["split", "bleed", *["titled"] * 3 * bool(title), *["mirrored"] * 12 * bool(self._english)]
        kind = rng.choice(kinds)
        if kind == "bleed" and page.graphics:  # a border is in its way
            kind = "band"
        if kind == "band":
            with page.panel(frame, rng.choice(("dark", "dark", "shade"))) as inner:
                self._name(inner, lines, rng.choice(("start", "centre")))
        elif kind == "bleed":
            frame.top = max(frame.top * 2 // 3, 1)
            self._split(frame)
            page.fill((0, 0, page.style.width, frame.y + round(page.em)), rng.choice(("dark", "dark", "shade")))
            frame.skip(1.8 * page.em)
        else:
            self._open_head(frame, kind, lines, title)
            if rng.random() < 0.8:
                place(page, Divider(rng.choice(("thin", "thick", "double"))), frame, ink="accent")
            frame.skip(0.4 * page.em)
        return kind == "titled"

    def _open_head(self, frame: PageFrame, kind: str, lines: list[LabelledValue], title: str) -> None:
        page, rng = self.page, self.rng
        side = rng.uniform(3.2, 5.5)
        emblem, rest = Figure(shows="emblem", size=(side, side)), max(frame.width / page.em - side, side)
        if kind == "mirrored":
            count = rng.randint(1, 3)
            with page.across(frame, rest / 2, side, rest / 2) as (first, middle, last):
                self._lines(first, self.name(2), self._numbers[:count], "start", 1.3)
                place(page, emblem, middle)
                self._lines(last, Text("heading", self._english, 2, name=self.english_name()[0].name), [], "end", 1.1)
                for _, label, number in self._numbers[:count]:
                    place_line(page, Text("header", f"{in_english(label)}: {_in_ascii(number)}"), last, align="end")
        elif kind == "emblem":
            order = rng.choice((1, -1))
            with page.across(frame, *(side, rest)[::order]) as parts:
                for is_emblem, part in zip((True, False)[::order], parts, strict=True):
                    if is_emblem:
                        place(page, emblem, part)
                    else:
                        self._name(part, lines, "start")
        elif kind == "titled":
            with page.across(frame, 3, 2) as (first, second):
                self._name(first, lines, "start")
                place_line(page, title_block(title), second, align="end", scale=rng.uniform(1.8, 2.8), keep_with_next=0)
        elif kind == "split":
            self._split(frame)
        else:
            if frame.room > 50 * page.em and rng.random() < 0.5:
                place(page, emblem, frame)
            self._name(frame, lines, "centre")

    def _split(self, frame: PageFrame) -> None:
        with self.page.across(frame, 1, 1) as (first, second):
            self._name(first, [], "start")
            for contact in [*self.contacts()[:2], self._website]:
                self.place_contact(contact, second, align="end")

    def _name(self, frame: PageFrame, lines: Sequence[LabelledValue], align: Align) -> None:
        self._lines(frame, self.name(2), [*self.english_name(), *lines], align, self.rng.uniform(1.3, 1.9))

    def _lines(self, frame: PageFrame, name: Text, lines: Sequence[LabelledValue], align: Align, scale: float) -> None:
        place_line(self.page, name, frame, align=align, scale=scale, keep_with_next=0, space_after=0)
        for line in lines:
            self.place_contact(line, frame, align=align)

    def footer(self, body: PageFrame, chance: float) -> Foot:
        """Return the page's foot, with room kept for it: by `chance` the firm's contacts, and any page number."""
        page, rng, facts = self.page, self.rng, self.facts
        foot, roomy = Foot(page, body), body.width > _ROOMY * page.em
        draft, frame = foot.draft, foot.frame
        if rng.random() < chance:
            email = LabelledValue(FieldName("issuer_email"), "", facts.email())
            address, *numbers = map(self._in_a_row, self.contacts())
            joiner, online = (
                rng.choice((" - ", " | ", " • ", facts.comma)),
                [*map(self._in_a_row, (email, self._website))],
            )
            rows = [joiner.join(each) for each in ([address, numbers[0]], numbers[1:3], online[: 1 + roomy]) if each]
            kind = rng.choice(("rule", "rule", "band", "columns" if roomy else "rule"))
            if kind == "band":
                with draft.panel(frame, rng.choice(("dark", "shade")), padding=0.25) as inner:
                    for row in (rows[0], rows[-1])[: rng.randint(1, 2)]:
                        place_line(draft, Text("header", row), inner, align="centre")
            else:
                place(draft, Divider(rng.choice(("thin", "thin", "thick", "double"))), frame, ink="accent")
            if kind == "columns":
                with draft.across(frame, 1, 1, 1) as parts:
                    for texts, part in zip(([address], numbers[:2], online), parts, strict=True):
                        for text in texts:
                            place(draft, Text("header", text), part, align="centre", scale=0.75)
            elif kind == "rule":
                for row in rows[: rng.randint(1, 1 + 2 * roomy)]:
                    place_line(draft, Text("header", row), frame, align="centre")
        if page.style.number:
            pages = rng.choice((1, 1, 2, 3))
            number = rng.choice((facts.say("صفحة {} من {}", 1, pages), f"1/{pages}", "1"))
            place_line(draft, Text("page-number", facts.digits(number)), frame, align=rng.choice(("centre", "end")))
        foot.reserve()
        return foot

    def edge_stripe(self, body: PageFrame) -> None:
        """At times, print a coloured stripe along an edge of the paper, well outside the `body`."""
        page, width, height = self.page, self.page.style.width, self.page.style.height
        thick = round(min(body.left, height - body.bottom) * self.rng.uniform(0.15, 0.45))
        stripes = [(0, height - thick, width, height), (0, 0, thick, height), (width - thick, 0, width, height)]
        if thick and self.rng.random() < 0.2:
            page.graphics.append(
                Fill(self.rng.choice(stripes), self.rng.choice((page.palette.dark, page.palette.series[0])))
            )

    def stamp(self, near: Rect | None, words: Sequence[str] = OFFICE_WORDS) -> None:
        """Press the firm's seal, or a stamp with one of the `words`. Call it last."""
        rng, facts = self.rng, self.facts
        word, date = facts.say(rng.choice(words), both=False), facts.date(spelt=False)
        number = self._numbers[-1]
        last = self._english or rng.choice((facts.city, f"{self._key(number)} {number.value}"))
        rows = rng.choice(([self.firm, word, last], [self.firm, word, date, last], [word, date], [word]))
        values = [(_ISSUER, self.firm), *((each.name, each.value) for each in (*self.english_name(), number))]
        printed = tuple(each for each in values if any(row.endswith(each[1]) for row in rows if row != date))
        press_stamp(self.page, Stamp("\n".join(rows), values=printed), near)


def _in_ascii(number: str) -> str:
    return re.sub(r"\d", lambda digit: str(int(digit[0])), number)
