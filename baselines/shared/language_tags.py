"""Understand the option `language`, so that one tag, such as `fa`, `fas` or `fa-IR`, serves every recognizer."""

from datagen.core.errors import InputError


def iso_codes(tag: str) -> tuple[str, str]:
    """Return a language's shortest ISO 639 code and its three-letter one. Any other name is returned as it is."""
    if tag in ("ar", "ara"):
        return "ar", "ara"
    import langcodes  # it takes long to load

    try:
        language = langcodes.Language.get(tag).prefer_macrolanguage()
        return language.language or tag, language.to_alpha3()
    except (ValueError, LookupError):
        return tag, tag


def check_arabic(recognizer: str, tag: str) -> None:
    """Raise `InputError` unless the tag is Arabic's, for a recognizer that knows no other language."""
    if iso_codes(tag)[0] != "ar":
        raise InputError(
            f"{recognizer} has no model for the language {tag!r}, only for Arabic: "
            "use crnn or tesseract, or leave out the option to read it as Arabic"
        )
