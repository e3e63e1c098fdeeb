import pytest
from hypothesis import given
from hypothesis import strategies as st

from datagen import Recipe, Samples
from datagen.arabic.visual_order import as_drawn, line_direction, to_logical_order, to_visual_order

TEXTS = [
    "قال (نعم) ثم «لا»",
    "غرفة ١٢٣ رقم 456",
    "في ٢٠٠٥/١٠/٠٣ صباحا",
    "عام ٢٠٢٤.",
    "ص ١٢ - ١٥",
    "زاد 3.5% هذا العام",
    "في Open Data Lab اليوم",
    "كتاب abc (def) قلم",
    "كتاب (Open Data) قلم",
    "PDF ملف جديد",
    "زار Москва ثم Αθήνα و 北京 بسمك µm واحد",
    "انظر Paris, 1950، ص ٧",
    "Cairo (Bulaq), 1950.",
    "",
]


@pytest.mark.parametrize("text", TEXTS)
def test_logical_order_comes_back(text):
    assert to_logical_order(to_visual_order(text, line_direction(text))) == text


def test_visual_order_is_that_of_the_drawn_boxes(tmp_path):
    (tmp_path / "text.txt").write_text("غرفة ١٢٣ في Open Data رقم 456.", encoding="utf-8")
    line = Samples(Recipe(kind="lines", text=tmp_path / "text.txt", fonts="noto-sans-arabic"))[0].truth["lines"][0]
    from_right = sorted(line["letters"], key=lambda letter: -letter["box"][0] - letter["box"][2])
    drawn = "".join(line["text"][slice(*letter["span"])] for letter in from_right)
    assert to_visual_order(line["text"]).replace(" ", "") == drawn


@given(st.text("ابج ab12١٢().,-/«"))
def test_no_character_is_lost(visual):
    def shapes(text):
        return sorted(text.replace(")", "(").replace("»", "«"))

    assert shapes(to_logical_order(visual)) == shapes(visual)


def test_a_training_label_follows_the_record_where_the_text_alone_would_not(tmp_path):
    (tmp_path / "text.txt").write_text("قَالَ \u202d12 34\u202c", encoding="utf-8")
    line = Samples(Recipe(kind="lines", text=tmp_path / "text.txt", fonts="amiri"))[0].truth["lines"][0]
    assert (as_drawn("قال 12 34", line), to_visual_order("قال 12 34")) == ("قال 43 21", "قال 21 43")
