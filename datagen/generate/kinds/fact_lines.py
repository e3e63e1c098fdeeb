"""Makes up the lines of the lexicons `business`, `cells` and `plates`, from the facts that pages print."""

from collections.abc import Callable, Iterator
from random import Random

from datagen.arabic.normalise import clean_line, spelling
from datagen.rendering.page.content.bills import draw_product
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.prose import TextSource
from datagen.rendering.page.content.vocabulary import glossary
from datagen.text.corpus import Corpus
from datagen.text.grammar import grammar
from datagen.text.languages import own_language
from datagen.text.settings import CorpusSettings

_LINES = 40_000
_LINES_OF_A_COUNTRY = 10


class FactLines(Corpus):
    """A lexicon of made-up facts, in the recipe's language. It is the same under every seed."""

    def lexicon_lines(self, name: str, settings: CorpusSettings) -> Iterator[str]:
        make = {"business": _business_line, "cells": _cell, "plates": Facts.plate}[name]
        rng, source = Random(0), TextSource(iter(()), None, bool, own_language(settings.language))
        for _ in range(_LINES // _LINES_OF_A_COUNTRY):
            facts = Facts(rng, source=source)
            yield from (clean_line(make(facts)) for _ in range(_LINES_OF_A_COUNTRY))

    def _add(self, unit: str, split: int) -> None:
        # Or a model might never be shown some digit alone.
        is_lone = len(spelling(unit)) < 2 and self._settings.splits[0] > 0
        super()._add(unit, 0 if is_lone else split)


def _cell(facts: Facts) -> str:
    """Return a short value or, at times, the head of a column."""
    if facts.rng.random() < 0.85:
        return facts.cell()
    label = facts.rng.choice([*glossary()])
    return facts.digits(facts.say(label, both=False)) if "{" not in label and label.count(" ") < 2 else facts.cell()


def _business_line(facts: Facts) -> str:
    """Return one or two values, each with or without its key."""
    rng = facts.rng

    def price() -> str:
        return facts.price(rng.randint(1, 10 ** rng.randint(2, 7)) * rng.choice((1, 1, 1, -1)))

    def latin(rule: str) -> Callable[[], str]:
        return lambda: grammar("en").compose(rule, "business", rng)

    makers: list[tuple[str, Callable[[], str]]] = [
        ("الاسم", facts.person),
        ("الاسم", latin("name")),
        ("الجهة", facts.firm),
        ("الجهة", latin("firm")),
        ("المصرف", facts.bank),
        ("المهنة", facts.job),
        ("العنوان", facts.address),
        ("الهاتف", facts.phone),
        ("البريد الإلكتروني", facts.email),
        ("الموقع", facts.website),
        ("رقم الآيبان", facts.iban),
        ("رقم الحساب", facts.account),
        ("بطاقة", facts.card),
        ("الرمز", facts.code),
        ("التاريخ", facts.date),
        ("الوقت", facts.time),
        ("النسبة", facts.percent),
        ("المقاس", facts.measure),
        ("المبلغ", price),
        ("الإجمالي", price),
        ("البيان", lambda: draw_product(facts)),
        ("البيان", lambda: f"{draw_product(facts)} {facts.number(1, 12)} {rng.choice('×@')} {price()}"),
    ]
    fields = rng.sample(makers, rng.choice((1, 1, 2)))
    texts = (f"{facts.say(key)}{rng.choice('::: ')} " * (rng.random() < 0.6) + make() for key, make in fields)
    return rng.choice((" - ", " | ", " / ", " • ", facts.comma, " ")).join(texts)
