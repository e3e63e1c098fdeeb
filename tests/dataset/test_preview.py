import numpy as np
import pytest

from datagen import Dataset, Sample
from datagen.dataset.preview import contact_sheet
from datagen.dataset.writer import write_dataset


@pytest.mark.parametrize("name", ["beh", "teh_marbuta", "alef_with_hamza_above"])
def test_a_letters_label_is_drawn_whole(tmp_path, name):
    """The forms differ only in the label's last letters, so one cut short would look the same for both."""

    def label_ink(form):
        letter = {"span": [0, 1], "label": f"{name}.{form}", "box": [20, 5, 40, 30]}
        truth = {"text": "ة", "lines": [{"text": "ة", "box": letter["box"], "letters": [letter]}]}
        sample = Sample(np.full((40, 60), 255, np.uint8), truth)
        write_dataset([sample], tmp_path / form, kind="words", source={"name": form})
        return contact_sheet(Dataset(tmp_path / form))

    assert not np.array_equal(label_ink("finale"), label_ink("finalo"))
