"""Gives lists of people's names, places, jobs and colours: our own, with those of the Faker library.

Only Faker's lists are used, so that a page's own random stream makes every choice.
"""

from collections.abc import Iterator
from functools import cache
from importlib import import_module

from datagen.arabic.normalise import clean_line, strip_marks
from datagen.rendering.page.content.vocabulary import vocabulary

_ARABIC, _LATIN = ("ar_AA", "ar_DZ"), ("en_GB", "fr_FR", "es_ES")
_PEOPLE = {"ar": _ARABIC, "en": _LATIN, "fa": ("fa_IR",)}
# For each list of ours: Faker's provider, its list, and the locales for each language.
_FAKER: dict[str, tuple[str, str, dict[str, tuple[str, ...]]]] = {
    "men": ("person", "first_names_male", _PEOPLE),
    "women": ("person", "first_names_female", _PEOPLE),
    "families": ("person", "last_names", _PEOPLE | {"ar": (*_ARABIC, "ar_SA", "ar_PS")}),
    "jobs": ("job", "jobs", {"ar": ("ar_AA",), "en": ("en_US",), "fa": ("fa_IR",)}),
    "colours": ("color", "all_colors", {"ar": ("ar_PS",), "en": ("en_US",), "fa": ("fa_IR",)}),
    "nations": ("date_time", "countries", {"ar": ("ar_AA",), "en": ("en_US",)}),
}
_PERSIAN_LETTERS = str.maketrans("يكى", "یکی")
_MOST_WORDS = 3
_TRIBES = ("بنو ", "بني ")  # Faker lists these among its family names


@cache
def names(kind: str, language: str) -> list[str]:
    """Return the list of this kind for `ar`, `en`, `fa` or `ur`."""
    lists = vocabulary("names", language)
    if kind not in _FAKER:
        return list(lists.get(language, {}).get(kind) or lists[kind])
    own = (lists if language == "ar" else lists[language]).get(kind, [])
    return sorted({*own, *_from_faker(kind, language)})


def _from_faker(kind: str, language: str) -> Iterator[str]:
    provider, attribute, locales = _FAKER[kind]
    for locale in locales.get(language, ()):
        for entry in getattr(import_module(f"faker.providers.{provider}.{locale}").Provider, attribute):
            name = clean_line(strip_marks(getattr(entry, "name", entry)))
            is_words = name.replace(" ", "").replace("\u200c", "").isalpha()
            if is_words and name.count(" ") < _MOST_WORDS and not name.startswith(_TRIBES):
                yield name.translate(_PERSIAN_LETTERS) if language == "fa" else name
