import pytest

from baselines.crnn.vowel_marks import Character, with_marks

FATHA, KASRA, SHADDA, PAUSE = "\u064e", "\u0650", "\u0651", "\u06d6"


@pytest.mark.parametrize(
    ("letters", "marks", "expected"),
    [
        ("رب", [(FATHA, 2), (SHADDA, 12), (KASRA, 13)], f"ر{FATHA}ب{SHADDA}{KASRA}"),
        ("رب", [(KASRA, 13), (FATHA, 11)], f"ر{FATHA}ب{KASRA}"),  # a second vowel is the letter's before
        ("رب", [(FATHA, 2), (KASRA, 13), (FATHA, 11)], f"ر{FATHA}ب{KASRA}"),  # or else the less sure is dropped
        ("فٱل", [(FATHA, 11)], f"ف{FATHA}ٱل"),
        ("ب ت", [(KASRA, 11)], f"ب{KASRA} ت"),
        ("ب ت", [(PAUSE, 1), (KASRA, 3)], f"ب{KASRA} {PAUSE} ت"),
        ("", [(FATHA, 3)], ""),
    ],
)
def test_each_mark_goes_to_a_letter_that_can_have_it(letters, marks, expected):
    characters = [Character(char, 10 * at, 0) for at, char in enumerate(letters)]
    merged = with_marks(characters, [Character(*mark, 0) for mark in marks])
    assert "".join(each.text for each in merged).split() == expected.split()
