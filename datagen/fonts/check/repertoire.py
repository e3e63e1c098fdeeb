"""Tells which characters, forms and marks a font draws rightly, and refuses one that can't write Arabic."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import filterfalse
from typing import NamedTuple

import regex
import uharfbuzz as hb

from datagen.arabic.joining import FORMS, TATWEEL, is_arabic_letter, is_invisible, is_mark, joining_type, split_letters
from datagen.arabic.labels import alphabet
from datagen.core.cache import DiskCache, code_version
from datagen.core.errors import InputError, name_character
from datagen.fonts.check import digits, letters, marks
from datagen.fonts.check.probe import Probe
from datagen.fonts.font import Font
from datagen.fonts.hb_font import open_hb_font

ABSENT = "it is not in the font"
_KEPT_WORDS = 512
_FORM_NAMES = {"isol": "isolated", "init": "initial", "medi": "medial", "fina": "final"}
_MARKED = regex.compile(r"\P{M}?\p{M}+", regex.REVERSE)  # from the end, the search can skip to the next mark
_DIGIT = regex.compile(f"[{digits.DIGITS}]")
_OTHER_ENGINES = {"Silf": "Graphite", "morx": "Apple's AAT"}


class RefusedFontError(InputError):
    """A font can't write Arabic at all."""


class Fault(NamedTuple):
    """Something that a font lacks: a character or a letter with its marks, in one form or, with "", in any."""

    text: str
    form: str
    reason: str

    def __str__(self) -> str:
        what = " with ".join(map(name_character, self.text))
        what = f"the {_FORM_NAMES[self.form]} form of {what}" if self.form else what
        return what if self.reason == ABSENT else f"{what} ({self.reason})"


class Repertoire:
    """What one font draws rightly in one weight, slanted or not. Each check runs when first needed, and is cached."""

    def __init__(self, font: Font, bold: bool, language: str) -> None:
        self._font, self._bold, self._language = font, bold, language
        version = code_version() + hb.version_string()
        subject = (font.sha256, font.index, font.axes, bool(font.bundled_as), bold, language, version)
        self._cache: DiskCache[dict[str, str]] = DiskCache("font-check", subject)
        # What is right in every form, so that most text needs no closer look.
        self._plain = ""  # stripping these from a text is several times as quick as asking a set
        self._plain_and_marks: set[str] = set()
        self._marked: set[str] = set()
        self._never: set[str] = set()  # characters that are wrong in every form
        self._words: set[str] = set()  # of the last lines that passed, which are asked about again as they are shaped

    def covers(self, text: str) -> bool:
        """Return whether the font draws all of the text rightly."""
        if text in self._words or not text.strip(self._plain):
            return True
        if not self._never.isdisjoint(text) or self.fault(text):
            return False
        if len(self._words) > _KEPT_WORDS:
            self._words.clear()
        self._words.update(text.split(" "))
        return True

    def fault(self, text: str) -> Fault | None:
        """Return something in the text that the font can't draw as it stands there."""
        marked, is_plain = _MARKED.findall(text), self._plain_and_marks.issuperset(text)
        if is_plain and self._marked.issuperset(marked):
            return None
        units = [] if is_plain else [*filterfalse(self._plain_and_marks.__contains__, text)]
        units += filterfalse(self._marked.__contains__, reversed(marked))
        doubtful = {unit: reasons for unit in dict.fromkeys(units) if (reasons := self.reasons(unit))}
        for unit, reasons in doubtful.items():
            if "" in reasons:
                return Fault(unit, "", reasons[""])
        for letter in split_letters(text) if doubtful else ():
            for unit in (letter.base, text[letter.start : letter.end]):
                if reason := doubtful.get(unit, {}).get(letter.form):
                    return Fault(unit, letter.form, reason)
        return None

    def reasons(self, unit: str) -> dict[str, str]:
        """Return, by form, why a character or a letter with its marks is not drawn rightly. "" is every form."""
        if len(unit) > 1:
            parts_fail = any("" in self.reasons(char) for char in filterfalse(self._plain_and_marks.__contains__, unit))
            found = {} if parts_fail else self._judge(unit, lambda: self._marked_letter(unit))
            if not found and not parts_fail:
                self._marked.add(unit)
            return found
        found = {} if is_invisible(unit) else self._judge(unit, lambda: self._character(unit))
        if not found:
            if is_mark(unit):
                self._marked.add(unit)
            elif unit not in self._plain_and_marks:
                self._plain += unit
            self._plain_and_marks.add(unit)
        elif "" in found:
            self._never.add(unit)
        return found

    def presentation_fault(self, letter: str, form: str, shown: str) -> str:
        """Return why the character map's glyph for `shown` won't do for this form of the letter, or ""."""

        def judge() -> dict[str, str]:
            if shown in digits.DIGITS:
                return {"": digits.digit_fault(self._probe, shown, None)}
            return {"": letters.presentation_fault(self._probe, letter, form, shown)}

        return self._judge(f"shown {letter} {form} {shown}", judge).get("", "")

    def script_for(self, text: str) -> str | None:
        """Return the OpenType script to shape under, if the rules of the other would change the text's digits."""
        for digit in _DIGIT.findall(text):
            if len(wrong := self._digit(digit)) == 1:
                return "Latn" if "Arab" in wrong else "Arab"
        return None

    @cached_property
    def _probe(self) -> Probe:
        return Probe(open_hb_font(self._font, self._bold), self._language)

    def _judge(self, name: str, judge: Callable[[], dict[str, str]]) -> dict[str, str]:
        return self._cache.get(name, lambda: {key: reason for key, reason in judge().items() if reason})

    def _character(self, char: str) -> dict[str, str]:
        probe = self._probe
        if not probe.font.get_nominal_glyph(ord(char)):
            return {"": ABSENT}
        if char in digits.DIGITS:
            wrong = self._digit(char)
            return {"": wrong["Arab"] if len(wrong) == 2 else ""}
        if is_mark(char) and marks.is_arabic_mark(char):
            return {"": marks.mark_fault(probe, char)}
        alone = probe.shape(char, script=None)
        if fault := letters.ink_fault(probe, alone):
            return {"": fault}
        isolated = {"isol": letters.identity_fault(probe, char, alone)} if is_arabic_letter(char) else {}
        return isolated | {form: letters.form_fault(probe, char, form) for form in _forms(char)[1:]}

    def _digit(self, digit: str) -> dict[str, str]:
        scripts = ("Arab", "Latn")
        return self._judge(
            f"digit {digit}", lambda: {tag: digits.digit_fault(self._probe, digit, tag) for tag in scripts}
        )

    def _marked_letter(self, unit: str) -> dict[str, str]:
        letter, stack = unit[0], "".join(filter(is_mark, unit[1:]))
        if not stack or not is_arabic_letter(letter) or not all(map(marks.is_arabic_mark, stack)):
            return {}
        if len(stack) > 1 and (
            fault := self._judge(f"stack {stack}", lambda: {"": marks.mark_fault(self._probe, stack)})
        ):
            return fault
        return {form: marks.placing_fault(self._probe, letter, form, stack) for form in _forms(letter)}


def _forms(char: str) -> tuple[str, ...]:
    if not is_arabic_letter(char):
        return ("isol",)
    return FORMS if char == TATWEEL else {"D": FORMS, "R": ("isol", "fina")}.get(joining_type(char), ("isol",))


@lru_cache(maxsize=1_024)
def open_repertoire(font: Font, bold: bool = False, language: str = "und") -> Repertoire:
    """Return the one `Repertoire` that this process has for a font, weight and language."""
    return Repertoire(font, bold, language)


@lru_cache(maxsize=1_024)
def refusal(font: Font) -> str:
    """Return why the font can't be used, or "" if it draws most joined forms of the alphabet."""
    repertoire = open_repertoire(font)
    joined = [(repertoire.reasons(letter), form) for letter, form in alphabet("basic") if form in FORMS[1:]]
    reasons = Counter(filter(None, (reasons.get("") or reasons.get(form) for reasons, form in joined)))
    if reasons.total() <= len(joined) / 2:
        return ""
    face = open_hb_font(font, False).face
    engine = next((name for table, name in _OTHER_ENGINES.items() if table in face.table_tags), None)
    cause = f". Its rules are written for {engine}, and only OpenType's are applied" if engine else ""
    commonest = reasons.most_common(1)[0][0]
    return f"{reasons.total()} of the alphabet's {len(joined)} joined forms fail, mostly as {commonest}{cause}"
