"""Names the languages of the text that mashq writes itself."""

BILINGUAL = "ar+en"
UNDETERMINED = "und"
LANGUAGES = ("ar", BILINGUAL, "en", "fa", "ur")


def own_language(tag: str) -> str:
    """Return the language that `--language` asks our own text to be in. It is Arabic for a tag that we can't write."""
    language = tag.lower().partition("-")[0]
    return language if language in LANGUAGES else "ar"


def shaping_language(tag: str) -> str:
    """Return the tag that selects a font's local shapes."""
    return tag.partition("+")[0]
