import pytest

from datagen import InputError, Recipe, Samples, read_recipe
from datagen.fonts.book_fonts import book_font_names


def test_missing_fonts_give_the_command(tmp_path, monkeypatch):
    monkeypatch.setenv("MASHQ_BOOK_FONTS", str(tmp_path))
    with pytest.raises(InputError, match=r"apt-get install .*fonts-kacst"):
        book_font_names()


def test_the_books_recipe_draws_in_each_of_its_fonts():
    try:
        names = book_font_names()
    except InputError:
        pytest.skip("needs the books recipe's fonts")
    settings = read_recipe("books") | {"lexicon": None, "count": len(names), "splits": (1, 0, 0)}
    samples = list(Samples(Recipe(**settings)))
    assert len({sample.truth["font"] for sample in samples}) == len(names)
    assert all(sample.image.min() < 128 for sample in samples)
