"""Translate the names that other datasets give their classes into our labels."""

import logging
import re
import unicodedata
from collections.abc import Collection

from datagen.arabic.joining import LAM, LIGATING_ALEFS, TATWEEL, ZWJ, form_of, is_arabic_letter
from datagen.arabic.labels import label_of, letter_name, text_of
from datagen.arabic.normalise import clean_line
from datagen.core.errors import InputError
from datagen.core.wording import counted
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.options import ImportOptions

_FORMS = {
    **dict.fromkeys(("isol", "iso", "isolated"), "isol"),
    **dict.fromkeys(("init", "ini", "initial", "start", "begin"), "init"),
    **dict.fromkeys(("medi", "mid", "medial", "middle"), "medi"),
    **dict.fromkeys(("fina", "fin", "final", "end"), "fina"),
}
# Other datasets spell other letters Ha, Taa or Zal, so these hold only where every class is one of them.
_HMBD = {
    "Ain": "ع", "Alf": "ا", "Alf_Hamza_Above": "أ", "Alf_Hamza_Under": "إ", "Baa": "ب", "Daad": "ض", "Dal": "د",
    "Faa": "ف", "Gem": "ج", "Gen": "غ", "Ha": "ه", "Haa": "ح", "Hamza": "ء", "Kaf": "ك", "Khaa": "خ", "Lam": "ل",
    "Lam_Alf": "لا", "Lam_Alf_Hamza": "لأ", "Lam_Alf_Mad": "لآ", "Mem": "م", "Non": "ن", "Qaf": "ق", "Raa": "ر",
    "Saad": "ص", "Shen": "ش", "Sin": "س", "Taa": "ت", "Tah": "ط", "Thaa": "ث", "Waw": "و", "Waw_Hamza": "ؤ",
    "Yaa": "ى", "Yaa_Dot": "ي", "Zah": "ظ", "Zal": "ذ", "Zin": "ز",
}  # fmt: skip
_HMBD_DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
_LONGEST_NAME = 100
_NAMES_SHOWN = 5

log = logging.getLogger("datagen")


def label_classes(entries: list[Entry], options: ImportOptions, title: str) -> None:
    """Give each entry our label for its class, and the letter as its text."""
    entries = [entry for entry in entries if not entry.is_record]
    truths = [entry.truth for entry in entries]
    if names := {truth["label"] for truth in truths if truth.get("label")}:
        labels = labels_of(names, options, title)
        texts = {name: text_of(label) for name, label in labels.items()}
        for truth in truths:
            if name := truth.get("label"):
                truth["label"] = labels[name]
                if (text := texts[name]) and not truth.get("text"):
                    truth["text"] = text
    elif options.classes:
        raise InputError(f"--classes names numbered classes, and {title} has none")
    elif options.kind == "glyphs" or all(is_letter(each.truth.get("text", "")) and not each.page for each in entries):
        for truth in truths:
            truth["label"] = letter_name(truth.get("text", ""))


def form_named(word: str) -> str | None:
    """Return the letter form that a word such as `initial` or `end` names, if any."""
    return _FORMS.get(word.strip().lower())


def is_letter(text: str) -> bool:
    """Return whether the text is one Arabic letter or lam-alef."""
    return (len(text) == 1 and is_arabic_letter(text)) or (
        len(text) == 2 and text[0] == LAM and text[1] in LIGATING_ALEFS
    )


def our_label(name: str) -> str | None:
    """Return the label for `beh.init`, `Beh_Initial`, `beh`, `ب`, `بـ` or `ﺑ`; None for any other name."""
    name = name.strip()
    if len(name) > _LONGEST_NAME:
        return None
    form = None
    if (parts := re.fullmatch(r"(.+)[._ -](\w+)", name)) and (form := form_named(parts[2])):
        name = parts[1]
    if len(name) == 1 and (tag := re.match(r"<(\w+)>", unicodedata.decomposition(name))):
        form = form or form_named(tag[1])
    name = clean_line(name)
    letter = name.strip(TATWEEL + ZWJ)
    if letter != name:
        form = form or form_of(not name.startswith(letter), not name.endswith(letter))
    if not (is_letter(letter) or (len(letter) == 1 and not letter.isascii())):
        letter = "" if "." in name else text_of(re.sub("[ -]", "_", name.lower())) or ""
    if not letter or text_of(letter_name(letter)) is None:
        return None
    return label_of(letter, form) if form else letter_name(letter)


def _hmbd_label(name: str) -> str | None:
    if name in _HMBD_DIGITS:
        return label_of(chr(ord("٠") + _HMBD_DIGITS.index(name)), "isol")
    if name == "Yaa_Middle":  # written with its dots, unlike the other Yaa classes
        return label_of("ي", "medi")
    letter, _, position = name.rpartition("_")
    form = form_named(position)
    return label_of(_HMBD[letter], form) if letter in _HMBD and form else None


def is_hmbd(names: Collection[str]) -> bool:
    """Return whether these are class names of the HMBD dataset."""
    return all(map(_hmbd_label, names)) and not set(names) <= set(_HMBD_DIGITS)


def labels_of(names: Collection[str], options: ImportOptions, title: str = "the data") -> dict[str, str]:
    """Return the label for each class of a dataset. A name that we don't know stays as it is."""
    meant = _listed(names, options.classes, options.first_class) if options.classes else {name: name for name in names}
    translate = _hmbd_label if is_hmbd(meant.values()) else our_label
    labels = {name: translate(meaning) for name, meaning in meant.items()}
    if unknown := sorted(meant[name] for name, label in labels.items() if label is None):
        shown = ", ".join(unknown[:_NAMES_SHOWN]) + (", ..." if len(unknown) > _NAMES_SHOWN else "")
        hint = "; --classes gives numbers their letters" if all(map(str.isdecimal, unknown)) else ""
        classes = counted(len(unknown), "class", "classes")
        log.warning("%s has %s named after no letter, kept as named (%s)%s", title, classes, shown, hint)
    return {name: label or clean_line(meant[name]) for name, label in labels.items()}


def _listed(names: Collection[str], classes: tuple[str, ...], first: int | None) -> dict[str, str]:
    if odd := next((name for name in names if not re.fullmatch(r"\d{1,9}", name)), None):
        raise InputError(f"--classes names numbered classes, but one here is called {odd!r}")
    low, high = min(map(int, names)), max(map(int, names))
    if first is None:
        if low > 0 and high < len(classes):
            raise InputError(f"the classes here, {low} to {high}, may count from 0 or from 1: give --first-class")
        first = min(low, 1)
    if low < first or high >= first + len(classes):
        raise InputError(f"the classes here run from {low} to {high}, but --classes names {len(classes)} from {first}")
    return {name: classes[int(name) - first] for name in names}
