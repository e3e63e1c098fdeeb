import pytest

from tests.released.answers import answers
from tests.released.stored import read_json, release_of, stored

ANSWERS = stored("answers/*.json")


def assert_alike(found, expected):
    """Scores may differ in their last digits, as sums do from one processor to another."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_alike(found[key], value)
    elif isinstance(expected, list):
        assert len(found) == len(expected)
        for pair in zip(found, expected, strict=True):
            assert_alike(*pair)
    else:
        assert found == (expected if isinstance(expected, str) else pytest.approx(expected, abs=2e-3))


@pytest.mark.parametrize("name", ANSWERS)
def test_a_model_gives_the_answers_that_it_gave(name):
    then = read_json(ANSWERS[name])
    assert any(then["answers"])
    assert_alike(answers(release_of(ANSWERS[name]), **then["asked"]), then["answers"])
