"""Draws charts as SVG: sweeps, and speed against accuracy."""

import math
from typing import NamedTuple

from bench.reporting.encoding import fill
from bench.reporting.tables import ranking_conditions
from bench.results.schema import Estimates, Result, Sweep, primary_metric
from bench.results.wording import conditions, entrant_title, unit_of
from bench.tasks import get_task

# Okabe and Ito's, which people with any common colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
_WIDTH, _HEIGHT = 380, 230
_AXIS_TITLES = {
    "noise": "noise, deviation in grey levels",
    "blur": "blur, deviation in pen widths",
    "angle": "angle, degrees",
    "size": "size, points",
}


class ChartPoint(NamedTuple):
    """A point of one series, with the ends of its interval."""

    series: int
    x: float
    y: float
    low: float
    high: float


class Panel(NamedTuple):
    """One pair of axes, in pixels."""

    x_title: str
    y_title: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    points: list[ChartPoint]


def _point(series: int, x: float, estimates: Estimates, metric: str) -> ChartPoint:
    value = estimates["metrics"][metric]
    low, high = estimates["intervals"].get(metric) or (value, value)
    return ChartPoint(series, x, 100 * value, 100 * low, 100 * high)


def _ticks(low: float, high: float) -> list[float]:
    """Return round numbers, a few steps apart, from at most `low` to at least `high`."""
    if high - low < 1e-9:
        low, high = max(low - 1, 0), max(high, 1)
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(power * times for times in (1, 2, 5, 10) if (high - low) / (power * times) <= 6)
    return [step * number for number in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def _panel(points: list[ChartPoint], x_title: str, y_title: str, *, logarithmic: bool = False) -> Panel:
    least, most = min(point.x for point in points), max(point.x for point in points)
    across = list(range(math.ceil(least) - 1, math.floor(most) + 2)) if logarithmic else _ticks(least, most)
    up = _ticks(min(min(point[2:]) for point in points), max(max(point[2:]) for point in points))

    def x(value: float) -> float:
        return round(_WIDTH * (value - across[0]) / (across[-1] - across[0]), 1)

    def y(value: float) -> float:
        return round(_HEIGHT * (up[-1] - value) / (up[-1] - up[0]), 1)

    return Panel(
        x_title,
        y_title,
        [(x(tick), f"{10.0**tick if logarithmic else tick:,.10g}") for tick in across],
        [(y(tick), f"{tick:.6g}%") for tick in up],
        [ChartPoint(point.series, x(point.x), *map(y, point[2:])) for point in points],
    )


def _chart(title: str, names: list[str], panels: list[Panel], *, joined: bool) -> str:
    series = [(name, _COLOURS[number % len(_COLOURS)]) for number, name in enumerate(names)]
    return fill("chart.svg", title=title, series=series, panels=panels, joined=joined, width=_WIDTH, height=_HEIGHT)


def sweep_chart(sweeps: list[Sweep]) -> str:
    """Return a chart with a panel for each axis and a line for each sweep."""
    task = get_task(sweeps[0]["task"])
    metric, panels = primary_metric(task.name, sweeps[0]["points"][0]), []
    for axis in dict.fromkeys(point["axis"] for point in sweeps[0]["points"]):
        points = [
            _point(number, point["level"], point, metric)
            for number, each in enumerate(sweeps)
            for point in each["points"]
            if point["axis"] == axis
        ]
        panels.append(_panel(points, _AXIS_TITLES[axis], task.title(metric)))
    names = [f"{entrant_title(each)} ({conditions(each)})" for each in sweeps]
    return _chart(f"{sweeps[0]['task']} on {sweeps[0]['dataset']['name']}", names, panels, joined=True)


def speed_chart(results: list[Result]) -> str | None:
    """Plot the results of one task on one dataset, or return None if none was timed."""
    timed = [result for result in results if result["timing"].get("samples_per_second")]
    if not timed:
        return None
    task = get_task(timed[0]["task"])
    metric = primary_metric(task.name, timed[0])
    timed = [result for result in timed if metric in result["metrics"]]
    points = [
        _point(number, math.log10(result["timing"]["samples_per_second"] or 1), result, metric)
        for number, result in enumerate(timed)
    ]
    panel = _panel(points, f"{unit_of(timed[0])} a second", task.title(metric), logarithmic=True)
    names = [f"{entrant_title(result)} ({ranking_conditions(result)})" for result in timed]
    return _chart(f"{timed[0]['task']} on {timed[0]['dataset']['name']}", names, [panel], joined=False)
