"""What a run makes of its data: colour, a lone split, and whether it stands in for a paper's."""

import io
from pathlib import Path

import cv2
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from PIL import Image

import bench
from bench import Protocol, UsualData
from bench.reporting.tables import metrics_table
from bench.running.evaluation import _make_folds
from bench.running.paper_datasets import stands_in
from bench.tasks import get_task
from bench.worker.samples import in_wanted_colour
from datagen import InputError, import_dataset
from tests.bench.scans import put


@pytest.mark.parametrize("colour", [False, True])
def test_images_are_grey_unless_a_recognizer_asks_for_colour(rendered, recognizer, colour):
    words = rendered("words", count=6, splits="50,0,50", colour=True)
    name = recognizer(f"""
        tasks, colour = ("read",), {colour}
        def fit(self, samples): self.trained = {{sample.image.shape[2:] for sample in samples[:2]}}
        def read(self, inputs): return [f"{{self.trained | {{each.image.shape[2:]}}}}" for each in inputs]
    """)
    result = bench.run(name, words.path, train=words.path)
    assert (
        Path(result["folder"], "predictions.jsonl").read_text().count("{(3,)}" if colour else "{()}")
        == result["samples"]
    )
    assert "data:image/png" in bench.report()[0].read_text("utf-8")


def test_light_ink_is_dark_in_grey():
    sign = np.full((40, 120, 3), (0, 30, 120), np.uint8)
    cv2.putText(sign, "mashq", (10, 28), cv2.FONT_HERSHEY_SIMPLEX, 0.9, (255, 255, 0), 2)
    grey = in_wanted_colour(sign, False)
    assert grey.shape == (40, 120) and grey[0, 0] == grey.max() > grey.min()
    assert in_wanted_colour(sign, True) is sign
    assert in_wanted_colour(grey, True).shape == sign.shape


def test_parquet_whose_only_split_is_train_is_tested_and_never_trained_on(caplog):
    png = io.BytesIO()
    Image.new("L", (9, 9), 255).save(png, "PNG")
    pq.write_table(pa.table({"image": [png.getvalue()] * 2, "text": ["نص أول", "نص ثان"]}), "train-0.parquet")
    dataset = import_dataset("train-0.parquet", "data")
    result = bench.score(put("p.csv", "id,text\n1,نص ثان\n0,نص أول"), "data")
    assert (result["samples"], result["metrics"]["cer"]) == (2, 0)
    assert "only a train split" in caplog.text
    with pytest.raises(InputError, match="no train split"):
        _make_folds(Protocol(), get_task("read"), dataset, None, list(dataset.records()), ("data", None))


def test_only_data_drawn_as_the_usual_stands_in_for_a_papers(glyphs):
    assert stands_in(glyphs, [UsualData("glyphs", "few", {"sizes": "20-22", "seed": 5})])
    others = UsualData("glyphs"), UsualData("glyphs", "noisy", {"sizes": "20-22", "degrade": "scan"})
    assert not stands_in(glyphs, [*others, UsualData("hand"), "ahcd"])


def test_a_public_set_stands_in_by_its_name():
    put("in/csvTestImages 3360x1024.csv", "\n".join([",".join(["0"] * 1023 + ["255"])] * 2))
    put("in/csvTestLabel 3360x1.csv", "1\n2")
    dataset = import_dataset("in", "letters")
    assert stands_in(dataset, ["ahcd"])
    assert not stands_in(dataset, ["hmbd", UsualData("glyphs")])


def test_a_stored_result_shows_its_papers_figure_only_if_its_data_is_known_to_stand_in():
    (result,) = bench.read_results(Path(__file__).parents[1] / "released/files/65742a5/results/svm-thesis-read-lines-1")
    assert result["published"]
    assert "published" not in metrics_table(result).header
    assert "published" in metrics_table({**result, "stands_in": True}).header


def test_a_papers_accuracy_is_not_set_beside_one_of_folded_forms(glyphs):
    result = {**bench.run("svm", glyphs.path), "stands_in": True}
    result["published"] = [{"metric": "accuracy", "value": 0.5, "source": "a paper", "by": None}]
    assert "published" in metrics_table(result).header
    result["scoring"] = {**result["scoring"], "classes": "letters"}
    assert "published" not in metrics_table(result).header
