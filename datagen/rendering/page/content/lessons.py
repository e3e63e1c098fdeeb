"""Makes up the short texts of lessons and slides: clauses, terms in two languages, formulas and stock titles."""

import regex

from datagen.arabic.controls import balanced
from datagen.rendering.page.content.facts import Facts
from datagen.rendering.page.content.prose import Prose
from datagen.rendering.page.content.vocabulary import vocabulary

_ENDS_A_CLAUSE = regex.compile(r"[،؛:.!؟?,;۔]$")
_BOX_TITLES = (
    "ملاحظة",
    "تذكر",
    "هل تعلم؟",
    "نشاط",
    "مثال",
    "تعريف",
    "فكر وناقش",
    "معلومة إثرائية",
    "الخلاصة",
    "أهداف الدرس",
)
_ABJAD = ("أ", "ب", "ج", "د", "هـ", "و", "ز", "ح", "ط", "ي")


class Wording:
    """Gives one page its short texts, in the page's language."""

    def __init__(self, facts: Facts, prose: Prose) -> None:
        self._facts, self._prose, self._rng = facts, prose, facts.rng

    def clause(self, least: int, most: int) -> str:
        """Return the start of the next sentence, in about so many words, without a stop."""
        words = self._prose.sentence().split(" ")
        counts = range(min(least, len(words)), min(most, len(words)) + 1)
        ends = [count for count in counts if _ENDS_A_CLAUSE.search(words[count - 1])]
        long_words = [count for count in counts if len(words[count - 1]) > 3]  # a short one is most likely a particle
        text = " ".join(words[: self._rng.choice(ends or long_words or [counts[-1]])])
        return next(balanced([_ENDS_A_CLAUSE.sub("", text).strip() or text]))

    def phrase(self, most_words: int) -> str:
        """Return a label of at most so many words."""
        if most_words > 3 and self._rng.random() < 0.5:
            return self.clause(3, min(most_words, 12))
        return " ".join(self._prose.label(min(most_words, 3)).split(" ")[:most_words])

    def term(self) -> str:
        """Return a term with its English beside it."""
        arabic, english = self._rng.choice(vocabulary("terms")["terms"]).split(" = ")
        if self._facts.language == "en":
            return str(english)
        own = arabic if self._facts.language.startswith("ar") else self.phrase(2)
        return self._rng.choice(("{} {}", "{} ({})")).format(own, english)

    def formula(self) -> str:
        """Return a formula in Latin letters."""
        return str(self._rng.choice(vocabulary("terms")["formulas"]).format(*self._rng.sample(range(2, 30), 3)))

    def box_title(self) -> str:
        """Return a title such as "Remember"."""
        return self._facts.say(self._rng.choice(_BOX_TITLES))

    def division(self, number: int | None = None, kind: str = "") -> str:
        """Return a name such as "Chapter 3"."""
        kind = kind or self._rng.choice(("الفصل {}", "الدرس {}", "الوحدة {}", "الباب {}"))
        return self._facts.say(kind, self._facts.digits(number or self._rng.randint(1, 12)))

    def letter(self, index: int) -> str:
        """Return the letter that numbers the nth of some items, from 0."""
        return ("abcdefghij" if self._facts.language == "en" else _ABJAD)[index % len(_ABJAD)]
