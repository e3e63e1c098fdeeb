import jiwer
import numpy as np
import pytest

from tests.released.answers import answers
from tests.released.stored import read_json, release_of, stored

ANSWERS = stored("answers/*.json")


# These had so little training that they guess, and their guesses follow each pixel of how a line is cut.
MOST_ERRORS = {"hmm-read.model": 0.45, "svm-read.model": 0.2}


def assert_alike(found, expected):
    """Scores may differ in their last digits, as sums do from one processor to another."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_alike([word["box"] for word in found[key]] if key == "words" else found[key], value)
    elif isinstance(expected, list):
        assert len(found) == len(expected)
        for pair in zip(found, expected, strict=True):
            assert_alike(*pair)
    else:
        assert found == (expected if isinstance(expected, str) else pytest.approx(expected, abs=2e-3))


def text_of(answer):
    return answer if isinstance(answer, str) else "\n".join(line["text"] for line in answer)


@pytest.mark.parametrize("name", ANSWERS)
def test_a_model_gives_the_answers_that_it_gave(name):
    then = read_json(ANSWERS[name])
    asked, expected = then["asked"], then["answers"]
    assert any(expected)
    found = answers(release_of(ANSWERS[name]), **asked)
    if asked["task"] not in ("read", "segment") or asked["options"].get("cuts") == "profiles":
        assert_alike(found, expected)
        return
    is_shipped_svm = asked["recognizer"] == "svm" and not asked["model"]  # two letters of its page differ
    # Lines are found and cut by today's page model, which is no part of the model that was stored.
    assert jiwer.cer([*map(text_of, expected)], [*map(text_of, found)]) <= MOST_ERRORS.get(
        asked["model"], 0.02 * is_shipped_svm
    )
    for lines, before in zip(found, expected, strict=True):
        if not isinstance(before, str):
            assert np.abs(np.subtract(*([line["box"] for line in each] for each in (lines, before)))).max() <= 2
