"""A template's values are printed whole, inside their boxes, and nothing else on the blank changes."""

import re

import cv2
import numpy as np
import pytest
from PIL import Image

from datagen import InputError
from datagen.degrade.presets import PRESETS

BOX = [20, 80, 420, 120]
EVERY_TYPE = (
    {"name": "title", "box": [20, 10, 580, 50], "fake": "company"},
    {"name": "name", "box": BOX, "fake": "name", "uneven": 5},
    {"name": "address", "box": [20, 130, 200, 220], "fake": "address"},
    {"name": "born", "box": [220, 130, 420, 160], "fake": "birth_date", "format": "DD/MM/YYYY", "cells": 8, "gap": 3},
    {"name": "paid", "type": "tick", "box": [220, 180, 240, 200], "chance": 1},
    {"name": "photo", "type": "picture", "box": [460, 80, 560, 200]},
    {"name": "seal", "type": "stamp", "box": [440, 220, 590, 340], "value": "معتمد"},
    {"name": "signed", "type": "signature", "box": [260, 170, 420, 220]},
    {"name": "items.price", "box": [20, 240, 200, 270], "fake": "price", "rows": 4, "step": 35},
)


def changed(sample, blank):
    before = blank if sample.image.ndim == 3 else np.asarray(Image.fromarray(blank).convert("L"))
    return (sample.image != before).reshape(*blank.shape[:2], -1).any(axis=2)


def region(sample, name):
    return next(each for each in sample.truth["regions"] if each.get("name") == name)


def lines_of(sample, name):
    return [sample.truth["lines"][number] for number in region(sample, name)["lines"]]


@pytest.mark.parametrize(("colour", "hand"), [(True, 0), (False, 1)])
def test_each_value_changes_its_own_box_and_nothing_else(template, filled, blank, colour, hand):
    for sample in filled(template(*EVERY_TYPE, hand=hand), colour=colour, count=6):
        ink, rows = changed(sample, blank), len(sample.truth["fields"]["items"])
        boxes = [field["box"] for field in EVERY_TYPE] + [[20, 240 + 35 * n, 200, 270 + 35 * n] for n in range(1, rows)]
        for x0, y0, x1, y1 in boxes:
            assert ink[y0:y1, x0:x1].any()
            ink[y0:y1, x0:x1] = False
        assert not ink.any()
        assert sample.truth["fields"].keys() == {"title", "name", "address", "born", "paid", "seal", "items"}
        assert all(line.get("handwritten", False) == hand for line in sample.truth["lines"])
        assert " ".join(line["text"] for line in lines_of(sample, "address")) == sample.truth["fields"]["address"]
        assert sample.image[10:50, 20:580].reshape(-1, 3 if colour else 1).min(axis=1).max() > 200  # light on dark


@pytest.mark.parametrize("hand", [0, 1])
@pytest.mark.parametrize(
    ("value", "cells"), [("007", [0, 1, 2]), ("٠١ ٢", [0, 1, 3]), ("محمد", [4, 3, 2, 1]), ("ب 12", [4, 1, 2])]
)
def test_each_character_has_a_cell_in_the_order_of_reading(template, filled, blank, value, cells, hand):
    [sample] = filled(template({"name": "a", "box": BOX, "cells": 5, "hand": hand}), f"a\n{value}\n")
    [line] = lines_of(sample, "a")
    assert line["text"] == sample.truth["fields"]["a"] == value
    assert [[(letter["box"][side] - 20 - side // 2) // 80 for side in (0, 2)] for letter in line["letters"]] == [
        [cell, cell] for cell in cells
    ]
    assert set((np.flatnonzero(changed(sample, blank).any(axis=0)) - 20) // 80) == set(cells)
    assert not any(letter["label"].endswith(("init", "medi", "fina")) for letter in line["letters"])


def test_a_long_value_is_shrunk_then_wrapped_then_refused(template, filled):
    def heights(words, **keys):
        path = template({"name": "note", "box": [20, 80, 420, 130], "size": 12, **keys})
        [sample] = filled(path, "note\n" + " ".join(["طالب"] * words), fonts="noto-sans-arabic")
        assert sample.truth["text"].split() == sample.truth["fields"]["note"].split() == ["طالب"] * words
        return [line["box"][3] - line["box"][1] for line in lines_of(sample, "note")]

    [usual], [shrunk], wrapped = heights(1), heights(7), heights(14)
    assert usual > shrunk >= wrapped[0] >= usual / 2 and len(wrapped) == 2
    for words, keys in ((60, {}), (14, {"lines": 1, "min_size": 9})):
        with pytest.raises(
            InputError, match=r"form.toml with row 1 of .*values.csv: field 'note': 'طالب.*does not fit"
        ):
            heights(words, **keys)


@pytest.mark.parametrize(
    ("keys", "value", "cause"),
    [
        ({"cells": 3}, "0123", "has 4 characters, which is more than its 3 cells"),
        ({}, "x" * 200, "does not fit"),
        ({}, "علي 李", "lacks .*U.674E"),
        ({"type": "tick"}, "maybe", "'maybe' ticks no box"),
    ],
)
def test_a_value_is_never_cut(template, filled, keys, value, cause):
    with pytest.raises(InputError, match=f"row 2 .*field 'a': .*{cause}"):
        filled(template({"name": "a", "box": BOX, **keys}), f"a\n1\n{value}\n")


def test_ticks_follow_their_values(template, filled, blank):
    path = template(
        {"name": "sex", "type": "tick", "option": "ذكر", "box": [20, 80, 40, 100]},
        {"name": "sex", "type": "tick", "option": "أنثى", "box": [60, 80, 80, 100]},
        {"name": "paid", "type": "tick", "box": [100, 80, 120, 100]},
    )
    samples = filled(path, "sex,paid\nأنثى,TRUE\nذكر,0\n,نعم\n")
    assert [each.truth["fields"] for each in samples] == [{"sex": "أنثى", "paid": "☑"}, {"sex": "ذكر"}, {"paid": "☑"}]
    inked = [[changed(each, blank)[:, x : x + 20].any() for x in (20, 60, 100)] for each in samples]
    assert inked == [[False, True, True], [True, False, False], [False, False, True]]
    assert all(each.truth["fields"]["sex"] in ("ذكر", "أنثى") for each in filled(path))


def test_repeated_rows_are_a_list(template, filled):
    path = template(
        {"name": "items.what", "box": [300, 80, 580, 110], "rows": 2},
        {"name": "items.price", "box": [20, 80, 280, 110], "rows": 2, "column": "items.cost"},
    )
    [sample] = filled(path, '{"items": [{"what": "قلم", "cost": 1.50}, {"what": "دفتر"}]}')
    assert sample.truth["fields"] == {"items": [{"what": "قلم", "price": "1.50"}, {"what": "دفتر"}]}
    assert sample.truth["text"] == "قلم\n1.50\nدفتر"
    with pytest.raises(InputError, match="'items' has 3 items, and the template has rows for 2"):
        filled(path, '{"items": [{"what": "أ", "cost": 1}, {}, {}]}')
    with pytest.raises(InputError, match=r"no 'cost' in the items of 'items'. Did you mean 'costs'"):
        filled(path, '{"items": [{"what": "أ", "costs": 1}]}')


def test_made_up_rows_add_up(template, filled):
    rows = [
        {"name": f"items.{fake}", "fake": fake, "box": [x, 80, x + 150, 110], "rows": 5}
        for fake, x in (("quantity", 20), ("price", 200), ("amount", 400))
    ]
    sums = [{"name": fake, "fake": fake, "box": [x, 300, x + 150, 330]} for fake, x in (("tax", 20), ("total", 200))]

    def number(text):
        return int(re.sub("[.,]", "", text))

    for sample in filled(template(*rows, *sums, country="SA", digits="western")):
        fields = sample.truth["fields"]
        amounts = [number(item["quantity"]) * number(item["price"]) for item in fields["items"]]
        assert amounts == [number(item["amount"]) for item in fields["items"]]
        assert (
            number(fields["total"]) == sum(amounts) + number(fields["tax"]) == pytest.approx(1.15 * sum(amounts), abs=1)
        )


def test_a_picture_comes_whole_from_its_folder(template, filled, tmp_path):
    (tmp_path / "photos").mkdir()
    Image.new("RGB", (20, 10), (200, 0, 0)).save(tmp_path / "photos/red.png")
    path = template({"name": "a", "type": "picture", "box": [100, 100, 200, 200], "pictures": "photos", "column": "a"})
    [sample] = filled(path, "a\nphotos/red.png\n", colour=True)
    assert region(sample, "a")["box"] == [100, 125, 200, 175] and (sample.image[125:175, 100:200] == (200, 0, 0)).all()
    with pytest.raises(InputError, match=r"photos has no picture '../blank.png'"):
        filled(path, "a\n../blank.png\n")


@pytest.mark.parametrize("preset", PRESETS)
def test_the_blank_and_its_truth_move_together_under_each_preset(template, filled, preset):
    path = template({"name": "a", "box": BOX, "value": "محمد"}, text=[{"text": "حبر", "box": [460, 350, 560, 370]}])
    for sample in filled(path, degrade=preset, count=2, masks=True):
        grey = sample.image if sample.image.ndim == 2 else cv2.cvtColor(sample.image, cv2.COLOR_RGB2GRAY)
        value, printed = sample.truth["lines"]
        inside = cv2.fillPoly(np.zeros_like(grey), [np.array(printed["polygon"])], 1)
        core, rim = (
            cv2.erode(inside, np.ones((5, 5))),
            cv2.dilate(inside, np.ones((11, 11))) - cv2.dilate(inside, np.ones((7, 7))),
        )
        assert np.percentile(grey[core > 0], 90) + 30 < np.percentile(grey[rim > 0], 10)
        x0, y0, x1, y1 = value["box"]
        assert np.count_nonzero(sample.mask) == np.count_nonzero(sample.mask[y0:y1, x0:x1]) > 0


def test_a_black_and_white_copy_keeps_pale_print(template, filled, blank):
    blank[300:303, 100:300] = 160
    effects = [{"name": "binarise"}]
    [sample] = filled(template({"name": "a", "box": BOX, "value": "محمد"}), effects=effects, count=1)
    assert (sample.image[298:308, 105:295] == 0).any(axis=0).all() and (sample.image[310:340, 105:295] == 255).all()
