import cv2
import numpy as np
import pytest

from baselines.crnn.distortion import distorted


def times_dot_is_lost(text):
    strip = np.zeros((48, 64), np.uint8)
    strip[24:28, 8:56] = strip[8:13, 30:35] = 255
    strips = [distorted(strip, text, 26, np.random.default_rng(seed)) for seed in range(100)]
    assert all(each.shape == strip.shape and each.dtype == np.uint8 and each[20:32].any() for each in strips)
    assert cv2.countNonZero(strip) == 4 * 48 + 25, "the strip that was given is left alone"
    return sum(not each[:18].any() for each in strips)


@pytest.mark.parametrize("text", ["باب بيت", "می\u200cرود"])
def test_bare_words_sometimes_lose_dots(text):
    assert 3 < times_dot_is_lost(text) < 25


@pytest.mark.parametrize("text", ["بَاب", "٢٠", "باب."])
def test_a_line_with_a_mark_a_digit_or_a_stop_loses_nothing(text):
    assert times_dot_is_lost(text) == 0
