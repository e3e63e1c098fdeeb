import numpy as np
import pytest
from sklearn.datasets import load_svmlight_file

from baselines.svm import export_libsvm
from baselines.svm.features import glyph_features
from datagen import InputError


def test_scikit_learn_reads_the_features_back(rendered, tmp_path):
    data = rendered("glyphs", fonts="amiri", sizes="30-32")
    assert export_libsvm(data.path, tmp_path, scale=False) == {"train": 200, "test": 100}
    features, classes = load_svmlight_file(tmp_path / "test.libsvm", zero_based=False)
    samples, names = list(data.samples("test")), (tmp_path / "classes.txt").read_text().split()
    assert features.toarray() == pytest.approx(np.array([glyph_features(each.image) for each in samples]))
    assert [names[int(number) - 1] for number in classes] == [each.truth["label"] for each in samples]

    with pytest.raises(InputError, match="--force"):
        export_libsvm(data.path, tmp_path)
    export_libsvm(data.path, tmp_path, force=True)
    scaled = load_svmlight_file(tmp_path / "train.libsvm")[0].toarray()
    assert (scaled.min(axis=0), scaled.max(axis=0)) == (pytest.approx(-1), pytest.approx(1))


def test_lines_are_refused(rendered, run):
    done = run("baselines.svm", rendered("lines", count=2).path, "--out", "features", code=2)
    assert "labelled glyphs" in done.stderr
