"""Adding what printed books have and typed text lacks: footnote numbers and honorific signs."""

from random import Random

HONORIFIC = "\ufdfa"  # ﷺ
_DIGITS = "٠١٢٣٤٥٦٧٨٩"
NOTE_CHARACTERS = f"(){_DIGITS}"


def add_signs(text: str, note_chance: float, honorific_chance: float, rng: Random) -> str:
    """Follow each word with a footnote number, and one word with the honorific, by these chances."""
    words = text.split(" ")
    if rng.random() < honorific_chance:
        words.insert(rng.randint(1, len(words)), HONORIFIC)
    for index, word in enumerate(words):
        if rng.random() < note_chance:
            number = rng.randint(1, 9) if rng.random() < 0.9 else rng.randint(10, 30)
            words[index] = f"{word} ({''.join(_DIGITS[int(digit)] for digit in str(number))})"
    return " ".join(words)
