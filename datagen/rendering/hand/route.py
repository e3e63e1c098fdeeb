"""Finds the way that a pen takes over a connected skeleton without being lifted."""

import heapq
import math
from collections import defaultdict
from itertools import pairwise

from datagen.rendering.hand.skeleton import Branch, Point, degrees

_HEADING = 6  # pixels over which a branch's direction is judged


def route(branches: list[Branch], start: Point | None = None, end: Point | None = None) -> Branch:
    """Return a path over every branch, which goes back over as little as it easily can, as on the teeth of seen.

    An end that is not given is the node farthest from the other. With neither, the pen goes between the two
    nodes that are farthest apart, from the one more to the top and right.
    """
    if start is None and end is None:
        one = _farthest(branches, branches[0][0])
        end, start = sorted((one, _farthest(branches, one)), key=lambda point: point[0] - 2 * point[1])
    if start is None:
        assert end is not None
        start = _farthest(branches, end)
    if end is None:
        end = _farthest(branches, start)
    return _walk(branches + _retraced(branches, start, end), start)


def _shortest_paths(branches: list[Branch], origin: Point) -> dict[Point, Branch]:
    """Dijkstra's algorithm: return each node, nearest first, with the branch that leads from it towards the origin."""
    ways: dict[Point, Branch] = {}
    leaving = _leaving(branches)
    queue = [(0, [origin])]
    while queue:
        distance, back = heapq.heappop(queue)
        if back[0] not in ways:
            ways[back[0]] = back
            for _, branch in leaving[back[0]]:
                heapq.heappush(queue, (distance + len(branch) - 1, branch[::-1]))
    return ways


def _farthest(branches: list[Branch], origin: Point) -> Point:
    return next(reversed(_shortest_paths(branches, origin)))


def _retraced(branches: list[Branch], start: Point, end: Point) -> list[Branch]:
    """Return the branches to draw twice so that the pen can leave every node that it enters, but the last."""
    meeting = degrees(branches)
    meeting.update((start, end))
    twice = []
    for node, back in reversed(_shortest_paths(branches, start).items()):
        if meeting[node] % 2:
            twice.append(back)
            meeting[back[-1]] += 1
    return twice


def _walk(branches: list[Branch], start: Point) -> Branch:
    """Hierholzer's algorithm, going as straight on as it can."""
    leaving = _leaving([_clockwise(branch) for branch in branches])
    used: set[int] = set()
    stack, done = [[start]], []
    while stack:
        came = stack[-1]
        if choices := [choice for choice in leaving[came[-1]] if choice[0] not in used]:
            number, branch = max(choices, key=lambda choice: _straightness(came, choice[1]))
            used.add(number)
            stack.append(branch)
        else:
            done.append(stack.pop())
    return [start, *(point for branch in reversed(done) for point in branch[1:])]


def _leaving(branches: list[Branch]) -> dict[Point, list[tuple[int, Branch]]]:
    leaving = defaultdict(list)
    for number, branch in enumerate(branches):
        leaving[branch[0]].append((number, branch))
        if branch[0] != branch[-1]:
            leaving[branch[-1]].append((number, branch[::-1]))
    return leaving


def _clockwise(branch: Branch) -> Branch:
    """Turn a loop the way that those of sad, feh, heh and waw are written."""
    if branch[0] != branch[-1]:
        return branch
    return branch if sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise(branch)) >= 0 else branch[::-1]


def _straightness(came: Branch, branch: Branch) -> float:
    (x0, y0), (x, y), (x1, y1) = came[-_HEADING:][0], branch[0], branch[:_HEADING][-1]
    before = math.atan2(y - y0, x - x0) if len(came) > 1 else math.pi  # a pen sets out leftwards
    return math.cos(math.atan2(y1 - y, x1 - x) - before)
