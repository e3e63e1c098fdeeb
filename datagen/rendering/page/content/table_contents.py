"""Makes up the contents of tables of the kinds that people make, in the page's language."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from datagen.arabic.joining import TATWEEL
from datagen.rendering.page.blocks import Cell, Table, table_of
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.prose import Prose
from datagen.rendering.page.content.statistics import Exhibits

_Row = list[Cell]
_Column = tuple[str, Callable[[], str]]  # its head, and what makes each of its values
_OPPOSITES = (("المزايا", "العيوب"), ("الأسباب", "النتائج"), ("المشكلة", "الحل"), ("قبل", "بعد"), ("السؤال", "الإجابة"))
_DAYS = ("السبت", "الأحد", "الاثنين", "الثلاثاء", "الأربعاء", "الخميس")
_LAST_JOIN = re.compile("(?<=[بتثجحخسشصضطظعغفقكمنهي])(?=[آ-غف-ي]{1,2}$)")
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


class TableContents(NamedTuple):
    """A table, and what its look must show for a reader to tell its cells apart."""

    table: Table
    needs_rows: bool = False
    needs_cells: bool = False


def draw_table_contents(facts: Facts, prose: Prose, width: float, most_rows: int) -> TableContents:
    """Return a table of a random kind, for a frame that is `width` ems wide and holds `most_rows` short rows."""
    maker = _Maker(facts, prose, width, most_rows)
    kinds = (
        [maker.comparison] * 8 + [maker.records] * 3 + [maker.pairs, maker.worksheet, maker.marks] * 2 + [maker.marks]
    )
    kinds += [maker.one_column] + [maker.strip, maker.strip, maker.timetable] * (width > 22)
    kinds += [maker.statistics] * 3 * (width > 15 and most_rows > 5)
    return facts.rng.choice(kinds)()


class _Maker:
    def __init__(self, facts: Facts, prose: Prose, width: float, most_rows: int) -> None:
        self.facts, self.prose, self.rng, self.width, self.most_rows = facts, prose, facts.rng, width, most_rows
        self._numbering = self.rng.choice(("{}", "{}", "{}.", "{}-", "({})"))
        self._dash = self.rng.choice(("-", "-", "–", "—", "--", "0"))

    def statistics(self) -> TableContents:
        _, table = Exhibits(self.facts).table(self.prose.topic(), int(self.width / 5.5), min(self.most_rows - 3, 9))
        return TableContents(table, needs_rows=any(cell.row_span > 1 and cell.row for cell in table.cells))

    def comparison(self) -> TableContents:
        """Return a few columns of long cells, which may each hold several items."""
        rng = self.rng
        count, named = self._columns(2, 4, rng.choice((9, 14))), self.width > 20 and rng.random() < 0.45
        count = max(count - (named and count > 2), 2)
        heads = [self.facts.say(each) for each in rng.choice(_OPPOSITES)]
        if count > 2 or rng.random() < 0.5:
            heads = [self._label(3) for _ in range(count)]
        lines = rng.choice((1, 2, 2, 3, 5)) if self.most_rows > 5 else rng.randint(1, 2)
        words = max(round(lines * self.width / (count + named / 2) / rng.choice((2.8, 1.6, 1.6))), 2)
        marker, listed = rng.choice(("", "", "{}/ ", "{}- ", "{}. ", "- ", "• ")), lines > 1 and rng.random() < 0.5
        corner = self.facts.say(rng.choice(("وجه المقارنة", "العنصر", "النوع"))) * (rng.random() < 0.8)
        if rng.random() < 0.2:  # typists draw a short head out
            heads = [_LAST_JOIN.sub(TATWEEL * rng.randint(2, 12), head, count=1) for head in heads]
        rows = [_heads(*[corner] * named, *heads)]
        row_heads, stop = rng.random() < 0.6, rng.choice(("", "."))
        last, spanned = self._rows(1, rng.choice((2, 6, 6)), 0.4 + 0.8 * lines), 0
        for number in range(1, last + 1):
            row = []
            if named and number > spanned:
                spanned = min(number + (rng.random() < 0.15), last)
                row = [Cell(self._label(2), row_span=spanned - number + 1, header=row_heads)]
            for _ in range(count):
                numbers = range(1, rng.randint(1, lines) + 1) if listed else [number]
                items = (
                    self.facts.digits(marker.format(each)) + self._phrase(max(words // len(numbers), 2)) + stop
                    for each in numbers
                )
                row.append(Cell("\n".join(items) * (number == 1 or rng.random() > 0.07)))
            if number > 1 and rng.random() < 0.08:
                row[-count:] = [Cell(self._phrase(words), count)]
            rows.append(row)
        return TableContents(table_of(rows), needs_rows=True, needs_cells=rng.random() < 0.5)

    def records(self) -> TableContents:
        """Return a row for each of some people or things, in sections or groups at times."""
        rng = self.rng
        columns = [self._name_column(), *rng.sample(self._value_columns(), self._columns(2, 7, 6) - 1)]
        numbered, extra = (
            self.width > 16 and rng.random() < 0.5,
            rng.choice(("", "", "", "sections", "groups", "groups")),
        )
        grouped = extra == "groups" and self.width > 6 * len(columns) + 5
        heads = _heads(*[self._label(1)] * grouped, *[self.facts.say("م")] * numbered, *(head for head, _ in columns))
        rows = self._two_row_head(heads) if len(columns) > 2 and rng.random() < 0.3 else [heads]
        if rng.random() < 0.12:
            rows.insert(0, [Cell(self.prose.title(), len(heads), header=True)])
        gaps, left = rng.choice((0, 0, 0.1, 0.3)), 0
        for number in range(1, self._rows(2, 14, 1.2, less=len(rows)) + 1):
            first: _Row = []
            if not left:
                left = rng.randint(2, 4)
                first = [Cell(self._label(2), row_span=left, header=rng.random() < 0.5)] * grouped
                rows += [[Cell(self._label(3), len(heads), header=True)]] * (extra == "sections")
            left -= 1
            values = [
                make() if not at or rng.random() >= gaps else self._blank() for at, (_, make) in enumerate(columns)
            ]
            rows.append([*first, *map(Cell, [*[self._ordinal(number)] * numbered, *values])])
        headless = not extra and len(rows[0]) == len(heads) and rng.random() < 0.1
        return TableContents(table_of(rows[headless:]), needs_rows=grouped or self.width < 8 * len(columns))

    def pairs(self) -> TableContents:
        """Return names beside their values, in one or two pairs of columns."""
        rng, facts = self.rng, self.facts
        count = self._rows(2, 8, 1)
        if rng.random() < 0.5:
            amounts = [rng.randint(0, 30) * rng.choice((1, 10, 10, 250)) for _ in range(count)]
            rows = [_heads(self._label(2), facts.say(rng.choice(("القيمة", "العدد", "المبلغ"))))]
            rows += [[Cell(self._label(3)), Cell(facts.digits.number(amount))] for amount in amounts]
            total = [Cell(facts.say("الإجمالي"), bold=True), Cell(facts.digits.number(sum(amounts)), bold=True)]
            return TableContents(table_of(rows + [total] * (rng.random() < 0.6)))
        across, headed = 1 + (self.width > 30 and rng.random() < 0.4), rng.random() < 0.7
        columns = [self._name_column(), *rng.sample(self._value_columns(), min(count * across - 1, 11))]
        cells = [cell for head, make in columns for cell in (Cell(head, header=headed), Cell(make()))]
        rows = [cells[at : at + 2 * across] for at in range(0, len(cells), 2 * across)]
        rows[:0] = [[Cell(self._label(4), 2 * across, header=True)]] * (rng.random() < 0.3)
        return TableContents(table_of(rows), needs_rows=self.width < 20)

    def worksheet(self) -> TableContents:
        """Return a table that is mostly left empty, to be filled in."""
        rng, count = self.rng, self._columns(2, 6, 6)
        first = rng.choice(("number", "number", "label", "none"))
        heads = [self._label(2) if rng.random() < 0.6 else head for head, _ in rng.sample(self._value_columns(), count)]
        if first == "number":
            heads[0] = self.facts.say(rng.choice(("م", "الرقم", "الخطوة")))
        rows, filled, example = [_heads(*heads)], rng.choice((0, 0, 0.1, 0.25)), rng.random() < 0.2
        for number in range(1, self._rows(2, 10, 1) + 1):
            share = 1 if example and number == 1 else filled
            texts = [self._short() if rng.random() < share else "" for _ in range(count)]
            texts[0] = self._ordinal(number) if first == "number" else self._label(2) if first == "label" else texts[0]
            rows.append([Cell(text, entry=not text) for text in texts])
        return TableContents(table_of(rows), needs_cells=True)

    def marks(self) -> TableContents:
        """Return a matrix of lone digits, dashes and crosses."""
        rng, digits = self.rng, self.facts.digits
        count, headed = self._columns(3, 11, 3.2, less=5), rng.random() < 0.5
        values = rng.choice(([*"0123456789", self._dash], ["0", "1"], ["×", "", ""], ["+", "-", "0"], [*"012345", ""]))
        heads = _heads(self._label(1) * (rng.random() < 0.7), *self._series(count))
        rows = self._two_row_head(heads) if rng.random() < 0.35 else [heads]
        _, name = self._name_column()
        for _ in range(self._rows(2, 10, 1, less=len(rows))):
            rows.append([Cell(name(), header=headed), *(Cell(digits(rng.choice(values))) for _ in range(count))])
        return TableContents(table_of(rows), needs_cells="" in values)

    def strip(self) -> TableContents:
        """Return a few long rows, each of one kind of value."""
        rng, count = self.rng, self._columns(4, 12, 3.6, less=4)
        named, headed = rng.random() < 0.7, rng.random() < 0.6
        top = [Cell(text, header=headed) for text in self._series(count)]
        if spanned := rng.random() < 0.4:
            at, span = rng.randrange(count - 2), rng.randint(2, 3)
            top[at : at + span] = [replace(top[at], column_span=span)]
        rows = [top]
        for _ in range(self._rows(1, 4, 1)):
            make = rng.choice((self._count, self._decimal, self._symbol, lambda: self._label(1)))
            rows.append([Cell(make()) for _ in range(count)])
        rows = [[*[Cell(self._label(1), header=True)] * named, *row] for row in rows]
        return TableContents(table_of(rows), needs_cells=spanned)

    def timetable(self) -> TableContents:
        """Return days by hours, where a lesson may take several of either."""
        rng, count, days = self.rng, self._columns(3, 7, 5.5, less=4), _DAYS[: self._rows(2, 6, 1.2)]
        hours = (self.facts.digits(f"{8 + hour}:00") for hour in range(count))
        rows, lessons = [_heads(self.facts.say("اليوم"), *hours)], [self._label(2) for _ in range(6)]
        taken: set[tuple[int, int]] = set()
        for row, day in enumerate(days):
            rows.append(_heads(self.facts.say(day, both=False)))
            for column in (column for column in range(count) if (row, column) not in taken):
                across = 1 + (column + 1 < count and (row, column + 1) not in taken and rng.random() < 0.2)
                down = 1 + (column > 0 and rng.random() < 0.12)
                taken |= {(row + y, column + x) for y in range(down) for x in range(across)}
                rows[-1].append(Cell(rng.choice((*lessons, self._blank())), across, down))
        return TableContents(table_of(rows), needs_cells=True)

    def one_column(self) -> TableContents:
        rng, words = self.rng, self.rng.choice((3, int(self.width / 2.5) + 2))
        numbered = rng.random() < 0.3
        rows = [_heads(self._label(3))]
        for number in range(1, self._rows(2, 7, 1.3) + 1):
            rows.append([Cell(f"{self.facts.digits(number)}- " * numbered + self._phrase(words))])
        return TableContents(table_of(rows), needs_cells=True)

    def _columns(self, least: int, most: int, ems: float, less: float = 0) -> int:
        return self.rng.randint(least, max(min(int((self.width - less) / ems), most), least))

    def _rows(self, least: int, most: int, height: float, less: int = 1) -> int:
        most = max(min(int((self.most_rows - less) / height), most), 1)
        return self.rng.randint(min(max(least, most // 3), most), most)

    def _two_row_head(self, heads: _Row) -> list[_Row]:
        """Put a wider head over some runs of columns. The other heads take both rows."""
        top, lower, at = [replace(heads[0], row_span=2)], list[Cell](), 1
        while at < len(heads):
            span = min(self.rng.randint(1 if lower else 2, 4), len(heads) - at)
            top.append(Cell(self._label(2), span, header=True) if span > 1 else replace(heads[at], row_span=2))
            lower += heads[at : at + span] * (span > 1)
            at += span
        return [top, lower]

    def _name_column(self) -> _Column:
        facts = self.facts
        head, make = self.rng.choice(
            (
                ("الاسم", facts.person),
                ("الجهة", facts.firm),
                ("القسم", lambda: facts.pick("departments")),
                ("البيان", lambda: self._label(3)),
                ("العنصر", lambda: self._label(2)),
            )
        )
        return facts.say(head), make

    def _value_columns(self) -> list[_Column]:
        facts, rng = self.facts, self.rng
        columns: list[_Column] = [
            ("التاريخ", lambda: facts.date(-rng.randrange(400), spelt=False)),
            ("الوقت", facts.time),
            ("الهاتف", facts.phone),
            ("الرمز", facts.code),
            ("المدينة", lambda: str(rng.choice(facts.country["cities"]))),
            ("العدد", self._count),
            ("الدرجة", lambda: facts.number(0, 9)),
            ("المعدل", self._decimal),
            ("المبلغ", lambda: facts.money(rng.randint(1, 10 ** rng.randint(3, 7)))),
            ("النسبة", lambda: facts.digits(f"{rng.randint(0, 100)}%")),
            ("التغير", lambda: rng.choice("+-") + self._decimal()),
            ("ملاحظات", lambda: self._phrase(4) * (rng.random() < 0.6)),
        ]
        return [(facts.say(head), make) for head, make in columns]

    def _series(self, count: int) -> list[str]:
        digits, year = self.facts.digits, self.facts.today.year
        choices = [[digits(first + at) for at in range(count)] for first in (1, 1, year - count)]
        choices += [[*_ROMAN], [*"ABCDEFGHIJKL"], self.facts.months()]
        return self.rng.choice(choices)[:count] if self.rng.random() < 0.8 else [self._label(1) for _ in range(count)]

    def _label(self, most_words: int) -> str:
        return self.prose.label(most_words)

    def _phrase(self, most_words: int) -> str:
        words = self.prose.words(self.rng.randint(max(most_words // 3, 1), most_words))
        return " ".join(filter(None, (word.strip('«»()[]"“”') for word in words))).rstrip(".،؛:,;۔")

    def _ordinal(self, number: int) -> str:
        return self.facts.digits(self._numbering.format(number))

    def _blank(self) -> str:
        return self.facts.digits(self._dash) * (self._dash != "0")

    def _short(self) -> str:
        return self._label(2) if self.rng.random() < 0.5 else self._count()

    def _count(self) -> str:
        return self.facts.digits.number(self.rng.randrange(10 ** self.rng.randint(1, 3)))

    def _decimal(self) -> str:
        return self.facts.digits.number(self.rng.randrange(1000), self.rng.randint(1, 3))

    def _symbol(self) -> str:
        rng = self.rng
        return rng.choice("ABCFHKMNPSTVXZ") + rng.choice(("", *"aeginru")) + rng.choice(("", "", *"1234"))


def _heads(*texts: str) -> _Row:
    return [Cell(text, header=True) for text in texts]
