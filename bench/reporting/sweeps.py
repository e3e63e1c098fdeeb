"""Saves sweeps as JSON, CSV and a chart."""

from pathlib import Path

import orjson

from bench.names import PathLike, slug
from bench.reporting.charts import sweep_chart
from bench.reporting.encoding import encode_csv
from bench.results.schema import Sweep
from bench.results.wording import entrant_title
from bench.results.writing import new_folder
from datagen.core.files.atomic import write_atomic

_COLUMNS = ("recognizer", "axis", "level", "metric", "value", "low", "high", "samples")


def keep_sweeps(sweeps: list[Sweep], results: PathLike = "results") -> Path:
    """Write sweeps of one task into a new folder as sweep.json, sweep.csv and sweep.svg, and return it."""
    folder = new_folder(Path(results), slug("sweep", sweeps[0]["recognizer"], sweeps[0]["task"]))
    rows = [
        [entrant_title(each), x["axis"], x["level"], name, value, *(x["intervals"][name] or ("", "")), x["samples"]]
        for each in sweeps
        for x in each["points"]
        for name, value in x["metrics"].items()
    ]
    write_atomic(folder / "sweep.json", orjson.dumps(sweeps, option=orjson.OPT_INDENT_2))
    write_atomic(folder / "sweep.csv", encode_csv(_COLUMNS, rows))
    write_atomic(folder / "sweep.svg", sweep_chart(sweeps).encode())
    return folder
