import numpy as np
import pytest

from baselines.shared.model_file import ModelFormat
from datagen import InputError


def test_each_older_format_takes_only_the_migrations_after_it(tmp_path):
    migrations = {1: lambda arrays: {"weights": arrays["w"]}, 2: lambda arrays: {"weights": arrays["weights"] / 100}}
    ModelFormat("toy").write(tmp_path / "1", {"w": 50})
    ModelFormat("toy", {1: migrations[1]}).write(tmp_path / "2", {"weights": 50})
    today = ModelFormat("toy", migrations)
    today.write(tmp_path / "3", {"weights": 0.5})
    assert [today.read(tmp_path / name, lambda arrays: float(arrays["weights"])) for name in "123"] == [0.5] * 3


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"other_format": 1}, "not a model of the toy recognizer"),
        ({"toy_format": 0}, "not a model"),
        ({"toy_format": np.inf}, "not a model"),
        ({"toy_format": 1, "pickled": np.array([{}])}, "not a model"),
        ({"toy_format": 1, "large": np.zeros(2**18)}, "limit of 1 MB"),
    ],
)
def test_other_files_are_refused(tmp_path, arrays, message):
    np.savez_compressed(tmp_path / "bad.npz", **arrays)
    with pytest.raises(InputError, match=message):
        ModelFormat("toy", max_bytes=2**20).read(tmp_path / "bad.npz", dict)
