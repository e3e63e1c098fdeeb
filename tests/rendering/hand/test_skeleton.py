from itertools import pairwise

import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from datagen.rendering.hand.route import route
from datagen.rendering.hand.skeleton import branches_of, prune, thin

seeds = st.integers(0, 2**32)


def blots(seed):
    noise = cv2.GaussianBlur(np.random.default_rng(seed).random((24, 24)), (0, 0), 0.3 + seed % 3 / 2)
    return (noise > 0.5).astype(np.uint8)


def pieces_and_holes(ink):
    paper = np.pad(1 - ink, 1, constant_values=1)
    return cv2.connectedComponents(ink)[0], cv2.connectedComponents(paper, connectivity=4)[0]


def pixels_of(ink):
    return {(x, y) for y, x in np.argwhere(ink).tolist()}


def drawn(*lines):
    ink = np.zeros((60, 60), np.uint8)
    cv2.polylines(ink, [np.array(line) for line in lines], False, 1)
    return ink


@given(seeds)
def test_thinning_keeps_every_piece_and_loop(seed):
    ink = blots(seed)
    skeleton = thin(ink)
    assert pieces_and_holes(skeleton) == pieces_and_holes(ink)
    assert (skeleton <= ink).all()


def test_a_bar_thins_to_its_middle_line():
    skeleton = thin(np.ones((7, 40), np.uint8))
    assert skeleton[3, 4:-4].all()
    assert skeleton.sum() == skeleton[3].sum()


@given(seeds)
def test_the_pen_covers_a_piece_without_a_jump(seed):
    count, parts = cv2.connectedComponents(thin(blots(seed)))
    for part in range(1, count):
        piece = (parts == part).astype(np.uint8)
        path = route(branches_of(piece))
        assert set(path) == pixels_of(piece)
        assert all(max(abs(a[0] - b[0]), abs(a[1] - b[1])) <= 1 for a, b in pairwise(path))


def test_a_tooth_is_written_up_and_down_and_a_spur_not_at_all():
    ink = drawn([(5, 40), (55, 40)], [(30, 40), (30, 25)], [(15, 40), (15, 42)])
    path = route(prune(branches_of(ink), 5))
    assert (path[0], path[-1]) == ((55, 40), (5, 40))
    assert [path.count(point) for point in ((30, 30), (40, 40), (20, 40), (15, 42))] == [2, 1, 1, 0]


def test_a_ring_is_written_clockwise_from_its_top():
    path = route(branches_of(drawn([(30, 5), (50, 25), (30, 45), (10, 25), (30, 5)])))
    assert path[::20] == [(30, 5), (50, 25), (30, 45), (10, 25), (30, 5)]
