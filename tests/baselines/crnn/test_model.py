import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from baselines.crnn import Crnn
from baselines.crnn.language_model import LetterCounts, WordCounts
from baselines.crnn.model import CrnnModel, Spelling
from baselines.crnn.shape import SIZES
from datagen import InputError


def opened(path):
    with np.load(path) as file:
        arrays = dict(file)
    return json.loads(arrays.pop("about").tobytes()), arrays


@pytest.fixture(scope="module")
def shipped():
    return CrnnModel.load(Crnn(shipped="books").shipped_model())


def test_format_1_is_saved_as_today_s_with_what_it_implied(shipped, tmp_path):
    shipped.save(tmp_path / "model")
    (old, old_arrays), (new, new_arrays) = opened(Crnn(shipped="books").shipped_model()), opened(tmp_path / "model")
    assert (old["format"], new["format"]) == (1, 3)
    assert new["shape"]["strip"] == {"height": 40, "centre": 21.5, "spread": 4.4, "aspect": 0.95, "margin": 8}
    assert (new["alphabet"], new["history"], new["marks"]) == (old["alphabet"], old["history"], False)
    assert all(np.array_equal(array, new_arrays[name]) for name, array in old_arrays.items())


@pytest.mark.parametrize(
    ("history", "language"),
    [
        ([{"command": "bench train --option recipe=print --option marks=true"}], "auto"),
        ([{"command": "bench train --data DATA --option marks=true", "samples": 9}], "ar"),
        ([{}, {"command": "bench train --option 'text=my book.txt' --option language=ur"}], "ur"),
        ([{"command": "bench train --option language=ur"}, {"command": "bench train --model MODEL"}], "ar"),
        ([{"command": "bench train --option language=fa"}], "auto"),  # which it did not learn
    ],
)
def test_a_model_of_format_2_reads_as_its_last_command_tuned_it(shipped, tmp_path, history, language):
    languages = dict.fromkeys(("ar", "ur"), Spelling({}, None))
    replace(shipped, history=history, languages=languages, marks=True).save(tmp_path / "model")
    header, arrays = opened(tmp_path / "model")
    del header["defaults"]
    about = np.frombuffer(json.dumps(header | {"format": 2}).encode(), np.uint8)
    np.savez(tmp_path / "old.npz", about=about, **arrays)
    assert CrnnModel.load(tmp_path / "old.npz").defaults == (language, True)


def test_the_shape_comes_from_the_file_not_from_a_name(shipped, tmp_path):
    shape = replace(SIZES["medium"], features=32, frames_per_step=3, classes=200)
    weights = {name: np.ones(size, np.float32) for name, size in shape.arrays().items()}
    replace(shipped, shape=shape, weights=weights).save(tmp_path / "model")
    assert CrnnModel.load(tmp_path / "model").shape == shape


@pytest.mark.parametrize(
    "damage",
    [
        lambda header, _: header["shape"].update(features=128),
        lambda header, _: header["shape"].update(centre_line="other"),
        lambda header, _: header["shape"]["strip"].update(spread=0),
        lambda header, _: header["shape"]["convolutions"][0].__setitem__(3, 0),
        lambda header, _: header.update(shape=[]),
        lambda header, _: header["languages"]["ar"].update(folds={"ب": 1}),
        lambda header, _: header["languages"]["ar"].update(letters="ب"),
        lambda _, arrays: arrays.pop("ngrams.ar"),
        lambda _, arrays: arrays["word_counts.ar"].fill(0),
        lambda _, arrays: arrays["out.bias"].fill(np.nan),
    ],
)
def test_a_file_that_does_not_fit_together_is_refused(shipped, tmp_path, damage):
    counts = LetterCounts.of_words({"كتاب": 1}, shipped.alphabet)
    replace(shipped, languages={"ar": Spelling({}, counts, WordCounts.of(Counter(["كتاب"])))}).save(tmp_path / "model")
    CrnnModel.load(tmp_path / "model")
    header, arrays = opened(tmp_path / "model")
    damage(header, arrays)
    np.savez(tmp_path / "bad.npz", about=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    with pytest.raises(InputError, match="damaged"):
        CrnnModel.load(tmp_path / "bad.npz")
