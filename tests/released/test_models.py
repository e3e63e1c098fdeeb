import json

import pytest

from tests.released.answers import FILES, answers


def assert_alike(found, stored):
    """Scores may differ in their last digits, as sums do from one processor to another."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_alike(found[key], value)
    elif isinstance(stored, list):
        assert len(found) == len(stored)
        for pair in zip(found, stored, strict=True):
            assert_alike(*pair)
    else:
        assert found == (stored if isinstance(stored, str) else pytest.approx(stored, abs=2e-3))


@pytest.mark.parametrize("path", sorted(FILES.glob("answers/*.json")), ids=lambda path: path.stem)
def test_a_model_gives_the_answers_that_it_gave(path):
    stored = json.loads(path.read_bytes())
    assert any(stored["answers"])
    assert_alike(answers(**stored["asked"]), stored["answers"])
