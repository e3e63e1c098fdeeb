from pathlib import Path
from random import Random

import pytest

from datagen.arabic.bidi import _resolved_levels, base_direction, embedding_levels, is_all_right_to_left, visual_order

CASES = Path("/usr/share/unicode/BidiCharacterTest.txt")


@pytest.mark.skipif(not CASES.exists(), reason="needs Debian's unicode-data")
def test_levels_and_order_pass_unicodes_conformance_file():
    cases = [line.split(";") for line in CASES.read_text("utf-8").splitlines() if line and line[0] != "#"]
    assert len(cases) > 90_000
    for codes, _, base, expected, order in cases:
        text = "".join(chr(int(code, 16)) for code in codes.split())
        levels = embedding_levels(text, "rtl" if base == "1" else "ltr")
        kept = [offset for offset, level in enumerate(expected.split()) if level != "x"]
        assert [str(levels[offset]) for offset in kept] == expected.replace("x", "").split(), codes
        shown = visual_order([levels[offset] for offset in kept])
        assert [str(kept[index]) for index in shown] == order.split(), codes


def test_the_short_cut_agrees_with_the_full_algorithm():
    plain = "".join(filter(is_all_right_to_left, map(chr, range(0x2100))))
    assert "ب" in plain
    # The Hebrew letter sends the line through the full algorithm.
    assert set(embedding_levels(plain + "א", "rtl")) == {1}


@pytest.mark.parametrize(("text", "direction"), [("PDF ملف", "ltr"), ("12 ملف PDF", "rtl"), ("12", "ltr")])
def test_auto_direction_follows_the_first_strong_character(text, direction):
    assert base_direction(text, "auto") == direction


def test_levels_are_those_that_the_library_gives_the_whole_text():
    rng, parts = (
        Random(0),
        [*"بءيaZ19٢۳ \u064e\u0640()+-,.٫%$\u200c\u202b\u202d\u2066\u202c\u2069", "كتاب ", "a b", "12"],
    )
    for _ in range(2_000):
        text, base = "".join(rng.choices(parts, k=rng.randint(1, 12))) + "!", rng.randrange(2)
        assert embedding_levels(text, ("ltr", "rtl")[base]) == _resolved_levels(text, base), ascii(text)
