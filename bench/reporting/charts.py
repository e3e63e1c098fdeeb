"""Charts as SVG: sweeps, and speed against accuracy."""

import math
from typing import NamedTuple

from bench.reporting.templates import fill
from bench.scoring import chief_metric
from bench.tables import conditions, entrant_title, metric_title, unit_of
from datagen.sample import Record

# Okabe and Ito's, which people with any common colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_WIDTH, _HEIGHT = 380, 230
_AXIS_TITLES = {
    "noise": "noise, deviation in grey levels",
    "blur": "blur, deviation in pen widths",
    "angle": "angle, degrees",
    "size": "size, points",
}


class Point(NamedTuple):
    series: int
    x: float
    y: float
    low: float
    high: float


def _point(series: int, x: float, figures: Record, metric: str) -> Point:
    value = figures["metrics"][metric]
    return Point(series, x, *(100 * each for each in (value, *(figures["intervals"].get(metric) or (value, value)))))


def _ticks(low: float, high: float) -> list[float]:
    """Return round numbers, a few steps apart, from at most `low` to at least `high`."""
    if high - low < 1e-9:
        low, high = max(low - 1, 0), max(high, 1)
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(power * times for times in (1, 2, 5, 10) if (high - low) / (power * times) <= 6)
    return [step * number for number in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _panel(points: list[Point], x_title: str, y_title: str, *, logarithmic: bool = False) -> Record:
    least, most = min(point.x for point in points), max(point.x for point in points)
    across = list(range(math.ceil(least) - 1, math.floor(most) + 2)) if logarithmic else _ticks(least, most)
    up = _ticks(min(min(point[2:]) for point in points), max(max(point[2:]) for point in points))

    def x(value: float) -> float:
        return round(_WIDTH * (value - across[0]) / (across[-1] - across[0]), 1)

    def y(value: float) -> float:
        return round(_HEIGHT * (up[-1] - value) / (up[-1] - up[0]), 1)

    return {
        "x_title": x_title,
        "y_title": y_title,
        "x_ticks": [(x(tick), f"{10.0**tick if logarithmic else tick:,.10g}") for tick in across],
        "y_ticks": [(y(tick), f"{tick:.6g}%") for tick in up],
        "points": [Point(point.series, x(point.x), *map(y, point[2:])) for point in points],
    }


def _chart(title: str, names: list[str], panels: list[Record], *, joined: bool) -> str:
    series = [(name, _COLOURS[number % len(_COLOURS)]) for number, name in enumerate(names)]
    return fill("chart.svg", title=title, series=series, panels=panels, joined=joined, width=_WIDTH, height=_HEIGHT)


def sweep_chart(sweeps: list[Record]) -> str:
    metric, panels = chief_metric(sweeps[0]), []
    for axis in dict.fromkeys(point["axis"] for point in sweeps[0]["points"]):
        points = [
            _point(number, point["level"], point, metric)
            for number, each in enumerate(sweeps)
            for point in each["points"]
            if point["axis"] == axis
        ]
        panels.append(_panel(points, _AXIS_TITLES[axis], metric_title(metric)))
    names = [f"{entrant_title(each)} ({conditions(each)})" for each in sweeps]
    return _chart(f"{sweeps[0]['task']} on {sweeps[0]['dataset']['name']}", names, panels, joined=True)


def speed_chart(results: list[Record]) -> str | None:
    """Plot the results of one task on one dataset, or return None if none was timed."""
    timed = [result for result in results if result["timing"].get("samples_per_second")]
    if not timed:
        return None
    metric = chief_metric(timed[0])
    timed = [result for result in timed if metric in result["metrics"]]
    points = [
        _point(number, math.log10(result["timing"]["samples_per_second"]), result, metric)
        for number, result in enumerate(timed)
    ]
    panel = _panel(points, f"{unit_of(timed[0])} a second", metric_title(metric), logarithmic=True)
    names = [f"{entrant_title(result)} ({conditions(result)})" for result in timed]
    return _chart(f"{timed[0]['task']} on {timed[0]['dataset']['name']}", names, [panel], joined=False)
