"""Makes up tables and charts. Totals are the sums of what is printed, and shares add up to 100."""

import math
from typing import Any

from datagen.rendering.page.blocks import Cell, Chart, ChartKind, Table, table_of
from datagen.rendering.page.content.facts import Facts

_Row = list[Cell | str]
_CHARTS: tuple[ChartKind, ...] = ("columns", "columns", "bars", "line", "pie")


class Exhibits:
    """One page's tables and charts, each with its title. No subject comes twice, and one on the topic comes first."""

    def __init__(self, facts: Facts) -> None:
        self._facts, self._rng = facts, facts.rng
        self._modern = facts.today.year > 1990
        self._used: list[object] = []

    def table(self, topic: str | None, most_columns: int, most_rows: int) -> tuple[str, Table]:
        """Return a title and its table."""
        if most_columns >= 5 and self._modern and _schedule not in self._used and self._rng.random() < 0.25:
            self._used.append(_schedule)
            return _schedule(self._facts, most_rows)
        subject, names = self._subject(topic, most_rows)
        draw = _shares if most_columns < 4 or self._rng.random() < 0.3 else _over_time
        return subject["title"], draw(self._facts, subject, names, most_columns)

    def chart(self, topic: str | None, most_labels: int) -> tuple[str, Chart]:
        """Return a title and its chart."""
        rng, facts = self._rng, self._facts
        subject, names = self._subject(topic, most_labels)
        kind, title = rng.choice(_CHARTS), subject["title"]
        if kind == "pie":
            shares = _percentages(sorted((rng.uniform(1, 6) for _ in names[:5]), reverse=True), 100)
            labels = tuple(facts.digits(f"{name} {share}%") for name, share in zip(names, shares, strict=False))
            return title, Chart("pie", labels, tuple(share / 100 for share in shares))
        if kind == "line":
            title = facts.say("{} حسب السنة", subject["measure"])
            names = [facts.digits(facts.today.year - len(names) + number) for number in range(len(names))]
        step = rng.choice((1, 2, 5)) * 10 ** int(math.log10(subject["most"] / 8))
        ticks = tuple(facts.digits.number(step * number) for number in range(rng.randint(4, 6)))
        return title, Chart(kind, tuple(names), tuple(rng.uniform(0.15, 0.97) for _ in names), ticks)

    def _subject(self, topic: str | None, most_rows: int) -> tuple[dict[str, Any], list[str]]:
        known = self._facts.words("statistics")["subjects"]
        subjects = [each for each in known if self._modern or not each.get("modern")]
        unused = [each for each in subjects if each not in self._used] or subjects
        subject = self._rng.choice([each for each in unused if topic in each["topics"]] or unused)
        self._used.append(subject)
        names = subject.get("rows", self._facts.country["cities"])
        return subject, self._rng.sample(names, min(self._rng.randint(3, max(most_rows, 3)), len(names)))


def _percentages(weights: list[float], whole: int) -> list[int]:
    shares = [int(whole * weight / sum(weights)) for weight in weights]
    remainders = [whole * weight / sum(weights) - share for weight, share in zip(weights, shares, strict=True)]
    for index in sorted(range(len(shares)), key=lambda index: -remainders[index])[: whole - sum(shares)]:
        shares[index] += 1
    return shares


def _head(text: str, columns: int = 1, rows: int = 1) -> Cell:
    return Cell(text, columns, rows, header=True)


def _shares(facts: Facts, subject: dict[str, Any], names: list[str], most_columns: int) -> Table:
    rng, number = facts.rng, facts.digits.number
    values = [rng.randint(subject["most"] // 12, subject["most"]) for _ in names]
    places, percent = rng.randint(0, 1), facts.digits("%")
    shares = _percentages([float(value) for value in values], 100 * 10**places)
    numbered, noted = (most_columns >= needed and rng.random() < 0.5 for needed in (4, 5))
    heads = map(facts.say, [*["م"] * numbered, subject["head"], subject["measure"], "النسبة", *["ملاحظات"] * noted])
    rows: list[_Row] = [[*map(_head, heads)]]
    for index, (name, value, share) in enumerate(zip(names, values, shares, strict=True), 1):
        note = rng.choice(facts.words("statistics")["plan"]["notes"]) * (rng.random() < 0.4)
        rows.append(
            [*[number(index)] * numbered, name, number(value), number(share, places) + percent, *[note] * noted]
        )
    if rng.random() < 0.8:
        totals = (number(sum(values)), number(sum(shares), places) + percent)
        rows.append(
            [Cell(facts.say("المجموع"), 1 + numbered, bold=True), *(Cell(total, bold=True) for total in totals)]
        )
    return table_of(rows)


def _over_time(facts: Facts, subject: dict[str, Any], names: list[str], most_columns: int) -> Table:
    rng, number, year = facts.rng, facts.digits.number, facts.today.year
    summed = rng.random() < 0.6
    count = rng.randint(2, min(most_columns - 1 - summed, 6))
    years = [facts.digits(year - count + index) for index in range(count)]
    first = rng.randrange(13 - count)
    groups, periods = rng.choice(([(facts.say("السنة"), count)], [(years[-1], count)])), years
    if groups[0][0] == years[-1]:
        periods = facts.months()[first : first + count]
    if count in (4, 6) and rng.random() < 0.6:
        halves = [facts.say(each, both=False) for each in ("النصف الأول", "النصف الثاني")]
        groups, periods = [(each, 2) for each in years[-count // 2 :]], halves * (count // 2)
    if len(groups) > 1 or rng.random() < 0.5:
        top = [
            _head(subject["head"], rows=2),
            *(_head(*group) for group in groups),
            *[_head(facts.say("المجموع"), rows=2)] * summed,
        ]
        rows: list[_Row] = [[*top], [*map(_head, periods)]]
    else:
        rows = [[*map(_head, [subject["head"] * (rng.random() < 0.85), *periods, *[facts.say("المجموع")] * summed])]]
    places, blank, row_heads = rng.choice((0, 0, 1, 2)), rng.choice(("", "", "-")), rng.random() < 0.25
    places *= subject.get("fractions", False)  # people and things come whole
    table = []
    for name in names:
        level = rng.uniform(0.1, 0.8) * subject["most"] * 10**places
        values = [round(level * rng.uniform(0.75, 1.25)) * (rng.random() > 0.07) for _ in range(count)]
        table.append(values + [sum(values)] * summed)
        rows.append([Cell(name, header=row_heads), *(number(each, places) if each else blank for each in table[-1])])
    if rng.random() < 0.65:
        totals = (Cell(number(sum(column), places), bold=True) for column in zip(*table, strict=True))
        rows.append([Cell(facts.say("الإجمالي"), header=row_heads, bold=True), *totals])
    return table_of(rows)


def _schedule(facts: Facts, most_rows: int) -> tuple[str, Table]:
    rng, words = facts.rng, facts.words("statistics")["plan"]
    tasks = rng.sample(words["tasks"], rng.randint(3, max(min(most_rows, 7), 3)))
    phased, coded, by_name = (rng.random() < 0.5 for _ in range(3))
    heads = ["المرحلة" if phased else "الرمز" if coded else "م", "المهمة", "المسؤول", "الموعد", "الحالة"]
    rows: list[_Row] = [[_head(facts.say(head)) for head in heads]]
    phases, left, day, prefix = iter(words["phases"]), 0, -30, facts.code()[:2]
    for index, task in enumerate(tasks, 1):
        first: _Row = [f"{prefix}-{index:02}" if coded else facts.digits(index)]
        if phased:
            first = [] if left else [Cell(next(phases), row_span=(left := rng.randint(2, 3)), bold=True)]
            left -= 1
        day += rng.randint(5, 30)
        owner = facts.person() if by_name else facts.pick("departments")
        rows.append([*first, task, owner, facts.date(day), rng.choice(words["states"]) * (rng.random() < 0.85)])
    return rng.choice(words["titles"]), table_of(rows)
