"""The gate's verdicts on given timings. Nothing is timed here."""

import pytest

from tests.speed.gate import compare


@pytest.mark.parametrize(
    ("head_times", "slow"),
    [([1.1], False), ([2.5, 2.4, 2.6], True), ([2.5, 1.0], False), ([2.5, 2.5, 1.9], False)],
)
def test_only_a_slowdown_in_every_round_fails(head_times, slow):
    times = iter(head_times)

    def measure(side, selection):
        return {"old": 1.0} if side == "base" else {"old": next(times), "new": 9.0}

    assert compare(measure, [], rounds=1, threshold=2)[2] == ({"old"} if slow else set())
    assert next(times, None) is None
