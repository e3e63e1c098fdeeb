"""Lays out a letter on a firm's paper: reference and date, addressee, subject, body, closing, signature and stamp."""

from dataclasses import replace

from datagen.core.boxes import Rect
from datagen.rendering.page.blocks import Field, Item, Items, heading, paragraph, styled_block
from datagen.rendering.page.content.details import some_details
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page
from datagen.rendering.page.paperwork import fields_of, place_signatory, restyled, start_paperwork
from datagen.rendering.page.passages import Passages
from datagen.rendering.page.placing import place, place_line, place_whole
from datagen.rendering.page.random_tables import place_random_table
from datagen.rendering.page.stationery import Stationery
from datagen.rendering.page.styles import FieldStyle

DEFAULTS = {
    "paper": "a4,a4,a4,a4,letter",
    "sizes": "11-15",
    "align": "ragged,spaces,kashida",
    "leading": (1.5, 2.1),
    "page_numbers": 0.15,
}

_GREETINGS = ("السلام عليكم ورحمة الله وبركاته، وبعد:", "تحية طيبة وبعد،", "تحية واحتراما،")
_OPENINGS = (
    "إشارة إلى خطابكم رقم {} المؤرخ في {}، نود إفادتكم بما يلي.",
    "إلحاقا بكتابنا رقم {} بتاريخ {}، نرفق لكم البيانات المطلوبة.",
    "بناء على الطلب رقم {} المقدم في {}، يسرنا إبلاغكم بالموافقة.",
)
_REQUESTS = (
    "وللاستفسار يرجى الاتصال على الرقم {0}.",
    "نرجو تحويل مبلغ {1} إلى الحساب {2}.",
    "ونأمل موافاتنا بردكم على البريد {3} قبل {4}.",
)
_CLOSINGS = ("وتفضلوا بقبول فائق الاحترام،", "مع خالص الشكر والتقدير،", "شاكرين لكم حسن تعاونكم،")
_ROLES = ("المدير العام", "رئيس مجلس الإدارة", "المدير المالي", "مدير الموارد البشرية", "الأمين العام")
_CLOSING_ROOM = 11  # ems


def lay_out(page: Page) -> None:
    """Fill the page with a letter."""
    rng, facts = page.rng, start_paperwork(page)
    page.has_fields = False  # only its letterhead and reference have names
    body = replace(page.design.paragraph, indent=rng.choice((0, 0, 2)), space_before=rng.uniform(0.5, 1), entry=True)
    frame, passages = page.type_area(0.06, 0.12), Passages(page, "letter", facts)
    if facts.language == "ar" and page.source.bundled and rng.random() < 0.4:  # only these brands have English names
        firm = facts.pick("trades").format(rng.choice(facts.words("names")["brands"]))
        stationery = Stationery(page, facts, firm, bilingual=True)
    else:
        stationery = Stationery(page, facts, rng.choice((facts.firm, facts.firm, facts.firm, facts.bank))())
    margins, foot = replace(frame), stationery.footer(frame, 0.85)
    stationery.letterhead(frame)
    _reference(page, frame, facts)
    frame.skip(rng.uniform(0.01, 0.05) * frame.room)
    _addressee(page, frame, facts)
    _subject(page, frame, facts, passages.prose.headline())
    kept = min(round(_CLOSING_ROOM * page.em), max(frame.room, 0) // 2)
    frame.bottom -= kept
    with restyled(page, paragraph=body):
        _body(page, frame, passages)
    frame.bottom += kept
    signed = _closing(page, frame, facts)
    foot.paste()
    stationery.edge_stripe(margins)
    if rng.random() < 0.7:
        stationery.stamp(signed, ("صادر", "معتمد", "طبق الأصل"))
    if rng.random() < 0.15:
        Stationery(page, facts, facts.firm()).stamp(None, ("وارد", "تم الاستلام", "عاجل"))


def _reference(page: Page, frame: PageFrame, facts: Facts) -> None:
    rng = page.rng
    number = rng.choice((facts.code(), facts.digits(f"{rng.randint(1, 999)}/{rng.randint(1, 40)}/{facts.today.year}")))
    fields = fields_of(
        facts, some_details(facts, 2, 3, number=number, date=facts.date(), attachments=facts.number(1, 5))
    )
    roomy, look = frame.width > 34 * page.em, FieldStyle(rng.choice(("inline", "inline", "dotted")), space=0.1)
    with restyled(page, field=look), page.across(frame, *[1] * (1 + roomy), gutter=rng.uniform(2, 8)) as parts:
        sides = rng.choice(((0, 0, 0), (-1, -1, -1), (0, -1, 0)))
        for side, field in sorted(zip(sides, fields, strict=False), key=lambda pair: -pair[0]):
            place_whole(page, parts[side], field, scale=0.85)


def _addressee(page: Page, frame: PageFrame, facts: Facts) -> None:
    rng, bold = page.rng, page.rng.random() < 0.7
    man, woman = facts.say("السيد/ {}", facts.person("men")), facts.say("السيدة/ {}", facts.person("women"))
    lines = rng.choice(([man], [man, facts.job()], [woman], [facts.say("السادة/ {}", facts.firm())]))
    lines += [facts.address()] * (rng.random() < 0.5)
    if rng.random() < 0.12:
        lines = [facts.say("إلى من يهمه الأمر")]
    for at, line in enumerate(lines):
        place_line(page, paragraph(line), frame, bold=bold and not at, space_before=0, entry=True)


def _subject(page: Page, frame: PageFrame, facts: Facts, subject: str) -> None:
    rng, key = page.rng, facts.say("الموضوع:", both=False)
    greeting = paragraph(facts.say(rng.choice(_GREETINGS), both=False))
    if greets_first := rng.random() < 0.5:
        place_line(page, greeting, frame, entry=True)
    frame.skip(0.6 * page.em)
    if rng.random() < 0.3:
        place_whole(page, frame, Field(key, subject))
    else:
        title = styled_block(heading(f"{key} {subject}", 3), underline=rng.random() < 0.5)
        place_whole(page, frame, title, align=rng.choice(("centre", "centre", "start")), keep_with_next=0)
    if not greets_first:
        place_line(page, greeting, frame, entry=True)


def _body(page: Page, frame: PageFrame, passages: Passages) -> None:
    rng, facts = page.rng, passages.facts
    if rng.random() < 0.6:
        opening = facts.say(rng.choice(_OPENINGS), facts.serial(4), facts.date(-rng.randint(3, 40)))
        place_whole(page, frame, paragraph(opening))
    place(page, passages.paragraph(1, 4), frame)
    for part in rng.sample(("prose", "prose", "prose", "list", "table"), rng.randint(2, 5)):
        if part == "table":
            half = replace(frame, bottom=min(frame.bottom, frame.y + round(16 * page.em)))
            place_random_table(page, half, facts, passages.prose, adjacent=False)
            frame.follow(half)
        elif part == "list":
            place_whole(page, frame, passages.items(passages.prose.sentences(rng.randint(2, 4))))
        else:
            place_whole(page, frame, passages.paragraph(1, 3))
    if rng.random() < 0.6:
        values = (facts.phone(), facts.price(rng.randint(10, 9_000) * 500), facts.iban(), facts.email(), facts.date(14))
        place_whole(page, frame, paragraph(facts.say(rng.choice(_REQUESTS), *values)))


def _closing(page: Page, frame: PageFrame, facts: Facts) -> Rect:
    """Place the closing words, the signature and any copies. Return where a stamp belongs."""
    rng = page.rng
    closing = paragraph(facts.say(rng.choice(_CLOSINGS), both=False))
    place_line(page, closing, frame, align=rng.choice(("centre", "start")), space_before=0.8, entry=True)
    frame.skip(0.8 * page.em)
    role, name, top = facts.say(rng.choice(_ROLES)), facts.person(), frame.y
    above, below = rng.choice((([role], [name]), ([role, name], []), ([], [name, role])))
    at_end = page.style.rtl and rng.random() < 0.85
    with page.across(frame, 1, 1) as parts:
        part = parts[at_end]
        place_signatory(page, part, above, below, "centre" if at_end else "start", signed=rng.random() < 0.9)
    near = (frame.left + frame.width // 5, top, frame.right - frame.width // 5, frame.y + round(page.em))
    if rng.random() < 0.3:
        copies = Items(tuple(Item(facts.pick("departments")) for _ in range(rng.randint(1, 3))))
        place_whole(page, frame, paragraph(facts.say("نسخة إلى:", both=False)), copies, scale=0.75)
    return near
