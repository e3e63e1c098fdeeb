"""Places what a pupil fills in: numbered questions with lines, blanks or choices, and labels on dotted lines."""

from dataclasses import replace

from datagen.rendering.page.blocks import Field, Item, Items
from datagen.rendering.page.emphasis import emphasised
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.placing import place_whole
from datagen.rendering.page.rows import Leader, Rows, set_short
from datagen.rendering.page.styles import FieldStyle, TextStyle

_RUBRICS = {
    "open": "أجب عن الأسئلة الآتية:",
    "lines": "تدريبات",
    "blanks": "أكمل ما يأتي:",
    "choices": "اختر الإجابة الصحيحة:",
    "true or false": "صواب أم خطأ؟",
}
_VERBS = ("علل:", "وضح:", "ناقش:", "استنتج:")
_KEYS = ("اسم الطالب:", "المدرسة:", "المادة:", "المعلم:", "الدرجة:", "الشعبة:", "الموضوع:")
_NO_LEADER = Leader("none")


def questions(writer: Writer, frame: PageFrame) -> bool:
    """Place some numbered questions of one kind, and return whether any fitted."""
    page, rng, facts = writer.page, writer.rng, writer.facts
    kind = rng.choice([*_RUBRICS])
    if frame.width < 14 * page.em:
        return False
    if rng.random() < 0.6:
        writer.heading(frame, 3, facts.say(_RUBRICS[kind]))
    rows, first, badge = Rows(page, frame), rng.choice((1, 1, rng.randint(2, 20))), writer.theme.badge
    style = replace(page.design.paragraph, space_before=0.2 + page.design.item_gap)
    form = "{}" if badge else rng.choice(("{}.", "{}-", "({})", "{})"))
    texts = [_question(writer, kind) for _ in range(rng.randint(2, 9))]
    with page.using(rng.choice(writer.theme.palettes)):
        for number, item in enumerate(emphasised(page, Items(tuple(map(Item, texts)))).items, first):
            marker, end_room = facts.digits(form.format(number)), 3 * page.em * (kind == "true or false")
            if not rows.item(item.text, style, marker=marker, badge=badge, end_room=end_room):
                break
            _room_to_answer(writer, rows, kind, style, frame.width / page.em)
    return rows.close()


def _question(writer: Writer, kind: str) -> str:
    if kind in ("blanks", "choices"):
        return writer.wording.clause(4, 12)
    if kind == "true or false":
        return writer.sentence(5, 14)
    if writer.rng.random() < 0.5:
        return writer.prose.question()
    return f"{writer.facts.say(writer.rng.choice(_VERBS), both=False)} {writer.sentence(5, 18)}"


def _room_to_answer(writer: Writer, rows: Rows, kind: str, style: TextStyle, ems: float) -> None:
    rng, wording, leader = writer.rng, writer.wording, writer.theme.leader
    if kind == "lines":
        rows.blank_lines(rng.choice((1, 1, 2, 3)), leader)
    elif kind == "true or false":
        rows.lead_to(set_short(writer.page, "( )", style), rng.choice((_NO_LEADER, _NO_LEADER, leader)))
    elif kind == "choices":
        choices = [f"{wording.letter(at)}) {wording.phrase(2)}" for at in range(rng.randint(3, 4))]
        rows.pieces(choices, style, max(ems / 4 - 7, 2), _NO_LEADER)
    elif kind == "blanks":
        rows.lead_to(None, leader)
        if rng.random() < 0.6:
            rows.pieces([wording.clause(2, 4) for _ in range(rng.randint(1, 3))], style, rng.uniform(4, 9), leader)


def blank_fields(writer: Writer, frame: PageFrame) -> bool:
    """Place labels with lines to write on, and return whether any fitted."""
    page, rng = writer.page, writer.rng
    look = FieldStyle(rng.choice(("dotted", "dotted", "underlined", "boxed")), rng.choice((0, 6)), rng.random() < 0.5)
    inner = frame.narrowed(0, frame.width * rng.choice((0, 0, 0.3)), page.style.rtl)
    keys = rng.sample(_KEYS, rng.randint(2, 5)) if inner.width > 14 * page.em else []
    with page.using(design=replace(page.design, field=look)):
        placed = [place_whole(page, inner, Field(writer.facts.say(key), "")) for key in keys]
    frame.follow(inner)
    return any(placed)
