import json
import pickle
import shutil
from collections import Counter

import numpy as np
import pytest

from datagen import Dataset, InputError, Recipe, Samples, rebuild, render
from datagen.fonts.font import bundled_fonts
from tests.generate.test_manifests import validate

PARTS = [
    {"name": "print", "weight": 3, "fonts": "amiri", "degrade": "scan"},
    {"name": "pen", "weight": 1, "fonts": "noto-sans-arabic", "hand": "everyday", "effects": [{"name": "jpeg"}]},
]


def mixed(parts=PARTS, **settings):
    return Recipe(**{"kind": "words", "count": 80, "sizes": 10, "mix": parts, **settings})


def test_each_split_has_the_parts_by_weight_with_their_own_settings():
    truths = [sample.truth for sample in Samples(mixed())]
    assert [truth["id"] for truth in truths] == [f"words-{index:06}" for index in range(80)]
    expected = {("train", "print"): 48, ("train", "pen"): 16} | {
        (split, part): count for split in ("validation", "test") for part, count in (("print", 6), ("pen", 2))
    }
    assert Counter((truth["split"], truth["part"]) for truth in truths) == expected
    seen = {(t["part"], t["font"], t["size"], bool(t["writer"]), t["effects"]["jpeg"]["applied"]) for t in truths}
    assert seen == {("print", "amiri", 10, False, False), ("pen", "noto-sans-arabic", 10, True, True)}
    splits = {(truth["text"], truth["split"]) for truth in truths}
    assert len(splits) == len(dict(splits)) > 70


def test_a_part_does_not_depend_on_the_others():
    alone = Samples(mixed(PARTS[1:], splits=(1, 0, 0), count=3))
    among = [sample for sample in Samples(mixed(splits=(1, 0, 0), count=12)) if sample.truth["part"] == "pen"]
    assert all(np.array_equal(one.image, other.image) for one, other in zip(alone, among, strict=True))


def test_a_sample_is_the_same_alone_in_a_batch_and_in_another_process():
    samples = Samples(mixed(count=10**6))
    indexes = [999_999, 3, 4, 1_250]
    for index, sample in zip(indexes, pickle.loads(pickle.dumps(samples)).__getitems__(indexes), strict=True):
        assert samples[index].truth == sample.truth
    assert Recipe(**samples.recipe.settings()).settings() == samples.recipe.settings()


def test_a_file_with_own_fonts_and_texts_renders_rebuilds_and_yields_to_flags(tmp_path, run):
    own = tmp_path / "own"
    own.mkdir()
    shutil.copy(bundled_fonts()["amiri"].path, own / "mine.ttf")
    (own / "a.txt").write_text("سطر أول", "utf-8")
    (own / "b.txt").write_text("سطر ثان", "utf-8")
    (own / "mix.toml").write_text(
        'kind = "lines"\ncount = 6\nsplits = "1,0,0"\ntext = "a.txt"\n[[mix]]\nweight = 2\nfonts = "mine.ttf"\n'
        '[[mix]]\nweight = 1\ntext = "b.txt"\nmax-width = 500\n'
    )
    assert not run("datagen", "render", "--recipe", "own/mix.toml").stderr
    dataset = Dataset(tmp_path / "data/lines")
    assert Counter((record["part"], record["text"]) for record in dataset.records()) == {
        ("1", "سطر أول"): 4,
        ("2", "سطر ثان"): 2,
    }
    validate("manifest", dataset.manifest)
    assert "own" not in json.dumps(dataset.manifest).replace("unknown", "")
    assert "up to date" in run("datagen", "render", "--recipe", "own/mix.toml").stdout
    texts = [str(own / "b.txt"), str(own / "a.txt")]
    assert rebuild(dataset.path, tmp_path / "again", fonts=str(own), text=texts, jobs=1).matches

    (own / "b.txt").write_text("سطر آخر", "utf-8")
    assert "different dataset" in run("datagen", "render", "--recipe", "own/mix.toml", code=2).stderr
    run("datagen", "render", "--recipe", "own/mix.toml", "--fonts", "amiri", "--out", "flagged")
    assert {record["font"] for record in Dataset(tmp_path / "flagged/lines").records()} == {"amiri"}


def test_hugging_face_reads_a_mix(tmp_path):
    datasets = pytest.importorskip("datasets")
    folder = render(mixed(count=10), tmp_path, jobs=1).path
    loaded = datasets.load_dataset(str(folder), cache_dir=str(tmp_path / "cache"))
    assert set(loaded["train"]["part"]) == {"print", "pen"}
    assert len(loaded["test"]) == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mix": [{"weight": 0}]}, "part 1: give a weight"),
        ({"mix": [{"weight": "3"}]}, "part 1: give a weight"),
        ({"mix": [{}, {"name": "b", "size": 3}]}, "part b: unknown key 'size'"),
        ({"mix": [{"seed": 3}]}, "seed is the same for all"),
        ({"mix": [{"mix": [{}]}]}, "mix is the same for all"),
        ({"mix": [{"name": "a"}, {"name": "a"}]}, "same name"),
        ({"mix": [{}] * 65}, "limit of 64"),
        ({"mix": "print"}, "table"),
        ({"mix": [{}], "kind": "glyphs"}, "not glyphs"),
        ({"mix": [{"weight": 1e6}, {"weight": 1}]}, "part 2: .*never drawn"),
        ({"mix": [{"fonts": "nonesuch"}]}, "part 1: unknown font"),
        ({"mix": [{"fonts": "x::amiri"}, {"fonts": "x::amiri-bold"}]}, "two fonts have the id x"),
    ],
)
def test_a_bad_part_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        Samples(mixed(**settings))


def test_a_setting_that_a_part_ignores_is_warned_of(caplog):
    mixed([{"columns": 2}])
    assert "--columns is ignored" in caplog.text


def test_prose_pages_beside_pages_of_blocks_have_the_same_fields():
    parts = [{"layout": "book"}, {"layout": "report"}]
    first, second = Samples(Recipe(kind="pages", mix=parts, count=2, splits=(1, 0, 0), dpi=60, degrade="none"))
    assert {first.truth["layout"], second.truth["layout"]} == {"book", "report"}
    assert first.truth.keys() == second.truth.keys()
    assert first.truth["markdown"] and second.truth["markdown"]
