import numpy as np
import pytest

from datagen import InputError, Recipe, Samples

RECIPES = {
    "glyphs": {"kind": "glyphs", "count": 30},
    "hand": {"kind": "hand", "count": 23, "writers": 10},
    "words": {"kind": "words", "count": 1023, "sizes": 6},
    "in order": {"kind": "lines", "text": "text.txt", "fonts": "amiri,noto-kufi-arabic", "splits": "1,1,1"},
    "mix": {"kind": "words", "count": 25, "mix": [{"weight": 1}, {"weight": 2, "degrade": "scan"}]},
    "pages": {"kind": "pages", "count": 6, "paper": "60x40", "sizes": 10, "splits": "1,0,1"},
    "markup": {"kind": "pages", "markup": "files", "paper": "60x40", "sizes": 10, "splits": "1,1,1"},
}


@pytest.mark.parametrize("name", RECIPES)
def test_a_split_holds_just_its_own_samples_in_order(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [f"هذا سطر عن {word}" for word in ("باب", "بيت", "قلم", "نهر", "جبل", "كتاب", "سوق", "بحر")]
    (tmp_path / "text.txt").write_text("\n".join(lines), "utf-8")
    (tmp_path / "files").mkdir()
    for number, line in enumerate(lines):
        (tmp_path / f"files/{number}.md").write_text(line, "utf-8")
    recipe = Recipe(**RECIPES[name])
    every = list(Samples(recipe))
    splits = {sample.truth["split"] for sample in every}
    assert len(splits) > 1
    for split in splits:
        own, wanted = Samples(recipe, split=split), [sample for sample in every if sample.truth["split"] == split]
        assert [sample.truth for sample in own] == [sample.truth for sample in wanted]
        assert np.array_equal(own[-1].image, wanted[-1].image)


def test_a_huge_split_opens_without_going_through_it():
    samples = Samples(Recipe(kind="words", count=10**9), split="test")
    assert len(samples) == 10**8
    assert samples[-1].truth["split"] == "test"


@pytest.mark.parametrize(("split", "message"), [("tset", "Did you mean 'test'"), ("test", "no sample in test")])
def test_a_split_that_is_unknown_or_empty_is_refused(split, message):
    with pytest.raises(InputError, match=message):
        Samples(Recipe(kind="words", splits="1,0,0"), split=split)


@pytest.mark.parametrize("settings", [{"kind": "pages", "layout": "invoice,free", "dpi": 60}, {"kind": "lines"}])
def test_a_detectors_truth_lacks_only_the_parts_of_lines(settings):
    recipe = Recipe(**settings, count=2, colour=True, degrade="photo")
    for light, whole in zip(Samples(recipe, truth="lines"), Samples(recipe), strict=True):
        for line in whole.truth["lines"]:
            del line["words"], line["paws"], line["letters"]
        assert light.truth == whole.truth
        assert np.array_equal(light.image, whole.image)
