import pickle
from collections import Counter, defaultdict

import cv2
import numpy as np
import pytest

from datagen import Dataset, InputError, Recipe
from datagen.arabic.labels import alphabet, label_of
from datagen.generate.kinds.hand import Hand
from datagen.rendering.hand import letter
from datagen.rendering.typeset.bitmap import Bitmap
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.glyph_cache import rasterise


def draw_all(**settings):
    hand = Hand(Recipe(kind="hand", **settings))
    return [hand.draw(index, Counter()) for index in range(hand.count)]


@pytest.fixture(scope="module")
def samples():
    return draw_all(writers=5, sizes="24")


def strokes_of(samples, *labels):
    found = [[np.array(x) for x in each.truth["strokes"]] for each in samples if each.truth["label"] in labels]
    assert len(found) == 5 * len(labels)
    return found


def test_each_writer_writes_each_class_in_one_split(samples):
    labels, splits = defaultdict(set), defaultdict(set)
    for sample in samples:
        labels[sample.truth["writer"]].add(sample.truth["label"])
        splits[sample.truth["split"]].add(sample.truth["writer"])
    assert list(labels.values()) == [{label_of(*each) for each in alphabet("basic")}] * 5
    assert {split: len(writers) for split, writers in splits.items()} == {"train": 3, "validation": 1, "test": 1}


@pytest.mark.parametrize(
    ("writers", "shares", "expected"),
    [(60, "80,10,10", [48, 6, 6]), (10, "1,0,1", [5, 0, 5]), (2, "80,10,10", [1, 0, 1]), (3, "0,0,1", [0, 0, 3])],
)
def test_writers_are_dealt_by_the_shares(writers, shares, expected):
    counts = Counter(each.truth["split"] for each in draw_all(writers=writers, count=writers, splits=shares))
    assert [counts[split] for split in ("train", "validation", "test")] == expected


def test_a_sample_depends_on_recipe_and_index_alone(samples):
    recipe = Recipe(kind="hand", writers=5, sizes="24")
    again = pickle.loads(pickle.dumps(Hand(recipe))).draw(321, Counter())
    assert again.truth == samples[321].truth
    assert np.array_equal(again.image, samples[321].image)
    other = Hand(recipe.model_copy(update={"seed": 1})).draw(321, Counter())
    assert other.truth["strokes"] != again.truth["strokes"]


def test_joined_forms_run_from_right_to_left(samples):
    medial = [label_of(text, form) for text, form in alphabet("basic") if form == "medi"]
    for body, *_ in strokes_of(samples, *medial, "beh.isol", "seen.isol", "sad.isol", "noon.fina"):
        assert body[0, 0] > body[-1, 0]


def test_uprights_go_the_way_they_are_written(samples):
    assert all(body[0, 1] < body[-1, 1] for body, *_ in strokes_of(samples, "alef.isol", "lam.init", "hah.isol"))
    assert all(body[0, 1] > body[-1, 1] for (body,) in strokes_of(samples, "alef.fina"))
    assert all(stem[0, 1] < stem[-1, 1] for _, stem in strokes_of(samples, "tah.isol", "tah.medi"))


def test_dots_follow_the_body_on_their_side_in_the_writers_way(samples):
    ways = defaultdict(set)
    for sample in samples:
        truth = sample.truth
        if truth["dotless"] == "beh.medi":
            body, *dots = map(np.array, truth["strokes"])
            assert 1 <= len(dots) <= truth["dots"]
            assert (np.concatenate(dots)[:, 1].mean() < body[:, 1].mean()) == (truth["dots_place"] == "above")
            ways[truth["writer"], truth["dots"]].add(len(dots))
    assert all(len(way) == 1 for way in ways.values())
    assert {min(way) for (_, dots), way in ways.items() if dots == 2} == {1, 2}


def test_writers_differ_more_than_one_writers_letters():
    hand = Hand(Recipe(kind="hand", writers=12, count=6_000, fonts="noto-sans-arabic"))
    leans = defaultdict(list)
    for writer in range(12):
        for round_ in range(5):
            truth = hand.draw((-37 * writer % 100 + 100 * round_) * 12 + writer, Counter()).truth
            assert truth["label"] == "alef.isol"
            leans[truth["writer"]].append(np.arctan2(*np.subtract(truth["strokes"][0][-1], truth["strokes"][0][0])))
    table = np.array(list(leans.values()))
    assert table.mean(axis=1).std() > 1.5 * table.std(axis=1).mean()


@pytest.mark.parametrize(
    "settings",
    [
        {"alphabet": "extended", "margin": 0},
        {"rotate": 25},
        {"effects": [{"name": "elastic"}, {"name": "perspective"}]},
    ],
)
def test_strokes_box_and_mask_lie_on_the_ink(settings):
    for sample in draw_all(count=60, sizes="30", masks=True, fonts="amiri", **settings):
        x, y, width, height = cv2.boundingRect(sample.mask.astype(np.uint8))
        assert sample.truth["box"] == [x, y, x + width, y + height]
        assert sample.mask[sample.image < 128].all()
        columns, rows = np.concatenate(sample.truth["strokes"]).astype(int).T
        assert sample.image[rows, columns].max() < 128
        path = np.ones_like(sample.image)
        path[rows, columns] = 0
        assert cv2.distanceTransform(path, cv2.DIST_L2, 3)[sample.image < 128].max() < 6


def test_the_command_makes_a_dataset_with_strokes(run, tmp_path):
    run("datagen", "render", "hand", "--writers", 3, "--count", 12, "--jobs", 1)
    records = list(Dataset(tmp_path / "data/hand").records())
    assert len(records) == 12
    assert len({record["writer"] for record in records}) == 3
    assert all(record["strokes"] for record in records)


def hollowed(pixels):
    return cv2.morphologyEx(np.pad(pixels, 2), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))


def stencilled(pixels):
    pixels = pixels.copy()
    pixels[len(pixels) // 2 :][:3] = pixels[:, pixels.shape[1] // 2 :][:, :3] = 0
    return pixels


@pytest.mark.parametrize("spoil", [hollowed, stencilled])
def test_a_font_that_is_not_solid_is_refused(monkeypatch, spoil):
    monkeypatch.setattr(letter, "rasterise", lambda *given: Bitmap(spoil(rasterise(*given).pixels), 0, 0))
    with pytest.raises(InputError, match="noto-sans-arabic is a stencil or outline font"):
        Hand(Recipe(kind="hand", fonts="noto-sans-arabic"))


def test_bundled_fonts_give_every_class_in_every_style():
    assert not Hand(Recipe(kind="hand", styles="regular,bold,slant,bold-slant")).skipped


def test_a_sloping_font_gives_only_the_forms_that_end_a_sub_word(monkeypatch):
    monkeypatch.setattr(Face, "slopes", property(lambda face: True))
    hand = Hand(Recipe(kind="hand", fonts="amiri", shaper="harfbuzz"))
    assert {form for _, form in hand.models[0][2]} == {"isol", "fina"}
    assert hand.skipped.total() == 44
