"""Measuring Arabic recognizers: how accurate, how fast, and whether they got worse.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bench.evaluation.lineup import run_lineup
    from bench.evaluation.protocols import Protocol
    from bench.evaluation.reading import read
    from bench.evaluation.running import run
    from bench.evaluation.sweeping import sweep
    from bench.evaluation.training import train
    from bench.metrics.profiles import normalise
    from bench.metrics.scoring import Scoring
    from bench.reporting.report import report
    from bench.reporting.sweeps import keep_sweeps
    from bench.results.comparison import compare
    from bench.results.loading import read_results
    from bench.results.rescoring import score
    from bench.worker.client import describe
    from bench.worker.entrant import Entrant
    from bench.worker.finding import recognizers
    from datagen.recognizer import Context, Detection, Input, Line, Published, Recognizer, UsualData

__all__ = [
    "Context",
    "Detection",
    "Entrant",
    "Input",
    "Line",
    "Protocol",
    "Published",
    "Recognizer",
    "Scoring",
    "UsualData",
    "compare",
    "describe",
    "keep_sweeps",
    "normalise",
    "read",
    "read_results",
    "recognizers",
    "report",
    "run",
    "run_lineup",
    "score",
    "sweep",
    "train",
]

# Resolved on first use, so that `bench --help` imports no NumPy. The rest are the recognizer interface.
_HOMES = {
    "Entrant": "bench.worker.entrant",
    "Protocol": "bench.evaluation.protocols",
    "Scoring": "bench.metrics.scoring",
    "compare": "bench.results.comparison",
    "describe": "bench.worker.client",
    "keep_sweeps": "bench.reporting.sweeps",
    "normalise": "bench.metrics.profiles",
    "read": "bench.evaluation.reading",
    "read_results": "bench.results.loading",
    "recognizers": "bench.worker.finding",
    "report": "bench.reporting.report",
    "run": "bench.evaluation.running",
    "run_lineup": "bench.evaluation.lineup",
    "score": "bench.results.rescoring",
    "sweep": "bench.evaluation.sweeping",
    "train": "bench.evaluation.training",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'bench' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "datagen.recognizer")), name)
